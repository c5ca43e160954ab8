"""Requirement tracing, both ways."""

from collections import defaultdict

from xmi2rel.engine.faulttree import NEVER
from xmi2rel.engine.scenarios import bits
from xmi2rel.engine.solver import Fault
from xmi2rel.model.elements import Requirement
from xmi2rel.passes.judged import Judged, judge
from xmi2rel.passes.results import RequirementResult
from xmi2rel.reduce.system import System


def requirements_of(system: System) -> tuple[Requirement, ...]:
    return system.structure.outline.project.model.requirements if system.structure else ()


def loss_of(system: System, requirement: Requirement) -> Fault:
    return tuple(logic.lost.get(requirement.id, NEVER) for logic in system.phases)


def requirement_results(system: System) -> tuple[RequirementResult, ...]:
    known: dict[Fault, Judged] = {}
    results = []
    for requirement in requirements_of(system):
        assert system.structure
        if (fault := loss_of(system, requirement)) not in known:
            known[fault] = judge(system, fault)
        found = known[fault]
        results.append(
            RequirementResult(
                id=requirement.id,
                name=requirement.name.strip(),
                satisfied_by=tuple(dict.fromkeys(one.slot.path for one in system.structure.satisfiers(requirement))),
                reliability=found.reliability,
                unreliability=found.unreliability,
                complete=found.complete,
            )
        )
    return tuple(results)


def lost_with(system: System) -> dict[int, list[Requirement]]:
    """For each event's row, the requirements that it alone takes with it."""
    lost: dict[int, list[Requirement]] = defaultdict(list)
    for requirement in requirements_of(system):
        for row in bits(system.alone.causes(system.so_far(loss_of(system, requirement)))):
            lost[row].append(requirement)
    return lost
