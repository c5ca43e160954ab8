"""Requirement tracing, both ways."""

from collections import defaultdict

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.engine.mission.solver import PhasedEvent
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Requirement
from xmi2rel.passes.results.analysis import RequirementResult
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel


def requirement_results(model: ArchitectureModel, log: DiagnosticLog) -> tuple[RequirementResult, ...]:
    """Return, for each requirement, the probability that what satisfies it lasts the mission."""
    known: dict[PhasedEvent, tuple[float | None, float | None, bool]] = {}
    results = []
    for requirement in model.requirements:
        if (nodes := model.loss_nodes(requirement)) not in known:
            loss = model.top_event(requirement.label, "requirement", requirement.source, nodes)
            failed, working = model.figures(loss, log)
            known[nodes] = failed, working, loss.complete
        failed, working, complete = known[nodes]
        satisfiers = model.architecture.satisfiers(requirement)
        results.append(
            RequirementResult(
                id=requirement.id,
                name=requirement.name.strip(),
                satisfied_by=tuple(dict.fromkeys(component.usage.path for component in satisfiers)),
                reliability=working,
                unreliability=failed,
                complete=complete,
            )
        )
    return tuple(results)


def lost_with(model: ReliabilityModel) -> dict[int, list[Requirement]]:
    """Return, for each event index, the requirements that are no longer met if that event alone occurs."""
    lost: dict[int, list[Requirement]] = defaultdict(list)
    for requirement in model.requirements:
        for row in bits(model.alone.causes(model.so_far(model.loss_nodes(requirement)))):
            lost[row].append(requirement)
    return lost
