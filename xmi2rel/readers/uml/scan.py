"""Walk the standard half of an XMI 2.x file once, and record its elements in a graph."""

from collections.abc import Iterable
from itertools import product
from sys import intern

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.uml.activities import add_activities, fill_step, is_in_activities
from xmi2rel.readers.uml.applications import apply_stereotypes, is_application
from xmi2rel.readers.uml.graph import Graph, Item, Link, Node, Reference, Unread
from xmi2rel.readers.uml.syntax import attributes, children, library_name, literal, local, multiplicity, references
from xmi2rel.readers.uml.unread import is_failure_data

_ROOTS = {"Model", "Package", "Class", "Component"}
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
    "ownedLiteral": "EnumerationLiteral",
    "ownedConnector": "Connector",
    "deployment": "Deployment",
    "manifestation": "Manifestation",
    "interfaceRealization": "InterfaceRealization",
}
# Where a profile's file may be named. A plain export from Cameo can name it in a comment alone.
_MENTIONS: dict[object, str] = {
    "profileApplication": "appliedProfile",
    "packageImport": "importedPackage",
    "ownedComment": "annotatedElement",
}
_DEPENDENCIES = {"Dependency", "Abstraction", "Realization", "Usage"}
_DEPENDENCIES |= {"Deployment", "Manifestation", "InterfaceRealization"}
_LINKS = {"Association", "Connector", "InformationFlow", *_DEPENDENCIES}
# Metaclasses whose references are all read, and features that are read with their owner or hold only text.
_UNDERSTOOD = {"Class", "Component", "Property", "Port", "Package", "Model", "AssociationClass", *_LINKS}
_READ_WITH_OWNER: set[object] = {"type", "lowerValue", "upperValue", "defaultValue", "generalization", "slot", "end"}
_READ_WITH_OWNER |= {"memberEnd", "eAnnotations", "redefinedProperty", "subsettedProperty", "association", *_MENTIONS}

Inner = dict[str, list[Element]]


def scan(root: Element, file: str, profiles: Iterable[Element] = ()) -> Graph:
    """Return the graph of a model that is all in one file."""
    graph = Graph()
    for profile in profiles:
        graph.profiles.add(profile)
    apply_stereotypes(graph, add_elements(graph, root, file), file)
    place_association_ends(graph)
    return graph


def add_elements(graph: Graph, root: Element, file: str) -> list[Element]:
    """Record one file's elements. Returns what may be stereotype applications, for when all are read."""
    tops = [top for top in root if isinstance(top.tag, str)] if local(root) == "XMI" else [root]
    applications = []
    for top in tops:
        name = local(top)
        if name == "Profile":
            graph.profiles.add(top)
        elif name not in _ROOTS or is_application(top):
            applications.append(top)
        # Rhapsody adds a model of its own types.
        elif top.get("name") != "RhapsodyStandardModel":
            graph.name = graph.name or top.get("name", "")
            applications += [child for child in top if str(child.tag).startswith("{")]
            _walk(graph, top, file)
    graph.unread += (
        Unread(top, file, None) for top in applications if local(top) not in ("Extension", "Documentation")
    )
    # Eclipse names the file of each profile that is applied here.
    for location in attributes(root).get(":schemaLocation", "").split()[1::2]:
        _refer(graph, location, file)
    return applications


def _walk(graph: Graph, top: Element, file: str) -> None:
    # A sub-model may start at a class.
    first = [top] if local(top) in ("Class", "Component") else reversed(top)
    stack: list[tuple[Element, str | None]] = [(element, None) for element in first]
    while stack:
        element, owner = stack.pop()
        implied = local(top) if element is top else _OWNED.get(element.tag)  # type: ignore[arg-type]
        if implied is None:
            if element.tag in _MENTIONS:
                for mention in element.iterchildren(_MENTIONS[element.tag]):
                    _refer(graph, mention.get("href", ""), file)
            elif element.tag not in _READ_WITH_OWNER and str(element.tag)[0] not in "{<":
                graph.unread.append(Unread(element, file, owner))
                _add_behaviour(graph, element, file, owner)
            continue
        values = attributes(element)
        kind = intern(values.get(":type", implied).rpartition(":")[2])
        if kind in ("Profile", "Stereotype"):
            graph.profiles.add(element)
            continue
        key = values.get(":id")
        inner = children(element)
        if key:
            source = Source(file, line_of(element))
            _record(graph, Node(key, kind, values.get("name", "").strip(), source, owner), values, inner)
        elif "href" in values and kind not in _DEPENDENCIES:
            _refer(graph, values["href"], file, line_of(element), contained=True)
        if kind not in _UNDERSTOOD or not key:
            graph.unread.append(Unread(element, file, owner, is_deep=False))
        if not _READ_WITH_OWNER.issuperset(inner):
            stack.extend((child, key) for child in reversed(element))


def _add_behaviour(graph: Graph, top: Element, file: str, owner: str | None) -> None:
    """Record the activities in something unread, with the value properties that may be their targets."""
    for holder, key in add_activities(graph, top, file, owner).items():
        for element in holder.iterchildren("ownedAttribute"):
            values = attributes(element)
            name = values.get("name", "").strip()
            if ":id" in values and recognise(name) and not is_failure_data(name):
                node = Node(values[":id"], "Property", name, Source(file, line_of(element)), key)
                _record(graph, node, values, children(element))
    for needed in top.iter("behavior", "represents"):
        _refer(graph, needed.get("href", ""), file)


