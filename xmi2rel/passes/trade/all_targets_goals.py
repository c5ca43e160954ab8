"""Every target that `check` judges, as a constraint on the designs of a design space."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.repair.limits import TooMuchWorkError
from xmi2rel.engine.trade.constrained_figures import Constraint, Flags, cum_hazard_scores
from xmi2rel.engine.trade.space import Designs
from xmi2rel.model.diagnostics import InputError, Source, some_of
from xmi2rel.model.repair_target import RepairTarget
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.dependability.cutsets import accepted_as_single
from xmi2rel.passes.dependability.repair import obstacle_to_repair
from xmi2rel.passes.dependability.repair_targets import unread_under
from xmi2rel.passes.dependability.targets import ROUNDING, claimants
from xmi2rel.passes.results.trade import DesignTarget
from xmi2rel.passes.trade.all_targets_architectures import Architectures
from xmi2rel.passes.trade.all_targets_spaces import Presence, order_scores, space_of, turned_to
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.passes.trade.selection import allowed_score
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import BasicEvent, Criteria, TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel

if TYPE_CHECKING:
    from xmi2rel.passes.trade.all_targets_repair import RepairConstraints

# What the solvers raise for a top event that they cannot follow through all designs.
OBSTACLES = (UnsolvableError, TooMuchWorkError, InputError)
_MAY_BE_ABSENT = ("function", "chain", "requirement")


class Measure(NamedTuple):
    """A constraint, and the figure in a tag's terms for each of its scores."""

    constraint: Constraint
    figure: Callable[[float], float | None]
    # Its score is that of the front.
    is_objective: bool = False
    is_simulated: Callable[[], bool] = bool


class Goal(NamedTuple):
    """A target with its measure. With an `obstacle` it cannot be judged, and no design that it applies to meets it."""

    target: DesignTarget
    measure: Measure
    obstacle: str | None = None
    # What a design must also meet for the target to be judged.
    guard: Constraint | None = None
    # Which designs have its function, chain or requirement. The others meet it, but have no figure for it.
    is_present: Callable[[Designs], Flags] | None = None


