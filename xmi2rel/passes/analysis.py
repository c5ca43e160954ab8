"""Every design-time analysis that a project has data for."""

from dataclasses import replace

import numpy as np

from xmi2rel.model.project import Project
from xmi2rel.passes import survival
from xmi2rel.passes.components import component_results
from xmi2rel.passes.drawings import views_of
from xmi2rel.passes.options import Options
from xmi2rel.passes.results import Analysis
from xmi2rel.passes.trade import trade_study
from xmi2rel.reduce.layers import layer_vector
from xmi2rel.reduce.offers import market_of
from xmi2rel.reduce.structure import outline_of, structure_of
from xmi2rel.reduce.system import System, system_of
from xmi2rel.reduce.twins import twins_in


def analyse(project: Project, options: Options) -> Analysis:
    structure = structure_of(outline_of(project, options.system, options.mission_time))
    twins = twins_in(structure)
    system = system_of(structure)
    result = _reliability(system)
    if system.has_data and options.only is None:
        result = replace(result, curve=survival.curve(system), mttf_h=survival.mttf(system))
        if twins:
            result = replace(result, trade=trade_study(system, market_of(system, twins, options.budget), options))
    if options.views:
        result = replace(result, _views=views_of(system, result.components))
    read = (*project.model.diagnostics, *(found for sheet in project.sheets for found in sheet.diagnostics))
    return replace(result, diagnostics=read + system.findings.all())


def _reliability(system: System) -> Analysis:
    failed, working = system.chances_at(np.array([system.time_h]))
    missing = tuple(event.path for event in system.events if event.missing)
    return Analysis(
        system=system.name,
        mission_time_h=system.time_h,
        reliability=float(working[0]) if system.has_data else None,
        unreliability=float(failed[0]) if system.has_data else None,
        complete=system.has_data and not missing,
        missing_data=missing,
        layer_vector=layer_vector(system),
        components=component_results(system),
    )
