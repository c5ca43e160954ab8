"""Requirement tracing, both ways."""

from collections import defaultdict

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.faulttree.graph import NEVER
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.model.elements import Requirement
from xmi2rel.passes.dependability.subsystem import SubsystemReliability, subsystem_reliability
from xmi2rel.passes.results.analysis import RequirementResult
from xmi2rel.reduce.reliability_model import ReliabilityModel


def requirements_of(system: ReliabilityModel) -> tuple[Requirement, ...]:
    return system.architecture.outline.project.model.requirements if system.architecture else ()


def loss_of(system: ReliabilityModel, requirement: Requirement) -> PhasedEvent:
    return tuple(logic.lost.get(requirement.id, NEVER) for logic in system.phases)


def requirement_results(system: ReliabilityModel) -> tuple[RequirementResult, ...]:
    known: dict[PhasedEvent, SubsystemReliability] = {}
    results = []
    for requirement in requirements_of(system):
        assert system.architecture
        if (fault := loss_of(system, requirement)) not in known:
            known[fault] = subsystem_reliability(system, fault)
        found = known[fault]
        results.append(
            RequirementResult(
                id=requirement.id,
                name=requirement.name.strip(),
                satisfied_by=tuple(
                    dict.fromkeys(one.usage.path for one in system.architecture.satisfiers(requirement))
                ),
                reliability=found.reliability,
                unreliability=found.unreliability,
                complete=found.complete,
            )
        )
    return tuple(results)


def lost_with(system: ReliabilityModel) -> dict[int, list[Requirement]]:
    """For each event's row, the requirements that it alone takes with it."""
    lost: dict[int, list[Requirement]] = defaultdict(list)
    for requirement in requirements_of(system):
        for row in bits(system.alone.causes(system.so_far(loss_of(system, requirement)))):
            lost[row].append(requirement)
    return lost
