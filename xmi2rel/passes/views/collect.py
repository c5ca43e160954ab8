"""Gather what the HTML report shows beside the results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.passes.results.analysis import Analysis, ComponentResult, TopEventResult
from xmi2rel.passes.results.views import Activity, DependencyRow, TreeView, Views
from xmi2rel.passes.views.block_diagram import boxes_of
from xmi2rel.passes.views.fault_tree import tree_views
from xmi2rel.passes.views.inputs import inputs_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.logic.block_diagram import BlockDiagram, block_diagrams_in
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel


def views_of(
    project: Project, model: ReliabilityModel, analysis: Analysis, results: Sequence[ComponentResult], *, effects: bool
) -> Views:
    """Return the drawings and tables of the report. `results` has one entry for each basic event."""
    split = model.by_modes
    views = Views(
        model_file=project.model.file,
        dialect=project.model.dialect,
        trees=_trees(split, [split.primary])[0] if split.has_primary else (),
        top_event_trees=_trees(split, split.top_events, analysis.top_events) if analysis.top_events[1:] else (),
        failing=tuple(dict.fromkeys(event.item for event in split.events if event.kind == "failure")),
        inputs=inputs_of(project, model, analysis, results),
        partial=not effects,
        fmea=analysis.fmea,
    )
    if not isinstance(model, ArchitectureModel):
        return views
    rated = {result.path: result for result in analysis.components}
    return replace(
        views,
        boxes=boxes_of(model.architecture, _networks(model), rated),
        dependencies=tuple(dict.fromkeys(_dependencies(model.architecture))),
        activities=tuple(dict.fromkeys(_activities(model.architecture))),
    )


def _networks(model: ArchitectureModel) -> dict[Component, BlockDiagram]:
    """Return the block diagrams with every part in them, whichever phase it serves."""
    is_entire = model.phases[0].architecture is model.architecture
    return model.phases[0].block_diagrams if is_entire else block_diagrams_in(model.architecture, DiagnosticLog())


def _trees(
    model: ReliabilityModel, top_events: Sequence[TopEvent], results: Sequence[TopEventResult] = ()
) -> tuple[tuple[TreeView, ...], ...]:
    """Return the trees of each top event: one, or one for each phase."""
    schedule, has_data = model.event_model.schedule, any(event.has_data for event in top_events)
    moments = [("", model.time_h)]
    if model.is_phased:
        moments = [(f"{name}, at {end:g} h", end) for name, end in zip(schedule.names, schedule.ends, strict=True)]
    unsolved = {
        node
        for event, result in zip(top_events, results, strict=False)
        if result.unreliability is None
        for node in event.nodes
    }
    by_phase = (
        tree_views(
            model, [event.nodes[phase] for event in top_events], title, time_h, has_data=has_data, unsolved=unsolved
        )
        for phase, (title, time_h) in enumerate(moments)
    )
    return tuple(
        tuple(replace(tree, title=tree.title or f"{event.name} fails") for tree in trees)
        for event, *trees in zip(top_events, *by_phase, strict=True)
    )


def _activities(architecture: Architecture) -> Iterator[Activity]:
    """Yield the activity by phase of the system's direct parts, and of parts that differ from their assembly."""
    phases = range(len(architecture.outline.mission.schedule))
    for component in architecture.components[1:] if len(phases) > 1 else ():
        group = architecture.group_of[component]
        if group.by_phase and component is group.members[0] and component.installed:
            there = [sum(not other.is_spare and other.is_active(n) for other in group.members) for n in phases]
            cells = (
                f"{required} of {count}" if count else "" for required, count in zip(group.by_phase, there, strict=True)
            )
            yield Activity(path=group.title, cells=tuple(cells))
        differs = component.parent and (component.usage.depth == 1 or component.phases != component.parent.phases)
        if component.installed and differs and (group.declared or not group.by_phase):
            yield Activity(
                path=component.usage.path, cells=tuple("active" if component.is_active(n) else "" for n in phases)
            )


def _dependencies(architecture: Architecture) -> Iterator[DependencyRow]:
    for dependency in architecture.dependencies:
        if not dependency.is_link:
            supplier, receiver = dependency.suppliers[0].usage.path, dependency.receivers[0].usage.path
            yield DependencyRow(supplier=supplier, receiver=receiver, items=dependency.items, source=dependency.source)
