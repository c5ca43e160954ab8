"""Failure data that a block gives in its behaviour or by a constraint, where they are not read."""

import re
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.calculations import body_of
from xmi2rel.readers.sysml2.keywords import STEPS, words
from xmi2rel.readers.sysml2.own_tags import LIVES
from xmi2rel.readers.sysml2.scopes import Scopes
from xmi2rel.readers.sysml2.syntax import Element
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

_STEPS = STEPS | words("state exhibit action perform")
_MARKS = words("{ } ; = := : :> :>> == ( ) . :: default in out inout return assign and or implies else ?")
_DIRECTED = words("in out inout return")
# These match an outline, in which a tag is TAG, another name is NAME and any other operator is OP.
_GIVEN = re.compile(r"(?<!: )(?<!:> )TAG [^;{}]*?(?:=|default) ")
_EQUATED = re.compile(r"TAG == |(?<![:>])==? (?:NAME (?:\.|::) )*TAG (?:[;})]|and|or|else)")
_IN_BEHAVIOUR = (
    "These states and actions hold failure data, which are not counted. "
    "Give the data to the part, and use the phases of a mission for what changes over time."
)
_EQUATION = (
    "These constraints equate a tag with a value, and are not solved. Write the value after `=` in the attribute."
)
_BOUND = "These constraints of parts name failure data, and are not judged. For a target, use a reliabilityTarget."


def unread_behaviour(scopes: Scopes, member: Element, ends: tuple[tuple[str]]) -> Iterator[LeftOut]:
    """Yield a block's member if it is behaviour or a constraint that says something of failure data."""
    kind = scopes.kind(member)
    name = member.label or f"{kind} in {member.owner.label if member.owner else ''}"
    if kind in _STEPS:
        statements = (each for general in _with_inner(scopes, member) for each in re.split("[;{}] ", _outline(general)))
        # The attributes of an action are tags of a function, and are listed as such.
        given = (each for each in statements if kind not in ("action", "perform") or "assign" in each)
        if any(_GIVEN.search(each) and _DIRECTED.isdisjoint(each.split()) for each in given):
            yield LeftOut(kind, name, member.source, _IN_BEHAVIOUR, "too high", Code.DATA_UNUSED, ends)
    elif kind == "constraint" and "assume" not in member.prefixes:
        outline = "".join(map(_outline, scopes.lineage(member)))
        if "==" in outline and _EQUATED.search(outline):
            yield LeftOut(kind, name, member.source, _EQUATION, "too high", Code.DATA_UNUSED, ends)
        elif "TAG" in outline:
            yield LeftOut(kind, name, member.source, _BOUND, "none", Code.SKIPPED, ends)


def _with_inner(scopes: Scopes, member: Element) -> list[Element]:
    """Return a state or an action with its generals, and with the definitions of the states and actions in them."""
    found = list(scopes.lineage(member))
    for element in found:
        body = _body(element)
        types = (body[place + 3] for place in range(len(body) - 3) if body[place] in _STEPS and body[place + 2] == ":")
        for inner in filter(None, (scopes.lookup(unquoted(name), element.owner) for name in types)):
            found += (general for general in scopes.lineage(inner) if general not in found)
    return found


def _body(element: Element) -> list[str]:
    if (cursor := body_of(element)) is None:
        return []
    start = cursor.place
    cursor.skip_body()
    return cursor.texts[start : cursor.place]


def _outline(element: Element) -> str:
    return "".join(f"{word if word in _MARKS else _class_of(word)} " for word in _body(element))


def _class_of(word: str) -> str:
    if not is_name(word):
        return "OP"
    return "TAG" if (recognise(unquoted(word)) or ("",))[0] in (*LIVES, "requiredCount") else "NAME"
