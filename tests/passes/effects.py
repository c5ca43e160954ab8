"""The FMEA rows of a described system."""

from tests.builders import to_model
from xmi2rel.model.project import Project
from xmi2rel.passes.analyze import analyze
from xmi2rel.passes.options import Options


def failure_modes(system):
    return analyze(Project(to_model(system)), Options()).analysis.fmea
