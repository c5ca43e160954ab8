"""The reduced system that every analysis starts from."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, Protocol

import numpy as np

from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.diagram import TooLargeError
from xmi2rel.engine.faulttree import ALWAYS, FaultTree
from xmi2rel.engine.scenarios import SingleFailures
from xmi2rel.engine.schedule import Schedule
from xmi2rel.engine.solver import Fault, Hazards, Solved, Solver
from xmi2rel.engine.symmetry import told_apart
from xmi2rel.engine.teams import Team
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.structure import Structure


@dataclass(frozen=True, slots=True)
class Event:
    """Something that fails by itself. Its place in `System.events` is its row in the fault tree."""

    path: str
    source: Source
    component: Component | None = None
    missing: bool = False
    # A "place" has no lifetime. It stands for a spare not bought, a member not switched in, or a logged failure.
    kind: Literal["lifetime", "common cause", "place"] = "lifetime"
    # It has a lifetime that says so.
    cannot_fail: bool = False


class Clock(Protocol):
    """The events' cumulative hazards, as `engine.ageing.Ageing` gives them."""

    @property
    def schedule(self) -> Schedule: ...
    @property
    def teams(self) -> Sequence[Team]: ...
    def alone(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def running(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def hazards(self, times: Floats, factors: Floats | None = None) -> Floats: ...


@dataclass(frozen=True)
class System:
    name: str
    source: Source
    time_h: float
    events: list[Event]
    clock: Clock
    tree: FaultTree
    top: Fault
    max_nodes: int
    findings: Findings
    # None and empty where the input is a fault tree and not a model.
    structure: Structure | None = None
    phases: Sequence[Logic] = ()
    # Its reliability changes with time, and only ever falls.
    wears_out: bool = True

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.tree, self.clock.schedule, self.max_nodes)

    @cached_property
    def solved(self) -> Solved:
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
        return any(logic.structure is not self.structure for logic in self.phases)

    @property
    def has_data(self) -> bool:
        rated = any(event.kind == "lifetime" and not event.missing for event in self.events)
        return rated or ALWAYS in self.top or (self.structure is None and not any(e.missing for e in self.events))

    def so_far(self, fault: Fault) -> Fault:
        """Its nodes in the phases that have begun by the time of the analysis."""
        return fault[: self.clock.schedule.leg_at(self.time_h) + 1]

    def solve(self, fault: Fault, time: float) -> Solved:
        with self.within_limits():
            return self.solver.mission(fault, self.clock.schedule.leg_at(time))

    def solve_node(self, node: int) -> Solved:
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

    def chances_at(self, times: Floats) -> tuple[Floats, Floats]:
        """The unreliability and the reliability."""
        failed, working = np.empty((2, len(times)))
        legs = np.array([self.clock.schedule.leg_at(time) for time in times.tolist()])
        for leg in np.unique(legs).tolist():
            cases = np.flatnonzero(legs == leg)
            solved = self.solve(self.top, float(times[cases[0]]))
            for some in solved.circuit.slices(len(cases), len(self.events)):
                inputs = solved.inputs(self.clock.hazards, times[cases[some]])
                failed[cases[some]], working[cases[some]] = solved.circuit.evaluate(*chances(inputs))
        return failed, working

    def chance_of(self, fault: Fault) -> tuple[float, float]:
        """That some other fault has occurred by the end, and that it has not."""
        solved = self.solve(fault, self.time_h)
        hazards: Hazards = self.hazards_at
        if apart := self.cold_groups_told_apart(fault):
            hazards = partial(self._as_if_running, [row for team in apart for row in team.rows])
            for team in apart:
                message = (
                    f"a requirement, a target or a stated figure concerns single members of {team.name}, which is "
                    "in cold standby. It is judged as if they ran all the time."
                )
                self.findings.add(Code.NOT_COMPUTED, message, self.events[team.rows[0]].source, team.name)
        failed, working = solved.circuit.evaluate(*chances(solved.inputs(hazards, self.end)))
        return float(failed[0]), float(working[0])

    def cold_groups_told_apart(self, fault: Fault) -> list[Team]:
        cold = [team for team in self.clock.teams if team.is_cold]
        circuits = (self.solve_node(node).circuit for node in dict.fromkeys(fault if cold else ()))
        return list(dict.fromkeys(team for one in circuits for team in told_apart(one, len(self.events), cold)))

    def components_in(self, teams: Iterable[Team]) -> set[Component]:
        return {one for team in teams for row in team.rows if (one := self.events[row].component)}

    def hazards_at(self, time: Floats) -> Floats:
        """For a single moment. Those are asked for again and again, so do not change the result."""
        if time.item() not in self._moments:
            self._moments[time.item()] = self.clock.hazards(time)
        return self._moments[time.item()]

    @cached_property
    def _moments(self) -> dict[float, Floats]:
        return {}

    def _as_if_running(self, rows: list[int], times: Floats) -> Floats:
        hazards = self.clock.hazards(times)
        hazards[rows] = self.clock.running(times)[rows]
        return hazards
