"""Select points of the Pareto front: for a target, within the limits, or at the knee."""

import math
from collections.abc import Callable

import numpy as np

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import ROUNDING, gains
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.trade import TradePoint, objective_of
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.passes.trade.front_points import point_at, points_of

# From the levels of designs to the logarithms of a figure, negated.
ScoresOf = Callable[[Ints], Floats]


class Selection:
    """Selects from the whole front, of whose `size` points only some may be `shown`."""

    def __init__(self, front: Front, design_space: DesignSpace, options: Options, log: DiagnosticLog) -> None:
        self._front, self._design_space, self._options, self._log = front, design_space, options, log
        self.shown, self.size = points_of(front, design_space)

    def best(self) -> tuple[TradePoint, str]:
        """Return the point that the command's options ask for, and the reason."""
        last = len(self._front) - 1
        if self._options.target is not None:
            found = self.cheapest_meeting(Probability(self._options.target, 1 - self._options.target))
            return (found, "target") if found else (self._at(last), "closest")
        if self._options.is_limited:
            return self._at(last), "limits"
        return self._at(_knee(self._front.use[:, 0], self._front.score[:, 0])), "knee"

    def cheapest_meeting(self, wanted: Probability, *others: tuple[Probability, ScoresOf]) -> TradePoint | None:
        """Return the cheapest point that meets this target, and each other by its own scores. Report if none does."""
        meets = self._front.score[:, 0] <= allowed_score(wanted)
        needs_nothing = objective_of(self.shown[0])[1] <= wanted.complement
        for least, scores_of in others:
            levels = self._front.levels(self._design_space.space.everything)
            first = levels[:1] if self._design_space.space.unavoidable else 0 * levels[:1]
            also = scores_of(np.concatenate([first, levels])) <= allowed_score(least)
            meets, needs_nothing = meets & also[1:], needs_nothing and bool(also[0])
        if meets.any():
            return self.shown[0] if needs_nothing else self._at(int(meets.argmax()))
        target = max([wanted.value, *(least.value for least, _ in others)])
        found = " found" if self._front.slack else ""
        within = " within the limits" if self._options.is_limited else ""
        reached = objective_of(self._at(len(self._front) - 1))[0]
        quality = "available" if self._options.buys_availability else "reliable"
        message = f"no option{found}{within} reaches the target {target}; the most {quality} gives {reached:.9g}."
        top_event = self._design_space.top_event
        self._log.add(Code.TARGET_OUT_OF_REACH, message, top_event.source, top_event.name)
        return None

    def _at(self, place: int) -> TradePoint:
        # "Change nothing" comes before the front's first point if that buys what is free.
        return point_at(self._front, self._design_space, place) if place else self.shown[self.size - len(self._front)]


def allowed_score(wanted: Probability) -> float:
    """Return the highest score that meets a target."""
    target, most = wanted
    return (-math.log1p(-most) if most < 0.5 else -math.log(target) if target else math.inf) * (1 + ROUNDING)


def _knee(cost: Floats, cum_hazard: Floats) -> int:
    """Return the index of the point farthest above the line between the front's ends, or the last if none is above."""
    gain, cost = gains(cum_hazard, cum_hazard[0]), cost - cost[0]
    if not cost[-1] or not gain[-1]:
        return len(cost) - 1
    above = gain / gain[-1] - cost / cost[-1]
    return int(above.argmax()) if above.max() > ROUNDING else len(cost) - 1