def _refer(graph: Graph, href: str, file: str, line: int | None = None, *, contained: bool = False) -> None:
    reference = Reference(href.partition("#")[0], file, contained)
    if reference.file and reference not in graph.references:
        graph.references[reference] = Item(reference.file, "", reference.file, Source(file, line))


def _record(graph: Graph, node: Node, values: dict[str, str], inner: Inner) -> None:
    if node.id in graph.nodes or node.id in graph.links:
        reason = "Elements repeat an id, so only the first with it was read. Export the model again."
        graph.leave_out("element", reason, node, code=Code.UNRESOLVED)
        return
    if node.kind in _LINKS or node.kind == "AssociationClass":
        graph.links[node.id] = _link(node, values, inner)
    if node.kind in _LINKS:
        return
    graph.nodes[node.id] = node
    if node.kind in ("Property", "Port"):
        _fill_property(node, values, inner)
    elif is_in_activities(node.kind):
        fill_step(node, values, inner)
    elif node.kind == "InstanceSpecification" and "specification" in inner:
        node.default = literal(inner["specification"][0], node.name, node.source.file)
    for child in inner.get("generalization", ()):
        node.supertypes += references(attributes(child), children(child), "general")
        for supertype in child.iterchildren("general"):
            _refer(graph, href := supertype.get("href", ""), node.source.file)
            # Cameo's roll-up patterns only add up mass, cost or power.
            if "MD_customization_for_SysML" in href:
                graph.patterns.add(href.rpartition("#")[2])
    for needed in _types_and_instances(inner):
        _refer(graph, needed.get("href", ""), node.source.file)
    if node.kind == "InstanceSpecification" or "slot" in inner:
        _fill_instance(node, values, inner)


def _types_and_instances(inner: Inner) -> list[Element]:
    found = [*inner.get("type", ()), *inner.get("classifier", ())]
    for holder in (*inner.get("defaultValue", ()), *inner.get("slot", ())):
        found += holder.iter("instance")
    return found


def _fill_instance(node: Node, values: dict[str, str], inner: Inner) -> None:
    for slot in inner.get("slot", ()):
        features = references(attributes(slot), children(slot), "definingFeature")
        for feature, value in product(features[:1], slot.iterchildren("value")):
            if held := references(attributes(value), children(value), "instance"):
                node.slot_instances += ((feature, held[0]),)
            else:
                node.slots += ((feature, literal(value, "", node.source.file)),)
    node.classifiers = references(values, inner, "classifier")


def _fill_property(node: Node, values: dict[str, str], inner: Inner) -> None:
    node.type = next(iter(references(values, inner, "type")), None)
    if "type" in inner and inner["type"][0].get("href"):
        node.type_name = library_name(inner["type"][0])
        node.type_file = inner["type"][0].get("href", "").partition("#")[0]
    node.aggregation = intern(values.get("aggregation", ""))
    node.association = next(iter(references(values, inner, "association")), None)
    node.multiplicity = multiplicity(inner)
    node.redefines = references(values, inner, "redefinedProperty") + references(values, inner, "redefinedPort")
    node.subsets = references(values, inner, "subsettedProperty")
    node.conjugated = values.get("isConjugated") == "true"
    if "defaultValue" in inner:
        default = inner["defaultValue"][0]
        node.default = literal(default, node.name, node.source.file)
        node.instance = next(iter(references(attributes(default), children(default), "instance")), None)


def _link(node: Node, values: dict[str, str], inner: Inner) -> Link:
    def paths(feature: str) -> tuple[tuple[str, ...], ...]:
        return tuple((key,) for key in references(values, inner, feature))

    link = Link(node.id, node.kind, node.name, node.source, node.owner, metaclass=node.kind)
    if node.kind == "Connector":
        link.type = next(iter(references(values, inner, "type")), None)
        ends = [(attributes(end), children(end)) for end in inner.get("end", ())]
        roles = [references(*end, "partWithPort") + references(*end, "role") for end in ends]
        link.sources, link.targets = tuple(roles[:1]), tuple(roles[1:])
        link.members = tuple(end.get(":id", "") for end, _ in ends)
        link.end_bounds = tuple(multiplicity(bounds) for _, bounds in ends)
        link.redefines = references(values, inner, "redefinedConnector")
    elif node.kind == "InformationFlow":
        link.sources, link.targets = paths("informationSource"), paths("informationTarget")
        link.directed = True
        link.conveyed = references(values, inner, "conveyed")
        link.realised_by = references(values, inner, "realizingConnector")
        link.realised_by += references(values, inner, "realization")
    elif node.kind in _DEPENDENCIES:
        link.kind = "Dependency"
        link.sources = paths("client") or paths("location") or (((node.owner,),) if node.owner else ())
        link.targets = paths("supplier") or paths("deployedArtifact") or paths("utilizedElement") or paths("contract")
        # UML's client is the host. Enterprise Architect's is what is deployed, as with «allocate».
        if node.kind == "Deployment" and not node.id.startswith("EAID_"):
            link.sources, link.targets = link.targets, link.sources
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
