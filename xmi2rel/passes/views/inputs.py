"""The values that an analysis used, each with its file and line."""

from collections.abc import Iterator, Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.project import Project
from xmi2rel.passes.results.analysis import Analysis, ComponentResult
from xmi2rel.passes.results.views import Input
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel
from xmi2rel.reduce.used_values import values_used


def inputs_of(
    project: Project, model: ReliabilityModel, analysis: Analysis, results: Sequence[ComponentResult]
) -> tuple[Input, ...]:
    """Return the values that were used. `results` has one entry for each basic event."""
    time_is_tagged = False
    if isinstance(model, ArchitectureModel):
        mission, used = model.architecture.outline.mission, values_used(model.architecture)
        time_is_tagged = bool(mission.tagged_values) and mission.time_h == mission.length_h
        found = [Input(element=name, tag=value.name, text=value.text, source=value.source) for name, value in used]
    else:
        found = list(_of_tree(project, model, results))
    subjects = [model.primary] if model.has_primary else model.top_events
    if any(event.is_monotone for event in subjects) and not time_is_tagged:
        found.insert(0, _mission_time(project, analysis))
    return tuple(dict.fromkeys(found))


def _mission_time(project: Project, analysis: Analysis) -> Input:
    assumed = any(found.code == Code.MISSION_ASSUMED.text for found in analysis.diagnostics)
    given = "--mission-time"
    if project.settings.mission_time is not None:
        given += f", or else {project.settings.file}"
    source = Source("assumed" if assumed else given)
    return Input(element=analysis.system, tag="missionTime", text=f"{analysis.mission_time_h:g} h", source=source)


def _of_tree(project: Project, model: ReliabilityModel, results: Sequence[ComponentResult]) -> Iterator[Input]:
    trees = project.model.trees
    assert trees
    for event, result in zip(model.events, results, strict=True):
        if result.unreliability is not None:
            yield Input(element=event.path, tag="probability", text=f"{result.unreliability:.9g}", source=event.source)
    for parameter in trees.parameters:
        if parameter.term is not None and (term := trees.expressions[parameter.term]).op == "constant":
            text = f"{term.numbers[0]:.12g} {parameter.unit or ''}".strip()
            yield Input(element=parameter.name, tag="parameter", text=text, source=parameter.source)
