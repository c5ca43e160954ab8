"""Stereotype applications: elements that point at their subject with a `base_` feature."""

import re
from collections import Counter
from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.uml.graph import Graph, Item
from xmi2rel.readers.uml.syntax import attributes, children, fold, library_name, local, pointer, references

_SYSML_BLOCKS = {"system", "subsystem", "external", "systemcontext", "domain"}
# Attributes that are no tags, and that the reader itself looks for.
_READ_HERE = {"direction", "isconjugated", "isatomic", "unit", "text", "id", "resmult", "occurrenceprob"}
_TUPLE_FIELDS = ("value", "expr", "unit", "source")
_RAAML = re.compile(r"\{[^}]*(raaml|[/_.]fta\b)", re.IGNORECASE)
_FAULT_TREE = re.compile(r"(fta)?(tree|transfer(in|out)|\w*event|gate|and|x?or|not|seq|inhibit|majorityvote)|situation")


def is_application(element: Element) -> bool:
    """Return whether an element applies a stereotype."""
    return any(str(name).startswith("base_") for name in (*element.keys(), *(child.tag for child in element)))


def apply_stereotypes(graph: Graph, applications: Iterable[Element], file: str) -> None:
    """Add each application's stereotypes and tags to its subject in the graph."""
    paths: dict[str, tuple[str, ...]] = {}
    for element in applications:
        values, inner = attributes(element), children(element)
        bases = [name for name in (*values, *inner) if isinstance(name, str) and name.startswith("base_")]
        for key in dict.fromkeys(key for base in bases for key in references(values, inner, base)):
            name = values.get("__EAStereoName") or local(element).rpartition("__")[2]
            if fold(name) == "nestedconnectorend":
                paths[key] = references(values, inner, "propertyPath")
            elif item := graph.nodes.get(key) or graph.links.get(key):
                lineage = graph.profiles.lineage(fold(name))
                tags = [tag._replace(name=_plain_name(tag.name, lineage)) for tag in _tags(element, name, file)]
                _apply(item, name, tags, _meaning(graph, fold(name), str(element.tag)))
                if "///schemas/" in str(element.tag):
                    _add_defaults(graph, item, fold(name), tags, Source(file, line_of(element)))
            elif fold(name) == "block":
                lost = Item(key, "", "", Source(file, line_of(element)))
                graph.remark(Code.UNRESOLVED, "Block stereotypes point to no element of the model.", lost)
    if paths:
        _lengthen_ends(graph, paths)


def _meaning(graph: Graph, name: str, qualified: str) -> tuple[str, ...]:
    """A stereotype with all that it implies."""
    lineage = graph.profiles.lineage(name)
    if _FAULT_TREE.fullmatch(name) and _RAAML.match(qualified):
        return ("faulttree",)
    if "view" in lineage:
        # The chapters of a generated document specialise Block, only so that they can have parts.
        return tuple(stereotype for stereotype in lineage if stereotype != "block")
    if not _SYSML_BLOCKS.isdisjoint(lineage) and (len(lineage) > 1 or "sysml" in qualified.lower()):
        return (*lineage, "block")
    return lineage


def _add_defaults(graph: Graph, item: Item, name: str, given: list[Tag], source: Source) -> None:
    """Eclipse leaves out a value that equals its profile's default. A zero may be one that was never filled in."""
    for tag, text in graph.profiles.defaults(name).items():
        if recognise(tag) and text.strip("0. ") and all(other.name != tag for other in given):
            item.tags += (Tag(tag, text, source),)
            graph.remark(Code.READ_ASSUMPTION, f"{tag} is not given, so the profile's default, {text}, holds.", item)


def _apply(item: Item, name: str, tags: list[Tag], meaning: tuple[str, ...]) -> None:
    # A free tag is exported as a stereotype of its own name, so a tag `block` must not make a block.
    if [fold(tag.name) for tag in tags] != [fold(name)]:
        item.stereotypes += meaning
    else:
        tags = [tag._replace(stereotype="") for tag in tags]
    # Only another stereotype's value is a second value. Anything else is the tool's second record of the first.
    item.tags += tuple(tag for tag in tags if not any(_repeats(tag, other) for other in item.tags))


def _repeats(tag: Tag, other: Tag) -> bool:
    same_origin = fold(tag.stereotype) == fold(other.stereotype) or not (tag.stereotype and other.stereotype)
    return (tag.name, tag.text) == (other.name, other.text) and same_origin


def _plain_name(name: str, stereotypes: tuple[str, ...]) -> str:
    """Modelio writes `Stereotype_attribute`. A name that means nothing to us stays whole, for the settings to map."""
    for gap in re.finditer("_", name):
        plain = name[gap.end() :]
        if fold(name[: gap.start()]) in stereotypes and not recognise(name):
            return plain if recognise(plain) or fold(plain) in _READ_HERE else name
    return name


def _tags(element: Element, stereotype: str, file: str) -> list[Tag]:
    """The values of an application, with those that are nested in it at any depth."""
    tags: list[Tag] = []
    holders = [(element, stereotype)]
    for holder, origin in holders:
        source = Source(file, line_of(holder))
        tags += [Tag(name, text.strip(), source, stereotype=origin) for name, text in attributes(holder).items()]
        seen = Counter[str]()
        for child in holder:
            if not isinstance(child.tag, str) or child.tag[0] == "{":
                continue
            seen[child.tag] += 1
            if text := _text(child):
                tags.append(Tag(child.tag, text, Source(file, line_of(child)), stereotype=origin))
            else:
                # Each further `failure` is another way to fail.
                holders.append((child, origin if seen[child.tag] == 1 else f"{origin}.{child.tag}[{seen[child.tag]}]"))
    return [tag for tag in tags if tag.text and not tag.name.startswith((":", "base_", "__EA"))]


def _text(element: Element) -> str:
    """The value that an element holds or points to. It is empty for one that only holds other values."""
    # What lies in a library that is not at hand, such as a unit, is known only by the name in this hint.
    by_name = element.tag == "unit" or recognise(str(element.tag))
    hinted = by_name and element.find(".//referenceExtension") is not None and library_name(element)
    if text := (element.text or "").strip() or hinted or pointer(element):
        return text
    fields = {key: (element.get(key) or element.findtext(key) or "").strip() for key in _TUPLE_FIELDS}
    if fields["value"] or fields["expr"]:
        if "," in fields["value"]:
            return f"{fields['value']} {fields['unit']}".strip()
        return "(" + ",".join(f"{key}={text}" for key, text in fields.items() if text) + ")"
    return ""


def _lengthen_ends(graph: Graph, paths: dict[str, tuple[str, ...]]) -> None:
    for link in graph.links.values():
        if link.kind == "Connector":
            # The path includes partWithPort, so it replaces it.
            ends = [
                paths[key] + end[-1:] if paths.get(key) else end
                for key, end in zip(link.members, link.sources + link.targets, strict=False)
            ]
            link.sources, link.targets = tuple(ends[:1]), tuple(ends[1:])
