"""List all that the input says of the system and that the reduction has not used.

Nothing here knows why a thing went unused. The reducer marks values as it reads them and keeps the connectors that it
has routed, and whatever is left over is listed. So a tag or a construct that nobody has thought of shows up too.
"""

from collections.abc import Collection, Iterable, Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Actor, Chain, Flow, Function, Route
from xmi2rel.model.left_out import OPEN_DIRECTION, LeftOut
from xmi2rel.model.top_events import TARGET_TAGS
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.failure_models import TWIN_FAILURE_MODEL_TAGS
from xmi2rel.reduce.breakdown.system_selection import MISSION_TAGS
from xmi2rel.reduce.flows.links_and_actors import ends_of, has_failure_data
from xmi2rel.reduce.flows.routing import supply_rank
from xmi2rel.reduce.tags.coverages import COVERAGE_TAGS, INHERITED_TAGS
from xmi2rel.reduce.tags.mode_rows import mode_sources
from xmi2rel.reduce.tags.values import TaggedValues

# Single analyses use these, and say so themselves where one has no effect.
_FOR_ANALYSES = {
    *TARGET_TAGS,
    "statedReliability",
    "errorFactor",
    "healthStates",
    "detectionMethod",
    "performanceIndicators",
    "utility",
}
_FOR_ANALYSES |= {*TWIN_FAILURE_MODEL_TAGS, "twinRateFactor", "twinCost", "spareCost", "maxSpares", "spareMass"}
_FOR_ANALYSES |= {"twinMTTR", "twinDiagnosticCoverage"}
_PLACES = {
    "system": "on the system itself. Move it to the parts that it is meant for, or remove it.",
    "component": "where it stands. See its conditions in the reference of the tags, or remove it.",
    "flow": "on a flow or a link without failure data. Give it some, or move the tag to a part.",
    "actor": "on an actor without failure data, which never fails. Give it some, or remove the tag.",
    "route": "on a physical path, or on a link that carries nothing. Give failure data to its links and nodes.",
    "function": "on a function or a chain. Move it to the components that the function is allocated to.",
    "requirement": "on a requirement, and is not judged. Give the requirement a reliabilityTarget.",
}
_OF_PARTS = "On an assembly, it holds only for parts that have none of their own."
_NEEDS_WARM = "It needs standbyMode = warm, in a group that has more members than it requires."
# What a tag of repair or standby needs, on a component or the system.
_CONDITIONS = {
    **dict.fromkeys(
        ("MTTR", "proofTestInterval"),
        f"It needs a failure rate or a life, as a failureProbability holds at every moment. {_OF_PARTS}",
    ),
    **dict.fromkeys(("proofTestOffset", "proofTestCoverage"), f"It needs a proofTestInterval. {_OF_PARTS}"),
    "diagnosticCoverage": f"It needs an MTTR or a proofTestInterval, and a failure rate or a life. {_OF_PARTS}",
    **dict.fromkeys(("alternativeCost", "alternativeMass"), "It needs an alternativeGroup."),
    "repairCrews": "It needs components with an MTTR in its group or assembly.",
    "commonCauseBetaDetected": "It needs a commonCauseBeta on a redundant group, and an MTTR or a proofTestInterval.",
    **dict.fromkeys(("dormancyFactor", "dormantFailureRate"), _NEEDS_WARM),
    "loadSharingExponent": "It needs a group in which several members run at once.",
}
_UNDIRECTED = "These connectors have no direction, and so add no dependency."
_WHICH_WAY = (
    "These lines have no direction, and join two utilities or name none, so nothing is taken to be supplied over them. "
    "Draw a flow from the supplier, or use dependsOn."
)
_UNPLACED = "These flows join blocks of the system, but no uses of them that could be found. Draw them between parts."
_FROM_OUTSIDE = "These flows come from outside the system, which is taken to supply them without fail."
_IDLE_ACTOR = "Exchanges and links with an actor that has no failure data add nothing to the system."
_NOT_NEEDED = (
    "Nothing in the system needs these links and actors, so their failures do not count for it. Draw a flow that "
    "needs each, or mark it nonEssential."
)
_NEEDED_ELSEWHERE = "These links and actors count only for other top events than the loss of the system."
_UNFILLED = "These parts have the multiplicity *, and nothing fills them, so they count 0. Give each a number, even 0."
_NONE_INSTALLED = "These parts have the multiplicity 0, and are not counted."


def left_out_of(architecture: Architecture, counted: Collection[str]) -> list[LeftOut]:
    """Return what the readers and the reducer have left out. `counted` has the paths that other top events need."""
    blocks = {"", *(usage.block.id for usage in architecture.outline.usages.usages if usage.block)}
    of_readers = dict.fromkeys(
        item._replace(in_block="", unless="")
        for item in architecture.outline.project.left_out
        if item.in_block in blocks
        and _is_inside(architecture, item.ends)
        and not (item.unless and architecture.uses.of(item.unless))
        and not _is_chosen_by_sheet(architecture, item)
    )
    return [
        *_unneeded(architecture, counted),
        *of_readers,
        *_absent_parts(architecture),
        *architecture.outline.unfitted.listed(),
        *_flows(architecture),
        *_idle_actor_flows(architecture),
        *_values(architecture),
    ]


