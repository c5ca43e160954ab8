"""The cheapest design that meets every target, or else the targets that stand in the way."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import fields, replace

import numpy as np

from xmi2rel.engine.probability import Ints
from xmi2rel.engine.trade.constrained import ConstrainedSearch, Found
from xmi2rel.engine.trade.constrained_figures import Constraint
from xmi2rel.engine.trade.front import Front
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.passes.results.trade import AllTargets, CheapestDesign, DesignTarget, UnmetTarget
from xmi2rel.passes.trade.all_targets_goals import OBSTACLES, Goal, why_of
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.passes.trade.front_points import evenly, point_at

_SEEDS = 64
# The shares of max_effort: in general, and where the front has been searched for the same targets.
_SHARE, _SECOND_TRY = 1 / 4, 1 / 200


class AllTargetsStudy:
    """Searches a design space, whose `front` is known, for these goals."""

    def __init__(self, goals: Sequence[Goal], design_space: DesignSpace, front: Front) -> None:
        self._goals, self._design_space, self._front = goals, design_space, front
        # Where a target that cannot be judged applies to some designs only, the others may still do.
        self._open = [goal for goal in goals if not goal.obstacle or goal.measure.constraint.conditions]
        self.is_front_enough = all(goal.measure.is_objective and not goal.guard for goal in goals)
        effort: float = design_space.model.architecture.outline.project.settings.max_effort
        effort *= _SECOND_TRY if all(goal.measure.is_objective for goal in self._open) else _SHARE
        # The front's points from the first that meets the targets on its own score.
        most = min((goal.measure.constraint.most for goal in goals if goal.measure.is_objective), default=math.inf)
        meeting = np.flatnonzero(front.score[:, 0] <= most)
        self._has_point = bool(len(meeting))
        places = meeting[evenly(len(meeting), _SEEDS)] if len(meeting) else np.array([len(front) - 1])
        self._seeds = front.at(places).levels(design_space.space.everything)
        self._search = ConstrainedSearch(design_space.space, self._seeds, effort)

    def result(self, log: DiagnosticLog) -> tuple[CheapestDesign | None, AllTargets]:
        """Return the design, if there is one, with what is known of the search. Warn of what is unmet or unproven."""
        top_event, unjudged = self._design_space.top_event, [goal for goal in self._goals if goal.obstacle]
        try:
            levels, proven = self._cheapest(self._open)
            unmet = [] if levels is not None else list(self._unmet(proven=proven))
            levels = levels if len(self._open) == len(self._goals) else None
            targets = tuple(self._with_value(goal, levels) for goal in self._goals)
        except OBSTACLES as error:
            unjudged = [goal._replace(obstacle=goal.obstacle or why_of(error)) for goal in self._goals]
            levels, proven, unmet, targets = None, False, [], tuple(goal.target for goal in self._goals)
        is_simulated = any(goal.measure.is_simulated() for goal in self._open)
        if unmet and not self.is_front_enough:
            log.add(Code.TARGET_OUT_OF_REACH, _of_unmet(unmet, proven), top_event.source, top_event.name, cause="all")
        elif levels is not None and (is_simulated or not (proven or self.is_front_enough)):
            message = (
                "the design that meets every target rests on simulated figures. Analyse it to see its verdicts."
                if is_simulated
                else "a design meets every target, but a cheaper one may too. Raise max_effort under [limits]."
            )
            log.add(Code.INEXACT_FRONT, message, top_event.source, top_event.name, cause="all")
        if unjudged:
            message = (
                f"no design that has the {_name(unjudged[0].target)} counts as meeting every target, as it cannot be "
                f"judged: {unjudged[0].obstacle}. Change that, or remove the target."
            )
            log.add(Code.TARGET_OUT_OF_REACH, message, top_event.source, top_event.name, cause="not judged")
        if levels is None:
            unmet += [_unmet(goal.target, "not judged", goal.obstacle or "") for goal in unjudged]
        proven = proven and not is_simulated and (not unjudged or any(own.reason == "out of reach" for own in unmet))
        design = None if levels is None else self._design(levels, proven=proven)
        return design, AllTargets(proven=proven, targets=targets, unmet=tuple(unmet))

    def _cheapest(self, goals: Sequence[Goal]) -> Found:
        """No design is cheaper than the exact front's first point that meets the targets on the objective."""
        constraints = _constraints(goals)
        if not self._front.slack:
            if not self._has_point:
                return Found(None, True)
            if self._search.meets(self._seeds[0], constraints):
                return Found(self._search.without_idle(self._seeds[0], constraints), True)
        return self._search.cheapest(constraints)

    def _unmet(self, *, proven: bool) -> Iterator[UnmetTarget]:
        reachable, lost = [], set[tuple[object, ...]]()
        for goal in self._open:
            constraint = goal.measure.constraint
            if goal.measure.is_objective and not goal.guard and (not self._front.slack or len(self._open) == 1):
                exists: bool | None = bool(self._front.score[-1, 0] <= constraint.most) or (
                    None if self._front.slack else False
                )
                last = self._front.at(np.array([len(self._front) - 1])).levels(self._design_space.space.everything)[0]
                nearest = None if exists else last
            else:
                exists = self._search.exists(_constraints([goal])) if self._open[1:] else False if proven else None
                nearest = (
                    None
                    if exists or goal.obstacle
                    else self._search.nearest(constraint, _constraints([goal])[1:]).levels
                )
            if exists or (nearest is not None and self._search.meets(nearest, _constraints([goal]))):
                reachable.append(goal)
            elif not goal.obstacle:
                why = "no design within the limits meets it" if exists is False else "no design was found that meets it"
                lost.add(_tag_of(goal))
                yield self._near(goal, "out of reach", why, nearest)
        # A spare shares the tag of its part, which is named already.
        reachable = [goal for goal in reachable if not (goal.measure.constraint.conditions and _tag_of(goal) in lost)]
        if reachable[1:] and (
            len(reachable) == len(self._open) or self._search.exists(_constraints(reachable)) is False
        ):
            goals = self._fewest(reachable) if proven else reachable
            yield from self._only_avoided(goals) or self._conflict(goals, proven=proven)

    def _only_avoided(self, goals: list[Goal]) -> list[UnmetTarget]:
        """The goals as out of reach, if each is met only by the designs that it does not apply to."""
        if any(goal.obstacle or not goal.measure.constraint.applies for goal in goals):
            return []
        wheres = [[_applying(goal.measure.constraint), *_constraints([goal])[1:]] for goal in goals]
        pairs = list(zip(goals, wheres, strict=True))
        if any(self._search.exists([goal.measure.constraint, *where]) is not False for goal, where in pairs):
            return []
        why = "no design within the limits that has it meets it"
        return [
            self._near(goal, "out of reach", why, self._search.nearest(goal.measure.constraint, where).levels)
            for goal, where in pairs
        ]

    def _fewest(self, goals: list[Goal]) -> list[Goal]:
        """Leave out targets, many at a time at first, for as long as the rest still cannot be met together."""
        size = len(goals)
        while size > 1:
            size, start = (size + 1) // 2, 0
            while start < len(goals):
                rest = goals[:start] + goals[start + size :]
                if rest[1:] and self._search.exists(_constraints(rest)) is False:
                    goals = rest
                else:
                    start += size
        return goals

    def _conflict(self, goals: list[Goal], *, proven: bool) -> Iterator[UnmetTarget]:
        for goal in (goal for goal in goals if not goal.obstacle):
            others = [other for other in goals if other is not goal]
            names = some_of(f"the {_name(other.target)}" for other in others)
            together = "not" if proven else "no design was found that meets it"
            nearest = self._search.nearest(goal.measure.constraint, _constraints(others)).levels if proven else None
            yield self._near(goal, "conflict", f"it can be met alone, but {together} together with {names}", nearest)

    def _near(self, goal: Goal, reason: str, why: str, levels: Ints | None) -> UnmetTarget:
        unmet = _unmet(goal.target, reason, why)
        if levels is None:
            return unmet
        cost = self._design_space.space.use(self._search.designs(levels))[0, 0] / self._design_space.per_cost
        return replace(unmet, nearest=self._with_value(goal, levels).value, nearest_cost=float(cost))

    def _with_value(self, goal: Goal, levels: Ints | None) -> DesignTarget:
        constraint = goal.measure.constraint
        applies = constraint.applies or goal.is_present
        if levels is None or (applies and not applies(self._search.designs(levels))[0]):
            return goal.target
        score = float(constraint.score(self._search.designs(levels))[0])
        value = goal.measure.figure(score) if score < math.inf else None
        return replace(goal.target, value=value if value is not None and math.isfinite(value) else None)

    def _design(self, levels: Ints, *, proven: bool) -> CheapestDesign:
        design_space, designs = self._design_space, self._search.designs(levels)
        score = (design_space.availability_scores or design_space.space.system_cum_hazard)(designs.levels)
        point = point_at(Front(design_space.space.use(designs), score[:, None], designs), design_space, 0)
        return CheapestDesign(**{own.name: getattr(point, own.name) for own in fields(point)}, proven=proven)


