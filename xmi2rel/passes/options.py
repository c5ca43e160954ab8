"""What the user asks of an analysis."""

from collections.abc import Callable
from dataclasses import dataclass

from xmi2rel.reduce.options.design_options import Limits

METHODS = ("exact", "direct", "nsga2", "ganbi", "marginal")
OBJECTIVES = ("reliability", "availability")
RIVALS = (*METHODS, "cost-blind", "random")


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    """The keywords of `xmi2rel.analyze`, which has checked them."""

    system: str | None = None
    top: str | None = None
    mission_time: str | float | None = None
    budget: float | None = None
    target: float | None = None
    only: str | None = None
    max_twins: int | None = None
    max_spares: int | None = None
    max_mass: float | None = None
    objective: str = "reliability"
    method: str = "exact"
    compare: tuple[str, ...] = ()
    cut_sets: int = 100
    seed: int = 0
    # A design sheet is asked for: of the front's point with the cost `choose`, or else of the recommended design.
    writes_design: bool = False
    choose: float | None = None
    # Told what is being worked on.
    progress: Callable[[str], object] = str

    @property
    def buys_availability(self) -> bool:
        return self.objective == "availability"

    @property
    def limits(self) -> Limits:
        return Limits(self.budget, self.max_mass, self.max_twins, self.max_spares)

    @property
    def is_limited(self) -> bool:
        return self.limits != Limits()
