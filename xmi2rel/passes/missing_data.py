"""The rows of a data sheet that would complete a model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, InputError
from xmi2rel.model.elements import Actor, Chain, Flow
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.reduce.architecture import Architecture, architecture_of
from xmi2rel.reduce.bare_assemblies import bare_assemblies
from xmi2rel.reduce.breakdown.alternatives import Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.flows.links_and_actors import ends_of, has_failure_data
from xmi2rel.reduce.pipeline import reduce_project, require_architecture
from xmi2rel.reduce.used_values import has_criteria


@dataclass(frozen=True, slots=True)
class StarterRow:
    """Something that lacks failure data, or a chain that lacks a target. `element` selects it and nothing else."""

    element: str
    name: str
    paths: tuple[str, ...]
    uses: int
    # Only a component needs a value. An assembly takes one for the failures that are none of its parts'.
    kind: Literal["component", "assembly", "link", "actor", "chain"] = "component"


class StartingPoint(NamedTuple):
    """What `init` writes down: the rows to fill in, the system's name and the mission time in hours."""

    needs: list[StarterRow]
    system: str
    time_h: float
    diagnostics: tuple[Diagnostic, ...]


def starting_point(project: Project, system: str | None, mission_time: str | float | None) -> StartingPoint:
    """Return what a project lacks before it can be analysed. A fault tree holds its own data, and gets no rows."""
    log = DiagnosticLog()
    if trees := project.model.trees:
        # The first top gate is only an example, and stays a comment in the settings.
        first = trees.tops[0].path if trees.tops else None
        model = reduce_project(project, system or project.settings.system or first, mission_time, log)
        return StartingPoint([], model.top_events[0].name, model.time_h, review(project, log).diagnostics)
    architecture = require_architecture(project, system, mission_time, log)
    outline = architecture.outline
    for item in project.left_out:
        if item.loses_structure:
            log.leave_out(item)
    names = Names(outline.definitions, outline.usages.usages)
    needs, offers = _needs_of(architecture, names), list(_offers(architecture, names))
    diagnostics = review(project, log).diagnostics
    rows = {row.element: row for row in (*needs, *_needs_of_alternatives(architecture, names))}
    return StartingPoint([*rows.values(), *offers], outline.root.path, outline.mission.time_h, diagnostics)


def _needs_of_alternatives(architecture: Architecture, names: Names) -> list[StarterRow]:
    """Return the rows of the model that has every alternative, as the trade study offers none without data."""
    outline = architecture.outline
    if not (groups := outline.alternatives.groups):
        return []
    everything = Alternatives(groups, {group: group.members for group in groups})
    try:
        return _needs_of(architecture_of(outline.fitting(everything, DiagnosticLog())), names)
    except InputError:
        # The model as it stands is sound, and the trade study reports what is wrong with the others.
        return []


def _needs_of(architecture: Architecture, names: Names) -> list[StarterRow]:
    lacking: dict[object, list[Component]] = defaultdict(list)
    for component, data in architecture.failure_data.counted.items():
        if data is None and component.needs_data:
            usage = component.usage
            lacking[usage.block.id if usage.block else usage].append(component)
    for component in bare_assemblies(architecture):
        lacking[component.usage.block.id if component.usage.block else component.usage].append(component)
    needs = []
    for components in lacking.values():
        usage = components[0].usage
        name = usage.block.name.strip() if usage.block else usage.step
        element = _unambiguous(name, usage.block.id, names) if usage.block else f"path:{usage.path}"
        needs.append(
            StarterRow(
                element,
                name,
                tuple(dict.fromkeys(instance.usage.path for instance in components)),
                len(components),
                "component" if components[0] in architecture.failure_data.counted else "assembly",
            )
        )
    return needs


def _offers(architecture: Architecture, names: Names) -> Iterator[StarterRow]:
    """Yield the rows that may stay empty."""
    outline = architecture.outline
    model, sources = outline.project.model, outline.sources

    def row(kind: Literal["link", "actor", "chain"], element: Flow | Actor | Chain, *where: str) -> StarterRow:
        return StarterRow(names.key_of(kind, element.id, element.name), element.name.strip(), where, 1, kind)

    for link in _links(architecture):
        if not has_failure_data(link, sources):
            yield row("link", link, " - ".join(ends_of(link, outline.definitions)))
    supplying = set(_suppliers(architecture))
    for actor in model.actors:
        if actor.id in supplying and not has_failure_data(actor, sources):
            yield row("actor", actor)
    functions = {function.id: function.name.strip() for function in model.functions}
    for chain in model.chains:
        if not has_criteria(sources.of_element(chain)):
            yield row("chain", chain, *filter(None, map(functions.get, chain.functions)))


def _links(architecture: Architecture) -> list[Flow]:
    """Return the system's physical links, or in a model without any, the named connectors between its parts."""
    model, uses = architecture.outline.project.model, architecture.uses
    on_routes = {link for route in model.routes for link in route.links}
    if links := [flow for flow in model.all_flows if flow.is_physical or flow.id in on_routes]:
        return [link for link in links if uses.anywhere(link.source) or uses.anywhere(link.target)]
    joining = {line.flow.id for line in architecture.undirected}
    joining.update(line.id for routed in architecture.routed_flows for line in routed.lines[: routed.between_peers])
    return [flow for flow in model.flows if flow.id in joining and flow.name.strip() and not flow.directed]


def _suppliers(architecture: Architecture) -> Iterator[str | None]:
    """Yield the blocks and actors from which a flow or a line may lead into the system, or that chains need."""
    model = architecture.outline.project.model
    in_chains = {function for chain in model.chains for function in chain.functions}
    yield from (end.block for function in model.functions if function.id in in_chains for end in function.performers)
    for flow in model.actor_flows:
        for giver, taker in ((flow.source, flow.target), (flow.target, flow.source)):
            leads_in = giver is flow.source if flow.directed else giver.direction != "in" and taker.direction != "out"
            if leads_in and any(not found.usage.is_actor for found in architecture.uses.anywhere(taker)):
                yield giver.block


def _unambiguous(name: str, block: str, names: Names) -> str:
    # A spreadsheet would turn 007 or 1-2 into a number or a date, and # starts a comment.
    for text in (name, f"block:{name}") if name[:1].isalpha() else (f"block:{name}",):
        readings = [reading for reading in names.readings(text) if reading.usages] if name else []
        if len({reading.usages for reading in readings}) == 1 and readings[-1].ids == (block,):
            return text
    return f"block:{block}"
