"""What kind of repair data the input has, which decides what the reports call their figures."""

from xmi2rel.model.project import Project
from xmi2rel.passes.results.repair import RepairData
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel


def repair_data_of(project: Project, model: ReliabilityModel) -> RepairData | None:
    """Return None if nothing is repaired or tested."""
    if isinstance(model, ArchitectureModel):
        policies = model.architecture.maintenance.policies.values()
        return RepairData(has_tests=any(policy.tests for policy in policies)) if policies else None
    assert project.model.trees
    laws = {term.op for term in project.model.trees.expressions} & {"GLM", "periodic-test"}
    return RepairData(has_tests="periodic-test" in laws, is_in_events=True) if laws else None
