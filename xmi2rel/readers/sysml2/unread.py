"""What the text says of a block and does not reach the model: syntax errors, missing types, and stray failure data."""

from collections.abc import Iterable, Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.behaviour import unread_behaviour
from xmi2rel.readers.sysml2.keywords import BEHAVIOUR
from xmi2rel.readers.sysml2.own_tags import LIVES
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element, written

# The standard library's definitions and usages that hide no parts.
_STANDARD = frozenset(
    [
        "Part",
        "parts",
        "subparts",
        "Item",
        "items",
        "subitems",
        "Occurrence",
        "Object",
        "Anything",
        "SpatialItem",
        "componentParts",
    ]
)
_MISSING = (
    "These types or generals of parts are not in the files read, and may hide parts and failure data. "
    "Put their files in the model's folder, or correct the names."
)
_NO_COMPONENT = "These are no composite parts, so their failure data are not counted. Make each a `part`."
_INSIDE = (
    "These lie inside a port, a line or an item, so their failure data are not counted. "
    "Give the data to that port or line, or make each a part of the assembly."
)
_STRAY = (
    "These statements redefine something that is not inherited, so their failure data are not used. Correct the name."
)
_ONE_LINK = "These lines have failure data and several copies, and count as one link. Write one line for each copy."
_REFERENCE = "These ref parts are no components. What the system needs of them is taken to work."
_NO_KIND = "These statements have no keyword that is known, and may be parts. Write `part` before those that are."
_AMBIGUOUS = "Several imports supply these names, and the first is taken. Qualify each name, or import it by name."
_NO_STRUCTURE = BEHAVIOUR - {"calc"} | {"action", "perform", "requirement", "constraint"}
_CLASH = "Several files declare these names, and the first is taken. Rename one, or give the model's own file."


def syntax_errors(structure: Structure, elements: Iterable[Element]) -> Iterator[LeftOut]:
    """Yield the syntax errors. One in a part makes the result incomplete if the system reaches that part."""
    users: dict[Element, list[str]] = {}
    faulty = [element for element in elements if element.faults]
    for block in structure.elements if faulty else ():
        features = (each for each in structure.scopes.members(block).features if structure.scopes.kind(each) != "part")
        for used in (block, *(general for feature in features for general in structure.scopes.lineage(feature))):
            users.setdefault(used, []).append(structure.ids.of_block(block))
    for element in faulty:
        path = element.path()
        is_behaviour = any(step.kind in BEHAVIOUR or step.kind in ("action", "perform", "constraint") for step in path)
        blocks = next((users[step] for step in reversed(path) if step in users), [])
        for message, source, is_grave in element.faults:
            reason = f"Syntax error at {message}. Correct it; the rest of the statement was not read."
            name = element.label or source.file
            item = LeftOut("statement", name, source, reason, "none", Code.SYNTAX, elements=(name,))
            if is_grave or (element.kind == "package" and not is_behaviour):
                yield item._replace(effect="too high", loses_structure=is_grave)
            elif blocks and not is_behaviour:
                yield item._replace(effect="too high", ends=(tuple(blocks),), loses_structure=True)
            else:
                yield item._replace(effect="too high" if "requirement" in (step.kind for step in path) else "none")


def ambiguous_names(structure: Structure) -> Iterator[LeftOut]:
    """Yield the names that several imports supply, where a block or what it may rest on uses them."""
    for writer, names in list(structure.scopes.ambiguous.items()):
        path = writer.path()
        blocks = [step for step in path if step in structure.blocks]
        if any(step.kind in _NO_STRUCTURE - {"requirement"} or step.kind == "part" for step in path) and not blocks:
            continue
        ends = tuple((structure.ids.of_block(block),) for block in blocks[-1:])
        for name, taken in names.items():
            is_value_type = taken.kind == "attribute" and taken.is_definition and not taken.members
            if taken.kind not in _NO_STRUCTURE and not is_value_type:
                yield LeftOut("name", name, writer.source, _AMBIGUOUS, "either", Code.UNRESOLVED, ends)


def events(structure: Structure, elements: Iterable[Element]) -> Iterator[LeftOut]:
    """Yield the occurrences of packages that have failure data, such as the events of a fault tree."""
    for each in (each for each in elements if each.kind == "occurrence" and not each.is_definition):
        if each.owner and each.owner.kind == "package" and each not in structure.blocks and has_life(structure, each):
            yield LeftOut(each.kind, each.label, each.source, _NO_COMPONENT, "none", Code.SKIPPED)


