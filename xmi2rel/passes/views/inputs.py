"""The values that an analysis used, each with its file and line."""

from collections.abc import Iterable, Iterator, Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.project import Project
from xmi2rel.passes.dependability.requirements import requirements_of
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.passes.results.views import Input
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_data import FAILURE_MODEL_TAGS, TWIN_FAILURE_MODEL_TAGS
from xmi2rel.reduce.reliability_model import ReliabilityModel
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues

_TWIN_EFFECTS = (*TWIN_FAILURE_MODEL_TAGS, "twinRateFactor")


def inputs_of(project: Project, system: ReliabilityModel, results: Sequence[ComponentResult]) -> tuple[Input, ...]:
    """`results` has one entry per event."""
    found = _of_model(system, system.architecture) if system.architecture else _of_tree(project, system, results)
    return tuple(dict.fromkeys((*_mission_time(project, system), *found)))


def _mission_time(project: Project, system: ReliabilityModel) -> Iterator[Input]:
    """Where no tag gives it."""
    mission = system.architecture.outline.mission if system.architecture else None
    if (mission and mission.tagged_values and mission.time_h == mission.length_h) or not system.is_monotone:
        return
    assumed = any(found.code == Code.MISSION_ASSUMED.text for found in system.log.all())
    given = "--mission-time"
    if project.settings.mission_time is not None:
        given += f", or else {project.settings.file}"
    source = Source("assumed" if assumed else given)
    yield Input(element=system.name, tag="missionTime", text=f"{system.time_h:g} h", source=source)


def _of_model(system: ReliabilityModel, architecture: Architecture) -> Iterator[Input]:
    sources = architecture.outline.sources
    yield from _rows(architecture.outline.root.path, architecture.outline.mission.tagged_values)
    uses = {(one.usage, one.values): one for one in architecture.components}
    for one in uses.values():
        # A sheet can give one copy values of its own.
        yield from _of_component(architecture, one, one.path if sources.numbers_copies(one.usage) else one.usage.path)
    for run in architecture.routed_flows:
        name = f"{run.suppliers[0].usage.path} → {run.receivers[0].usage.path}"
        for line in run.lines:
            yield from _rows(name, _tagged_values(sources.of_element(line), ("nonEssential", "crossStrapped")))
    for requirement in requirements_of(system):
        tagged_values = _tagged_values(sources.of_element(requirement), ("reliabilityTarget",))
        yield from _rows(requirement.label, tagged_values)


def _of_component(architecture: Architecture, component: Component, name: str) -> Iterator[Input]:
    values, ratings = component.values, architecture.ratings
    if life := ratings.lives.get(component) or ratings.rollups.get(component):
        yield from _rows(name, life.tagged_values)
    others = [tag for tag in values.given() if tag not in FAILURE_MODEL_TAGS and tag not in _TWIN_EFFECTS]
    yield from _rows(name, _tagged_values(values, others))
    yield from _rows(name, _tagged_values(values.highest_with(_TWIN_EFFECTS), _TWIN_EFFECTS))
    if component.copies > 1 and "installedCount" not in values:
        usage = component.usage
        yield Input(element=usage.path, tag="multiplicity", text=str(component.copies), source=usage.source)


def _tagged_values(values: TaggedValues, tags: Iterable[str]) -> list[TaggedValue]:
    return [tagged for tag in tags if (tagged := values.tagged(tag))]


def _rows(element: str, tagged_values: Iterable[TaggedValue]) -> Iterator[Input]:
    return (Input(element=element, tag=tagged.name, text=tagged.text, source=tagged.source) for tagged in tagged_values)


def _of_tree(project: Project, system: ReliabilityModel, results: Sequence[ComponentResult]) -> Iterator[Input]:
    trees = project.model.trees
    assert trees
    for event, result in zip(system.events, results, strict=True):
        if result.unreliability is not None:
            yield Input(element=event.path, tag="probability", text=f"{result.unreliability:.9g}", source=event.source)
    for one in trees.parameters:
        if one.term is not None and (term := trees.expressions[one.term]).op == "constant":
            text = f"{term.numbers[0]:.12g} {one.unit or ''}".strip()
            yield Input(element=one.name, tag="parameter", text=text, source=Source(project.model.file, one.line))
