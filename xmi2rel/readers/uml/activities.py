"""Record the activities, actions and swimlanes of an XMI 2.x file in a graph."""

from sys import intern

from xmi2rel.model.diagnostics import Source
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.uml.graph import Graph, Node
from xmi2rel.readers.uml.syntax import attributes, children, references

SWIMLANE = "ActivityPartition"
_STRUCTURED = {"StructuredActivityNode", "LoopNode", "ConditionalNode", "SequenceNode", "ExpansionRegion"}
# These only name a value, as a pin does.
_VALUES = {"ValueSpecificationAction", "ReadSelfAction"}
_BEHAVIOURS = ("ownedBehavior", "doActivity", "entry", "exit", "effect")
_NODES = ("node", "ownedNode", "containedNode", "executableNode", "group", "ownedGroup")
# The features that hold them, each with the metaclass that it implies.
_HOLDERS = dict.fromkeys((*_BEHAVIOURS, *_NODES), "")
_HOLDERS |= {"partition": SWIMLANE, "subpartition": SWIMLANE, "structuredNode": "StructuredActivityNode"}


def is_action(kind: str) -> bool:
    """Return whether a metaclass is a step of an activity that does some work."""
    return (kind.endswith("Action") and kind not in _VALUES) or kind in _STRUCTURED


def is_in_activities(kind: str) -> bool:
    """Return whether a metaclass is an activity, an action or a swimlane."""
    return kind in ("Activity", SWIMLANE) or is_action(kind)


def add_activities(graph: Graph, top: Element, file: str, owner: str | None) -> dict[Element, str]:
    """Record those in an element, which may itself be one. Return the id of each."""
    ids: dict[Element, str] = {}
    for element in top.iter(*_HOLDERS):
        values = attributes(element)
        key, kind = values.get(":id"), values.get(":type", _HOLDERS[str(element.tag)]).rpartition(":")[2]
        is_behaviour = element.tag in _BEHAVIOURS
        if not key or key in graph.nodes or not (is_behaviour or is_in_activities(kind)):
            continue
        ids[element] = key
        above = next((ids[outer] for outer in element.iterancestors() if outer in ids), owner)
        if is_behaviour and (holder := graph.node(above)) and holder.kind == "Activity":
            # An activity runs one that it owns only where it calls it.
            above = holder.owner
        node = Node(key, intern(kind), values.get("name", "").strip(), Source(file, line_of(element)), above)
        graph.nodes[key] = node
        if not is_behaviour:
            fill_step(node, values, children(element))
    return ids


def fill_step(node: Node, values: dict[str, str], inner: dict[str, list[Element]]) -> None:
    """Note what an action calls or a swimlane represents, and which actions are in which swimlanes."""
    if node.kind == SWIMLANE:
        node.type = next(iter(references(values, inner, "represents")), None)
        node.grouped_with = references(values, inner, "node") + references(values, inner, "containedNode")
        node.owner = next(iter(references(values, inner, "superPartition")), node.owner)
    else:
        node.type = next(iter(references(values, inner, "behavior")), None)
        node.grouped_with = references(values, inner, "inPartition")
