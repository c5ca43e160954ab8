"""What `analyze` gives back. The fields are the JSON keys. Times are in hours; None is "does not apply"."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.passes.views import Views


@dataclass(frozen=True, slots=True, kw_only=True)
class ComponentResult:
    """A leaf, or an assembly with a lifetime of its own. The chances are of that lifetime alone."""

    path: str
    reliability: float | None
    unreliability: float | None
    birnbaum: float | None = None
    fussell_vesely: float | None = None
    diagnostic: float | None = None
    raw: float | None = None
    rrw: float | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class CurvePoint:
    time_h: float
    reliability: float
    unreliability: float


@dataclass(frozen=True, slots=True, kw_only=True)
class TradePoint:
    """One option. Its paths carry no copy numbers."""

    cost: float
    reliability: float
    unreliability: float
    twins: tuple[str, ...]
    spares: Mapping[str, int]


@dataclass(frozen=True, slots=True, kw_only=True)
class ChoiceResult:
    """Something that can be bought, and the share of the whole front's points that buy it."""

    path: str
    kind: str  # "twin" or "spare"
    cost: float
    share_of_front: float


@dataclass(frozen=True, slots=True, kw_only=True)
class Trade:
    method: str
    exact: bool
    front_size: int
    front: tuple[TradePoint, ...]
    best: TradePoint
    # Why `best` was picked: "target", "limits", "knee", or "closest" where the target is out of reach.
    best_reason: str
    budget: float | None
    target: float | None
    choices: tuple[ChoiceResult, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class Analysis:
    """Where `complete` is false, the reliability is an upper bound. With no data at all it is None."""

    system: str
    mission_time_h: float
    reliability: float | None
    unreliability: float | None
    mttf_h: float | None = None
    availability: float | None = None
    complete: bool
    missing_data: tuple[str, ...]
    layer_vector: tuple[int, ...] | None
    components: tuple[ComponentResult, ...] = ()
    curve: tuple[CurvePoint, ...] = ()
    trade: Trade | None = None
    diagnostics: tuple[Diagnostic, ...] = ()
    # What only the HTML report draws. Private, and not in the JSON.
    _views: Views | None = field(default=None, repr=False, compare=False)
