"""What the user asks of an analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.reduce.options.design_options import Limits

METHODS = ("exact", "direct", "nsga2", "ganbi", "marginal")
RIVALS = (*METHODS, "cost-blind", "random")


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    system: str | None = None
    mission_time: str | float | None = None
    budget: float | None = None
    target: float | None = None
    only: str | None = None
    max_twins: int | None = None
    max_spares: int | None = None
    max_mass: float | None = None
    method: str = "exact"
    compare: tuple[str, ...] = ()
    cut_sets: int = 100
    seed: int = 0
    # Told what is being worked on.
    progress: Callable[[str], object] = str

    def __post_init__(self) -> None:
        _within("--budget", self.budget, math.inf, "an amount of 0 or more")
        _within("--target", self.target, 1, "a reliability from 0 to 1")
        _within("--seed", self.seed, math.inf, "a whole number of 0 or more")
        _within("--cut-sets", self.cut_sets, 1e6, "a whole number from 0 to 1,000,000")
        _within("--max-twins", self.max_twins, math.inf, "a whole number of 0 or more")
        _within("--max-spares", self.max_spares, math.inf, "a whole number of 0 or more")
        _within("--max-mass", self.max_mass, math.inf, "kilograms, 0 or more")
        for option, methods, known in (("--method", [self.method], METHODS), ("--compare", self.compare, RIVALS)):
            if unknown := [method for method in methods if method not in known]:
                raise refuse(Code.USAGE, f"{option} takes {', '.join(known)}; not '{unknown[0]}'.")
        if self.only not in (None, "reliability"):
            raise refuse(Code.USAGE, f"--only takes 'reliability', not '{self.only}'.")

    @property
    def limits(self) -> Limits:
        return Limits(self.budget, self.max_mass, self.max_twins, self.max_spares)

    @property
    def is_limited(self) -> bool:
        return self.limits != Limits()


def _within(option: str, value: float | None, most: float, wanted: str) -> None:
    if value is not None and not 0 <= value <= min(most, 1e300):
        raise refuse(Code.USAGE, f"{option} is {value}. Give {wanted}.")
