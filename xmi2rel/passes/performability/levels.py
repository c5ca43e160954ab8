"""The achievement levels of Byun and Lee (2024), as nodes of a phase's fault tree."""

from collections.abc import Set
from typing import NamedTuple

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.logic.failure_logic import FailureLogic


class LevelNodes(NamedTuple):
    """Each is an OR over the groups, so groups that are independent stay modules of their own."""

    down: int
    # It is down, or some group has a member in reserve. Otherwise it is at A2.
    not_a2: int
    # It is down, or some redundant group has no member in reserve.
    not_full: int


def level_nodes(tree: FaultTree, logic: FailureLogic, assembly: Component, in_turn: Set[Component]) -> LevelNodes:
    """`in_turn` are the components in cold standby whose events mean "one more member has failed"."""
    down = logic.down.get(assembly, NEVER)
    spent = [_spent(tree, logic, group, in_turn) for group in _redundant(logic, assembly)]
    return LevelNodes(down, tree.any_of([down, *map(tree.negate, spent)]), tree.any_of([down, *spent]))


def conditions(tree: FaultTree, logic: FailureLogic, assembly: Component, in_turn: Set[Component]) -> list[int]:
    """Events that are in turn give exact levels if each of these nodes asks only whether their group has failed."""
    nodes = [logic.down.get(assembly, NEVER)]
    for group in _redundant(logic, assembly):
        lost = len(group.members) - group.required + _is_cold(group, in_turn)
        nodes.append(tree.at_least(lost, (logic.down[member] for member in group.members)))
    return nodes


def _redundant(logic: FailureLogic, assembly: Component) -> list[RedundancyGroup]:
    groups = (
        group for one in assembly.downwards() if one.installed for group in logic.architecture.groups.get(one, ())
    )
    return [group for group in groups if group.is_redundant]


def _is_cold(group: RedundancyGroup, in_turn: Set[Component]) -> bool:
    tagged = bool(in_turn) and group.is_cold
    return tagged and not all(in_turn.isdisjoint(member.downwards()) for member in group.members)


def _spent(tree: FaultTree, logic: FailureLogic, group: RedundancyGroup, in_turn: Set[Component]) -> int:
    """That no member is in reserve."""
    downs = [logic.down[member] for member in group.members if not member.is_spare]
    reserve = len(downs) - group.required
    return tree.all_of(downs[:reserve]) if _is_cold(group, in_turn) else tree.at_least(reserve, downs)
