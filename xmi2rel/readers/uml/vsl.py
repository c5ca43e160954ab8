"""Values as MARTE and DAM write them: tuples of the Value Specification Language, such as `(expr=4.0,unit=h)`."""

import re

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Graph, Item
from xmi2rel.readers.uml.syntax import fold

_OUR_NAMES = {"resmult": "installedCount", "occurrenceprob": "failureProbability"}
_KEYED = re.compile(r"\s*(\w+)\s*=(.*)", re.DOTALL)
_NUMBER_OR_VARIABLE = re.compile(r"[-+]?\.?\d[\d.]*([eE][-+]?\d+)?|\w*\$\w+")
_VARIABLE = re.compile(r"(in|out|inout)?\s*\$[A-Za-z_]\w*|.*[-+*/(]\s*\$[A-Za-z_].*")
_SOURCES = ("est", "meas", "calc", "req")
_DEEPEST = 20
_NO_INPUT = "is a variable, a required value or the result of a calculation, and was not used."


def read_tuples(graph: Graph) -> None:
    """Replace the tuples among the graph's tags by plain values, and list those that are no inputs."""
    for item in (*graph.nodes.values(), *graph.links.values()):
        if any(tag.text.startswith("(") or "$" in tag.text or fold(tag.name) in _OUR_NAMES for tag in item.tags):
            item.tags = tuple(plain for tag in item.tags for plain in plain_tags(graph, item, tag))


def plain_tags(graph: Graph, item: Item, tag: Tag, depth: int = 0) -> list[Tag]:
    """Return the tags that a tag of `item` stands for: itself, the value in its tuple, or those of nested tuples."""
    fields = _fields(tag.text) if depth < _DEEPEST else {}
    text = fields.get("value") or fields.get("expr")
    if fields and text is None and not recognise(tag.name):
        inner = (tag._replace(name=name, text=value) for name, value in fields.items())
        return [plain for nested in inner for plain in plain_tags(graph, item, nested, depth + 1)]
    name = _OUR_NAMES.get(fold(tag.name), tag.name)
    if _VARIABLE.fullmatch(text or tag.text) or fields.get("source") in ("calc", "req"):
        if recognise(name):
            _list_as_no_input(graph, item, tag)
        return [] if recognise(name) or fields else [tag]
    if text is not None:
        # In a tuple a comma separates, so a point is a decimal point.
        tag = tag._replace(text=text, unit=fields.get("unit") or tag.unit, numeric=True)
    if name == tag.name:
        return [tag]
    if name == "installedCount":
        # One copy is the profile's default, and must not override a multiplicity.
        return [] if tag.text == "1" else [tag._replace(name=name, type_name="resMult")]
    # Failing on demand is a way to fail of its own, beside any rate.
    return [tag._replace(name=name, stereotype=tag.stereotype and f"{tag.stereotype}.{tag.name}")]


def _list_as_no_input(graph: Graph, item: Item, tag: Tag) -> None:
    reason = f"{tag.name} {_NO_INPUT} Give a number if it is an input, or else remove it."
    # An instance is not known by its id in every system, and a connector never is.
    ends = ((item.id,),) if item.id in graph.nodes and item.kind != "InstanceSpecification" else ()
    graph.leave_out("value", reason, item, effect="either", code=Code.NO_INPUT, ends=ends)


def _fields(text: str) -> dict[str, str]:
    """The fields of a tuple by name. It is empty where the text is no tuple, or one that is not understood."""
    entries = _entries(text)
    keyed = [match for entry in entries if (match := _KEYED.fullmatch(entry))]
    fields = {match[1]: match[2].strip().strip("'\"") for match in keyed}
    if len(fields) < len(keyed):
        return {}
    bare = [entry.strip() for entry in entries if not _KEYED.fullmatch(entry)]
    if bare:
        if not _NUMBER_OR_VARIABLE.fullmatch(bare[0]) or "value" in fields or (len(entries) == 1):
            return {}
        fields["value"] = bare[0]
    for entry in bare[1:]:
        key = "source" if entry in _SOURCES else "unit"
        if entry not in ("", "-", "null"):
            if key in fields or _NUMBER_OR_VARIABLE.fullmatch(entry):
                return {}
            fields[key] = entry
    return {name: value for name, value in fields.items() if value not in ("", "-", "null")}


def _entries(text: str) -> list[str]:
    if not (text.startswith("(") and text.endswith(")")):
        return []
    entries, depth, start = [], 0, 1
    for place, sign in enumerate(text[1:-1], 1):
        depth += (sign in "([{") - (sign in ")]}")
        if depth < 0:
            return []
        if sign == "," and depth == 0:
            entries.append(text[start:place])
            start = place + 1
    return [*entries, text[start:-1]]
