"""Walk the standard half of an XMI 2.x file once, and record its elements in a graph."""

from sys import intern

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.readers.uml.applications import apply_stereotypes
from xmi2rel.readers.uml.graph import Graph, Link, Node
from xmi2rel.readers.uml.syntax import attributes, children, literal, local, multiplicity, references
from xmi2rel.readers.xml import Element

_ROOTS = {"Model", "Package"}
# The features that hold elements, each with the metaclass that it implies.
_OWNED = {
    "packagedElement": "",
    "ownedMember": "",
    "ownedType": "",
    "nestedClassifier": "Class",
    "ownedAttribute": "Property",
    "ownedEnd": "Property",
    "navigableOwnedEnd": "Property",
    "qualifier": "Property",
    "ownedPort": "Port",
    "ownedConnector": "Connector",
}
_DEPENDENCIES = {"Dependency", "Abstraction", "Realization", "Usage"}
_LINKS = {"Association", "Connector", "InformationFlow", *_DEPENDENCIES}

Inner = dict[str, list[Element]]


def scan(root: Element, file: str) -> Graph:
    """The graph of a model that is all in one file."""
    graph = Graph()
    apply_stereotypes(graph, add_elements(graph, root, file), file)
    place_association_ends(graph)
    return graph


def add_elements(graph: Graph, root: Element, file: str) -> list[Element]:
    """Record one file's elements. Returns what may be stereotype applications, for when all are read."""
    tops = [root] if local(root) in _ROOTS else [top for top in root if isinstance(top.tag, str)]
    applications = []
    for top in tops:
        if local(top) in _ROOTS and not any(name.startswith("base_") for name in attributes(top)):
            graph.name = graph.name or top.get("name", "")
            applications += [child for child in top if str(child.tag).startswith("{")]
            _walk(graph, top, file)
        else:
            applications.append(top)
    return applications


def _walk(graph: Graph, top: Element, file: str) -> None:
    stack: list[tuple[Element, str | None]] = [(child, None) for child in reversed(top)]
    while stack:
        element, owner = stack.pop()
        implied = _OWNED.get(element.tag)  # type: ignore[arg-type]
        if implied is None:
            continue
        values = attributes(element)
        kind = intern(values.get(":type", implied).rpartition(":")[2])
        if kind == "Profile":
            continue
        key = values.get(":id")
        inner = children(element)
        if key:
            source = Source(file, element.sourceline)
            _record(graph, Node(key, kind, values.get("name", "").strip(), source, owner), values, inner)
        if not _OWNED.keys().isdisjoint(inner):
            stack.extend((child, key) for child in reversed(element))


def _record(graph: Graph, node: Node, values: dict[str, str], inner: Inner) -> None:
    if node.id in graph.nodes or node.id in graph.links:
        graph.remark(Code.UNRESOLVED, "Elements repeat an id, so only the first with it was read.", node)
        return
    if node.kind in _LINKS or node.kind == "AssociationClass":
        graph.links[node.id] = _link(node, values, inner)
    if node.kind in _LINKS:
        return
    graph.nodes[node.id] = node
    if node.kind in ("Property", "Port"):
        _fill_property(node, values, inner)
    for child in inner.get("generalization", ()):
        node.generals += references(attributes(child), children(child), "general")


def _fill_property(node: Node, values: dict[str, str], inner: Inner) -> None:
    node.type = next(iter(references(values, inner, "type")), None)
    if "type" in inner and inner["type"][0].get("href"):
        node.type_name = _library_name(inner["type"][0])
    node.aggregation = intern(values.get("aggregation", ""))
    node.association = next(iter(references(values, inner, "association")), None)
    node.multiplicity = multiplicity(inner)
    node.redefines = references(values, inner, "redefinedProperty")
    node.subsets = references(values, inner, "subsettedProperty")
    node.conjugated = values.get("isConjugated") == "true"
    if "defaultValue" in inner:
        node.default = literal(inner["defaultValue"][0], node.name, node.source.file)


def _library_name(reference: Element) -> str:
    for hint in reference.iter("referenceExtension"):
        return hint.get("referentPath", "").rpartition("::")[2]
    return reference.get("href", "").rpartition("#")[2].rpartition(".")[2]


def _link(node: Node, values: dict[str, str], inner: Inner) -> Link:
    def paths(feature: str) -> tuple[tuple[str, ...], ...]:
        return tuple((key,) for key in references(values, inner, feature))

    link = Link(node.id, node.kind, node.name, node.source, node.owner)
    if node.kind == "Connector":
        ends = [(attributes(end), children(end)) for end in inner.get("end", ())]
        roles = [references(*end, "partWithPort") + references(*end, "role") for end in ends]
        link.sources, link.targets = tuple(roles[:1]), tuple(roles[1:])
        link.members = tuple(end.get(":id", "") for end, _ in ends)
    elif node.kind == "InformationFlow":
        link.sources, link.targets = paths("informationSource"), paths("informationTarget")
        link.directed = True
        link.conveyed = references(values, inner, "conveyed")
        link.realised_by = references(values, inner, "realizingConnector")
        link.realised_by += references(values, inner, "realization")
    elif node.kind in _DEPENDENCIES:
        link.kind = "Dependency"
        link.sources, link.targets = paths("client"), paths("supplier")
    else:
        link.kind = "Association"
        owned = (attributes(end).get(":id", "") for end in inner.get("ownedEnd", ()))
        link.members = tuple(dict.fromkeys((*references(values, inner, "memberEnd"), *owned)))
    return link


def place_association_ends(graph: Graph) -> None:
    """Give each end that an association owns to the class at the other end."""
    for link in graph.links.values():
        if link.kind != "Association":
            continue
        ends = [graph.nodes[key] for key in link.members if key in graph.nodes]
        for end in ends:
            end.association = link.id
            if end.owner == link.id:
                others = [other.type for other in ends if other is not end]
                end.owner = others[0] if len(others) == 1 else None