def _tag_of(goal: Goal) -> tuple[object, ...]:
    return goal.target.tag, goal.target.file, goal.target.line


def _applying(constraint: Constraint) -> Constraint:
    """That a design is one of those that `constraint` applies to."""
    applies = constraint.applies
    assert applies
    return Constraint(0.0, constraint.conditions, lambda designs: np.where(applies(designs), 0.0, 1.0), 1.0)


def _constraints(goals: Sequence[Goal]) -> list[Constraint]:
    return [own for goal in goals for own in (goal.measure.constraint, goal.guard) if own]


def _unmet(target: DesignTarget, reason: str, why: str) -> UnmetTarget:
    return UnmetTarget(
        element=target.element, kind=target.kind, tag=target.tag, limit=target.limit, reason=reason, why=why
    )


def _name(target: DesignTarget | UnmetTarget) -> str:
    owner = f"requirement '{target.element}'" if target.kind == "requirement" else target.element
    return f"{target.tag} of {owner}"


def _of_unmet(unmet: Sequence[UnmetTarget], proven: bool) -> str:
    def listed(reason: str) -> str:
        return some_of(
            f"the {_name(own)} ({own.limit:.9g}{'' if own.nearest is None else f', nearest {own.nearest:.9g}'})"
            for own in unmet
            if own.reason == reason
        )

    reasons = {"out of reach": "Out of reach", "conflict": "Met alone, but not together"}
    lists = "".join(f" {title}: {listed(reason)}." for reason, title in reasons.items() if listed(reason))
    return (
        f"no design {'within the limits meets' if proven else 'was found that meets'} every target.{lists}"
        f" Offer more options, or ease a limit or a target{'' if proven else ', or raise max_effort under [limits]'}."
    )
