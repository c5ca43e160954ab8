"""How much of a change in reliability each changed failure model accounts for.

These are Shapley values: the mean of its effect over every order in which the changes could be made. Reliability is
linear in each event's probability, so that is the integral of its slope along the line from before to after.
"""

from collections.abc import Collection, Mapping
from dataclasses import replace

import numpy as np

from xmi2rel.engine.bdd.importance import slopes
from xmi2rel.engine.life.dependent_groups import DEAD
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import probabilities
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ReliabilityModel

# Exact for twice as many changes at once, and past that still right to many digits.
_MOST_POINTS = 48


def as_if_absent(
    model: ReliabilityModel, rows: Collection[int], present: Collection[Component]
) -> dict[int, FailureModel]:
    """Return failure models under which these events have no effect: a backup has failed, and others cannot."""
    backups: set[Component] = set()
    fatal = model.alone.causes(model.primary.nodes)
    row_of = model.row_of
    for group in dict.fromkeys(component.group for component in model.components[1:]):
        extra = [part for part in group.members if part.installed and part not in present]
        if extra and len(extra) < group.fitted:
            backups.update(extra[::-1][: max(group.fitted - group.required, 0)])
        elif extra and (assembly := extra[0].parent) and assembly.is_block_diagram and assembly in present:
            inside = (row_of[part] for member in extra for part in member.downwards() if part in row_of)
            backups.update(() if any(fatal >> row & 1 for row in inside) else extra)
    components = {row: model.events[row].component for row in rows}
    return {
        row: DEAD if part and not backups.isdisjoint(part.upwards()) else FailureModel()
        for row, part in components.items()
    }


def shares_from(model: ReliabilityModel, earlier: Mapping[int, FailureModel]) -> dict[int, float]:
    """Return, by event index, the gain in reliability due to the change from its `earlier` failure model."""
    if model.is_carried(model.primary.nodes):
        return dict.fromkeys(earlier, 0.0)
    event_model, solved = model.event_model.as_components(model.end), model.solve(model.primary.nodes)
    changed = {row for row, failure_model in earlier.items() if failure_model != event_model.failure_models[row]}
    before = replace(
        event_model,
        failure_models=[
            earlier.get(row, failure_model) for row, failure_model in enumerate(event_model.failure_models)
        ],
    )
    try:
        start, end = (
            np.array(
                probabilities(
                    model.solve_for(model.primary.nodes, version).inputs(version.cum_hazards, model.end)[:, 0]
                )
            )
            for version in (before, event_model)
        )
    except UnsolvableError:
        return {}
    steps = np.where(end[0] + start[0] < 1, start[0] - end[0], end[1] - start[1])
    gains = np.zeros(len(steps))
    points, weights = np.polynomial.legendre.leggauss(min(int(np.count_nonzero(steps)) // 2 + 1, _MOST_POINTS))
    for along, weight in zip((points + 1) / 2, weights / 2, strict=True):
        gains += weight * steps * slopes(solved.circuit, *(start * (1 - along) + end * along))[2]
    by_event = np.bincount(solved.event_of(len(model.events)), gains, len(model.events)).astype(float)
    # In a cold group or under a common cause, a member's change shows in the others' events too.
    for group in event_model.dependent_groups:
        if causes := [row for row in group.rows if row in changed]:
            others = [row for row in event_model.alone_with(group, {})[0] if row not in changed]
            by_event[causes] = (
                (by_event[causes] + by_event[others].sum() / len(causes))
                if not group.is_cold
                else by_event[[*causes, *others]].sum() / len(causes)
            )
    for cluster in model.clusters:
        if causes := [row for row in cluster.rows if row in changed]:
            by_event[causes] = by_event[list(cluster.rows)].sum() / len(causes)
    return {row: float(by_event[row]) for row in changed}