def _is_inside(architecture: Architecture, ends: tuple[tuple[str, ...], ...]) -> bool:
    return all(any(map(architecture.uses.of, ids)) for ids in ends)


def _is_chosen_by_sheet(architecture: Architecture, item: LeftOut) -> bool:
    """Whether a reader assumed a variant, and sheets say which is fitted wherever that variation is used."""
    if item.code != Code.VARIANT_ASSUMED:
        return False
    alternatives, sources = architecture.outline.alternatives, architecture.outline.sources
    groups = [
        alternatives.group_of.get(usage)
        for usage in architecture.outline.usages.usages
        if usage.part and usage.part.source == item.source and usage.block and (usage.block.id,) in item.ends
        if usage.parent and not alternatives.is_absent(usage.parent)
    ]
    return bool(groups) and all(group and "candidate" in sources.tags_in_rows(group.fitted) for group in groups)


def _unneeded(architecture: Architecture, counted: Collection[str]) -> Iterator[LeftOut]:
    for component in architecture.routes.unneeded:
        usage = component.usage
        item = LeftOut("actor" if usage.is_actor else "link", usage.path, usage.source, _NOT_NEEDED)
        if component.path in counted:
            yield item._replace(reason=_NEEDED_ELSEWHERE, effect="none", code=Code.SKIPPED)
        else:
            yield item._replace(code=Code.LINK_UNUSED)


def _absent_parts(architecture: Architecture) -> Iterator[LeftOut]:
    definitions = architecture.outline.definitions
    for usage in architecture.outline.usages.usages if definitions.unfilled else ():
        if architecture.outline.alternatives.is_absent(usage):
            continue
        for part in definitions.unfilled.get(usage.block.id, ()) if usage.block else ():
            yield LeftOut("part", definitions.name_of(part), part.source, _UNFILLED, "too high", Code.NONE_INSTALLED)
    for component in architecture.components[1:]:
        usage, values = component.usage, component.values
        if component.copies == 0 and component.copy == 1 and component.parent and component.parent.installed:
            # A tag or a redefinition says it on purpose. A bare 0 may be a bound that was never filled in.
            is_meant = any(tag in values for tag in ("installedCount", "candidate", "spareCost"))
            if is_meant or (usage.part and usage.part.redefines):
                yield LeftOut(
                    "part", usage.path, usage.source, "These parts are not installed.", "none", Code.NONE_INSTALLED
                )
            else:
                reason = f"{_NONE_INSTALLED} Correct it, or confirm it with an installedCount of 0."
                yield LeftOut("part", usage.path, usage.source, reason, "too high", Code.NONE_INSTALLED)


def _flows(architecture: Architecture) -> Iterator[LeftOut]:
    uses, sources = architecture.uses, architecture.outline.sources
    yield from _undirected(architecture)
    known = {line.id for routed in architecture.routed_flows for line in routed.lines}
    known.update(connector.flow.id for connector in architecture.undirected)
    for flow in architecture.outline.project.model.flows:
        if flow.id in known or not uses.anywhere(flow.target) or (flow.context and not uses.of(flow.context)):
            continue
        if architecture.outline.unfitted.has_flow(flow):
            continue
        if any(uses.place(flow._replace(replaced_in=()))):
            # It is redefined, or a delegation that nothing reaches, or it joins an assembly to its own part.
            sources.of_element(flow).mark_used(("nonEssential", "crossStrapped"))
        elif not sources.of_element(flow).flag("nonEssential"):
            is_inside = bool(uses.anywhere(flow.source)) and flow.source != flow.target
            reason = _UNPLACED if is_inside else _FROM_OUTSIDE
            name = _name_of(architecture, flow)
            yield LeftOut("flow", name, flow.origin, reason, "too high" if is_inside else "none", Code.FLOW_UNUSED)


def _idle_actor_flows(architecture: Architecture) -> Iterator[LeftOut]:
    uses, actors = architecture.uses, architecture.outline.definitions.actors
    needed = {line for dependency in architecture.dependencies for line in dependency.lines} if actors else set()
    for flow in architecture.outline.project.model.actor_flows:
        ends = (end.block for end in (flow.source, flow.target) if end.block and end.block in actors)
        if architecture.outline.unfitted.has_flow(flow):
            continue
        if flow.id not in needed and all(found.is_bare_actor for key in (flow.id, *ends) for found in uses.of(key)):
            yield LeftOut("exchange", _name_of(architecture, flow), flow.origin, _IDLE_ACTOR, "none", Code.SKIPPED)


