"""One fault tree for a mission so far, from a tree per phase (after Esary and Ziehms, 1975).

Nothing is repaired, so a way to fail need only be looked at when it last applied. An event that is looked at at
several moments is cut into independent *spans*, and has happened by a moment if any span up to then has.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.engine.faulttree.simplify import flatten, modularise
from xmi2rel.engine.graphs import strong_components
from xmi2rel.engine.life.dependent_groups import DependentGroup, rising
from xmi2rel.engine.probability import Floats, Ints


@dataclass(frozen=True, slots=True)
class Spans:
    """Span i is event `event[i]` from moment `since[i]` (-1 is new) to `until[i]`. An event's spans are adjacent."""

    event: Ints
    since: Ints
    until: Ints
    # The cold groups of which the tree asks only whether they work.
    cold: tuple[DependentGroup, ...] = ()

    def cum_hazards(self, moments: Mapping[int, Floats]) -> Floats:
        """Return the spans' cumulative hazards (spans, cases), from the events' (events, cases) at each moment."""
        result = np.zeros((len(self.event), max((cum_hazards.shape[1] for cum_hazards in moments.values()), default=1)))
        for moment, cum_hazards in self._rising(moments).items():
            ending, starting = self.until == moment, self.since == moment
            # Past 1000 it has surely happened, and more would swamp the difference.
            result[ending] += np.minimum(cum_hazards[self.event[ending]], 1e3)
            result[starting] -= np.minimum(cum_hazards[self.event[starting]], 1e3)
        return result

    def _rising(self, moments: Mapping[int, Floats]) -> Mapping[int, Floats]:
        if not self.cold:
            return moments
        latest = moments[max(moments)]
        found = {moment: np.array(np.broadcast_arrays(given, latest)[0]) for moment, given in moments.items()}
        for moment, cum_hazards in found.items():
            for group in self.cold:
                cum_hazards[group.rows] = rising(group, moments[moment], latest)
        return found


class Ways:
    """The inputs of each phase's top OR, in one tree, so that what is the same in two phases is one node."""

    def __init__(self, tree: FaultTree, tops: Sequence[int]) -> None:
        self.tree = FaultTree()
        found = {top: self._ways(*modularise(*flatten(tree, top))) for top in dict.fromkeys(tops)}
        self._of_phase = [found[top] for top in tops]

    def unroll(self, phases: Sequence[int]) -> tuple[FaultTree, int, Spans]:
        """Return the tree of failing in any of `phases`, its top, and the spans that are its events.

        `phases` are in the order of time, and a moment is an index into them.
        """
        due = self._last_due(phases)
        below = {moment: self.tree.below(*ways) for moment, ways in due.items()}
        moments: dict[int, list[int]] = defaultdict(list)
        for moment, nodes in below.items():
            for node in nodes:
                if node in self.tree.event_of:
                    moments[node].append(moment)
        new, spans = FaultTree(), list[tuple[int, int, int]]()
        built: dict[int, dict[int, int]] = {moment: {} for moment in due}
        for node, seen in sorted(moments.items()):
            so_far, first = NEVER, len(spans)
            for since, until in zip([-1, *seen], seen, strict=False):
                built[until][node] = so_far = new.any_of([so_far, new.event(len(spans))])
                spans.append((self.tree.event_of[node], since, until))
            if len(seen) > 1:
                new.kin.update(dict.fromkeys(range(first, len(spans)), first))
        for moment, nodes in below.items():
            new.adopt(self.tree, nodes, built[moment])
        top = new.any_of(built[moment][way] for moment, ways in due.items() for way in ways)
        return new, top, Spans(*np.array(spans, np.int64).reshape(-1, 3).T)

    def last_failures(self, phases: Sequence[int]) -> dict[int, int]:
        """Return, for each moment, the node for "fails then, and the same failures would not fail it later"."""
        due = self._last_due(phases)
        moment_of = {way: moment for moment, ways in due.items() for way in ways}
        links: dict[int, list[int]] = defaultdict(list)
        for node in self.tree.below(*moment_of):
            for child in self.tree.inputs[node]:
                links[node].append(child)
                links[child].append(node)
        found: dict[int, list[int]] = defaultdict(list)
        for related in strong_components(moment_of, lambda node: links.get(node, ())):
            ways = [node for node in related if node in moment_of]
            later = NEVER
            for moment in sorted({moment_of[way] for way in ways}, reverse=True):
                now = self.tree.any_of(way for way in ways if moment_of[way] == moment)
                found[moment].append(self.tree.all_of([now, self.tree.negate(later)]))
                later = self.tree.any_of([now, later])
        return {moment: self.tree.any_of(nodes) for moment, nodes in sorted(found.items())}

    def _last_due(self, phases: Sequence[int]) -> dict[int, list[int]]:
        last = {way: moment for moment, phase in enumerate(phases) for way in self._of_phase[phase]}
        due: dict[int, list[int]] = defaultdict(list)
        for way, moment in last.items():
            due[moment].append(way)
        return dict(sorted(due.items()))

    def _ways(self, tree: FaultTree, top: int) -> list[int]:
        ways, waiting = set(), [top]
        while waiting:
            if tree.is_or(node := waiting.pop()):
                waiting.extend(tree.inputs[node])
            elif node != NEVER:
                ways.add(node)
        built = self.tree.adopt(tree, tree.below(*ways), {})
        return [built[way] for way in sorted(ways)]
