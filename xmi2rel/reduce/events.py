"""Basic events, top events, and what is asked of a model of the basic events over time."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, Protocol

from xmi2rel.engine.faulttree.graph import ALWAYS
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.schedule import Schedule
from xmi2rel.model.diagnostics import Source
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.properties import FailureMode
from xmi2rel.reduce.tags.targets import Criteria as Criteria
from xmi2rel.reduce.top_events.catalogue import NamedLoss
from xmi2rel.reduce.top_events.losses import Basis


@dataclass(frozen=True, slots=True)
class BasicEvent:
    """Something that fails by itself. Its index in `ReliabilityModel.events` is its row in the engine's arrays."""

    path: str
    source: Source
    component: Component | None = None
    missing: bool = False
    # A placeholder has no failure model. It stands for a spare not bought, a member not switched in, or a failure
    # in an operating log.
    kind: Literal["failure", "common cause", "placeholder"] = "failure"
    # Its failure data say so.
    cannot_fail: bool = False
    # Only in a model that is `by_modes`.
    mode: FailureMode | None = None
    # In the trade study, a placeholder that is certain where this alternative among its component's parts is fitted.
    fits: PartUsage | None = None

    @property
    def stops(self) -> bool:
        """Whether it stops its component."""
        return self.fits is None and (self.mode is None or self.mode.stops)

    @property
    def item(self) -> str:
        """The path of its component, or else its own."""
        return self.component.path if self.component else self.path


@dataclass(frozen=True, slots=True)
class TopEvent:
    """A named loss whose probability can be asked for. `nodes` has its gate in each phase."""

    name: str
    kind: str
    source: Source
    nodes: PhasedEvent
    # The paths of the basic events under it that lack failure data.
    missing: tuple[str, ...]
    # Without any data under it, it has no probability.
    has_data: bool
    # Its probability changes with time, and only ever rises.
    is_monotone: bool = True
    # The names of the files and types that the model needs and that could not be read.
    missing_structure: tuple[str, ...] = ()
    criteria: Criteria = field(default_factory=Criteria)
    # For a function, a chain or what is made of them: its gates if the ordinary inputs count too.
    with_inputs: PhasedEvent | None = None
    basis: Basis = field(default_factory=Basis)
    # The id of the chain or function that it is.
    id: str | None = None

    @property
    def complete(self) -> bool:
        """Whether its probability is known, and is more than a lower bound."""
        return self.has_data and not (self.missing or self.missing_structure or self.basis.gaps)

    @property
    def unallocated(self) -> tuple[str, ...]:
        """The names in it for which nothing in the system stands. An empty chain has none."""
        return () if self.id in self.basis.empty else self.basis.gaps


def top_event_over(
    events: Sequence[BasicEvent], name: str, kind: str, source: Source, nodes: PhasedEvent, lost: tuple[str, ...] = ()
) -> TopEvent:
    """Return the top event with these gates, whose completeness is that of the given basic events."""
    has_data = any(event.kind == "failure" and not event.missing for event in events) or ALWAYS in nodes
    return TopEvent(
        name,
        kind,
        source,
        nodes,
        tuple(event.path for event in events if event.missing),
        has_data,
        missing_structure=lost,
    )


def top_event_of(named: NamedLoss, events: Sequence[BasicEvent], lost: tuple[str, ...]) -> TopEvent:
    """Return the top event for a named loss, whose completeness is that of the given basic events."""
    nodes, with_inputs, basis = named.loss
    element = named.aliases[0] if named.kind in ("chain", "function") else None
    top_event = top_event_over(events, named.name, named.kind, named.source, nodes, lost)
    return replace(top_event, criteria=named.criteria, with_inputs=with_inputs, basis=basis, id=element)


class EventModel(Protocol):
    """How the basic events' cumulative hazards grow with time. `ComponentEventModel` documents each member."""

    @property
    def schedule(self) -> Schedule: ...
    @property
    def dependent_groups(self) -> Sequence[DependentGroup]: ...
    @property
    def is_integrated(self) -> bool: ...
    def alone(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def running(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def cum_hazards(self, times: Floats, factors: Floats | None = None) -> Floats: ...
    def steady_models(self) -> list[FailureModel | None]: ...
    def as_components(self, time: Floats) -> ComponentEventModel: ...
