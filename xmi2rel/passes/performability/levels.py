"""The achievement levels of Byun and Lee (2024), as nodes of a phase's fault tree."""

from collections.abc import Set
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.logic.failure_logic import FailureLogic


class LevelNodes(NamedTuple):
    """The gates of the achievement levels. Each is an OR over the groups, so independent groups stay modules."""

    down: int
    # It is down, or some group has a member in reserve. Otherwise it is at A2.
    not_a2: int
    # It is down, or some redundant group has no member in reserve.
    not_full: int


def level_nodes(tree: FaultTree, logic: FailureLogic, assembly: Component, in_turn: Set[Component]) -> LevelNodes:
    """Return the gates of an assembly's achievement levels.

    `in_turn` are the components in cold standby, whose events mean "one more member has failed".
    """
    down = logic.down.get(assembly, NEVER)
    spent = [_spent(tree, logic, group, in_turn) for group in _redundant(logic, assembly)]
    return LevelNodes(down, tree.any_of([down, *map(tree.negate, spent)]), tree.any_of([down, *spent]))


def conditions(tree: FaultTree, logic: FailureLogic, assembly: Component, in_turn: Set[Component]) -> list[int]:
    """Return the nodes that must depend only on whether a cold group has failed for the levels to be exact."""
    nodes = [logic.down.get(assembly, NEVER)]
    for group in _redundant(logic, assembly):
        lost = len(group.members) - group.required + _is_cold(group, in_turn)
        nodes.append(tree.at_least(lost, (logic.down[member] for member in group.members)))
    return nodes


def _redundant(logic: FailureLogic, assembly: Component) -> list[RedundancyGroup]:
    groups = (
        group
        for component in assembly.downwards()
        if component.installed
        for group in logic.architecture.groups.get(component, ())
    )
    return [group for group in groups if group.is_redundant]


def _is_cold(group: RedundancyGroup, in_turn: Set[Component]) -> bool:
    tagged = bool(in_turn) and group.is_cold
    return tagged and not all(in_turn.isdisjoint(member.downwards()) for member in group.members)


def _spent(tree: FaultTree, logic: FailureLogic, group: RedundancyGroup, in_turn: Set[Component]) -> int:
    """Return the gate for the group having no member in reserve."""
    downs = [logic.down[member] for member in group.members if not member.is_spare]
    reserve = len(downs) - group.required
    return tree.all_of(downs[:reserve]) if _is_cold(group, in_turn) else tree.at_least(reserve, downs)
