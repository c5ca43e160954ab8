"""The standby and load sharing of a mission whose phases differ, as a process without repair."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.life.dependent_groups import CERTAIN
from xmi2rel.engine.life.distributions import FailureModels
from xmi2rel.engine.repair.phased import PhasedMission, gate_over
from xmi2rel.engine.repair.phased_process import ABSENT, PhasedProcess, PhasedUnit
from xmi2rel.engine.repair.process import Group, Member
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.operation import Operation
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.repair.process import unable_nodes

Rows = Mapping[Component, list[int]]


def phased_mission_of(model: ArchitectureModel) -> PhasedMission:
    """Return the solver for a model's groups over its phases."""
    rows: dict[Component, list[int]] = defaultdict(list)
    for row, event in enumerate(model.events):
        for step in event.component.upwards() if event.component else ():
            rows[step].append(row)
    tree, schedule = model.tree.copy(), model.event_model.schedule
    forms = (_forms(model, tree, group, operation, rows) for group, operation in model.architecture.operations.items())
    groups = [found for found in forms if found]
    tied = sorted({row for found in groups for form in found for row in form.units})
    by_phase = tuple(tuple(found[phase] for found in groups) for phase in range(len(schedule)))
    process = PhasedProcess(_units(model, tied, rows), by_phase, schedule)
    return PhasedMission(model.solver, process, model.event_model.running, model.time_h, model.seed)


def _forms(
    model: ArchitectureModel, tree: FaultTree, group: RedundancyGroup, operation: Operation, rows: Rows
) -> list[Group]:
    """Return a group as it is in each phase, or nothing if its members never depend on each other."""
    members = [member for member in group.members if model.architecture.may_have(member)]
    active = [[member for member in members if member in logic.down] for logic in model.phases]
    needed = [phase for phase, there in enumerate(active) if there and group.required_in(phase)]
    needed = needed or [phase for phase, there in enumerate(active) if there]
    if len(members) < 2 or not needed:
        return []
    forms = []
    for phase, there in enumerate(active):
        # A group that is not needed stays as it was, or as it will first be.
        last = max((earlier for earlier in needed if earlier <= phase), default=needed[0])
        serving = phase if there else last
        logic = model.phases[serving]
        unable = unable_nodes(replace(model, phases=[logic], architecture=logic.architecture), tree, group)
        under = {member: set(tree.events_below(node)) for member, node in unable.items()}
        shared = set.intersection(*under.values())
        taking_part = {
            member: Member(
                tuple(rows[member]),
                gate_over(tree, node, (under[member] - shared).union(rows[member])),
                operation.dormancy[member],
            )
            for member, node in unable.items()
        }
        places = min(group.required_in(last), len(unable)) if operation.running else len(unable)
        exponent = operation.exponent if there else 0.0
        own = tuple(taking_part.get(member, ABSENT) for member in members)
        forms.append(Group(own, places, operation.switch_failure, exponent))
    return forms if any(form.exponent or form.places < len(members) for form in forms) else []


def _units(model: ArchitectureModel, tied: Sequence[int], rows: Rows) -> dict[int, PhasedUnit]:
    """Each keeps the share of its hazard that the common causes leave it. A cause has the life of its best member."""
    events, times = model.event_model, np.array([0.0, *model.event_model.schedule.ends])
    running = np.minimum(events.running(times), CERTAIN)
    causes = {row: [rows[member] for member in dependence.members] for dependence, row in model.causes.items()}
    units = {}
    for row in tied:
        members = causes.get(row, [[row]])
        own = min(members, key=lambda member: running[member, -1].sum())
        lives = tuple(events.failure_models[each] for each in own)
        paces = events.paces[[each for member in members for each in member] or [row]].max(axis=0)
        whole = FailureModels(lives).cum_hazard((paces @ events.schedule.spent(times))[None, :])
        gained = np.diff(np.minimum(whole, CERTAIN).sum(axis=0))
        shares = np.divide(np.diff(running[row]), gained, out=np.ones_like(gained), where=gained > 0)
        # Rounding must not tell alike units apart.
        kept = tuple(max(float(f"{share:.12e}"), 0.0) for share in shares)
        units[row] = PhasedUnit(lives, tuple(paces.tolist()), kept, float(running[row, 0]))
    return units
