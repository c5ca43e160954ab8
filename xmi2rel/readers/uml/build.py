"""Make the tool-neutral model of a UML graph."""

from collections import defaultdict
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Model, Requirement
from xmi2rel.readers.uml.actors import Actors
from xmi2rel.readers.uml.classifiers import is_requirement
from xmi2rel.readers.uml.directions import list_hidden_directions
from xmi2rel.readers.uml.ends import resolve
from xmi2rel.readers.uml.flows import read_flows
from xmi2rel.readers.uml.function_links import list_function_links
from xmi2rel.readers.uml.functions import read_functions
from xmi2rel.readers.uml.graph import Graph, Node
from xmi2rel.readers.uml.indirect import list_indirect
from xmi2rel.readers.uml.instances import read_instances
from xmi2rel.readers.uml.inventory import list_unused
from xmi2rel.readers.uml.links import inherit_from_types, list_association_blocks
from xmi2rel.readers.uml.needs import read_needs
from xmi2rel.readers.uml.ports import original, read_ports
from xmi2rel.readers.uml.referents import follow_references
from xmi2rel.readers.uml.structure import UmlStructure, parse_multiplicity


def build(graph: Graph, path: Path, dialect: str) -> Model:
    """Return the model of a graph, with diagnostics for what was left out."""
    structure = UmlStructure(graph)
    follow_references(structure)
    actors = Actors(structure)
    counted = inherit_from_types(structure) | actors.ids.keys()
    all_flows, connectors = read_flows(structure)
    flows, actor_flows = actors.split(all_flows)
    actors.list_relationships(actor_flows)
    functions, allocations = read_functions(structure)
    requirements = _requirements(structure)
    instances = read_instances(structure)
    needs = read_needs(structure)
    _report_unread(structure)
    list_unused(structure, flows, needs.keys() | allocations, counted)
    list_indirect(structure, needs.keys() | allocations)
    list_association_blocks(structure, counted)
    list_hidden_directions(structure, all_flows, connectors)
    list_function_links(structure, functions)
    return Model(
        name=graph.name or path.stem,
        file=str(path),
        dialect=dialect,
        blocks=structure.blocks,
        parts=tuple(structure.parts.values()),
        flows=flows,
        ports=read_ports(structure),
        requirements=requirements,
        instances=instances,
        diagnostics=graph.diagnostics(),
        needs=tuple(need for stated in needs.values() for need in stated),
        left_out=graph.named_left_out(),
        actors=tuple(actors.found),
        actor_flows=actor_flows,
        functions=functions,
        connectors=sum(actors.split(connectors), ()),
    )


def _requirements(structure: UmlStructure) -> tuple[Requirement, ...]:
    graph = structure.graph
    satisfiers: dict[str, list[str]] = defaultdict(list)
    for link in graph.links.values():
        if "satisfy" not in link.stereotypes:
            continue
        ends = [end for path in link.sources for end in resolve(structure, path)]
        targets = [node for path in link.targets if path and (node := graph.node(path[-1]))]
        targets = [node for node in targets if is_requirement(node) or node.kind == "Requirement"]
        if not ends or not targets:
            message = (
                "Satisfy links that do not run from a block or part to a requirement are left out, such as those "
                "from an activity. To count one, draw it from the block that does the work."
            )
            known = tuple(end.parts[-1] if end.parts else end.block or "" for end in ends)
            graph.leave_out("relationship", message, link, code=Code.UNRESOLVED, ends=(known,) if known else ())
        for node in targets:
            satisfiers[node.id] += [end.parts[-1] if end.parts else end.block or "" for end in ends]
    found = []
    for node in graph.nodes.values():
        if node.id in satisfiers or (is_requirement(node) and node.id not in structure.block_ids):
            text = node.tag("text") or node.tag("body") or node.notes
            satisfied_by = tuple(dict.fromkeys(satisfiers.get(node.id, ())))
            found.append(Requirement(node.id, node.name, text, node.source, satisfied_by, node.tags))
        elif node.kind == "Requirement":
            message = "Requirements with neither a SysML stereotype nor a satisfy link are left out."
            graph.remark(Code.SKIPPED, message, node)
    return tuple(found)


def _report_unread(structure: UmlStructure) -> None:
    graph = structure.graph
    for node in graph.nodes.values():
        owner = graph.node(node.owner) if node.kind == "Property" else None
        # What an association's end owns is a qualifier.
        if owner is None or owner.kind != "Property" or owner.association:
            continue
        source = original(structure, node)
        known = {(tag.name, tag.text) for tag in source.tags}
        own_value = node.default and node.default.text != (source.default and source.default.text)
        if source is node:
            message = "Properties drawn inside a part, but missing from its block, are left out."
            outer = structure.parts_for((owner.id,))
            reason = message + " Add them to the block."
            graph.leave_out("part", reason, node, code=Code.UNRESOLVED, ends=(outer,) if outer else ())
        elif _differs(structure, node, source):
            reason = (
                "These parts, drawn inside a part, differ in type or multiplicity from those of its block, which are "
                "counted. Make them agree, or give the outer part a subtype that redefines them."
            )
            outer = structure.parts_for((owner.id,))
            graph.leave_out("part", reason, node, effect="either", ends=(outer,) if outer else ())
        elif own_value or any((tag.name, tag.text) not in known for tag in node.tags):
            message = "Values on a property drawn inside a part are not used. Give them in a data sheet."
            graph.remark(Code.UNUSED_VALUE, message, node)
        else:
            graph.remark(Code.SKIPPED, "Properties drawn inside a part only repeat those of its block.", node)


def _differs(structure: UmlStructure, shown: Node, source: Node) -> bool:
    if not structure.parts_for((source.id,)):
        return False
    bounds = parse_multiplicity(shown.multiplicity or source.multiplicity)
    return shown.type not in (None, source.type) or bounds != parse_multiplicity(source.multiplicity)
