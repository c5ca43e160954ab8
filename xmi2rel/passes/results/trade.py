"""The trade study's part of an analysis. The fields are the JSON keys. Paths carry no copy numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True, kw_only=True)
class TradePoint:
    """A design. `gain_per_cost` is what it adds to the objective of the point before it, per unit of cost.

    `availability` and `unavailability` are given where they are the objective. `reliability` is always without repair.
    """

    cost: float
    reliability: float
    unreliability: float
    availability: float | None = None
    unavailability: float | None = None
    gain_per_cost: float | None = None
    twins: tuple[str, ...]
    spares: Mapping[str, int]
    # The path of the fitted alternative, by its group.
    alternatives: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, slots=True, kw_only=True)
class CheapestDesign(TradePoint):
    """A design that meets every target. It is `proven` if no cheaper one within the limits does."""

    proven: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class DesignTarget:
    """A target that designs are held against. `kind` is that of its owner, the `element`.

    `value` is the figure, in the tag's terms, of the design that meets all targets, where there is one.
    """

    element: str
    kind: str
    tag: str
    limit: float | None
    value: float | None = None
    file: str | None = None
    line: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class UnmetTarget:
    """A target that stands in the way. `reason` is out of reach, conflict or not judged, and `why` says more.

    `nearest` is the best figure found within the limits: in a conflict, while the other targets are met.
    """

    element: str
    kind: str
    tag: str
    limit: float | None
    reason: str
    why: str
    nearest: float | None = None
    nearest_cost: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class AllTargets:
    """The search for a design that meets every target. `proven` holds for the design found, or for there being none."""

    proven: bool
    targets: tuple[DesignTarget, ...]
    unmet: tuple[UnmetTarget, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class ChoiceResult:
    """A twin, a spare or an alternative, and the share of all points of the Pareto front that buy it."""

    path: str
    kind: str
    cost: float
    share_of_front: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Tap:
    """A flow, between its innermost ends."""

    name: str
    source: str
    target: str
    items: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class TwinBrief:
    """The flows and ports that a twin must tap, and the ids of the requirements that it protects."""

    path: str
    flows: tuple[Tap, ...]
    ports: tuple[str, ...]
    requirements: tuple[str, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class RivalPoint:
    """A point on the Pareto front of a compared method."""

    cost: float
    reliability: float
    unreliability: float
    availability: float | None = None
    unavailability: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Rival:
    """A compared method's Pareto front, thinned to 200 points, and how close it is to that of the method exact."""

    method: str
    exact: bool
    front_size: int
    share_of_true_front: float
    hypervolume_ratio: float | None
    front: tuple[RivalPoint, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Neighbour:
    """A design next to the recommended one, and the share of the samples in which the recommended one beats it.

    Value is the reliability gained over changing nothing, per unit of cost.
    """

    cost: float
    reliability: float
    best_is_more_reliable: float
    best_is_better_value: float | None


@dataclass(frozen=True, slots=True)
class Recommendation:
    """The design that the reports recommend. `reason` is a `best_reason`, own target or all targets."""

    point: TradePoint
    reason: str
    twins: tuple[TwinBrief, ...]
    neighbours: tuple[Neighbour, ...]


@dataclass(frozen=True, slots=True)
class DesignSheet:
    """A design, and the rows of the data sheet that applies it. The first row is the header."""

    point: TradePoint
    rows: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    """The trade study. `best_reason` is target, limits, knee, or closest where the target is out of reach.

    Where `exact` is false, `bound` is the most of the `objective` that the front may miss at any cost.
    `for_own_target` is the cheapest point that meets `own_target`, the system's target on the objective, if any does.
    `meets_all_targets` is the cheapest design that meets every target. It and `all_targets` are None without targets.
    `availability_basis` is steady state or mission mean. `simulated` says that the availabilities are estimates.
    """

    objective: str = "reliability"
    availability_basis: str | None = None
    simulated: bool = False
    method: str
    exact: bool
    bound: float | None = None
    front_size: int
    front: tuple[TradePoint, ...]
    best: TradePoint
    best_reason: str
    own_target: float | None = None
    for_own_target: TradePoint | None = None
    meets_all_targets: CheapestDesign | None = None
    all_targets: AllTargets | None = None
    budget: float | None
    target: float | None
    max_mass: float | None = None
    max_twins: int | None = None
    max_spares: int | None = None
    choices: tuple[ChoiceResult, ...]
    recommended_twins: tuple[TwinBrief, ...] = ()
    neighbours: tuple[Neighbour, ...] = ()
    compared: tuple[Rival, ...] = ()
    # Set where the reports recommend another design than `best`.
    _recommended: Recommendation | None = field(default=None, repr=False, compare=False)
    # Set where a design sheet is asked for.
    _sheet: DesignSheet | None = field(default=None, repr=False, compare=False)


def recommendation(trade: Trade) -> Recommendation:
    """Return the design that the reports recommend, with its reason."""
    return trade._recommended or Recommendation(
        trade.best, trade.best_reason, trade.recommended_twins, trade.neighbours
    )


def objective_of(point: TradePoint | RivalPoint) -> tuple[float, float]:
    """Return the figure that the study buys, and its complement."""
    if point.availability is None or point.unavailability is None:
        return point.reliability, point.unreliability
    return point.availability, point.unavailability


def design_of(point: TradePoint) -> tuple[frozenset[object], ...]:
    """Return what a point buys and fits, which tells it from other designs."""
    return frozenset(point.twins), frozenset(point.spares.items()), frozenset(point.alternatives.items())
