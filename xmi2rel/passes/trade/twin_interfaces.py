"""For each recommended twin: what it must tap, and what it protects."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence

from xmi2rel.passes.results.trade import Tap, TwinBrief
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component


def twin_briefs(design_space: DesignSpace, paths: Sequence[str], fitted: Collection[str] = ()) -> tuple[TwinBrief, ...]:
    """Return the flows, ports and protected requirements of the twin at each path, with these alternatives."""
    architecture = design_space.model.architecture
    if not paths:
        return ()

    def is_there(component: Component) -> bool:
        return all(own.path in fitted for own in architecture.outline.alternatives.around(component.usage))

    flows, ports, protected = (
        _flows(architecture, is_there),
        _ports(architecture, is_there),
        _protected(design_space, set(paths)),
    )
    return tuple(
        TwinBrief(path=path, flows=tuple(flows[path]), ports=tuple(ports[path]), requirements=tuple(protected[path]))
        for path in paths
    )


def _covering(components: Iterable[Component]) -> Iterator[tuple[str, str]]:
    """Yield the path of each twin that would cover one of the components, with that component's path."""
    for component in {instance.usage: instance for instance in components}.values():
        yield from ((assembly.usage.path, component.usage.path) for assembly in component.upwards())


def _flows(architecture: Architecture, is_there: Callable[[Component], bool]) -> dict[str, dict[Tap, None]]:
    found: dict[str, dict[Tap, None]] = defaultdict(dict)
    for routed in architecture.routed_flows:
        items = tuple(dict.fromkeys(item for line in routed.lines for item in line.items))
        source, target = routed.suppliers[0], routed.receivers[0]
        tap = Tap(name=routed.lines[0].name.strip(), source=source.usage.path, target=target.usage.path, items=items)
        for twin, _ in _covering((source, target) if is_there(source) and is_there(target) else ()):
            found[twin][tap] = None
    return found


def _ports(architecture: Architecture, is_there: Callable[[Component], bool]) -> dict[str, dict[str, None]]:
    """Return, by twin, the ports on which a connector or item flow ends, with or without a direction."""
    found: dict[str, dict[str, None]] = defaultdict(dict)
    for flow in architecture.outline.project.model.flows:
        for sides in architecture.uses.place(flow) if flow.source.port or flow.target.port else ():
            for end, components in zip((flow.source, flow.target), sides, strict=True):
                for twin, owner in _covering(
                    components if end.port and all(any(map(is_there, side)) for side in sides) else ()
                ):
                    found[twin][f"{owner}.{end.port_name.strip() or end.port}"] = None
    return found


def _protected(design_space: DesignSpace, paths: set[str]) -> dict[str, list[str]]:
    """Return, by twin, the requirements whose loss depends on a failure model that the twin changes."""
    model, twins = design_space.model, defaultdict[int, list[str]](list)
    for number, rows in design_space.changes.items():
        for row in rows if design_space.offers[number].usage.path in paths else ():
            twins[model.tree.event(row)].append(design_space.offers[number].usage.path)
    found: dict[str, list[str]] = defaultdict(list)
    for requirement in model.requirements:
        below = model.tree.below(*model.loss_nodes(requirement))
        for path in dict.fromkeys(path for node in below for path in twins.get(node, ())):
            found[path].append(requirement.id)
    return found
