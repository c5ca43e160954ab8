"""The values that an analysis used, each with its file and line."""

from collections.abc import Iterable, Iterator, Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.project import Project
from xmi2rel.passes.requirements import requirements_of
from xmi2rel.passes.results import ComponentResult
from xmi2rel.passes.views import Input
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.lives import LIFETIME_TAGS, TWIN_LIFETIME_TAGS
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System
from xmi2rel.reduce.values import Values

_TWIN_EFFECTS = (*TWIN_LIFETIME_TAGS, "twinRateFactor")


def inputs_of(project: Project, system: System, results: Sequence[ComponentResult]) -> tuple[Input, ...]:
    """`results` has one entry per event."""
    found = _of_model(system, system.structure) if system.structure else _of_tree(project, system, results)
    return tuple(dict.fromkeys((*_mission_time(project, system), *found)))


def _mission_time(project: Project, system: System) -> Iterator[Input]:
    """Where no tag gives it."""
    mission = system.structure.outline.mission if system.structure else None
    if (mission and mission.facts and mission.time_h == mission.length_h) or not system.wears_out:
        return
    assumed = any(found.code == Code.MISSION_ASSUMED.text for found in system.findings.all())
    given = "--mission-time"
    if project.settings.mission_time is not None:
        given += f", or else {project.settings.file}"
    source = Source("assumed" if assumed else given)
    yield Input(element=system.name, tag="missionTime", text=f"{system.time_h:g} h", source=source)


def _of_model(system: System, structure: Structure) -> Iterator[Input]:
    sources = structure.outline.sources
    yield from _rows(structure.outline.root.path, structure.outline.mission.facts)
    uses = {(one.slot, one.values): one for one in structure.components}
    for one in uses.values():
        # A sheet can give one copy values of its own.
        yield from _of_component(structure, one, one.path if sources.numbers_copies(one.slot) else one.slot.path)
    for run in structure.runs:
        name = f"{run.suppliers[0].slot.path} → {run.receivers[0].slot.path}"
        for line in run.lines:
            yield from _rows(name, _facts(sources.of_element(line), ("nonEssential", "crossStrapped")))
    for requirement in requirements_of(system):
        facts = _facts(sources.of_element(requirement), ("reliabilityTarget",))
        yield from _rows(requirement.label, facts)


def _of_component(structure: Structure, component: Component, name: str) -> Iterator[Input]:
    values, ratings = component.values, structure.ratings
    if life := ratings.lives.get(component) or ratings.rollups.get(component):
        yield from _rows(name, life.facts)
    others = [tag for tag in values.given() if tag not in LIFETIME_TAGS and tag not in _TWIN_EFFECTS]
    yield from _rows(name, _facts(values, others))
    yield from _rows(name, _facts(values.highest_with(_TWIN_EFFECTS), _TWIN_EFFECTS))
    if component.copies > 1 and "installedCount" not in values:
        slot = component.slot
        yield Input(element=slot.path, tag="multiplicity", text=str(component.copies), source=slot.source)


def _facts(values: Values, tags: Iterable[str]) -> list[Fact]:
    return [fact for tag in tags if (fact := values.fact(tag))]


def _rows(element: str, facts: Iterable[Fact]) -> Iterator[Input]:
    return (Input(element=element, tag=fact.name, text=fact.text, source=fact.source) for fact in facts)


def _of_tree(project: Project, system: System, results: Sequence[ComponentResult]) -> Iterator[Input]:
    trees = project.model.trees
    assert trees
    for event, result in zip(system.events, results, strict=True):
        if result.unreliability is not None:
            yield Input(element=event.path, tag="probability", text=f"{result.unreliability:.9g}", source=event.source)
    for one in trees.parameters:
        if one.term is not None and (term := trees.expressions[one.term]).op == "constant":
            text = f"{term.numbers[0]:.12g} {one.unit or ''}".strip()
            yield Input(element=one.name, tag="parameter", text=text, source=Source(project.model.file, one.line))
