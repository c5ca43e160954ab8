"""What `analyze` gives back. The fields are the JSON keys. Times are in hours; None is "does not apply"."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.review import Accepted, Unused
from xmi2rel.passes.results.fmea import FmeaRow
from xmi2rel.passes.results.repair import Repair, RepairData
from xmi2rel.passes.results.trade import Trade
from xmi2rel.passes.results.uncertainty import Uncertainty


@dataclass(frozen=True, slots=True, kw_only=True)
class ComponentResult:
    """A lowest-level item, or an assembly with its own failure model. R and Q are of that model alone."""

    path: str
    reliability: float | None
    unreliability: float | None
    birnbaum: float | None = None
    fussell_vesely: float | None = None
    diagnostic: float | None = None
    raw: float | None = None
    rrw: float | None = None
    # Ids of the requirements that are no longer met if it alone fails.
    requirements_lost: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class CutSet:
    """A minimal cut set. `phase` is the last in which it stops the mission, and `probability` is as of then."""

    components: tuple[str, ...]
    probability: float | None
    phase: str | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class OrderCount:
    """The number of minimal cut sets of one order."""

    order: int
    count: int


@dataclass(frozen=True, slots=True, kw_only=True)
class CutSets:
    """The number of minimal cut sets, in all and by order, and the likeliest of them."""

    count: int | None
    by_order: tuple[OrderCount, ...]
    listed: tuple[CutSet, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class RequirementResult:
    """The probability that what satisfies a requirement still works. None where nothing satisfies it."""

    id: str
    name: str
    satisfied_by: tuple[str, ...]
    reliability: float | None
    unreliability: float | None
    complete: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class TargetResult:
    """A target. `met` is None where it cannot be judged. `contributors` add most to the unreliability."""

    element: str
    kind: str  # "system", "component" or "requirement"
    target: float
    reliability: float | None
    unreliability: float | None
    met: bool | None
    # The share of the samples of uncertain rates in which it is met.
    chance_met: float | None = None
    missing_data: tuple[str, ...]
    contributors: tuple[str, ...]
    # None for the option --target.
    file: str | None
    line: int | None


@dataclass(frozen=True, slots=True, kw_only=True)
class TopEventTarget:
    """A target of a top event, with the figure that is held against it. `met` is None where it cannot be judged."""

    kind: str  # "max_probability", "max_rate", "min_order", "min_availability", "min_mtbf", "max_pfd" or "max_pfh"
    limit: float
    value: float | None
    met: bool | None
    file: str
    line: int | None
    # Then `value` is the pessimistic end of an interval.
    _is_simulated: bool = field(default=False, repr=False, compare=False)


@dataclass(frozen=True, slots=True, kw_only=True)
class RepairTargetResult(TopEventTarget):
    """A target of a component or a requirement on a figure with repair."""

    element: str


@dataclass(frozen=True, slots=True, kw_only=True)
class TopEventResult:
    """A loss that is asked about. Unless it is `complete`, its unreliability is a lower bound.

    `rate_per_h` is the unreliability divided by the mission time. `min_order` is the size of the smallest cut set.
    `met` is None without a target, or where one cannot be judged. Where `method` is simulation, `interval` has the 95%
    intervals of `reliability` and `unreliability`.
    """

    name: str
    kind: str  # "system", "chain", "function", "declared", "gate" or "sequence"
    severity: str | None
    complete: bool
    missing_data: tuple[str, ...]
    reliability: float | None
    unreliability: float | None
    unreliability_with_inputs: float | None
    rate_per_h: float | None
    min_order: int | None
    single_points: tuple[str, ...]
    cut_sets: CutSets | None
    met: bool | None
    targets: tuple[TopEventTarget, ...]
    components: tuple[str, ...]
    inputs_left_out: tuple[str, ...]
    unallocated: tuple[str, ...]
    unrouted: tuple[str, ...]
    method: str = "exact"  # "exact" or "simulation"
    interval: Mapping[str, tuple[float, float]] | None = None
    repair: Repair | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Comparison:
    """A reliability that the model states or rolls up, which is not counted, beside the computed one."""

    path: str
    kind: str  # "stated" or "rollup"
    given: float
    reliability: float | None
    unreliability: float | None
    complete: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class TrustedTime:
    """The hours until the unreliability passes the limit, and until the hazard rate per day does. None is never."""

    limit: float
    by_unreliability: float | None
    by_hazard: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class PhaseResult:
    """The reliability of the mission up to the end of a phase."""

    name: str
    end_h: float
    reliability: float | None
    unreliability: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class SubsystemLevels:
    """The probabilities of the achievement levels of one subsystem."""

    path: str
    a1: float
    a2: float
    a3: float
    full_reserve: float


@dataclass(frozen=True, slots=True, kw_only=True)
class IndicatorResult:
    """`rank` and `weight` are within its subsystem; `system_weight` is its share of the system's performance."""

    path: str
    name: str
    subsystem: str
    rank: int
    weight: float
    system_weight: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Performability:
    """At a phase's end, under its tree alone. A1: it works, with some reserve. A2: with none. A3: it is down."""

    phase: str | None
    a1: float
    a2: float
    a3: float
    full_reserve: float
    subsystems: tuple[SubsystemLevels, ...]
    indicators: tuple[IndicatorResult, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class CurvePoint:
    """The reliability and the unreliability at one time."""

    time_h: float
    reliability: float
    unreliability: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Analysis:
    """The result of `analyze`. Unless `complete`, the reliability is an upper bound; with no data it is None."""

    system: str
    top_event: str | None = None
    mission_time_h: float
    reliability: float | None
    unreliability: float | None
    mttf_h: float | None = None
    method: str = "exact"
    interval: Mapping[str, tuple[float, float]] | None = None
    availability: float | None = None
    repair: Repair | None = None
    complete: bool
    missing_data: tuple[str, ...]
    missing_structure: tuple[str, ...] = ()
    assemblies_without_data: tuple[str, ...] = ()
    layer_vector: tuple[int, ...] | None
    components: tuple[ComponentResult, ...] = ()
    common_causes: tuple[ComponentResult, ...] = ()
    single_points: tuple[str, ...] | None = None
    cut_sets: CutSets | None = None
    top_events: tuple[TopEventResult, ...] = ()
    fmea: tuple[FmeaRow, ...] = ()
    requirements: tuple[RequirementResult, ...] = ()
    targets: tuple[TargetResult, ...] = ()
    repair_targets: tuple[RepairTargetResult, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    phases: tuple[PhaseResult, ...] | None = None
    performability: tuple[Performability, ...] | None = None
    trusted_time_h: tuple[TrustedTime, ...] | None = None
    curve: tuple[CurvePoint, ...] = ()
    uncertainty: Uncertainty | None = None
    trade: Trade | None = None
    unused: tuple[Unused, ...] = ()
    accepted: tuple[Accepted, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    _repair_data: RepairData | None = field(default=None, repr=False, compare=False)
