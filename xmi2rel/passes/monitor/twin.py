"""The model as a twin: it takes the evidence of each time in turn, and answers with a step."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats, hazard_of
from xmi2rel.engine.operation.health import Health
from xmi2rel.engine.operation.inference import Finding, ImpossibleError, Network, Posterior
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.model.codes import Code
from xmi2rel.model.log import Entry
from xmi2rel.passes.monitor.evidence import BadRowsError, Evidence, Gatherer, Seen
from xmi2rel.passes.monitor.readout import Known, Readout
from xmi2rel.passes.monitor.results import Step
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.system import System

_DROPPED = (
    "a finding on an assembly is exact at its own time. After it, the components age on from their posteriors "
    "independently, which drops the dependence that the finding created."
)


class Twin:
    """`system` has an event for every component. A step that is refused changes nothing."""

    def __init__(self, system: System) -> None:
        assert system.structure and isinstance(system.clock, Ageing)
        self.system, self.gatherer = system, Gatherer(system.structure)
        self._row = {event.component: row for row, event in enumerate(system.events) if event.component}
        self._cause = {row: team.cause for team in system.clock.teams if team.cause is not None for row in team.rows}
        self._readout = Readout(system)
        self._now = self._before = Known(Health(system.clock), {})
        self._time: float | None = None
        self._network = lru_cache(32)(self._compile)
        self._rows_under = cache(self._find_rows_under)

    def step(self, time: float, entries: Sequence[Entry]) -> Step:
        """The same time again takes the place of the last step."""
        start = self._before if time == self._time else self._now
        evidence = self.gatherer.gather(entries)
        known = Known(start.health.copy(), dict(start.performance))
        known.health.advance(time)
        posterior = self._apply(evidence, known, entries)
        step = self._readout.step(known, *posterior)
        self._before, self._now, self._time = start, known, time
        return step

    def _apply(
        self, evidence: Evidence, known: Known, entries: Sequence[Entry]
    ) -> tuple[Floats, Callable[[int], tuple[float, float]] | None]:
        """Each event's chances, and where findings tie events together, a function for a node's."""
        health = known.health
        nodes = {component: self._node(component, health.time) for component in evidence.seen}
        renewed = [self._row[one] for whole in evidence.repaired for one in whole.downwards() if one in self._row]
        if health.cold:
            self._give_up_standby(
                health, {*renewed, *(row for node in nodes.values() for row in self._rows_under(node))}, entries
            )
        if renewed:
            health.renew(renewed)
            for key in [key for key in known.performance if any(one in evidence.repaired for one in key[0].upwards())]:
                del known.performance[key]
        known.performance.update(evidence.performance)
        own, gates = self._sorted(evidence, nodes, health)
        health.revise({row: float(hazard_of(*np.array(found))) for row, found in own.items()})
        marginals, chance_of = health.state(), None
        if gates:
            posterior = self._posterior(gates, own, health)
            marginals, chance_of = posterior.marginals(), posterior.chances
            self.system.findings.add(Code.DEPENDENCE_DROPPED, _DROPPED, self.system.source, self.system.name)
            rows = sorted({row for node, _ in gates for row in self._rows_under(node) if not health.held[row]})
            health.revise(dict(zip(rows, hazard_of(*marginals[:, rows]).tolist(), strict=True)), inferred=True)
        for component, seen in evidence.seen.items():
            health.held[self._row[component]] |= seen.held
        if failed := [self._row[one] for one, seen in evidence.seen.items() if seen.held and gates]:
            # So that a cold group goes on to its next member.
            health.revise({row: np.inf for row in failed if any(row in team.rows for team in health.cold)})
        return marginals, chance_of

    def _node(self, component: Component, time: float) -> int:
        """What a row is about: whether an assembly works, or whether a leaf has itself failed."""
        tree, phases = self.system.tree, self.system.phases
        if component.parent is None or any(child.installed for child in component.children):
            leg = self.system.clock.schedule.leg_at(time)
            latest = (phases[(leg - back) % len(phases)] for back in range(len(phases)))
            return next(
                (logic.down[component] for logic in latest if component in logic.down), tree.event(self._row[component])
            )
        row = self._row[component]
        return tree.any_of(map(tree.event, {row, self._cause.get(row, row)}))

    def _sorted(
        self, evidence: Evidence, nodes: dict[Component, int], health: Health
    ) -> tuple[dict[int, Finding], list[tuple[int, Seen]]]:
        """Findings that are simply an event's new chance, and those on gates."""
        own, gates = {}, []
        for component, seen in evidence.seen.items():
            row, node = self._row[component], nodes[component]
            if health.held[row] and seen.finding[1]:
                message = f"{component.path} has failed and is not repaired, so it cannot work. Log its repair first."
                raise BadRowsError(Code.IMPOSSIBLE, message, seen.entries)
            if node in self.system.tree.event_of or health.held[row]:
                own[row] = seen.finding
            else:
                gates.append((component, node, seen))
        state = health.state()
        state[:, list(own)] = np.array(list(own.values())).reshape(-1, 2).T
        on_gates = []
        for component, node, seen in gates:
            if self._is_beyond_the_model(component, node, seen, state, own):
                own[self._row[component]] = seen.finding
            else:
                on_gates.append((node, seen))
        return own, sorted(on_gates, key=lambda pair: pair[0])

    def _is_beyond_the_model(
        self, component: Component, node: int, seen: Seen, state: Floats, own: dict[int, Finding]
    ) -> bool:
        """It is found to have failed, which only something without data, or with no age yet, can explain."""
        if not seen.finding[0] or self.system.solve_node(node).circuit.evaluate(*state[:, :, None])[0][0]:
            return False
        events = self.system.events
        inside = (self._row[one] for one in component.downwards() if one in self._row)
        return any(row not in own and events[row].kind == "lifetime" and not events[row].cannot_fail for row in inside)

    def _posterior(self, gates: list[tuple[int, Seen]], own: dict[int, Finding], health: Health) -> Posterior:
        with self.system.within_limits():
            network = self._network(tuple(node for node, _ in gates))
        try:
            return Posterior(network, health.state(), [seen.finding for _, seen in gates], own)
        except ImpossibleError:
            latest = max((seen for _, seen in gates), key=lambda seen: seen.entries[-1].source.line or 0)
            names = ", ".join(seen.entries[0].component or self.system.name for _, seen in gates)
            message = (
                f"the evidence on {names} at {health.time:g} h is impossible: it contradicts the other rows of that "
                "time, a failure that is not repaired, or the model. Check those."
            )
            raise BadRowsError(Code.IMPOSSIBLE, message, latest.entries) from None

    def _give_up_standby(self, health: Health, rows: set[int], entries: Sequence[Entry]) -> None:
        why = "several members run at once, or it has a common cause or harmless failures"
        try:
            for team in health.run_hot(rows):
                message = (
                    f"evidence on {team.name} cannot be followed in cold standby, as {why}. From the first such "
                    "row on, its members count as having run all the time, which understates its reliability."
                )
                self.system.findings.add(
                    Code.STANDBY_AS_HOT, message, self.system.events[team.rows[0]].source, team.name
                )
        except UnsolvableError as error:
            message = (
                f"evidence on {error} cannot be followed: its switch may fail, and {why}. Remove switchReliability."
            )
            raise BadRowsError(Code.NOT_SOLVABLE, message, entries) from None

    def _compile(self, gates: tuple[int, ...]) -> Network:
        return Network(self.system.tree, len(self.system.events), gates, self.system.max_nodes)

    def _find_rows_under(self, node: int) -> list[int]:
        tree = self.system.tree
        return [tree.event_of[one] for one in tree.below(node) if one in tree.event_of]