class Goals:
    """Finds the targets of `model` for a design space of it. `basis` is that of an objective availability."""

    def __init__(self, model: ArchitectureModel, design_space: DesignSpace, seed: int, basis: str | None) -> None:
        self._model, self._space, self._seed, self._basis = model, design_space, seed, basis
        self._project, self._presence = model.architecture.outline.project, Presence(design_space)
        self._architectures = Architectures(design_space)

    def __iter__(self) -> Iterator[Goal]:
        space, model = self._space, self._space.model
        # A function or a chain may come with an alternative.
        for top_event in (model if model.architecture.outline.alternatives.open else self._model).by_modes.top_events:
            if top_event.criteria.has_target:
                subject = turned_to(space, top_event)
                for goal in self._of(subject, top_event.criteria):
                    choices = frozenset() if top_event.kind == "system" else goal.measure.constraint.choices
                    yield goal._replace(guard=self._architectures.guard(top_event, choices))
                own = model.components[0].claims.target if top_event.kind == "system" else None
                # A table in the settings gives the system a second target beside its tag.
                if own and (given := top_event.criteria.reliability) and given.source != own.source:
                    yield from self._of(
                        subject,
                        top_event.criteria._replace(reliability=own, max_rate=None, min_order=None, with_repair=()),
                    )
        for component in claimants(model):
            claims = component.claims
            if (
                component.parent
                and (claims.target or claims.with_repair)
                and self._presence.needs(component) is not None
            ):
                loss = model.loss_of(component)
                if component.copies <= 1 < component.copy:
                    loss = replace(loss, name=f"{loss.name}[{component.copy}]")
                criteria = loss.criteria._replace(reliability=claims.target, with_repair=claims.with_repair)
                goals = self._of(replace(space, top_event=loss), criteria)
                yield from (self._if_there(goal, component) for goal in goals)
        for requirement in model.requirements:
            tagged, repaired = (
                model.architecture.target_of(requirement),
                model.architecture.repair_targets_of(requirement),
            )
            if tagged or repaired:
                loss = model.top_event(
                    requirement.label, "requirement", requirement.source, model.loss_nodes(requirement)
                )
                yield from self._of(
                    replace(space, top_event=loss), loss.criteria._replace(reliability=tagged, with_repair=repaired)
                )
        if self._project.settings.policy.forbid_single_points:
            subject, is_accepted = turned_to(space, self._model.top_events[0]), accepted_as_single(self._project)

            def counts(event: BasicEvent) -> bool:
                return event.kind == "failure" and not is_accepted(event)

            yield _goal(
                subject.top_event, "forbid_single_points", 2, None, None, partial(_by_order, subject, 2, counts)
            )

    def _of(self, subject: DesignSpace, criteria: Criteria) -> Iterator[Goal]:
        for goal in self._of_criteria(subject, criteria):
            if subject.top_event.kind in _MAY_BE_ABSENT:
                present = self._architectures.where_present(subject.top_event, goal.measure.constraint)
                yield goal._replace(is_present=present.applies)
            else:
                yield goal

    def _of_criteria(self, subject: DesignSpace, criteria: Criteria) -> Iterator[Goal]:
        loss, time_h = subject.top_event, subject.model.time_h
        unknown = self._why_unknown(subject)
        # `check` wants all data of the system for its targets, but for the reliabilityTarget tag only those under it.
        strict = self._why_unknown(subject, everywhere=True) if loss.kind == "system" else unknown
        if tagged := criteria.reliability:
            own = subject.model.components[0].claims.target
            why = unknown if own and own.source == tagged.source else strict
            measure = partial(self._by_reliability, subject, tagged.probability, lambda score: math.exp(-score))
            yield _goal(loss, tagged.name, tagged.probability.value, tagged.source, why, measure)
        if (tagged := criteria.max_rate) and (least := criteria._replace(reliability=None).least_reliability(time_h)):
            assert isinstance(tagged.value, float)
            measure = partial(self._by_reliability, subject, least, partial(_rate, criteria, time_h))
            yield _goal(loss, tagged.name, tagged.value, tagged.source, strict, measure)
        if (tagged := criteria.min_order) and isinstance(order := tagged.value, int):
            # The order needs no failure data, but all of the structure.
            is_known = not (loss.basis.gaps or loss.missing_structure) and (loss.has_data or loss.missing)
            measure = partial(_by_order, subject, order, lambda _: True)
            yield _goal(loss, tagged.name, order, tagged.source, None if is_known else unknown, measure)
        solver = cache(partial(self._repair_solver, subject))
        for target in criteria.with_repair:
            limit = target.limit.value if isinstance(target.limit, Probability) else target.limit
            why = "its value cannot be read" if limit is None else unknown or _why_not_repaired(subject)
            yield _goal(loss, target.tag, limit, target.source, why, partial(self._by_repair, subject, target, solver))

    def _why_unknown(self, subject: DesignSpace, *, everywhere: bool = False) -> str | None:
        loss, model = subject.top_event, subject.model
        if loss.missing_structure:
            return f"a part of the model is missing ({some_of(loss.missing_structure)})"
        if loss.basis.gaps:
            return f"nothing in the system stands for {some_of(loss.basis.gaps)}"
        rows = range(len(model.events)) if everywhere else model.tree.events_below(*loss.nodes)
        events = (model.events[row] for row in rows) if loss.missing else ()
        if missing := [own.path for own in events if own.missing and self._presence.needs(own.component) is not None]:
            return f"there is no failure data for {some_of(missing)}"
        return None if loss.has_data else "nothing in the system that can fail is under it"

    def _is_subject(self, subject: DesignSpace) -> bool:
        return subject.model is self._space.model and subject.top_event.nodes == self._space.top_event.nodes

    def _by_reliability(self, subject: DesignSpace, least: Probability, figure: Callable[[float], float]) -> Measure:
        constraint = Constraint.on(cum_hazard_scores(space_of(self._space, subject)), allowed_score(least))
        is_own = self._is_subject(subject)
        return Measure(
            constraint,
            figure,
            is_own and not self._basis,
            lambda: is_own and subject.model.is_simulated(subject.top_event.nodes),
        )

    def _repair_solver(self, subject: DesignSpace) -> "RepairConstraints":
        from xmi2rel.passes.trade.all_targets_repair import RepairConstraints

        return RepairConstraints(subject, self._seed, self._project.settings.max_effort / 4)

    def _by_repair(
        self, subject: DesignSpace, target: RepairTarget, solver: Callable[[], "RepairConstraints"]
    ) -> Measure:
        limit, kind = target.limit, target.kind
        figure: Callable[[float], float | None]
        if isinstance(limit, Probability) and kind == "min_availability":
            most, figure = allowed_score(limit), lambda score: math.exp(-score)
        elif isinstance(limit, Probability):
            most, figure = allowed_score(Probability(limit.complement, limit.value)), lambda score: -math.expm1(-score)
        elif kind == "max_pfh":
            most, figure = (limit or 0.0) * (1 + ROUNDING), float
        else:
            most, figure = (1 + ROUNDING) / limit if limit else 1e300, lambda score: 1 / score if score else None
        bases = {"min_availability": "steady state", "max_pfd": "mission mean"}
        is_objective = self._is_subject(subject) and self._basis is not None and self._basis == bases.get(kind)
        constraint = solver().constraint(kind, most)
        # An absent loss never occurs, which meets any other target, but gives no MTBF.
        if kind == "min_mtbf" and subject.top_event.kind in _MAY_BE_ABSENT:
            constraint = self._architectures.where_present(subject.top_event, constraint)
        return Measure(constraint, figure, is_objective, lambda: solver().is_simulated)

    def _if_there(self, goal: Goal, component: Component) -> Goal:
        """The target of a component holds only for the designs that have it."""
        if not (conditions := self._presence.choices(component)):
            return goal
        constraint = replace(
            goal.measure.constraint, conditions=conditions, applies=partial(self._presence.has, component)
        )
        return goal._replace(measure=goal.measure._replace(constraint=constraint, is_objective=False))


