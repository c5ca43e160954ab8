"""Connectors that are more or less than a line: bindings, and those that redefine another."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Flow
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.ends import resolve, steps_of
from xmi2rel.readers.uml.graph import Link, Node
from xmi2rel.readers.uml.ports import is_interaction_point, original
from xmi2rel.readers.uml.structure import UmlStructure

_BOUND_TAG = (
    "These binding connectors give a reliability tag its value, and bindings are not evaluated. "
    "Give the property that value as its default."
)
_BOUND_PARTS = (
    "These binding connectors say that two parts or references are one, which is not followed. Keep one part, with "
    "the type and multiplicity that are meant, and draw the connectors to it."
)
_SAME_NAME = (
    "These connectors share their name and one end with an inherited connector, and both are counted. "
    "Make them redefine it, or rename them."
)


def is_binding(link: Link) -> bool:
    """Return whether a link is a binding connector."""
    return not {"bindingconnector", "equal"}.isdisjoint(link.stereotypes)


def joins_ports(structure: UmlStructure, link: Link) -> bool:
    """Return whether a link joins a port to a port or a part, and not to a value or a constraint's parameter."""
    paths = [steps_of(structure, path) for path in link.sources + link.targets]
    steps = [original(structure, step) for path in paths for step in path]
    return any(map(is_interaction_point, steps)) and all(_is_structure(structure, step) for step in steps)


def _is_structure(structure: UmlStructure, step: Node) -> bool:
    if not is_interaction_point(step):
        return step.id in structure.references or bool(structure.parts_for((step.id,)))
    owner = structure.graph.node(step.owner)
    return "constraintparameter" not in step.stereotypes and not (owner and "constraintblock" in owner.stereotypes)


def joins_tags(structure: UmlStructure, link: Link) -> bool:
    """Return whether a connector joins only values, a tag among them. It is then a binding, whatever its stereotype."""
    ends = [structure.graph.node(path[-1]) if path else None for path in link.sources + link.targets]
    if link.kind != "Connector" or not any(end and recognise(end.name) for end in ends):
        return False
    return all(
        end and end.kind == "Property" and not _is_structure(structure, original(structure, end)) for end in ends
    )


def report_binding(structure: UmlStructure, link: Link) -> None:
    """Record a binding that is no flow, with a warning if it would give a tag another value than it has."""
    paths = [path for path in link.sources + link.targets if steps_of(structure, path)]
    bound = [original(structure, steps_of(structure, path)[-1]) for path in paths]
    if len(bound) > 1 and all(_is_structure(structure, node) and not is_interaction_point(node) for node in bound):
        owner = link.owner if link.owner in structure.block_ids else bound[0].owner
        structure.graph.leave_out("binding", _BOUND_PARTS, link, code=Code.CONNECTOR_DOUBT, ends=((owner or "",),))
        return
    values = {node.default.text for node in bound if node.default}
    for path, node in zip(paths, bound, strict=True):
        is_tag = node.owner in structure.block_ids and recognise(node.name)
        if is_tag and (not node.default or len(values) > 1):
            places = tuple(end.parts[-1] for end in resolve(structure, path) if end.parts) or (node.owner or "",)
            structure.graph.leave_out(
                "binding", _BOUND_TAG, link, effect="either", code=Code.CONNECTOR_DOUBT, ends=(places,)
            )
            return
    structure.graph.remark(Code.SKIPPED, "Binding connectors equate values, and are no flows.", link)


def redefine_connectors(structure: UmlStructure, flows: dict[str, list[Flow]]) -> dict[str, list[str]]:
    """Mark the flows of redefined connectors in `flows`, by link. Return the ids of those that replace each."""
    graph = structure.graph
    blocks = {key: found[0].context or graph.links[key].owner for key, found in flows.items() if found}
    named: dict[tuple[str | None, str], list[str]] = defaultdict(list)
    for key, block in blocks.items():
        if graph.links[key].name and graph.links[key].kind == "Connector":
            named[block, graph.links[key].name].append(key)
    successors: dict[str, list[str]] = defaultdict(list)
    for key, block in blocks.items():
        link = graph.links[key]
        above = graph.lineage(block)[1:] if link.kind == "Connector" and not link.redefines else []
        namesakes = [other for supertype in above for other in named.get((supertype, link.name), ())]
        hidden = [other for other in namesakes if _hides(structure, link, flows[key][0], flows[other][0])]
        for older in (*link.redefines, *hidden):
            if older in flows and older != key:
                successors[older].append(key)
                owner = link.owner if link.owner in structure.block_ids else block
                flows[older] = [flow._replace(replaced_in=(*flow.replaced_in, owner or "")) for flow in flows[older]]
    for later in successors.values():
        for key in later:
            later.extend(other for other in successors.get(key, ()) if other not in later)
    return successors


def _hides(structure: UmlStructure, link: Link, new: Flow, old: Flow) -> bool:
    """A name alone is no proof: many connectors are called "power"."""
    ends = [{(end.parts, end.port) for end in (flow.source, flow.target)} for flow in (new, old)]
    if ends[0] != ends[1] and ends[0] & ends[1]:
        structure.graph.leave_out(
            "connector", _SAME_NAME, link, effect="either", code=Code.CONNECTOR_DOUBT, ends=((new.context or "",),)
        )
    return ends[0] == ends[1]