def _undirected(architecture: Architecture) -> Iterator[LeftOut]:
    model = architecture.outline.project.model
    judges_parts = any(tag in component.values for component in architecture.components[1:] for tag in TARGET_TAGS)
    judges_parts |= any(map(architecture.satisfiers, model.requirements))
    judges_parts |= bool(model.chains or architecture.outline.project.settings.top_events)
    judges_parts |= any(function.is_top_event for function in model.functions)
    pairs = ((routed.suppliers[0].usage, routed.receivers[0].usage) for routed in architecture.routed_flows)
    directed = set(map(frozenset, pairs))
    on_routes = {link for route in model.routes if route.carries for link in route.links}
    for flow, first, second in architecture.undirected:
        values = architecture.outline.sources.of_element(flow)
        if values.flag("nonEssential"):
            continue
        ends = first.usage.path, second.usage.path
        name = f"{flow.name.strip()} ({' - '.join(ends)})" if flow.name.strip() else " - ".join(ends)
        # Between two components that each stop the system anyway, a dependency would change nothing.
        is_harmless = not judges_parts and first.is_vital and second.is_vital
        if values.flag("utility") or supply_rank(first, second):
            names = (flow.name.strip() or name, flow.id, *ends)
            yield LeftOut("connector", name, flow.origin, _WHICH_WAY, code=Code.UTILITY_DIRECTION, elements=names)
        elif flow.id in on_routes:
            continue
        elif is_harmless or frozenset((first.usage, second.usage)) in directed:
            yield LeftOut("connector", name, flow.origin, _UNDIRECTED, "none", Code.FLOW_UNUSED)
        else:
            names = (flow.name.strip() or name, flow.id, *ends)
            yield LeftOut("connector", name, flow.origin, OPEN_DIRECTION, "too high", Code.FLOW_UNUSED, elements=names)


def _name_of(architecture: Architecture, flow: Flow) -> str:
    return flow.name.strip() or " to ".join(ends_of(flow, architecture.outline.definitions))


def _values(architecture: Architecture) -> Iterator[LeftOut]:
    outline, root = architecture.outline, architecture.components[0]
    root.values.mark_used(MISSION_TAGS)
    for component in {component.values: component for component in reversed(architecture.components)}.values():
        component.values.mark_used(_FOR_ANALYSES)
        own_time = component.values.peek("missionTime")
        if own_time and own_time.value == outline.mission.length_h:
            component.values.mark_used(("missionTime",))
        usage = component.usage
        if usage in outline.alternatives.group_of:
            component.values.mark_used(("alternativeCost", "alternativeMass"))
        names = (usage.path, *([usage.block.name.strip()] if usage.block else ()))
        yield from _unused_values(component.values, names, "component" if component.parent else "system")
        for rows in mode_sources(component.values):
            own = TaggedValues(mode_sources(component.values, rows.name))
            own.mark_used(set(own.given()).difference(COVERAGE_TAGS))
            yield from _unused_values(own, (f"{usage.path}/{rows.name}", *names), "component")
    yield from _values_beside_components(architecture)
    for requirement in outline.project.model.requirements:
        values = outline.sources.of_element(requirement)
        values.mark_used(TARGET_TAGS)
        yield from _unused_values(values, (requirement.label, requirement.id), "requirement")


def _values_beside_components(architecture: Architecture) -> Iterator[LeftOut]:
    model, sources, uses = architecture.outline.project.model, architecture.outline.sources, architecture.uses
    for flow in model.all_flows:
        values = sources.of_element(flow)
        if values.given() and not uses.of(flow.id) and any(uses.place(flow)):
            values.mark_used(("nonEssential", "crossStrapped", "utility"))
            yield from _unused_values(values, (_name_of(architecture, flow), flow.id), "flow")
    flows = {flow.id for flow in model.all_flows}
    behaviour: tuple[Function | Chain, ...] = (*model.functions, *model.chains)
    others: dict[str, Iterable[Actor | Route | Function | Chain]] = {
        "actor": (actor for actor in model.actors if not has_failure_data(actor, sources)),
        "route": (route for route in model.routes if route.id not in flows),
        "function": (own for own in behaviour if own.id not in architecture.outline.unfitted.behaviour),
    }
    for place, elements in others.items():
        for element in elements:
            values = sources.of_element(element)
            for source in values.sources:
                source.voice_doubts()
            values.mark_used(("utility",) if place == "actor" else ())
            yield from _unused_values(values, (element.name.strip() or element.id, element.id), place)


def _unused_values(values: TaggedValues, names: tuple[str, ...], place: str) -> Iterator[LeftOut]:
    for tag, source in values.unused():
        reason = f"{tag} has no effect {_PLACES[place]}"
        if tag in _CONDITIONS and (place == "component" or (place == "system" and tag in INHERITED_TAGS)):
            reason = f"{tag} has no effect where it stands. {_CONDITIONS[tag]} Correct that, or remove it."
        yield LeftOut("value", f"{tag} of {names[0]}", source, reason, "either", Code.UNUSED_VALUE, elements=names)
