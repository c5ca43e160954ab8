"""Make parts of the links and the actors that have failure data."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from xmi2rel.model.elements import Actor, End, Flow, Model, Part
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.usages import PartUsage, UsageTree, escape
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.tags.mode_rows import RowsWithModes


def add_links_and_actors(definitions: BlockDefinitions, tree: UsageTree, sources: Precedence) -> None:
    """Put each actor under the system, and each link under the nearest assembly that holds both its ends."""
    model, root = definitions.model, tree.usages[0]
    installed = {usage.part.id: usage.part for usage in tree.usages if usage.part}
    inside = {actor.id: installed[key] for actor in model.actors for key in actor.parts if key in installed}
    actors = (
        actor for actor in model.actors if actor.id not in inside or not has_failure_data(inside[actor.id], sources)
    )
    added = [_usage(actor, actor.name, root) for actor in actors if has_failure_data(actor, sources)]
    within = {actor.id: actor.within for actor in model.actors}
    lines = {actor: set(_outwards(actor, within)) for actor in within} if added else {}
    for usage in added:
        own = usage.stands_for.id if usage.stands_for else ""
        usage.aliases = frozenset(lines[own].union(actor for actor, line in lines.items() if own in line))
    known = {*inside, *(alias for usage in added for alias in usage.aliases)}
    added += (_usage(actor, actor.name, root) for actor in _over_failing_links(model, sources) if actor.id not in known)
    flows = (flow for flow in model.all_flows if flow.source.block not in inside and flow.target.block not in inside)
    failing = {flow.id: flow for flow in flows if has_failure_data(flow, sources)}
    if links := [flow for flow in failing.values() if flow.copy_of not in failing]:
        uses = Uses(definitions, one_copy_each(tree.usages, sources), tree.moved)
        carried = _carried_by_link(model)
        for link in links:
            for assembly in _assemblies(link, uses, root):
                added.append(_usage(link, link.name, assembly))
                added[-1].aliases = frozenset(carried[link.id])
    _name_apart(added, definitions)
    for usage in added:
        assert usage.parent
        usage.path = f"{usage.parent.path}/{usage.step}" if usage.parent.parent else usage.step
        usage.parent.children.append(usage)
    tree.usages += added


def _over_failing_links(model: Model, sources: Precedence) -> list[Actor]:
    """Return the actors that supply something over a link that can fail, which counts even if they have no data."""
    flows, actors = {flow.id: flow for flow in model.all_flows}, {actor.id: actor for actor in model.actors}
    links = {flow.id: {flow.id, flow.copy_of, *flow.runs_on} for flow in model.actor_flows}
    for route in model.routes:
        for carried in links.keys() & set(route.carries):
            links[carried].update(route.links)
    found = {}
    for flow in model.actor_flows:
        if any(has_failure_data(flows[link], sources) for link in links[flow.id] if link and link in flows):
            for end, other in ((flow.source, flow.target), (flow.target, flow.source))[: 1 if flow.directed else 2]:
                actor, is_sent = actors.get(end.block or ""), end.direction == "out" or other.direction == "in"
                if actor and (flow.directed or is_sent or sources.of_element(actor).flag("utility")):
                    found[actor.id] = actor
    return list(found.values())


def _carried_by_link(model: Model) -> dict[str | None, list[str]]:
    """Return the ids of the other flows that need each flow as their link."""
    found: dict[str | None, list[str]] = defaultdict(list)
    for flow in model.all_flows:
        for link in (flow.copy_of, *flow.runs_on):
            found[link].append(flow.id)
    return found


def has_failure_data(element: Flow | Actor | Part, sources: Precedence) -> bool:
    """Return whether a tag or a row gives a link or an actor failure data."""
    values = sources.of_element(element)
    modes = (mode for source in values.sources if isinstance(source, RowsWithModes) for mode in source.modes)
    return any(tag in source.written for source in (*values.sources, *modes) for tag in FAILURE_MODEL_TAGS)


def ends_of(flow: Flow, definitions: BlockDefinitions) -> tuple[str, str]:
    """Return the names of a flow's source and target."""

    def name(end: End) -> str:
        if end.parts:
            return definitions.name_of(definitions.parts[end.parts[-1]])
        named = definitions.blocks.get(end.block or "") or definitions.actors.get(end.block or "")
        return named.name.strip() if named else "?"

    return name(flow.source), name(flow.target)


def _outwards(actor: str | None, within: dict[str, str | None]) -> Iterator[str]:
    while actor:
        yield actor
        actor = within[actor]


def _usage(element: Flow | Actor, name: str, assembly: PartUsage) -> PartUsage:
    source = element.origin if isinstance(element, Flow) else element.source
    part = Part(element.id, name, assembly.block.id if assembly.block else "", None, source)
    return PartUsage(escape(name.strip()), "", part, None, source, assembly, assembly.depth + 1, stands_for=element)


def one_copy_each(usages: list[PartUsage], sources: Precedence) -> list[Component]:
    """Return a component for each part usage, to find what an end stands for before instances are made."""
    values = sources.of_usage(usages[0], {})
    components: dict[PartUsage | None, Component] = {}
    for usage in usages:
        components[usage] = Component(usage, usage.path, values, components.get(usage.parent))
    return list(components.values())


def _assemblies(link: Flow, uses: Uses, root: PartUsage) -> list[PartUsage]:
    found = {_around([*sources, *targets]): None for sources, targets in uses.place(link)}
    # A link with only one end in the system belongs to no assembly below it.
    leads_out = bool(uses.anywhere(link.source)) != bool(uses.anywhere(link.target))
    return list(found) or ([root] if leads_out else [])


def _around(ends: list[Component]) -> PartUsage:
    others = [set(end.upwards()) for end in ends[1:]]
    return next(step.usage for step in ends[0].upwards() if all(step in above for above in others))


def _name_apart(added: list[PartUsage], definitions: BlockDefinitions) -> None:
    """Links often share a name, or have none. Their ends tell them apart, or else a number."""
    assemblies = {usage.parent for usage in added if usage.parent}
    taken = Counter((child.parent, child.step) for assembly in assemblies for child in assembly.children)
    names = taken + Counter((usage.parent, usage.step) for usage in added)
    for usage in sorted(added, key=lambda usage: usage.part.id if usage.part else ""):
        if not usage.step or names[usage.parent, usage.step] > 1:
            link = usage.stands_for if isinstance(usage.stands_for, Flow) else None
            detail = escape(" - ".join(ends_of(link, definitions))) if link else "actor"
            usage.step = f"{usage.step or 'Link'} ({detail})"
        taken[usage.parent, usage.step] += 1
        if (count := taken[usage.parent, usage.step]) > 1:
            usage.step += f"#{count}"
