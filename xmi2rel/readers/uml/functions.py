"""Make functions of the activities and actions that are allocated or tagged, with those above and below them."""

import re
from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Function, Tag
from xmi2rel.model.reachability import reachable
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.model.top_events import TOP_EVENT_TAGS
from xmi2rel.readers.uml.activities import SWIMLANE, is_action
from xmi2rel.readers.uml.allocations import Allocations, owners_of
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.structure import UmlStructure
from xmi2rel.readers.uml.unread import is_failure_data

_BEHAVIOURS = {"Activity", "OpaqueBehavior", "FunctionBehavior", "StateMachine", "Interaction"}
# Enterprise Architect's export makes up an activity for the actions that have none.
_MADE_UP = re.compile(r"EA_Activity\d*")
_NO_PERFORMER = (
    "These allocations and swimlanes lead to no block, part or actor of the files read, so their functions may need "
    "more than is counted. Allocate to a part, or make the swimlane represent one."
)
_NOT_CALLED = (
    "These actions call a behaviour that is not in the files read, so what that is allocated to is not counted. "
    "Export it too."
)
_OTHER_TAGS = "Only a severity and targets are read on an activity or an action. Move other tags to its components."


def read_functions(structure: UmlStructure) -> tuple[tuple[Function, ...], set[str]]:
    """Return the functions, and the ids of the allocations that they use."""
    nodes = structure.graph.nodes
    called = {node.type for node in nodes.values() if is_action(node.kind)}
    steps = {
        key: node
        for key, node in nodes.items()
        if node.kind == "Activity" or is_action(node.kind) or (key in called and node.kind in _BEHAVIOURS)
        if key not in structure.block_ids and not _MADE_UP.fullmatch(node.name)
    }
    if not steps:
        return (), set()
    allocations = Allocations(structure, steps)
    return _Functions(structure, steps, allocations).found(), allocations.used_links


def _meaning(tag: Tag) -> str | None:
    found = recognise(tag.name)
    return found[0] if found else None


