"""The reliability model that every analysis starts from: basic events, one graph of gates, and top events."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, NamedTuple, Self

import numpy as np

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.faulttree.bit_parallel import SingleFailures
from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby_members import MemberView, by_count, failed_switch_over, member_cum_hazards, views_of
from xmi2rel.engine.life.standby_symmetry import told_apart
from xmi2rel.engine.mission.solver import CompiledTree, PhasedEvent, Solver
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.elements import Requirement
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.group_dependence import GroupDependence
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.events import BasicEvent, EventModel, TopEvent, top_event_over
from xmi2rel.reduce.flows.dependencies import Dependency
from xmi2rel.reduce.logic.failure_logic import FailureLogic

if TYPE_CHECKING:
    from xmi2rel.engine.clusters.cluster import Cluster
    from xmi2rel.engine.clusters.solver import ClusteredTree, ClusterSolver
    from xmi2rel.engine.repair.phased import PhasedMission

# An unreliability and a reliability.
Figures = tuple[float, float] | tuple[None, None]


@dataclass(frozen=True)
class ReliabilityModel:
    """What any input reduces to. Its tree is frozen: an analysis that needs more gates works on `extended()`."""

    time_h: float
    events: list[BasicEvent]
    event_model: EventModel
    solver: Solver
    # The loss of the system comes first.
    top_events: tuple[TopEvent, ...]
    # The failure logic of each phase. A fault-tree file has none.
    phases: Sequence[FailureLogic]
    # The top event that the user has chosen, if any.
    chosen: TopEvent | None = field(default=None, kw_only=True)
    # Open-PSA files with several top events have none that stands for the whole.
    is_undecided: bool = field(default=False, kw_only=True)
    # Builds the model with an event for each failure mode, where this one has one for all modes of a component.
    split: Callable[[], "ReliabilityModel"] | None = field(default=None, kw_only=True)
    # The events that the general solver has. `event_model` has them run all the time, and `solve` does not.
    clusters: tuple["Cluster", ...] = field(default=(), kw_only=True)
    # The groups for whose sake all standby and load sharing is carried from phase to phase. An event that `is_carried`
    # has probabilities, but no circuit.
    carried: tuple[RedundancyGroup, ...] = field(default=(), kw_only=True)
    # Builds their solver.
    carry: Callable[["ArchitectureModel"], "PhasedMission"] | None = field(default=None, kw_only=True)
    # Returns a model in which the groups with these events are clusters too.
    generalise: Callable[["ReliabilityModel", Set[int]], "ReliabilityModel"] | None = field(default=None, kw_only=True)
    # For the clusters that are simulated.
    seed: int = field(default=0, kw_only=True)

    @cached_property
    def by_modes(self) -> "ReliabilityModel":
        """The model with a basic event for each failure mode. Only it has the top events that name a mode."""
        if self.split is None:
            return self
        model = self.split().seeded(self.seed)
        return replace(model, chosen=model.counterpart(self.chosen)) if self.chosen else model

    def seeded(self, seed: int) -> Self:
        """Return the model whose simulations start from this seed."""
        return replace(self, seed=seed) if (self.clusters or self.carried) and seed != self.seed else self

    def counterpart(self, top_event: TopEvent) -> TopEvent:
        """Return this model's form of a top event of another model of the same project."""
        return next(own for own in self.top_events if (own.name, own.kind) == (top_event.name, top_event.kind))

    @property
    def has_primary(self) -> bool:
        return self.chosen is not None or not self.is_undecided

    @property
    def primary(self) -> TopEvent:
        """The subject of the analysis. Refuses the input if there is none."""
        if not self.has_primary:
            names = some_of((event.name for event in self.top_events), 10)
            message = f"has {len(self.top_events)} top events: {names}. Choose one with --top."
            raise refuse(Code.UNKNOWN_SYSTEM, message, self.top_events[1].source)
        return self._named

    @property
    def _named(self) -> TopEvent:
        return self.chosen or self.top_events[0]

    @property
    def tree(self) -> FaultTree:
        return self.solver.tree

    @property
    def max_nodes(self) -> int:
        return self.solver.max_nodes

    @property
    def end(self) -> Floats:
        """The time of the analysis in hours, as an array of one."""
        return np.array([self.time_h])

    @property
    def is_phased(self) -> bool:
        """Whether its phases differ at all."""
        return False

    @property
    def components(self) -> Sequence[Component]:
        """Each before its parts, so the system is first. A fault-tree file has none."""
        return ()

    @property
    def dependencies(self) -> Sequence[Dependency]:
        return ()

    @property
    def requirements(self) -> Sequence[Requirement]:
        return ()

    @cached_property
    def alone(self) -> SingleFailures:
        """What each basic event brings about by itself."""
        return SingleFailures(self.tree, len(self.events))

    @cached_property
    def row_of(self) -> dict[Component, int]:
        """The event index of each component that has a basic event."""
        return {event.component: row for row, event in enumerate(self.events) if event.component}

    def extended(self) -> Self:
        """Return the same model on a copy of its tree, to which gates may be added."""
        return replace(self, solver=self.solver.branch())

    def top_event(self, name: str, kind: str, source: Source, nodes: PhasedEvent) -> TopEvent:
        """Return the top event that these gates define, with the data that is missing under them."""
        under = [self.events[row] for row in self.tree.events_below(*nodes)]
        return top_event_over(under, name, kind, source, nodes, self._named.missing_structure)

    def down_nodes(self, component: Component) -> PhasedEvent:
        """Return, for each phase, the gate for the component's down state."""
        return tuple(logic.down.get(component, NEVER) for logic in self.phases)

    def loss_of(self, component: Component, *, alone: bool = False) -> TopEvent:
        """Return the top event that a component is down, for want of its inputs too.

        With a target or a stated reliability it also needs its host and the assemblies round it, unless `alone`.
        """
        nodes = self.down_nodes(component)
        if not alone:
            nodes = tuple(
                logic.out_of_service.get(component, down) for logic, down in zip(self.phases, nodes, strict=True)
            )
        kind = "component" if component.parent else "system"
        is_merged = not alone and any(component.claims) and len(component.with_like_items()) > 1
        return self.top_event(
            component.path_of_items if is_merged else component.path, kind, component.usage.source, nodes
        )

    def loss_nodes(self, requirement: Requirement) -> PhasedEvent:
        """Return, for each phase, the gate for the loss of what satisfies a requirement."""
        return tuple(logic.lost.get(requirement.id, NEVER) for logic in self.phases)

    def so_far(self, nodes: PhasedEvent) -> PhasedEvent:
        """Return the gates of the phases that have begun by the time of the analysis."""
        return nodes[: self.event_model.schedule.occurrence_at(self.time_h) + 1]

    def solve(self, nodes: PhasedEvent, time: float | None = None) -> CompiledTree:
        """Compile the event's having occurred by a time in hours, which defaults to that of the analysis."""
        self.require_circuit(nodes, "this analysis")
        occurrence = self.event_model.schedule.occurrence_at(self.time_h if time is None else time)
        with self.within_limits():
            if self.clusters:
                return self.cluster_solver.node(nodes[0])
            return self.solver.mission(nodes, occurrence).with_cold(self.event_model.dependent_groups)

    @cached_property
    def phased_mission(self) -> "PhasedMission":
        assert self.carry and isinstance(self, ArchitectureModel)
        return self.carry(self)

    @property
    def carried_rows(self) -> Set[int]:
        """The basic events that depend on each other through the `carried` groups."""
        return self.phased_mission.rows if self.carried else frozenset()

    def is_carried(self, nodes: PhasedEvent) -> bool:
        """Return whether the event depends on standby or load sharing that is carried from phase to phase."""
        return bool(self.carried) and not self.carried_rows.isdisjoint(self.tree.events_below(*nodes))

    def require_circuit(self, nodes: PhasedEvent | None, what: str) -> None:
        """Refuse the input for `what` if the event is carried. None stands for any event."""
        if self.carried and (nodes is None or self.is_carried(nodes)):
            group = self.carried[0]
            message = (
                f"{what} cannot follow the standby or load sharing of {group.title} through phases that differ. "
                "Use `analyze` for the reliability, or remove standbyMode and loadSharingExponent."
            )
            raise refuse(Code.ONLY_RELIABILITY, message, group.members[0].usage.source, group.title)

    def is_simulated(self, nodes: PhasedEvent) -> bool:
        """Return whether the event's probability is an estimate."""
        if self.is_carried(nodes):
            return bool(self.phased_mission.simulated(nodes))
        return bool((solved := self.clustered(nodes)) and solved.simulated)

    @cached_property
    def cluster_solver(self) -> "ClusterSolver":
        from xmi2rel.engine.clusters.cluster import lives_of
        from xmi2rel.engine.clusters.solver import ClusterSolver

        lives = lives_of(self.event_model.as_components(self.end), self.time_h)
        return ClusterSolver(self.solver, self.clusters, lives, self.time_h, self.seed)

    def clustered(self, nodes: PhasedEvent) -> "ClusteredTree | None":
        """Return what `solve` does if the event reads a cluster, and else None."""
        if not self.clusters:
            return None
        from xmi2rel.engine.clusters.solver import ClusteredTree

        return solved if isinstance(solved := self.solve(nodes), ClusteredTree) else None

    def solve_for(
        self,
        nodes: PhasedEvent,
        event_model: ComponentEventModel,
        factors: Floats | None = None,
        absent: frozenset[int] = frozenset(),
    ) -> CompiledTree:
        """Return what `solve` does, with the clusters solved for other lives and without the `absent` events."""
        if (solved := self.clustered(nodes)) is None:
            return self.solve(nodes)
        from xmi2rel.engine.clusters.cluster import lives_of

        return solved.given(lives_of(event_model, self.time_h, factors), absent)

    def margins(self, nodes: PhasedEvent) -> tuple[float, float] | None:
        """Return how far a simulated unreliability may lie below and above its estimate, or None if it is exact."""
        if self.is_carried(nodes):
            with self.within_limits():
                return self.phased_mission.margins(nodes, self.end)
        solved = self.clustered(nodes)
        return solved.margins(self.cum_hazards_at, self.end) if solved and solved.simulated else None

    def at_worst(self, nodes: PhasedEvent, figures: Figures) -> Figures:
        """Return an event's unreliability and reliability at the pessimistic end of any interval."""
        failed, working = figures
        if failed is None or working is None or not (margins := self.margins(nodes)):
            return figures
        return min(failed + margins[1], 1.0), max(working - margins[1], 0.0)

    def solve_node(self, node: int) -> CompiledTree:
        """Compile one gate over the basic events, as it is at a single moment. It knows nothing of clusters."""
        with self.within_limits():
            return self.solver.node(node)

    def solve_moment(self, node: int) -> CompiledTree:
        """Compile one gate as it is at a single moment, with the clusters that it reads."""
        with self.within_limits():
            return self.cluster_solver.node(node) if self.clusters else self.solver.node(node)

    @contextmanager
    def within_limits(self) -> Iterator[None]:
        """Refuse the input if a decision diagram that is built in this block outgrows `max_nodes`."""
        try:
            yield
        except TooLargeError:
            name = self._named.name
            message = (
                f"the decision diagram of {name} is not expected to fit in {self.max_nodes:,} nodes, the limit. "
                "Analyse a part of it with --system, or raise max_nodes under [limits] in xmi2rel.toml."
            )
            raise refuse(Code.LIMIT, message, self._named.source, name) from None

    def probabilities_at(self, top_event: TopEvent, times: Floats) -> tuple[Floats, Floats]:
        """Return the unreliability and the reliability at each time in hours."""
        if self.is_carried(top_event.nodes):
            return self.carried_at(top_event.nodes, times)
        failed, working = np.empty((2, len(times)))
        occurrences = np.array([self.event_model.schedule.occurrence_at(time) for time in times.tolist()])
        for occurrence in np.unique(occurrences).tolist():
            cases = np.flatnonzero(occurrences == occurrence)
            solved = self.solve(top_event.nodes, float(times[cases[0]]))
            for some in solved.circuit.slices(len(cases), len(self.events)):
                inputs = solved.inputs(self.event_model.cum_hazards, times[cases[some]])
                failed[cases[some]], working[cases[some]] = solved.circuit.evaluate(*probabilities(inputs))
        return failed, working

    def carried_at(self, nodes: PhasedEvent, times: Floats) -> tuple[Floats, Floats]:
        """Return the unreliability and the reliability of an event that `is_carried`, at each time in hours."""
        with self.within_limits():
            failed, working = self.phased_mission.at(nodes, times)
        return failed[0], working[0]

    def figures(self, top_event: TopEvent, log: DiagnosticLog) -> Figures:
        """Return the unreliability and the reliability at the time of the analysis, or Nones without any data."""
        return self.probability_of(top_event.nodes, log) if top_event.has_data else (None, None)

    def probability_of(self, nodes: PhasedEvent, log: DiagnosticLog) -> tuple[float, float]:
        """Return the probabilities that the event has occurred by the time of the analysis, and that it has not.

        Refuses the input if either is not a number, so that no such figure is shown or meets a target.
        """
        if self.is_simulated(nodes):
            if clustered := self.clustered(nodes):
                name, row = clustered.simulated[0].name, clustered.simulated[0].rows[0]
            else:
                row = self.phased_mission.simulated(nodes)[0]
                name = f"the group of {self.events[row].item}"
            message = (
                f"no exact method reaches {name}, so the figures that depend on it are simulated. "
                "Targets are judged by the pessimistic end of the 95% interval."
            )
            log.add(Code.SIMULATED, message, self.events[row].source, name)
        if self.is_carried(nodes):
            failed, working = (float(found[0]) for found in self.carried_at(nodes, self.end))
        elif views := self.member_views(nodes):
            if any(view.kind == "bounded" for view in views) and (other := self.for_members(nodes)) is not self:
                return other.probability_of(nodes, log)
            failed, working = self._of_members(nodes, views, log)
        else:
            solved = self.solve(nodes)
            found = solved.circuit.evaluate(*probabilities(solved.inputs(self.cum_hazards_at, self.end)))
            failed, working = float(found[0][0]), float(found[1][0])
        if not np.isfinite([failed, working]).all():
            message = (
                f"a reliability in {self._named.name} came out as not a number, so there is no result. "
                "Look for extreme failure data. If there are none, report this as a bug."
            )
            raise refuse(Code.NOT_A_NUMBER, message, self._named.source, self._named.name)
        return failed, working

    def for_members(self, nodes: PhasedEvent) -> "ReliabilityModel":
        """Return a model whose clusters include the cold groups that the event tells apart, if that is exact."""
        rows = {row for group in self.cold_groups_told_apart(nodes) for row in group.rows}
        if not rows or self.generalise is None or self.is_phased:
            return self
        if not all(self.event_model.as_components(self.end).failure_models[row].is_exponential for row in rows):
            return self
        model = self.generalise(self, rows)
        return self if (solved := model.clustered(nodes)) and solved.simulated else model

    def member_views(self, nodes: PhasedEvent) -> list[MemberView]:
        """Return how the event sees each cold group whose members it tells apart."""
        apart = self.cold_groups_told_apart(nodes)
        circuits = [self.solve_node(node).circuit for node in dict.fromkeys(nodes if apart else ())]
        return views_of(apart, circuits, len(self.events))

    def solve_for_members(
        self, nodes: PhasedEvent, views: Sequence[MemberView]
    ) -> tuple[CompiledTree, Callable[..., Floats]]:
        """Return the circuit of an event with these views, and the cumulative hazards that it reads.

        Those are a function of the times in hours, and optionally of factors on the rates.
        """
        apart = {view.group for view in views}
        solved = self.solve(nodes).with_cold(set(self.event_model.dependent_groups) - apart)
        return solved, partial(member_cum_hazards, self.event_model.as_components(self.end), views)

    def _of_members(self, nodes: PhasedEvent, views: Sequence[MemberView], log: DiagnosticLog) -> tuple[float, float]:
        solved, cum_hazards = self.solve_for_members(nodes, views)
        event_model = self.event_model.as_components(self.end)
        cases, weights = by_count(event_model, views, solved.inputs(cum_hazards, self.end), self.end)
        failed, working = (float(found @ weights) for found in solved.circuit.evaluate(*probabilities(cases)))
        for view in views:
            if view.kind == "bounded":
                # Waiting only delays a failure, but a switch-over is one more way to lose a member.
                lost = failed_switch_over(event_model, view, self.end)
                failed, working = failed + lost, working - lost
                name = view.group.name
                message = (
                    f"a requirement, a target or a stated figure concerns several members of {name}, which is in "
                    "cold standby. Its reliability is a lower bound: they count as running all the time, and any "
                    "failed switch-over as a loss. For an exact figure, state it for one member or for the group."
                )
                log.add(Code.LOWER_BOUND, message, self.events[view.rows[0]].source, name)
        return float(np.clip(failed, 0, 1)), float(np.clip(working, 0, 1))

    def cold_groups_told_apart(self, nodes: PhasedEvent) -> list[DependentGroup]:
        """Return the cold groups for which the event depends on which members failed, not only on how many."""
        cold = [group for group in self.event_model.dependent_groups if group.is_cold]
        circuits = (self.solve_node(node).circuit for node in dict.fromkeys(nodes if cold else ()))
        found = (group for circuit in circuits for group in told_apart(circuit, len(self.events), cold))
        return list(dict.fromkeys(found))

    def components_in(self, groups: Iterable[DependentGroup]) -> set[Component]:
        """Return the components whose basic events belong to these groups."""
        return {component for group in groups for row in group.rows if (component := self.events[row].component)}

    def cum_hazards_at(self, time: Floats) -> Floats:
        """Return the events' cumulative hazards at one time, as a column. It is cached, so do not change it."""
        if time.item() not in self._moments:
            self._moments[time.item()] = self.event_model.cum_hazards(time)
        return self._moments[time.item()]

    @cached_property
    def _moments(self) -> dict[float, Floats]:
        return {}


class Cause(NamedTuple):
    """A common cause's event, and for each member the events that it takes its share from."""

    dependence: GroupDependence
    row: int
    members: tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class ArchitectureModel(ReliabilityModel):
    """The reliability model of a system model. An analysis that needs components takes this type."""

    event_model: ComponentEventModel
    architecture: Architecture
    # The index of each common cause's event.
    causes: Mapping[GroupDependence, int]
    # The further causes of the named modes without effect.
    mode_causes: Sequence[Cause] = field(default=(), kw_only=True)

    @property
    def is_phased(self) -> bool:
        return any(logic.architecture is not self.architecture for logic in self.phases)

    @property
    def components(self) -> Sequence[Component]:
        return self.architecture.components

    @property
    def dependencies(self) -> Sequence[Dependency]:
        return self.architecture.dependencies

    @property
    def requirements(self) -> Sequence[Requirement]:
        return self.architecture.outline.project.model.requirements
