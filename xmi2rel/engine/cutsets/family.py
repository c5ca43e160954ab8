"""A family of sets of events, as a zero-suppressed diagram whose variables may be families themselves."""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import count

NOTHING = 0
EMPTY_SET = 1
# Stands for ln 0, so that sets with an event of no chance still have an order.
_NO_CHANCE = -1e6

# Linked lists, which branches of the search can share.
_Chain = tuple[int, "_Chain"] | None


class Families:
    """A node is one event, or (each set of `factor` joined with each of `high`) together with the sets of `low`."""

    def __init__(self) -> None:
        self.nodes: list[tuple[int, int, int]] = [(0, 0, 0), (0, 0, 0)]
        self._event_of: dict[int, int] = {}

    def event(self, row: int) -> int:
        self._event_of[len(self.nodes)] = row
        self.nodes.append((0, 0, 0))
        return len(self.nodes) - 1

    def node(self, factor: int, high: int, low: int) -> int:
        if NOTHING in (factor, high):
            return low
        self.nodes.append((factor, high, low))
        return len(self.nodes) - 1

    def choose(self, size: int, families: list[int]) -> int:
        """One set from each of `size` of these families, which share no event."""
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
        """How many sets there are of each size."""
        last_use = {child: node for node, children in enumerate(self.nodes) for child in children}
        counts: dict[int, dict[int, int]] = {NOTHING: {}, EMPTY_SET: {0: 1}}
        for node in range(2, top + 1):
            factor, high, low = self.nodes[node]
            counts[node] = found = {1: 1} if node in self._event_of else dict(counts[low])
            for size, many in counts[factor].items():
                for more, times in counts[high].items():
                    found[size + more] = found.get(size + more, 0) + many * times
            for child in (factor, high, low):
                if child > EMPTY_SET and last_use[child] == node:
                    counts.pop(child, None)
        return dict(sorted(counts[top].items()))

    def likeliest(self, top: int, chances: Sequence[float]) -> Iterator[list[int]]:
        """The sets, most probable first. The best of each node is known, so the search never goes astray."""
        best = [-math.inf, 0.0]
        for node, (factor, high, low) in enumerate(self.nodes[2 : top + 1], 2):
            if node in self._event_of:
                chance = chances[self._event_of[node]]
                best.append(math.log(chance) if chance > 0 else _NO_CHANCE)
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