class _Functions:
    def __init__(self, structure: UmlStructure, steps: dict[str, Node], allocations: Allocations) -> None:
        self._structure, self._graph, self._steps, self._allocations = structure, structure.graph, steps, allocations
        self._performers = allocations.performers
        self._tags = {key: self._tags_of(node) for key, node in steps.items()}
        self._children: dict[str, list[str]] = {key: [] for key in steps}
        self._calls: dict[str, list[str]] = defaultdict(list)
        for key, node in steps.items():
            if parent := self._parent(node):
                self._children[parent.id].append(key)
            if is_action(node.kind) and node.type in steps and node.type != key:
                self._children[key].append(node.type)
                self._calls[node.type].append(key)

    def found(self) -> tuple[Function, ...]:
        """Return the functions that matter, in the order of the file."""
        merged = self._merge_calls()
        children = {
            key: [merged.get(c, c) for c in listed] for key, listed in self._children.items() if key not in merged
        }
        parents: dict[str, list[str]] = defaultdict(list)
        for key, listed in children.items():
            for child in listed:
                parents[child].append(key)
        allocated = {key for key in children if self._performers[key]}
        running = reachable(allocated, parents)
        open_parents = {key: [p for p in listed if p not in allocated] for key, listed in parents.items()}
        incomplete = reachable(children.keys() - running, open_parents)
        kept = reachable(running | {key for key in children if self._tags[key]}, children)
        kept -= self._hand_down(children, parents, incomplete)
        self._report(reachable(allocated, children) & kept, allocated)
        return tuple(
            Function(
                key,
                self._name(node),
                node.source,
                tuple(self._performers[key]),
                tuple(dict.fromkeys(children[key])),
                self._tags[key],
                is_top_event=key in allocated or (key not in incomplete and not is_action(node.kind)),
            )
            for key, node in self._steps.items()
            if key in kept
        )

    def _parent(self, node: Node) -> Node | None:
        for owner in owners_of(self._graph, node) if node.kind == "Activity" or is_action(node.kind) else ():
            if owner.kind not in (SWIMLANE, "InterruptibleActivityRegion"):
                return self._steps.get(owner.id) if owner.kind == "Activity" or is_action(owner.kind) else None
        return None

    def _name(self, node: Node) -> str:
        behaviour = self._graph.node(node.type)
        if name := node.name or (behaviour.name if behaviour else ""):
            return " ".join(name.split())
        above = next((owner.name for owner in owners_of(self._graph, node) if owner.name), "")
        return f"unnamed {node.kind}" + (f" in {above}" if above else "")

    def _tags_of(self, node: Node) -> tuple[Tag, ...]:
        """The settings may give a meaning to a name that has none."""
        tags = self._structure.own_tags(node)
        return tuple(tag for tag in tags if _meaning(tag) in TOP_EVENT_TAGS or not (_meaning(tag) or tag.is_property))

    def _is_namesake(self, call: str, behaviour: str) -> bool:
        return self._name(self._steps[call]) == self._name(self._steps[behaviour])

    def _merge_calls(self) -> dict[str, str]:
        """A call that adds no name and no performer is the behaviour that it calls. Return that for each such call."""
        merged = {}
        for behaviour, calls in self._calls.items():
            for call in calls:
                adds = self._performers[call].keys() - self._performers[behaviour].keys() or self._children[call][1:]
                if adds or is_action(self._steps[behaviour].kind) or not self._is_namesake(call, behaviour):
                    continue
                known = {_meaning(tag): tag.text for tag in self._tags[behaviour] if _meaning(tag)}
                if all(known.get(_meaning(tag), tag.text) == tag.text for tag in self._tags[call]):
                    merged[call] = behaviour
                    self._tags[behaviour] = _with_those_lacking(self._tags[behaviour], self._tags[call])
                    self._allocations.lost[behaviour] += self._allocations.lost[call]
        return merged

    def _hand_down(
        self, children: dict[str, list[str]], parents: dict[str, list[str]], incomplete: set[str]
    ) -> set[str]:
        """A behaviour that is allocated only where it is called is those calls. Return the ids of such behaviours."""
        gone = set()
        for behaviour, calls in self._calls.items():
            is_only_called = behaviour in incomplete and set(parents[behaviour]) == set(calls)
            if not is_only_called or not all(self._performers[call] for call in calls):
                continue
            if any(map(_meaning, self._tags[behaviour])) or any(self._is_namesake(call, behaviour) for call in calls):
                gone.add(behaviour)
                for call in calls:
                    children[call] = [key for key in children[call] if key != behaviour] + children[behaviour]
                    self._tags[call] = _with_those_lacking(self._tags[call], self._tags[behaviour])
                    self._allocations.lost[call] += self._allocations.lost[behaviour]
        for key, listed in children.items() if gone else ():
            children[key] = [child for child in listed if child not in gone]
        return gone

    def _report(self, covered: set[str], allocated: set[str]) -> None:
        """List what is lost of the functions that are, or lie below, an allocated one. Any other is incomplete."""
        graph = self._graph
        ends = (end for key in allocated for end in self._performers[key])
        anywhere = (tuple(sorted({end.parts[-1] if end.parts else end.block or "" for end in ends})),)
        for key, node in self._steps.items():
            for item in self._allocations.lost.get(key, ()):
                if key in covered:
                    graph.leave_out("allocation", _NO_PERFORMER, item, code=Code.UNRESOLVED, ends=anywhere)
                elif (item.id, _NO_PERFORMER) not in graph.left_out:
                    graph.leave_out("allocation", _NO_PERFORMER, item, effect="none", code=Code.UNRESOLVED)
            if key not in covered:
                continue
            behaviour = graph.node(node.type)
            if is_action(node.kind) and node.type and (behaviour is None or behaviour.kind == "Stub"):
                graph.leave_out("behaviour", _NOT_CALLED, node, code=Code.UNRESOLVED, ends=anywhere)
            others = (tag for tag in node.tags if _meaning(tag) and _meaning(tag) not in TOP_EVENT_TAGS)
            if any(tag.text and not is_failure_data(tag.name) for tag in others):
                graph.leave_out("value", _OTHER_TAGS, node, effect="either", code=Code.UNUSED_VALUE, ends=anywhere)


def _with_those_lacking(own: tuple[Tag, ...], others: tuple[Tag, ...]) -> tuple[Tag, ...]:
    names = {_meaning(tag) or tag.name for tag in own}
    return own + tuple(tag for tag in others if (_meaning(tag) or tag.name) not in names)
