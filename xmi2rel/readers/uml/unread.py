"""Look through the XML that the scan has not understood, for references and failure data, whatever its metaclass."""

from collections.abc import Iterable, Iterator, Set
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.uml.graph import Graph, Item, Unread
from xmi2rel.readers.uml.syntax import TEXT_FEATURES, attributes, literal, local, pointer

# What these refer to is typed, described, shown or touched by behaviour, and is not needed.
HARMLESS_FEATURES = TEXT_FEATURES | frozenset(
    """type classifier annotatedElement represents subject importedElement general raisedException structuralFeature
    port onPort propertyPath onNestedPort sourcePropertyPath targetPropertyPath sourceContext targetContext
    bindingPath Base_Type member context owner namespace parameteredElement actual usedElements usedObjects direction
    """.split()  # noqa: SIM905
)
_PLAIN = HARMLESS_FEATURES - {"href", "type"}
_FAILURE_TAGS = frozenset(
    """failureRate MTBF MTTF reliability failureProbability weibullScale B10 lognormalMedian bearingRating
    windingTemperature""".split()  # noqa: SIM905
)


class Finding(NamedTuple):
    """An element that the graph does not explain, with the blocks, parts and ports that it refers to."""

    item: Item
    refers_to: tuple[str, ...]


@lru_cache(maxsize=8192)
def is_failure_data(name: str) -> bool:
    """Return whether a tag or a property of this name says how likely something is to fail."""
    found = recognise(name)
    return found is not None and found[0] in _FAILURE_TAGS


def has_failure_data(tags: Iterable[Tag]) -> bool:
    """Return whether any of these tags says how likely something is to fail."""
    return any(tag.text and is_failure_data(tag.name) for tag in tags)


def overriding(own: tuple[Tag, ...], inherited: Iterable[Tag]) -> tuple[Tag, ...]:
    """Return `own` with the inherited tags that it does not replace. Failure data replace all failure data."""

    def meaning(tag: Tag) -> str:
        return "failure data" if is_failure_data(tag.name) else (recognise(tag.name) or (tag.name,))[0]

    given = {meaning(tag) for tag in own if tag.text}
    return own + tuple(tag for tag in inherited if meaning(tag) not in given)


def findings(graph: Graph, structural: Set[str]) -> Iterator[Finding]:
    """Yield each unread element that has failure data or refers to something in `structural`."""
    for unread in graph.unread:
        top = unread.element
        if unread.is_deep and _is_explained(graph, top):
            continue
        for element in _candidates(top, structural) if unread.is_deep else (top,):
            inner = [child for child in element if isinstance(child.tag, str) and child.tag[0] != "{"]
            keys = [key for key in _references(element, inner) if key in structural]
            tags = tuple(_failure_data(element, inner, unread.file))
            if keys or tags:
                yield _finding(element, unread, keys, tags, structural)


def _candidates(top: Element, structural: Set[str]) -> dict[Element, None]:
    """Return the few elements that are worth a closer look. Behaviour can be most of a file, so this is kept quick."""
    found: dict[Element, None] = {}
    elements = [top]
    for element in elements:
        if len(element):
            # What has a namespace here is a tool's extension, which holds its diagrams.
            elements += element.iterchildren("{}*")
        if _is_of_interest(element, structural):
            # A reference may be written as a child, or as the child of an end.
            for holder in (element, *islice(element.iterancestors(), 2)):
                found[holder] = None
                if holder is top:
                    break
    return found


def _is_of_interest(element: Element, structural: Set[str]) -> bool:
    for name, value in element.items():
        if name in _PLAIN:
            if name == "name" and len(element) and is_failure_data(value):
                return True
        elif not structural.isdisjoint(value.rpartition("#")[2].split()) or is_failure_data(name):
            return True
    text = element.text
    return text is not None and (text.strip() in structural or is_failure_data(str(element.tag)))


def _is_explained(graph: Graph, element: Element) -> bool:
    """Return whether it is a diagram, or a stereotype application whose tags are on an element of the graph."""
    tag = str(element.tag)
    if tag[0] != "{":
        return False
    for name, key in element.items():
        if name.startswith("base_"):
            return key in graph.nodes or key in graph.links or name == "base_Diagram"
    bases = (pointer(child) for child in element if str(child.tag).startswith("base_"))
    return tag.endswith("Diagram") or any(key in graph.nodes or key in graph.links for key in bases)


def _references(element: Element, inner: list[Element]) -> list[str]:
    keys = []
    for name, text in element.items():
        if name[0] != "{" and name not in HARMLESS_FEATURES:
            keys += text.split()
    for child in inner:
        if child.tag not in HARMLESS_FEATURES:
            keys.append(pointer(child) or (child.text or "").strip())
            if str(child.tag).lower().endswith("end"):
                # The ends of a relationship say together what it joins, and may do so by their types.
                keys += (*_references(child, list(child)), child.get("type", ""))
    return keys


def _failure_data(element: Element, inner: list[Element], file: str) -> Iterator[Tag]:
    for name, text in element.items():
        if name[0] != "{" and text and is_failure_data(name):
            yield Tag(name, text, Source(file, line_of(element)))
    for child in inner:
        if child.tag == "defaultValue" and is_failure_data(name := element.get("name", "")):
            yield literal(child, name, file)
        elif child.text and is_failure_data(str(child.tag)):
            yield Tag(str(child.tag), child.text.strip(), Source(file, line_of(child)))


def _finding(element: Element, unread: Unread, keys: list[str], tags: tuple[Tag, ...], structural: Set[str]) -> Finding:
    values, source = attributes(element), Source(unread.file, line_of(element))
    kind = values.get(":type", "").rpartition(":")[2] or local(element)
    if element is unread.element and len(set(keys)) == 1 and unread.owner in structural and kind != "Constraint":
        # A relationship may leave out the end that owns it.
        keys.insert(0, unread.owner or "")
    key = values.get(":id") or f"{kind} {source.line} {' '.join(keys)}"
    item = Item(key, kind, values.get("name", "").strip(), source, unread.owner, tags=tags)
    return Finding(item, tuple(dict.fromkeys(keys)))
