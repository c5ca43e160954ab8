"""Stereotype applications: elements that point at their subject with a `base_` feature."""

from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.readers.uml.graph import Graph, Item, fold
from xmi2rel.readers.uml.syntax import attributes, children, local, pointer, references
from xmi2rel.readers.xml import Element


def apply_stereotypes(graph: Graph, applications: Iterable[Element], file: str) -> None:
    paths: dict[str, tuple[str, ...]] = {}
    for element in applications:
        values, inner = attributes(element), children(element)
        bases = [name for name in (*values, *inner) if isinstance(name, str) and name.startswith("base_")]
        for key in dict.fromkeys(key for base in bases for key in references(values, inner, base)):
            name = values.get("__EAStereoName") or local(element).rpartition("__")[2]
            if fold(name) == "nestedconnectorend":
                paths[key] = references(values, inner, "propertyPath")
            elif item := graph.nodes.get(key) or graph.links.get(key):
                _apply(item, name, _tags(element, values, file))
            elif fold(name) == "block":
                lost = Item(key, "", "", Source(file, element.sourceline))
                graph.remark(Code.UNRESOLVED, "Block stereotypes point to no element of the model.", lost)
    if paths:
        _lengthen_ends(graph, paths)


def _apply(item: Item, name: str, tags: list[Tag]) -> None:
    # A free tag is exported as a stereotype of its own name, so a tag `block` must not make a block.
    if [fold(tag.name) for tag in tags] != [fold(name)]:
        item.stereotypes += (fold(name),)
    known = {(tag.name, tag.text) for tag in item.tags}
    item.tags += tuple(tag for tag in tags if (tag.name, tag.text) not in known)


def _tags(element: Element, values: dict[str, str], file: str) -> list[Tag]:
    source = Source(file, element.sourceline)
    tags = [Tag(name, text.strip(), source) for name, text in values.items()]
    for child in element:
        if isinstance(child.tag, str) and child.tag[0] != "{":
            text = (child.text or "").strip() or pointer(child)
            tags.append(Tag(child.tag, text, Source(file, child.sourceline)))
    return [tag for tag in tags if tag.text and not tag.name.startswith((":", "base_", "__EA"))]


def _lengthen_ends(graph: Graph, paths: dict[str, tuple[str, ...]]) -> None:
    for link in graph.links.values():
        if link.kind == "Connector":
            # The path includes partWithPort, so it replaces it.
            ends = [
                paths[key] + end[-1:] if paths.get(key) else end
                for key, end in zip(link.members, link.sources + link.targets, strict=False)
            ]
            link.sources, link.targets = tuple(ends[:1]), tuple(ends[1:])
