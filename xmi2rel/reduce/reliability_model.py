"""The reduced system that every analysis starts from."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Protocol

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.faulttree.bit_parallel import SingleFailures
from xmi2rel.engine.faulttree.graph import ALWAYS, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.standby_symmetry import told_apart
from xmi2rel.engine.mission.schedule import Schedule
from xmi2rel.engine.mission.solver import CompiledTree, CumulativeHazards, PhasedEvent, Solver
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.logic.failure_logic import FailureLogic


@dataclass(frozen=True, slots=True)
class BasicEvent:
    """Something that fails by itself. Its place in `System.events` is its row in the fault tree."""

    path: str
    source: Source
    component: Component | None = None
    missing: bool = False
    # A "place" has no lifetime. It stands for a spare not bought, a member not switched in, or a logged failure.
    kind: Literal["lifetime", "common cause", "place"] = "lifetime"
    # It has a lifetime that says so.
    cannot_fail: bool = False


class EventModel(Protocol):
    """The events' cumulative hazards, as `engine.ageing.Ageing` gives them."""

    @property
    def schedule(self) -> Schedule: ...
    @property
    def dependent_groups(self) -> Sequence[DependentGroup]: ...
    def alone(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def running(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def cum_hazards(self, times: Floats, factors: Floats | None = None) -> Floats: ...


@dataclass(frozen=True)
class ReliabilityModel:
    name: str
    source: Source
    time_h: float
    events: list[BasicEvent]
    event_model: EventModel
    tree: FaultTree
    top: PhasedEvent
    max_nodes: int
    log: DiagnosticLog
    # None and empty where the input is a fault tree and not a model.
    architecture: Architecture | None = None
    phases: Sequence[FailureLogic] = ()
    # Its reliability changes with time, and only ever falls.
    is_monotone: bool = True

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.tree, self.event_model.schedule, self.max_nodes)

    @cached_property
    def solved(self) -> CompiledTree:
        return self.solve(self.top, self.time_h)

    @cached_property
    def alone(self) -> SingleFailures:
        return SingleFailures(self.tree, len(self.events))

    @cached_property
    def row_of(self) -> dict[Component, int]:
        """For the components that have an event."""
        return {event.component: row for row, event in enumerate(self.events) if event.component}

    @property
    def end(self) -> Floats:
        return np.array([self.time_h])

    @property
    def is_phased(self) -> bool:
        """Whether its phases differ at all."""
        return any(logic.architecture is not self.architecture for logic in self.phases)

    @property
    def has_data(self) -> bool:
        rated = any(event.kind == "lifetime" and not event.missing for event in self.events)
        return rated or ALWAYS in self.top or (self.architecture is None and not any(e.missing for e in self.events))

    def so_far(self, fault: PhasedEvent) -> PhasedEvent:
        """Its nodes in the phases that have begun by the time of the analysis."""
        return fault[: self.event_model.schedule.occurrence_at(self.time_h) + 1]

    def solve(self, fault: PhasedEvent, time: float) -> CompiledTree:
        with self.within_limits():
            return self.solver.mission(fault, self.event_model.schedule.occurrence_at(time))

    def solve_node(self, node: int) -> CompiledTree:
        with self.within_limits():
            return self.solver.node(node)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        try:
            yield
        except TooLargeError:
            message = (
                f"the decision diagram of {self.name} is not expected to fit in {self.max_nodes:,} nodes, the limit. "
                "Analyse a part of it with --system, or raise max_nodes under [limits] in xmi2rel.toml."
            )
            raise refuse(Code.LIMIT, message, self.source, self.name) from None

    def probabilities_at(self, times: Floats) -> tuple[Floats, Floats]:
        """The unreliability and the reliability."""
        failed, working = np.empty((2, len(times)))
        occurrences = np.array([self.event_model.schedule.occurrence_at(time) for time in times.tolist()])
        for occurrence in np.unique(occurrences).tolist():
            cases = np.flatnonzero(occurrences == occurrence)
            solved = self.solve(self.top, float(times[cases[0]]))
            for some in solved.circuit.slices(len(cases), len(self.events)):
                inputs = solved.inputs(self.event_model.cum_hazards, times[cases[some]])
                failed[cases[some]], working[cases[some]] = solved.circuit.evaluate(*probabilities(inputs))
        return failed, working

    def probability_of(self, fault: PhasedEvent) -> tuple[float, float]:
        """That some other fault has occurred by the end, and that it has not."""
        solved = self.solve(fault, self.time_h)
        cum_hazards: CumulativeHazards = self.cum_hazards_at
        if apart := self.cold_groups_told_apart(fault):
            cum_hazards = partial(self._as_if_running, [row for group in apart for row in group.rows])
            for group in apart:
                message = (
                    f"a requirement, a target or a stated figure concerns single members of {group.name}, which is "
                    "in cold standby. It is judged as if they ran all the time."
                )
                self.log.add(Code.NOT_COMPUTED, message, self.events[group.rows[0]].source, group.name)
        failed, working = solved.circuit.evaluate(*probabilities(solved.inputs(cum_hazards, self.end)))
        return float(failed[0]), float(working[0])

    def cold_groups_told_apart(self, fault: PhasedEvent) -> list[DependentGroup]:
        cold = [group for group in self.event_model.dependent_groups if group.is_cold]
        circuits = (self.solve_node(node).circuit for node in dict.fromkeys(fault if cold else ()))
        return list(dict.fromkeys(group for one in circuits for group in told_apart(one, len(self.events), cold)))

    def components_in(self, dependent_groups: Iterable[DependentGroup]) -> set[Component]:
        return {one for group in dependent_groups for row in group.rows if (one := self.events[row].component)}

    def cum_hazards_at(self, time: Floats) -> Floats:
        """For a single moment. Those are asked for again and again, so do not change the result."""
        if time.item() not in self._moments:
            self._moments[time.item()] = self.event_model.cum_hazards(time)
        return self._moments[time.item()]

    @cached_property
    def _moments(self) -> dict[float, Floats]:
        return {}

    def _as_if_running(self, rows: list[int], times: Floats) -> Floats:
        cum_hazards = self.event_model.cum_hazards(times)
        cum_hazards[rows] = self.event_model.running(times)[rows]
        return cum_hazards
