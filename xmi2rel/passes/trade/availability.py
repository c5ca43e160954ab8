"""The trade study that buys availability: in the steady state, or else on average over the mission."""

import math
from dataclasses import replace
from functools import cached_property

from xmi2rel.engine.probability import Floats, Ints
from xmi2rel.engine.trade.by_surrogate import enumerated, evaluated, slack_of
from xmi2rel.engine.trade.front import Front
from xmi2rel.engine.trade.methods import find_front
from xmi2rel.engine.trade.space import ChoiceSpace
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.options import Options
from xmi2rel.passes.trade.availability_parts import AvailabilityParts
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.options.repaired_designs import Ties


class AvailabilityStudy:
    """Finds fronts whose scores are -ln(availability). `doubts` says why a method's front is not proven."""

    def __init__(self, design_space: DesignSpace, options: Options, *, is_steady: bool = True) -> None:
        self._design_space, self._options = design_space, options
        self._effort = design_space.model.architecture.outline.project.settings.max_effort
        self._parts = AvailabilityParts(design_space, options.seed, is_steady=is_steady)
        self._exact = self._parts.averages()
        self.grid, self.of = self._parts.grid, self._exact.of
        self.doubts: dict[str, str] = {}

    def front(self, method: str) -> Front:
        """Return the front that the named method finds. Every point has its own figure."""
        front = self._search(method)
        if self.grid.is_simulated and not front.slack:
            self.doubts[method] = "its figures are simulated"
            return replace(front, slack=math.inf)
        return front

    def mean_of(self, levels: Ints) -> Floats:
        """Return the designs' scores by their mean over the mission, even if they have a steady state."""
        return AvailabilityParts(self._design_space, self._options.seed, is_steady=False).averages().of(levels)

    def least_score(self) -> float:
        """Return a score that no design can beat."""
        space, share, counted = self._surrogate
        is_known = share and counted == "all" and not self.grid.is_simulated
        return space.ideal_cum_hazard() * share if is_known else 0.0

    def warn_of_useless_twins(self, log: DiagnosticLog) -> None:
        """Warn of each twin that makes nothing more available."""
        for number in self._parts.useless_twins():
            option = self._design_space.offers[number]
            message = (
                f"the twin of {option.usage.path} makes it no more available. "
                "Check its failure and repair data with and without it."
            )
            log.add(Code.USELESS_TWIN, message, option.source, option.usage.path)

    def _search(self, method: str) -> Front:
        options, space = self._options, self._design_space.space
        is_separable = self.grid.is_steady and self._exact.price_of_parts <= self._effort
        if method == "direct" or (method == "exact" and not is_separable):
            effort = math.inf if method == "direct" else self._effort
            if front := enumerated(self._exact, space, effort, options.progress):
                return front
        surrogate, share, counted = self._surrogate
        guess = find_front(surrogate, method, options.seed, self._effort, options.progress)
        if counted == "all" and share == 1:
            return guess
        front = evaluated(self._exact, space, guess, self._effort / 2, improve=method == "exact")
        if method != "exact":
            return front
        self.doubts[method] = "there are too many designs to try within max_effort under [limits], and the search " + (
            "took the mean of each module by itself" if counted == "all" else "left out what ties parts together"
        )
        is_bounded = counted == "all" and not self.grid.is_simulated
        return replace(front, slack=slack_of(front, guess, share)) if is_bounded else front

    @cached_property
    def _surrogate(self) -> tuple[ChoiceSpace, float, Ties]:
        """Crews, and then standby, are left out of the search if they tie too many choices together."""
        simpler: tuple[Ties, ...] = ("no crews", "none")
        averages, counted = self._exact, simpler[0]
        if averages.price_of_parts <= self._effort:
            return *averages.as_space(self._effort), "all"
        for counted in simpler:
            if (averages := self._parts.averages(counted)).price_of_parts <= self._effort:
                break
        return *averages.as_space(self._effort), counted
