"""Targets with repair as constraints on designs. A score is -ln(availability), a PFH, or the inverse of an MTBF."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.faulttree.graph import ALWAYS, FaultTree
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.figures import RepairFigures, repair_figures
from xmi2rel.engine.repair.on_grid import NoSteadyStateError
from xmi2rel.engine.repair.process import connected
from xmi2rel.engine.trade.constrained_figures import Constraint, ModuleScores, cum_hazard_scores
from xmi2rel.engine.trade.space import Designs
from xmi2rel.passes.trade.all_targets_spaces import Presence
from xmi2rel.passes.trade.availability_parts import AvailabilityParts
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.options.repaired_designs import RepairedDesigns

# In units of effort: all figures of one design, each of its basic events, and a simulation.
_DESIGN, _PER_EVENT, _SIMULATION = 1e5, 1e4, 1e7


class RepairConstraints:
    """The constraints on one top event. `is_simulated` says whether any figure so far was an estimate."""

    def __init__(self, subject: DesignSpace, seed: int, effort: float) -> None:
        self._subject, self._model, self._seed, self._effort = subject, subject.model, seed, effort
        self._designs = RepairedDesigns(self._model, subject.offers)
        self._top = subject.top_event.nodes[0]
        self._rows = self._model.tree.events_below(self._top)
        self._known: dict[tuple[tuple[int, ...], tuple[int, ...]], RepairFigures] = {}
        self._parts: list[AvailabilityParts] = []

    @property
    def is_simulated(self) -> bool:
        estimates = (own for figures in self._known.values() for own in figures.estimates.values())
        return any(own.interval for own in estimates) or any(parts.grid.is_simulated for parts in self._parts)

    def constraint(self, kind: str, most: float) -> Constraint:
        """Return the constraint of a target of this kind."""
        choices = frozenset(self._designs.choices(self._rows))
        if kind in ("min_availability", "max_pfd") and (quick := self._by_averages(kind, most, choices)):
            return quick
        price = self._price(self._rows)
        constraint = Constraint(most, choices, self._scorer([self._top], lambda own: _score(own, kind)), price)
        return replace(constraint, tree=bound[0], share=bound[1]) if (bound := self._bound(kind)) else constraint

    def _by_averages(self, kind: str, most: float, choices: frozenset[int]) -> Constraint | None:
        """Many designs at once, if all have the same basis and nothing is simulated."""
        with self._model.within_limits():
            parts = AvailabilityParts(self._subject, self._seed, is_steady=kind == "min_availability")
            if kind == "min_availability" and not parts.grid.is_steady and not self._is_never_steady:
                return None
            averages = parts.averages()
            if averages.price_of_parts > self._effort:
                return None
            try:
                space, share = averages.as_space(self._effort / 8)
            except NoSteadyStateError:
                return None
        if parts.grid.is_simulated:
            return None
        self._parts.append(parts)
        tree = cum_hazard_scores(space)
        if share == 1:
            return Constraint.on(tree, most)
        everything = self._subject.space.everything
        exact = Constraint(
            most, choices | tree.reach[-1], lambda own: averages.of(own.of(everything)), averages.per_design
        )
        return replace(exact, tree=tree, share=share) if share else exact

    @cached_property
    def _is_never_steady(self) -> bool:
        presence = Presence(self._subject)
        for row in (row for row in self._rows if presence.needs(self._model.events[row].component) == []):
            twins = self._designs.twins_of(row)
            items = (self._designs.item(row, dict.fromkeys(own, 1)) for own in ([], *([twin] for twin in twins)))
            if all(any(not unit.has_steady_state for unit in item.units()) for item in items):
                return True
        return False

    def _bound(self, kind: str) -> tuple[ModuleScores, float] | None:
        """The sum over independent parts in series overstates a figure only while another part is down too."""
        space, groups = self._subject.space, self._in_series
        choices = [tuple(sorted(self._designs.choices(self._model.tree.events_below(*nodes)))) for nodes in groups]
        prices = (self._price(self._model.tree.events_below(*nodes)) for nodes in groups)
        if (
            len(groups) < 2
            or sum(space.count(own) * price for own, price in zip(choices, prices, strict=True)) > self._effort
        ):
            return None
        every = [Designs(own, space.every(own)) for own in choices]

        def of_all(figure: Callable[[RepairFigures], float]) -> list[Floats]:
            return [self._scorer(nodes, figure)(designs) for nodes, designs in zip(groups, every, strict=True)]

        steady = of_all(lambda own: "steady_unavailability" in own.estimates)
        is_steady = all(own.all() for own in steady)
        if self.is_simulated or not (
            is_steady or kind in ("max_pfd", "max_pfh") or not all(own.any() for own in steady)
        ):
            return None
        names = {
            "min_availability": "steady_unavailability" if is_steady else "mean_unavailability",
            "max_pfd": "mean_unavailability",
            "min_mtbf": "steady_frequency" if is_steady else "failure_frequency_per_h",
            "max_pfh": "pfh",
        }
        peaks = of_all(lambda own: max(_end(own, f"{name}_unavailability") or 0.0 for name in ("peak", "steady")))
        scorers = [self._scorer(nodes, lambda own: _end(own, names[kind]) or 0.0) for nodes in groups]
        modules = [Module("event", number=number) for number in range(len(groups))]
        tree = ModuleScores(
            [*modules, Module("or", tuple(range(len(groups))), 1)],
            choices.__getitem__,
            lambda rows, designs: np.array([scorers[row](designs) for row in rows]),
            lambda _, figures: np.asarray(figures.sum(axis=0)),
        )
        share = 1 - sum(float(own.max()) for own in peaks) - 1e-6
        return (tree, share) if share > 0 else None

    @cached_property
    def _in_series(self) -> list[list[int]]:
        """The nodes under the top's OR gates, in sets that share no event and no dependence."""
        tree, waiting, nodes = self._model.tree, [self._top], []
        for node in waiting:
            if tree.threshold[node] == 1:
                waiting += (child for child in tree.inputs[node] if child not in waiting)
            else:
                nodes.append(node)
        ties = connected([-1 - node, *self._designs.family(tree.events_below(node))] for node in nodes)
        return [[-1 - own for own in tie if own < 0] for tie in ties]

    def _price(self, rows: Sequence[int]) -> float:
        is_worn = any(self._model.event_model.failure_models[row].wear for row in rows)
        return _DESIGN + _PER_EVENT * len(rows) + _SIMULATION * is_worn

    def _scorer(self, nodes: Sequence[int], figure: Callable[[RepairFigures], float]) -> Callable[[Designs], Floats]:
        choices = sorted(self._designs.choices(self._model.tree.events_below(*nodes)))

        def scores(designs: Designs) -> Floats:
            mixes = [tuple(mix) for mix in designs.of(choices).tolist()]
            found = {mix: figure(self._figures(tuple(nodes), choices, mix)) for mix in dict.fromkeys(mixes)}
            return np.array([found[mix] for mix in mixes], float)

        return scores

    def _figures(self, nodes: tuple[int, ...], choices: Sequence[int], mix: tuple[int, ...]) -> RepairFigures:
        """The figures of any of these nodes, as the analysis of that design would give them."""
        if (nodes, mix) not in self._known:
            model, source, tree = self._model, self._model.tree, FaultTree()
            process, units = self._designs.process(source.events_below(*nodes), dict(zip(choices, mix, strict=True)))
            built = {
                node: tree.any_of(map(tree.event, units[row])) if units.get(row) else ALWAYS
                for node, row in source.event_of.items()
            }
            top = tree.any_of([tree.adopt(source, source.below(node), built)[node] for node in nodes])
            with model.within_limits():
                self._known[nodes, mix] = repair_figures(
                    process, tree, [top], model.time_h, model.max_nodes, self._seed, no_first_failure=[top]
                )[0]
        return self._known[nodes, mix]


def _end(figures: RepairFigures, name: str, side: int = 1) -> float | None:
    estimate = figures.estimates.get(name)
    return None if estimate is None else estimate.interval[side] if estimate.interval else estimate.value


def _score(figures: RepairFigures, kind: str) -> float:
    """By the pessimistic end of any interval. A figure that the design does not have misses every target."""
    mean, steady = _end(figures, "mean_unavailability"), _end(figures, "steady_unavailability")
    if mean is None:
        return math.inf
    if kind == "max_pfh":
        return math.inf if (pfh := _end(figures, "pfh")) is None else pfh
    if kind == "min_mtbf":
        frequency = _end(figures, "failure_frequency_per_h")
        mtbf = _end(figures, "mtbf_h", 0) if steady is not None else (1 - mean) / frequency if frequency else None
        return 1 / mtbf if mtbf and math.isfinite(mtbf) else math.inf
    down = steady if kind == "min_availability" and steady is not None else mean
    return -math.log1p(-down) if down < 1 else math.inf
