"""The achievement levels of Byun and Lee (2024), as nodes of a phase's fault tree."""

from typing import NamedTuple

from xmi2rel.engine.faulttree import NEVER, FaultTree
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.logic import Logic


class LevelNodes(NamedTuple):
    """Each is an OR over the groups, so groups that are independent stay modules of their own."""

    down: int
    # It is down, or some group has a member in reserve. Otherwise it is at A2.
    not_a2: int
    # It is down, or some redundant group has no member in reserve.
    not_full: int


def level_nodes(tree: FaultTree, logic: Logic, whole: Component) -> LevelNodes:
    down = logic.down.get(whole, NEVER)
    groups = (group for one in whole.downwards() if one.installed for group in logic.structure.groups.get(one, ()))
    spent = [
        tree.at_least(len(group.members) - group.required, (logic.down[member] for member in group.members))
        for group in groups
        if group.fitted > group.required > 0
    ]
    return LevelNodes(down, tree.any_of([down, *map(tree.negate, spent)]), tree.any_of([down, *spent]))
