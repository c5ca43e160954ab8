"""Common causes that one member makes small, since a cause is a share of the best member's cumulative hazard."""

from functools import cache

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.model.codes import Code
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.build.dependent_groups import GroupDependence

# A named cause is doubted where two members would have one that is more than this many times as large by themselves.
_MOST_SHRINKAGE = 2.0


def warn_of_weak_causes(architecture: Architecture, dependences: list[GroupDependence]) -> None:
    """Warn where a member that cannot fail, or a far better one in a commonCauseGroup, takes the cause away."""
    counted, log = architecture.failure_data.counted, architecture.outline.log

    @cache
    def at_end(model: FailureModel) -> float:
        return model.cum_hazard(architecture.outline.mission.time_h)

    for dependence in (dependence for dependence in dependences if dependence.beta):
        models: dict[Component, list[FailureModel]] = {}
        for member in dependence.members:
            lives = [counted[inner] for inner in member.downwards() if inner in counted]
            # Missing data have a warning of their own.
            if member.installed and all(lives):
                models[member] = [life.failure_model for life in lives if life and life.failure_model.can_fail]
        if len(models) < 2:
            continue
        cum_hazards = {member: sum(map(at_end, inside)) for member, inside in models.items()}
        best = min(models, key=lambda member: (cum_hazards[member], len(models[member])))
        if not models[best]:
            effect, remedy = "cannot fail, so there is none", "Give it a failure rate, or remove commonCauseBeta"
        elif dependence.is_named and sorted(cum_hazards.values())[-2] > _MOST_SHRINKAGE * cum_hazards[best]:
            effect = "fails far less often than others, so they share less than their commonCauseBeta"
            remedy = "Keep members that are alike in a commonCauseGroup of their own"
        else:
            continue
        message = f"the common cause of {dependence.title} follows its best member. {best.path} {effect}. {remedy}."
        log.add(Code.CAUSE_STOPS, message, dependence.source, best.usage.path, cause=effect)
