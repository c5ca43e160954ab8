"""The integer programme that takes one design from each block, solved by HiGHS.

HiGHS has tolerances, so the programme is only a relaxation: the caller scores its answer, and excludes it if it fails.
"""

import math
from collections.abc import Collection, Mapping, Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.constrained_blocks import Block
from xmi2rel.engine.trade.effort import Effort

_OPTIMAL, _INFEASIBLE = 0, 2
# In the units of `Effort`: a call, each of its variables, and a node of its search.
_CALL, _VARIABLE, _NODE = 2e6, 2e3, 1e4
# A score to be minimised is scaled to this size, which is far above HiGHS's absolute gap.
_SCALE = 1e6


class Programme:
    """Minimises the cost, or else what the blocks add to the constraint `objective`. `room` limits what they add."""

    def __init__(
        self, blocks: Sequence[Block], limits: Floats, room: Mapping[int, float], objective: int | None
    ) -> None:
        self._blocks = blocks
        self._sizes = [len(block.use) for block in blocks]
        self._starts = np.cumsum([0, *self._sizes])[:-1]
        self._rows: list[Floats] = []
        self._most: list[float] = []
        self._allowed = np.ones(sum(self._sizes))
        use = np.vstack([block.use for block in blocks])
        for resource, limit in enumerate(limits.tolist()):
            self._limit(use[:, resource], limit)
        for number, most in room.items():
            self._limit(self._added(number), most)
        self._costs = use[:, 0]
        if objective is not None:
            added = np.minimum(self._added(objective), 1e3)
            least = float(np.minimum.reduceat(added, self._starts).sum()) or float(added.max()) or 1.0
            self._costs = np.minimum(added / least, 1e6) * _SCALE

    def exclude(self, levels: Ints, choices: Collection[int]) -> None:
        """Rule out all designs that agree with this one on these choices."""
        row, count = np.zeros(len(self._costs)), 0
        for block, start in zip(self._blocks, self._starts, strict=True):
            if own := [choice for choice in block.designs.choices if choice in choices]:
                row[start : start + len(block.use)] = (block.designs.of(own) == levels[own]).all(axis=1)
                count += 1
        self._rows.append(row)
        self._most.append(count - 1)

    def solve(self, effort: Effort) -> tuple[Ints | None, bool]:
        """Return the levels of the best design found, and whether it is the best, or there is none."""
        count = len(self._costs)
        owners = np.repeat(np.arange(len(self._blocks)), self._sizes)
        constraints = [LinearConstraint(csr_array((np.ones(count), (owners, np.arange(count)))), 1, 1)]
        if self._rows:
            constraints.append(LinearConstraint(csr_array(np.array(self._rows)), -np.inf, self._most))
        node = _NODE + 10 * count
        result = milp(
            self._costs,
            integrality=np.ones(count, int),
            bounds=Bounds(0, self._allowed),
            constraints=constraints,
            # The blocks are pruned already, and some versions of HiGHS print to standard output after a presolve.
            options={"mip_rel_gap": 0, "presolve": False, "node_limit": int(min(max(effort.left / node, 1), 1e9))},
        )
        effort.spend(_CALL + _VARIABLE * count + node * (result.get("mip_node_count") or 0))
        if result.x is None:
            return None, result.status == _INFEASIBLE
        levels = np.zeros(sum(len(block.designs.choices) for block in self._blocks), np.int32)
        for block, taken in zip(self._blocks, np.split(result.x, self._starts[1:]), strict=True):
            levels[list(block.designs.choices)] = block.designs.levels[taken.argmax()]
        return levels, result.status == _OPTIMAL

    def _added(self, number: int) -> Floats:
        return np.concatenate([block.adds.get(number, np.zeros(len(block.use))) for block in self._blocks])

    def _limit(self, amounts: Floats, most: float) -> None:
        """A row counts from each block's least, in shares of the room left, so that tiny rates keep their digits."""
        if most == math.inf:
            return
        least = np.minimum.reduceat(amounts, self._starts)
        above, room = amounts - np.repeat(least, self._sizes), most - float(least.sum())
        self._allowed[above > room] = 0
        if 0 < room < np.maximum.reduceat(above, self._starts).sum():
            self._rows.append(np.where(above > room, 0.0, above / room))
            self._most.append(1 + 1e-9)
