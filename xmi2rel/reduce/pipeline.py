"""The one way from a project to its reliability model."""

from dataclasses import replace
from difflib import get_close_matches

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.project import Project
from xmi2rel.reduce.architecture import Architecture, architecture_of, outline_of
from xmi2rel.reduce.breakdown.name_resolution import exact, loose
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel
from xmi2rel.reduce.top_events.catalogue import split_prefix

_PREFIXED = ("function", "chain")


def reduce_project(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog, top: str | None = None
) -> ReliabilityModel:
    """Return the reliability model of a project. Unless it is a fault tree, that is an `ArchitectureModel`.

    `top` names the top event that is to be its `primary`.
    """
    model = _reduced(project, system, mission_time, log, top)
    if top is None:
        return model
    chosen = top_event_named(model.by_modes, top)
    model = model.by_modes if chosen.basis.modes else model
    return replace(model, chosen=model.counterpart(chosen))


def top_event_named(model: ReliabilityModel, text: str) -> TopEvent:
    """Return the top event with this name, which may have a prefix. Refuse an unknown or ambiguous one."""
    prefix, name = split_prefix(text)
    of_kind = [event for event in model.top_events if prefix == (event.kind if event.kind in _PREFIXED else "top")]
    for wanted, events in (
        (text, model.top_events),
        (name, of_kind),
        (name, model.top_events if prefix == "top" else ()),
    ):
        for key in (exact, loose):
            found = [event for event in events if key(event.name) == key(wanted)]
            if found[1:]:
                ways = some_of(f"'{event.kind if event.kind in _PREFIXED else 'top'}:{event.name}'" for event in found)
                raise refuse(Code.USAGE, f"--top '{text}' can mean several top events. Write one of {ways}.")
            if found:
                return found[0]
    names = [event.name for event in model.top_events]
    near = get_close_matches(name, names, 5, 0.5)
    advice = f"Nearest: {some_of(near)}." if near else f"There are {some_of(names, 8)}."
    raise refuse(Code.USAGE, f"--top '{text}' is no top event. {advice}", Source(model.top_events[0].source.file))


def _reduced(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog, top: str | None
) -> ReliabilityModel:
    if project.model.trees:
        from xmi2rel.reduce.openpsa.from_fault_tree import model_of_fault_tree

        return model_of_fault_tree(project, system, mission_time, log, top)
    return model_of_architecture(require_architecture(project, system, mission_time, log))


def require_architecture(
    project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog
) -> Architecture:
    """Return the architecture of a project, and refuse a fault tree, which has none."""
    if project.model.trees:
        message = "is a fault tree, and this command needs a model with components. Give one."
        raise refuse(Code.USAGE, message, Source(project.model.file))
    return architecture_of(outline_of(project, system, mission_time, log))
