"""Decide which classifiers are blocks, actors or requirements."""

from collections.abc import Mapping

from xmi2rel.model.codes import Code
from xmi2rel.readers.uml.graph import Graph, Node

_CLASSES = {"Class", "Component", "AssociationClass", "Node", "Device", "ExecutionEnvironment"}
_KINDS_OF_BLOCK = {"block", "system", "subsystem", "external", "systemcontext", "domain"}
NOT_BLOCKS = {"constraintblock", "interfaceblock", "flowspecification", "valuetype", "enumeration", "faulttree"}
# These are blocks only where the Block stereotype says so too.
_BYSTANDERS = {"actor", "view", "viewpoint"}
NOT_PARTS = {"constraintproperty", "flowproperty", "participantproperty", "constraintparameter"}


def is_requirement(node: Node) -> bool:
    """Return whether a node has a requirement stereotype and is not a block."""
    return "block" not in node.stereotypes and any(name.endswith("requirement") for name in node.stereotypes)


def find_blocks(graph: Graph, features: Mapping[str | None, list[Node]]) -> set[str]:
    """Return the ids of the blocks. `features` are the properties and ports by their owner's id."""
    classes = {node.id: node for node in graph.nodes.values() if _could_be_block(node)}
    for node in graph.nodes.values():
        if node.kind in _CLASSES and node.id not in classes and not _is_read_otherwise(node):
            message = "Constraint and interface blocks, fault trees, views and actors are no components."
            graph.remark(Code.SKIPPED, message, node)
    if not any("block" in node.stereotypes for node in classes.values()):
        for node in classes.values():
            message = "There is no SysML block, so UML classes and components are read as blocks."
            graph.remark(Code.UML_FALLBACK, message, node)
        return set(classes)
    queue = [node for node in classes.values() if _KINDS_OF_BLOCK.intersection(node.stereotypes)]
    found = {node.id for node in queue}
    for block in queue:
        # Leaving these out would drop their failures from the system.
        types = [p.type for p in features.get(block.id, ()) if is_owned(p) and not p.default]
        for key in (*block.supertypes, *types):
            if key in classes and key not in found:
                found.add(key)
                queue.append(classes[key])
                message = "Classes that type a part or generalise a block are read as blocks."
                graph.remark(Code.READ_ASSUMPTION, message, classes[key])
    for key, node in classes.items():
        if key not in found:
            graph.remark(Code.SKIPPED, "Classes without the block stereotype are left out.", node)
    return found


def _could_be_block(node: Node) -> bool:
    if node.kind in ("Property", "Port", "Stub") or NOT_BLOCKS.intersection(node.stereotypes):
        return False
    if "block" in node.stereotypes:
        return True
    return node.kind in _CLASSES and not is_requirement(node) and _BYSTANDERS.isdisjoint(node.stereotypes)


def is_actor(node: Node) -> bool:
    """Return whether a classifier is an actor, by its metaclass or its stereotype."""
    return node.kind == "Actor" or (node.kind in _CLASSES and "actor" in node.stereotypes)


def _is_read_otherwise(node: Node) -> bool:
    return is_requirement(node) or not {"valuetype", "enumeration"}.isdisjoint(node.stereotypes)


def is_owned(node: Node) -> bool:
    """Return whether a property is composite, and not marked as something other than a part."""
    if node.kind != "Property" or node.aggregation != "composite":
        return False
    return NOT_PARTS.isdisjoint(node.stereotypes) and "valueproperty" not in node.stereotypes
