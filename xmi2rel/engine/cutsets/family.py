"""A family of sets of events, as a zero-suppressed diagram whose variables may be families themselves."""

import heapq
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import TypeVar

NOTHING = 0
EMPTY_SET = 1
# Stands for ln 0, so that sets with an event of no probability still have an order.
_NO_PROBABILITY = -1e6

# Linked lists, which branches of the search can share.
_Chain = tuple[int, "_Chain"] | None
_T = TypeVar("_T")


class Families:
    """A store of families.

    A node is one event, or each set of `factor` joined with each of `high`, together with the sets of `low`.
    """

    def __init__(self) -> None:
        self.nodes: list[tuple[int, int, int]] = [(0, 0, 0), (0, 0, 0)]
        self._event_of: dict[int, int] = {}

    def event(self, row: int) -> int:
        """Return a new family whose only set holds the event with this index."""
        self._event_of[len(self.nodes)] = row
        self.nodes.append((0, 0, 0))
        return len(self.nodes) - 1

    def node(self, factor: int, high: int, low: int) -> int:
        """Return the family of each set of `factor` joined with each of `high`, together with the sets of `low`."""
        if NOTHING in (factor, high):
            return low
        self.nodes.append((factor, high, low))
        return len(self.nodes) - 1

    def choose(self, size: int, families: list[int]) -> int:
        """Return the family that joins one set from each of any `size` of these families, which share no event."""
        if size == 1:
            # In pairs, so that the way to any one set is short.
            while len(families) > 1:
                joined = [self.node(a, EMPTY_SET, b) for a, b in zip(families[::2], families[1::2], strict=False)]
                families = joined + families[2 * len(joined) :]
            return families[0] if families else NOTHING
        chosen = [EMPTY_SET] + [NOTHING] * size
        for done, family in enumerate(families, 1):
            for some in range(min(done, size), max(size - (len(families) - done), 1) - 1, -1):
                chosen[some] = self.node(family, chosen[some - 1], chosen[some])
        return chosen[size]

    def by_order(self, top: int) -> dict[int, int]:
        """Return the number of sets of each order (size) in the family `top`."""
        if top == NOTHING:
            return {}
        last_use = self._last_uses(top)
        total = self._fold(top, last_use, 0, 1, 1, lambda factor, high, low: factor * high + low)
        # The counts are the digits of one long number, after the smallest size. No digit exceeds the total.
        width = total.bit_length() // 8 + 1

        def join(factor: tuple[int, int], high: tuple[int, int], low: tuple[int, int]) -> tuple[int, int]:
            size, digits = factor[0] + high[0], high[1] if factor[1] == 1 else factor[1] * high[1]
            if not low[1]:
                return size, digits
            if size < low[0]:
                return size, digits + (low[1] << 8 * width * (low[0] - size))
            return low[0], low[1] + (digits << 8 * width * (size - low[0]))

        smallest, digits = self._fold(top, last_use, (0, 0), (0, 1), (1, 1), join)
        packed = digits.to_bytes(digits.bit_length() // 8 + 1, "little")
        counts = (int.from_bytes(packed[start : start + width], "little") for start in range(0, len(packed), width))
        return {size: many for size, many in enumerate(counts, smallest) if many}

    def _last_uses(self, top: int) -> list[int]:
        """For each node, the last one under the top that is made of it, or 0."""
        last_use = [0] * top + [top]
        for node in range(top, 1, -1):
            if last_use[node]:
                for child in self.nodes[node]:
                    last_use[child] = last_use[child] or node
        return last_use

    def _fold(
        self, top: int, last_use: list[int], nothing: _T, empty: _T, event: _T, join: Callable[[_T, _T, _T], _T]
    ) -> _T:
        """A value for each node from those of its parts. They can be long, so each is dropped after its last use."""
        values = [nothing, empty] + [event] * (top - 1)
        for node in range(2, top + 1):
            if last_use[node] and node not in self._event_of:
                factor, high, low = parts = self.nodes[node]
                values[node] = join(values[factor], values[high], values[low])
                for part in parts:
                    if part > EMPTY_SET and last_use[part] == node:
                        values[part] = nothing
        return values[top]

    def likeliest(self, top: int, probabilities: Sequence[float]) -> Iterator[list[int]]:
        """Yield the sets as lists of event indices, most probable first.

        The best set of each node is known, so the search never backtracks.
        """
        best = [-math.inf, 0.0]
        for node, (factor, high, low) in enumerate(self.nodes[2 : top + 1], 2):
            if node in self._event_of:
                probability = probabilities[self._event_of[node]]
                best.append(math.log(probability) if probability > 0 else _NO_PROBABILITY)
            else:
                best.append(max(best[factor] + best[high], best[low]))
        tick = count()
        queue: list[tuple[float, int, _Chain, _Chain]] = [] if top == NOTHING else [(0.0, 0, (top, None), None)]
        while queue:
            loss, _, pending, taken = heapq.heappop(queue)
            while pending:
                node, pending = pending
                if node in self._event_of:
                    taken = (self._event_of[node], taken)
                elif node != EMPTY_SET:
                    factor, high, low = self.nodes[node]
                    lead = best[factor] + best[high] - best[low]
                    ways: tuple[_Chain, _Chain] = ((factor, (high, pending)), (low, pending))
                    pending = ways[lead < 0]
                    if low != NOTHING:
                        heapq.heappush(queue, (loss + abs(lead), -next(tick) - 1, ways[lead >= 0], taken))
            yield sorted(_items(taken))


def _items(chain: _Chain) -> Iterator[int]:
    while chain:
        item, chain = chain
        yield item
