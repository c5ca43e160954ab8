"""Instances of blocks, with the values and the other instances in their slots."""

from collections import Counter, defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Instance, Part
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Item, Node
from xmi2rel.readers.uml.structure import UmlStructure

_MISSING = "The classifier of these instances, or an instance in their slots, is not in the files read. Export it too."
_TWICE = (
    "One instance stands in several places here, and is counted as that many components, which fail independently. "
    "Make it a part of the assembly above, and draw flows from it."
)
_DEFAULT_TREE = (
    "The default of these parts is an instance with parts of its own, which are not used. "
    "Choose an instance of the system with --system, or redefine the parts."
)
_FEW = (
    "These slots hold fewer instances than their part has copies, and the other copies have the values of the block. "
    "Add the missing instances, or redefine the part with fewer copies."
)
_LITERAL = (
    "These slots of parts hold a number or a text, which is not used. Put instances in the slot, or give the part "
    "that multiplicity."
)
_STRUCTURED = "Reliability values inside a structured value are not used. Make them value properties of the block."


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
    _report_slots(structure, [node for node in nodes if node.id in blocks])
    held: dict[str | None, list[str]] = defaultdict(list)
    for node in nodes:
        held[node.owner].append(node.id)
        held[node.id] += [child for feature, child in node.slot_instances if not _only_refers(structure, feature)]
    return tuple(
        Instance(block, _parts(structure, graph.nodes[key], blocks), tuple(held[key]), key in defaults)
        for key, block in blocks.items()
    )


def _only_refers(structure: UmlStructure, feature: str) -> bool:
    return feature in structure.references and structure.graph.nodes[feature].aggregation != "shared"


def _report_slots(structure: UmlStructure, nodes: list[Node]) -> None:
    """List what the slots of parts say and a tree of parts cannot."""
    graph = structure.graph
    holders: dict[str, list[str]] = defaultdict(list)
    users: dict[str | None, list[str]] = defaultdict(list)
    for key in structure.parts:
        users[graph.nodes[key].instance].append(key)
    for node in nodes:
        slots = [(feature, child) for feature, child in node.slot_instances if structure.parts_for((feature,))]
        known = (graph.node(key) for key in (*node.classifiers, *(child for _, child in slots)))
        if not all(known):
            graph.leave_out("instance", _MISSING, node, code=Code.UNRESOLVED, ends=((node.id,),), loses_structure=True)
        if any(count > 1 for count in Counter(slots).values()):
            graph.leave_out("instance", _TWICE, node, ends=((node.id,),))
        _report_counts(structure, node, slots, users[node.id])
        for child in {child for _, child in slots}:
            holders[child].append(node.id)
    for child, found in holders.items():
        # Configurations may share an instance, so it matters only where two of its holders are in the system.
        for number, holder in enumerate(found[:-1] if child in graph.nodes else ()):
            shared = Item(f"{child} {holder}", "instance", graph.label(graph.nodes[child]), graph.nodes[child].source)
            graph.leave_out("instance", _TWICE, shared, ends=((holder,), tuple(found[number + 1 :])))
    for node in graph.nodes.values():
        if node.instance and node.id in structure.parts and _has_other_parts(structure, node.instance):
            graph.leave_out("instance", _DEFAULT_TREE, node, effect="either", ends=((node.id,),))


def _report_counts(structure: UmlStructure, node: Node, slots: list[tuple[str, str]], users: list[str]) -> None:
    """List the slots that do not fit their part. `users` are the parts whose default the instance is."""

    def leave_out(feature: str, reason: str) -> None:
        name = f"{graph.label(graph.nodes[feature])} of {graph.label(node)}"
        slot = Item(f"{node.id} {feature}", "slot", name, node.source)
        graph.leave_out("slot", reason, slot, effect="either", ends=((node.id, *users),))

    graph = structure.graph
    for feature, count in Counter(feature for feature, _ in slots).items():
        keys = (_in_force(structure, key, node.classifiers) for key in structure.parts_for((feature,)))
        if any(count < structure.parts[key].lower for key in keys):
            leave_out(feature, _FEW)
    for feature, value in node.slots:
        if value.text and structure.parts_for((feature,)):
            leave_out(feature, _LITERAL)


def _has_other_parts(structure: UmlStructure, root: str) -> bool:
    """Return whether an instance, or one inside it, has in a slot an instance of another block than the part's."""
    graph, tree = structure.graph, [root]
    for owner in filter(None, map(graph.node, tree)):
        for feature, key in owner.slot_instances:
            child = graph.node(key)
            if child and feature in structure.parts and key not in tree:
                if set(child.classifiers) - {structure.parts[feature].block}:
                    return True
                tree.append(key)
    return False


def _in_force(structure: UmlStructure, key: str, classifiers: tuple[str, ...]) -> str:
    """Return the part that redefines this one in the classifiers, or else the part itself."""
    lineage = (block for classifier in classifiers for block in structure.graph.lineage(classifier))
    parts = [structure.parts.get(node.id) for block in lineage for node in structure.features.get(block, ())]
    versions = [key]
    for version in versions:
        heirs = [part.id for part in parts if part and version in part.redefines and part.id not in versions]
        versions.extend(heirs if len(heirs) == 1 else ())
    return versions[-1]


def _report_others(structure: UmlStructure, nodes: list[Node]) -> None:
    graph = structure.graph
    defaults = {node.instance for node in graph.nodes.values()}
    others = {node.id: node for node in nodes}
    for value in (node for node in graph.nodes.values() if node.instance in others and not recognise(node.name)):
        tags = structure.instance_values(graph.node(value.instance)) if value.id not in structure.parts else ()
        if value.owner in structure.block_ids and any(tag.text and recognise(tag.name) for tag in tags):
            graph.leave_out("value", _STRUCTURED, value, code=Code.UNUSED_VALUE, ends=((value.owner or "",),))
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
            members[_in_force(structure, key, blocks[owner.id].supertypes)].append(child)
    parts: dict[str, Part] = {}
    for key, listed in members.items():
        children = list(dict.fromkeys(listed))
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
