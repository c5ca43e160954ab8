"""What the user asks of an analysis."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse


@dataclass(frozen=True, slots=True, kw_only=True)
class Options:
    system: str | None = None
    mission_time: str | float | None = None
    budget: float | None = None
    target: float | None = None
    only: str | None = None
    cut_sets: int = 100
    seed: int = 0
    # Whether to prepare the report's drawings.
    views: bool = False
    # Told what is being worked on.
    progress: Callable[[str], object] = str

    def __post_init__(self) -> None:
        _within("--budget", self.budget, math.inf, "an amount of 0 or more")
        _within("--target", self.target, 1, "a reliability from 0 to 1")
        _within("--seed", self.seed, math.inf, "a whole number of 0 or more")
        _within("--cut-sets", self.cut_sets, 1e6, "a whole number from 0 to 1,000,000")
        if self.only not in (None, "reliability"):
            raise refuse(Code.USAGE, f"--only takes 'reliability', not '{self.only}'.")


def _within(option: str, value: float | None, most: float, wanted: str) -> None:
    if value is not None and not (0 <= value <= most and math.isfinite(value)):
        raise refuse(Code.USAGE, f"{option} is {value}. Give {wanted}.")