def why_of(error: Exception) -> str:
    """Return the reason that one of the `OBSTACLES` gives."""
    return error.diagnostics[0].message.rstrip(".") if isinstance(error, InputError) else str(error)


def _goal(
    loss: TopEvent,
    tag: str,
    limit: float | None,
    source: Source | None,
    obstacle: str | None,
    measure: Callable[[], Measure],
) -> Goal:
    file, line = source or (None, None)
    target = DesignTarget(element=loss.name, kind=loss.kind, tag=tag, limit=limit, file=file, line=line)
    if obstacle is None:
        try:
            return Goal(target, measure())
        except OBSTACLES as error:
            obstacle = why_of(error)
    never = Constraint(0.0, frozenset(), lambda designs: np.full(len(designs.levels), np.inf), 0.0, is_exact=True)
    return Goal(target, Measure(never, lambda _: None), obstacle)


def _by_order(subject: DesignSpace, least: int, counts: Callable[[BasicEvent], bool]) -> Measure:
    tree, scale = order_scores(subject, counts)
    return Measure(Constraint.on(tree, scale.most(least)), scale.order)


def _rate(criteria: Criteria, time_h: float, cum_hazard: float) -> float:
    return criteria.rate_of(-math.expm1(-cum_hazard), math.exp(-cum_hazard), time_h)


def _why_not_repaired(subject: DesignSpace) -> str | None:
    if why := obstacle_to_repair(subject.model, subject.top_event):
        return f"it has no figures with repair, as {why}"
    if unread := unread_under(subject.model, subject.top_event):
        return unread.removesuffix(". Correct that.")
    return None if subject.model.architecture.maintenance.policies else "nothing is repaired or tested"
