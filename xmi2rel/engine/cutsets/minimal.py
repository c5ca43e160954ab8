"""The minimal cut sets of a tree of modules.

With NOT gates they are the smallest sets of events that make the top true while no other event happens. So each
module gets the minimal sets that *flip* it from its value when nothing has happened.
"""

from collections.abc import Container, Sequence

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.bdd.table import Diagram
from xmi2rel.engine.cutsets.family import EMPTY_SET, NOTHING, Families
from xmi2rel.engine.cutsets.solutions import minimal_solutions


def cut_sets(
    modules: Sequence[Module], impossible: Container[int], max_nodes: int, *, coherent: bool
) -> tuple[Families, int]:
    """Return the families, and the one that holds the top's minimal cut sets.

    Sets with an `impossible` event are left out.
    """
    families = Families()
    known: dict[tuple[int, tuple[bool, ...]], tuple[bool, Diagram]] = {}
    at_rest: list[bool] = []
    flipped_by: list[int] = []
    for module in modules:
        rests, flips = [at_rest[child] for child in module.inputs], [flipped_by[child] for child in module.inputs]
        if module.diagram:
            if (key := (id(module.diagram), tuple(rests))) not in known:
                value, diagram = _flipping(module.diagram, rests)
                monotone = coherent or (module.monotone and not any(rests))
                known[key] = value, minimal_solutions(diagram, max_nodes, monotone=monotone)
            rest, family = known[key][0], _graft(families, known[key][1], flips)
        elif module.kind == "event":
            rest, family = False, NOTHING if module.number in impossible else families.event(module.number)
        elif module.kind == "not":
            rest, family = not rests[0], flips[0]
        elif module.inputs:
            rest = sum(rests) >= module.number
            size = sum(rests) - module.number + 1 if rest else module.number - sum(rests)
            alike = [flip for flip, other in zip(flips, rests, strict=True) if other == rest]
            if size * (len(alike) - size) > max_nodes // 10:
                raise TooLargeError
            family = families.choose(size, alike)
        else:
            rest, family = module.kind == "always", NOTHING
        at_rest.append(rest)
        flipped_by.append(family)
    return families, EMPTY_SET if at_rest[-1] else flipped_by[-1]


def _flipping(diagram: Diagram, rests: list[bool]) -> tuple[bool, Diagram]:
    """Return its value when no event has occurred, and the diagram of "it has flipped" over flipped inputs."""
    swapped = np.array(rests)[np.array(diagram.order)][diagram.level]
    high, low = np.where(swapped, diagram.low, diagram.high), np.where(swapped, diagram.high, diagram.low)
    value = diagram.top
    while value > 1:
        value = int(low[value - 2])
    high, low = (np.where(nodes > 1, nodes, nodes ^ value) for nodes in (high, low))
    return bool(value), Diagram(diagram.order, diagram.level, high, low, diagram.top if diagram.top > 1 else 0)


def _graft(families: Families, sets: Diagram, inputs: list[int]) -> int:
    built = [NOTHING, EMPTY_SET]
    for level, high, low in zip(sets.level.tolist(), sets.high.tolist(), sets.low.tolist(), strict=True):
        built.append(families.node(inputs[sets.order[level]], built[high], built[low]))
    return built[sets.top]
