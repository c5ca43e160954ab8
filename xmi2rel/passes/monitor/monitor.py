"""The monitor: it takes the evidence of each time in turn, and returns a step."""

from collections.abc import Collection, Sequence
from functools import lru_cache

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.monitoring.health import Health
from xmi2rel.engine.monitoring.inference import BayesianNetwork, ImpossibleError, JointPosterior
from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.review import review
from xmi2rel.passes.monitor.clusters import without_clusters
from xmi2rel.passes.monitor.evidence import BadRowsError, Evidence, Gatherer
from xmi2rel.passes.monitor.placing import Placed, Placer
from xmi2rel.passes.monitor.readout import Known, Readout
from xmi2rel.passes.monitor.results import Step
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel

_MOST_NETWORKS = 64
_DROPPED = (
    "a finding on an assembly is exact at its own time. After it, the components age on from their posteriors "
    "independently, which drops the dependence that the finding created."
)
_OVERSTATED = (
    "after a finding on an assembly, later steps can overstate the reliability, as the blame is spread over "
    "components that then count as independent. Log what is known of those, or `failed` for a failure that lasts."
)
_PARTED = (
    "a member of {} was repaired. An earlier common cause now counts as a failure of each other member by itself, "
    "which can overstate the reliability. Log whether they work."
)
_GUESSED = (
    "it is not known when a waiting member of {} took over, so it counts as having run since it first could. That "
    "understates the reliability where it wears out, and overstates it where its hazard rate falls with age."
)
_WHY_HOT = (
    "several members run at once, it has over 8, a common cause or harmless failures, or the row concerns what "
    "only some members supply"
)
_AS_HOT = (
    f"evidence on {{}} cannot be followed in cold standby, as {_WHY_HOT}. From the first such row on, its members "
    "count as having run all the time, which understates its reliability."
)


class Monitor:
    """The state of a system in operation. `model` has an event for every component. A refused step changes nothing."""

    def __init__(self, model: ArchitectureModel, top_event: TopEvent, log: DiagnosticLog) -> None:
        model = without_clusters(model, log)
        self.model, self.gatherer = model, Gatherer(model.architecture)
        self.top_event, self.log = top_event, log
        self.complete, self.mission = top_event.complete, model.architecture.outline.mission
        self._placer, self._readout = Placer(model, log), Readout(model, top_event)
        self._now = self._before = Known(Health(model.event_model), {})
        self._time: float | None = None
        self._network = lru_cache(_MOST_NETWORKS)(self._compile)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """All that there is to say so far, from reading the project on."""
        return review(self.model.architecture.outline.project, self.log).diagnostics

    def step(self, time: float, entries: Sequence[Entry]) -> Step:
        """Apply the log entries of a time in hours, and return its step. The same time again replaces the last step."""
        start = self._before if time == self._time else self._now
        evidence = self.gatherer.gather(entries)
        known = Known(start.health.copy(), dict(start.performance))
        known.health.advance(time)
        with self.model.within_limits():
            self._repair(evidence, known, entries)
            known.performance.update(evidence.performance)
            marginals, posterior = self._apply(evidence, known.health, entries)
            step = self._readout.step(known, marginals, posterior)
        if posterior and self._readout.unreliability(known.health) < 0.99 * step.a3:
            self.log.add(Code.APPROXIMATED, _OVERSTATED, self.top_event.source, self.top_event.name)
        for group, standby in known.health.cold.items():
            if standby and standby.guessed:
                self._warn(Code.APPROXIMATED, _GUESSED, group)
        self._before, self._now, self._time = start, known, time
        return step

    def _repair(self, evidence: Evidence, known: Known, entries: Sequence[Entry]) -> None:
        if rows := [row for assembly in evidence.repaired for row in self._placer.rows_in(assembly)]:
            self._give_up_standby(known.health, set(rows), entries)
            for group in known.health.renew(rows):
                self._warn(Code.APPROXIMATED, _PARTED, group)
            for key in [
                key
                for key in known.performance
                if any(component in evidence.repaired for component in key[0].upwards())
            ]:
                del known.performance[key]

    def _apply(
        self, evidence: Evidence, health: Health, entries: Sequence[Entry]
    ) -> tuple[Floats, JointPosterior | None]:
        """Return each event's (Q, R), and the posterior where observations make events dependent."""
        if not evidence.seen:
            return health.state(), None
        if health.cold:
            self._give_up_standby(health, self._placer.rows_touched(evidence, health.time), entries)
        placed = self._placer.place(evidence, health)
        if placed.gates and (apart := self._network_for(placed).told_apart(tuple(health.cold))):
            self._give_up_standby(health, {row for group in apart for row in group.rows}, entries, apart)
            placed = self._placer.place(evidence, health)
        health.revise({row: float(cum_hazard_of(*np.array(found))) for row, found in placed.own.items()}, placed.logged)
        posterior = self._infer(placed, health) if placed.gates else None
        health.held[placed.logged] = True
        return posterior.marginals() if posterior else health.state(), posterior

    def _infer(self, placed: Placed, health: Health) -> JointPosterior:
        network, observations = self._network_for(placed), [seen.observation for _, seen in placed.gates]
        counted = {row for group in health.cold for row in group.rows}
        fixed = {row: found for row, found in placed.own.items() if row not in counted}
        try:
            posterior = JointPosterior(network, health.state(), observations, fixed)
        except ImpossibleError:
            latest = max((seen for _, seen in placed.gates), key=lambda seen: seen.entries[-1].source.line or 0)
            names = ", ".join(seen.entries[0].component or self.top_event.name for _, seen in placed.gates)
            message = (
                f"the evidence on {names} at {health.time:g} h is impossible: it contradicts the other rows of that "
                "time, a failure that is not repaired, or the model, in which a probability under 1e-300 is 0. "
                "Check those."
            )
            raise BadRowsError(Code.IMPOSSIBLE, message, latest.entries) from None
        self.log.add(Code.DEPENDENCE_DROPPED, _DROPPED, self.top_event.source, self.top_event.name)
        rows = network.rows[~health.held[network.rows]]
        cold = (group for group in health.cold if group.rows[0] in network.rows)
        groups = {group: posterior.probabilities(self._placer.all_failed(group)) for group in cold}
        health.take_posterior(rows, cum_hazard_of(*posterior.marginals()[:, rows]), groups)
        return posterior

    def _give_up_standby(
        self, health: Health, rows: set[int], entries: Sequence[Entry], told_apart: Collection[DependentGroup] = ()
    ) -> None:
        try:
            for group in health.run_hot(rows, told_apart):
                self._warn(Code.STANDBY_AS_HOT, _AS_HOT, group)
        except UnsolvableError as error:
            message = (
                f"evidence on {error} cannot be followed: its switch may fail, and {_WHY_HOT}. "
                "Remove switchReliability."
            )
            raise BadRowsError(Code.NOT_SOLVABLE, message, entries) from None

    def _warn(self, code: Code, message: str, group: DependentGroup) -> None:
        self.log.add(code, message.format(group.name), self.model.events[group.rows[0]].source, group.name)

    def _network_for(self, placed: Placed) -> BayesianNetwork:
        logged = (row for row in placed.logged if row not in placed.own)
        return self._network(tuple(node for node, _ in placed.gates), frozenset(logged))

    def _compile(self, gates: tuple[int, ...], logged: frozenset[int]) -> BayesianNetwork:
        return BayesianNetwork(self.model.tree, len(self.model.events), gates, logged, self.model.max_nodes)
