"""The figures with repair of a fault-tree file, whose GLM and periodic-test laws hold the repair data.

Where every event under a top event is a unit, they are those of the process. Else the probability over time gives some.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.faulttree.graph import NOT
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.engine.repair.course import Course, peak, sampled
from xmi2rel.engine.repair.figures import Estimate, RepairFigures, repair_figures, thinned
from xmi2rel.engine.repair.quadrature import panel_edges
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.passes.dependability.top_events import fits
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.openpsa.event_model import ExpressionEventModel
from xmi2rel.reduce.openpsa.jumps import jumps_of
from xmi2rel.reduce.openpsa.units import TreeRepairModel, unit_of
from xmi2rel.reduce.reliability_model import ReliabilityModel

# Work is counted in values, one for each node or event at each time, so that every machine gives the same figures.
_MOST_VALUES = 1e9
_MOST_TIMES, _PER_EVENT = 2e6, 4
# The first failure is sought for so many events that are no single points of failure. With more than a few it may need
# a simulation, which only so many top events get.
_MOST_REDUNDANT, _FEW, _MOST_SOUGHT = 100, 6, 8
_INSTANT = "only its unavailability at the mission time, of the figures with repair"
_OVER_TIME = "only its instant, mean and peak unavailability, of the figures with repair"
_NO_FIRST_FAILURE = "no reliability and no MTTF with repair"


class TreeFigures:
    """The figures' causes are rows of basic events."""

    def __init__(self, model: ReliabilityModel, events: ExpressionEventModel, log: DiagnosticLog) -> None:
        self._model, self._events, self._log = model, events, log
        self._unit_of = cache(partial(unit_of, events))
        self._sought = 0

    def of(self, top_events: Sequence[TopEvent], seed: int) -> dict[int, RepairFigures]:
        """Return the figures of the top events that are not too large, by their `id`.

        Each is solved alone, since its own tests are far fewer than all.
        """
        ranked = sorted(top_events, key=lambda event: event is not self._model.chosen)
        return {id(event): self._of(event, seed) for event in ranked if fits(self._model, event, self._log)}

    def _of(self, event: TopEvent, seed: int) -> RepairFigures:
        if isinstance(edges := self._edges(event), str):
            return self._instant(event, edges)
        if why := self._no_process(event):
            return self._over_time(event, edges, why)
        try:
            return self._of_process(event, seed)
        except TooLargeError:
            return self._over_time(event, edges, "the others need more than max_nodes")

    def _rows(self, event: TopEvent) -> list[int]:
        return self._model.tree.events_below(*event.nodes)

    def _most_times(self, event: TopEvent) -> float:
        size = self._model.solve(event.nodes).circuit.size + _PER_EVENT * len(self._rows(event))
        return min(_MOST_VALUES / size, _MOST_TIMES)

    def _edges(self, event: TopEvent) -> Floats | str:
        """Return the edges of panels on which the probability is smooth, or why there are none."""
        end, jumps = self._model.time_h, jumps_of(self._events, self._rows(event))
        if event.kind != "gate" and self._events.has_timed_paths:
            return "the paths of an event tree depend on the time"
        if jumps is None:
            return "an expression jumps at times that cannot be told from its form"
        if 8 * sum(max(end - first, 0) / interval for interval, first in jumps.recurring) > _MOST_TIMES:
            return "there are too many tests to follow"
        edges = panel_edges(0, end, jumps.recurring, jumps.fastest)
        edges = np.union1d(edges, [time for time in jumps.once if 0 < time < end])
        return edges if 8 * len(edges) <= self._most_times(event) else "the tree is too large to follow over time"

    def _no_process(self, event: TopEvent) -> str | None:
        tree = self._model.tree
        if event.kind == "sequence":
            return "it is a sequence"
        if any(tree.threshold[node] == NOT for node in tree.below(*event.nodes)):
            return "it has negations"
        if odd := [self._model.events[row].path for row in self._rows(event) if not self._unit_of(row)]:
            return f"no plain law of failure and repair gives the probability of {some_of(odd, 3)}"
        return None

    def _of_process(self, event: TopEvent, seed: int) -> RepairFigures:
        model, units = self._model, {row: unit for row in self._rows(event) if (unit := self._unit_of(row))}
        repair = TreeRepairModel(model.tree, event.nodes[0], units)
        left_out = () if self._has_first(event) else (repair.top,)
        (figures,) = repair_figures(
            repair.process, repair.tree, [repair.top], model.time_h, model.max_nodes, seed, no_first_failure=left_out
        )
        own = ((units, down) for units, down in figures.causes.items() if units[0] not in repair.shares)
        causes = {tuple(repair.row_of[unit] for unit in units): down for units, down in own}
        return self._completed(event, replace(figures, causes=causes))

    def _has_first(self, event: TopEvent) -> bool:
        """Return whether the time to its first failure is to be found, and note why not."""
        rows = set(self._rows(event)).difference(bits(self._model.alone.causes(event.nodes)))
        shared = (row for row in self._rows(event) if (unit := self._unit_of(row)) and not unit.has_history)
        if names := [self._model.events[row].path for row in shared]:
            why = f"a share of a periodic-test gives no time to the first failure of {some_of(names, 3)}"
        elif len(rows) > _MOST_REDUNDANT:
            why = f"more than {_MOST_REDUNDANT} of its events are no single points of failure"
        elif len(rows) > _FEW and self._sought == _MOST_SOUGHT:
            why = f"only {_MOST_SOUGHT} top events of its size get them. Choose it with --top"
        else:
            self._sought += len(rows) > _FEW
            return True
        self._note(event, _NO_FIRST_FAILURE, why)
        return False

    def _over_time(self, event: TopEvent, edges: Floats, why: str) -> RepairFigures:
        course = self._course(event)
        found = sampled(course, edges, 4 * self._most_times(event))
        if found is None:
            return self._instant(event, "its probability has no value at some times, or takes too long to integrate")
        self._note(event, _OVER_TIME, why)
        estimates = {
            "mean_unavailability": Estimate(found.mean),
            "peak_unavailability": Estimate(peak(course, found.times, found.values)),
        }
        return self._completed(event, RepairFigures(estimates, thinned(found.times, found.values), {}))

    def _instant(self, event: TopEvent, why: str) -> RepairFigures:
        self._note(event, _INSTANT, why)
        return self._completed(event, RepairFigures({}, [], {}))

    def _completed(self, event: TopEvent, figures: RepairFigures) -> RepairFigures:
        """Take the last value from the file's own expressions, so that it is the unreliability to the last digit."""
        last = self._model.probability_of(event.nodes, self._log)[0]
        estimates = figures.estimates | {"unavailability": Estimate(last)}
        if not figures.curve:
            return replace(figures, estimates=estimates)
        if (highest := estimates["peak_unavailability"]).interval is None:
            estimates["peak_unavailability"] = Estimate(max(highest.value, last))
        return replace(figures, estimates=estimates, curve=[*figures.curve[:-1], (self._model.time_h, last)])

    def _course(self, event: TopEvent) -> Course:
        circuit = self._model.solve(event.nodes).circuit
        # The circuit's own events, numbered from zero.
        cum_hazards = self._events.cum_hazards_of(circuit.rows.tolist())
        own = replace(circuit, rows=np.arange(len(circuit.rows)))
        return lambda times: np.concatenate(
            [own.evaluate(*probabilities(cum_hazards(times[some])))[0] for some in own.slices(len(times))]
        )

    def _note(self, event: TopEvent, what: str, why: str) -> None:
        self._log.add(Code.NOT_COMPUTED, f"{event.name} has {what}: {why}.", event.source, event.name, cause=why)