def unread_in(structure: Structure, block: Element) -> Iterator[LeftOut]:
    """Yield what a block's own statements leave open."""
    scopes, ends = structure.scopes, ((structure.ids.of_block(block),),)
    for reference in scopes.unresolved.get(block, ()):
        if reference[-1][-1] not in _STANDARD:
            yield LeftOut("type", written(reference), block.source, _MISSING, "too high", Code.UNRESOLVED, ends, True)
    for owner in block.path():
        if rival := scopes.clashes.get(owner):
            yield LeftOut("package", owner.label, rival.source, _CLASH, "either", Code.READ_ASSUMPTION, ends)
    for member in (
        member for member in block.members if not member.is_definition and not structure.is_component(member)
    ):
        kind, name = scopes.kind(member), member.label
        yield from _uncounted(structure, member, ends)
        yield from unread_behaviour(scopes, member, ends)
        if (
            kind in ("item", "occurrence")
            and has_life(structure, member)
            and not member.prefixes & {"in", "out", "inout", "snapshot", "timeslice"}
        ):
            yield LeftOut(kind, name, member.source, _NO_COMPONENT, "too high", Code.DATA_UNUSED, ends)
        elif (
            kind == "part"
            and member.prefixes.isdisjoint(("variant", "snapshot", "timeslice"))
            and not (member.value or member.references)
        ):
            is_counted = not member.kind and has_life(structure, member) and "ref" not in member.prefixes
            is_counted &= bool(member.members) or not structure.features.has_prefix(member, "ref")
            yield LeftOut(
                "part",
                name,
                member.source,
                _NO_COMPONENT if is_counted else _REFERENCE,
                "too high" if is_counted else "none",
                Code.SKIPPED,
                ends,
            )
        elif member.members and structure.attributes.is_stray(member) and has_life(structure, member):
            yield LeftOut("statement", name, member.source, _STRAY, "too high", Code.DATA_UNUSED, ends)
        elif name and not (kind or member.value or member.references) and _may_be_a_part(member):
            yield LeftOut("statement", name, member.source, _NO_KIND, "too high", Code.LEFT_OUT, ends)


def _uncounted(structure: Structure, member: Element, ends: tuple[tuple[str]]) -> Iterator[LeftOut]:
    """Yield the failure data inside a port, a line or an item, and those of the further copies of a line."""
    kind, name = structure.scopes.kind(member), member.label
    if kind in ("port", "item", "connection", "interface", "flow") and _is_owned(member):
        for inner in _lives_in(structure, member, 4):
            yield LeftOut(
                kind, f"{name or kind}.{inner.label}", member.source, _INSIDE, "too high", Code.DATA_UNUSED, ends
            )
    if (
        kind in ("connection", "interface", "flow")
        and member.multiplicity[-1:] not in ((), ("0",), ("1",))
        and has_life(structure, member)
    ):
        yield LeftOut(kind, name or kind, member.source, _ONE_LINK, "too high", Code.BAD_MULTIPLICITY, ends)


def _is_owned(feature: Element) -> bool:
    others = ("ref", "end", "snapshot", "timeslice") + (() if feature.kind == "port" else ("in", "out", "inout"))
    return not feature.is_definition and feature.prefixes.isdisjoint(others)


def _lives_in(structure: Structure, feature: Element, depth: int) -> list[Element]:
    """Return what has failure data in a feature, at the first level that has any."""
    level = [feature]
    for _ in range(depth):
        members = dict.fromkeys(inner for outer in level for inner in structure.scopes.members(outer).features)
        level = [each for each in members if each.kind in ("part", "port", "item") and _is_owned(each)]
        if found := [each for each in level if has_life(structure, each)]:
            return found
    return []


def _may_be_a_part(element: Element) -> bool:
    return bool(element.annotations) or any(member.kind == "part" for member in element.members)


def can_fail(structure: Structure, part: Element) -> bool:
    """Return whether a part, or one in it, has failure data."""
    subject = structure.features.subject(part)
    return has_life(structure, subject) or bool(_lives_in(structure, subject, 20))


def has_life(structure: Structure, element: Element) -> bool:
    """Return whether an element or its type has failure data."""
    return any((recognise(tag.name) or ("",))[0] in LIVES for tag in structure.attributes.of(element).values())
