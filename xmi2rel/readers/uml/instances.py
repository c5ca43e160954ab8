"""Instances of blocks, with the values and the other instances in their slots."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Instance, Part
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.structure import UmlStructure


def read_instances(structure: UmlStructure) -> tuple[Instance, ...]:
    """Return the instances of blocks. Those of anything else, such as units, are no instances here."""
    graph = structure.graph
    nodes = [
        node
        for node in graph.nodes.values()
        if node.kind == "InstanceSpecification" and node.id not in structure.block_ids
    ]
    if not nodes:
        return ()
    types = {node.id: [key for key in node.classifiers if key in structure.block_ids] for node in nodes}
    for node in nodes:
        for feature, child in node.slot_instances:
            for key in structure.parts_for((feature,)) if child in types else ():
                types[child] = types[child] or [*filter(None, [structure.parts[key].block])]
    in_slots = {child for node in nodes for feature, child in node.slot_instances if structure.parts_for((feature,))}
    blocks = {
        node.id: Block(node.id, node.name, node.source, structure.instance_values(node), tuple(types[node.id]))
        for node in nodes
        if types[node.id] or node.id in in_slots
    }
    defaults = {node.instance for node in graph.nodes.values() if node.id in structure.parts}
    _report_others(structure, [node for node in nodes if node.id not in blocks])
    held: dict[str | None, list[str]] = defaultdict(list)
    for node in nodes:
        held[node.owner].append(node.id)
        held[node.id] += [child for feature, child in node.slot_instances if feature not in structure.references]
    return tuple(
        Instance(block, _parts(structure, graph.nodes[key], blocks), tuple(held[key]), key in defaults)
        for key, block in blocks.items()
    )


def _report_others(structure: UmlStructure, nodes: list[Node]) -> None:
    graph = structure.graph
    defaults = {node.instance for node in graph.nodes.values()}
    for node in (node for node in nodes if node.id not in defaults):
        if any(tag.text and recognise(tag.name) for tag in structure.instance_values(node)):
            reason = "These instances have reliability values, but their classifier is no block. Give them one."
            graph.leave_out("instance", reason, node, code=Code.UNUSED_VALUE)
        else:
            graph.remark(Code.SKIPPED, "Instances of anything but a block are not read.", node)


def _parts(structure: UmlStructure, owner: Node, blocks: dict[str, Block]) -> tuple[Part, ...]:
    """An instance in a slot redefines a single part, and is one of the copies of any other."""
    members: dict[str, list[str]] = defaultdict(list)
    for feature, child in dict.fromkeys(owner.slot_instances):
        for key in structure.parts_for((feature,)) if child in blocks else ():
            members[key].append(child)
    parts: dict[str, Part] = {}
    for key, children in members.items():
        declared = structure.parts[key]
        is_single = len(children) == 1 and declared.upper == 1
        name = declared.name or (structure.graph.nodes[declared.block].name if declared.block else "")
        for number, child in enumerate(children, 1):
            block = blocks[child]
            step = name if len(children) == 1 and declared.lower < 2 else f"{name}[{number}]"
            part = parts.get(child) or Part(f"{owner.id} {child}", step, owner.id, child, block.source, tags=block.tags)
            if is_single:
                parts[child] = part._replace(name=step, redefines=(*part.redefines, key))
            else:
                parts[child] = part._replace(subsets=(*part.subsets, key))
    return tuple(parts.values())
