"""Functional dependencies between instances, from routed flows and from dependsOn."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.elements import End, Flow
from xmi2rel.reduce.breakdown.components import Component, components_meant
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.name_resolution import Names, Reading
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.flows.endpoints import nearest
from xmi2rel.reduce.flows.routing import RoutedFlow, by_usage
from xmi2rel.reduce.tags.values import TaggedValue


@dataclass(eq=False, frozen=True, slots=True)
class Dependency:
    """Each receiver is fed by all these suppliers. `assembly` is the nearest that holds both."""

    suppliers: tuple[Component, ...]
    receivers: tuple[Component, ...]
    assembly: Component
    items: tuple[str, ...]
    source: Source
    # From dependsOn, which holds within a group and in a block diagram too.
    named: bool = False
    # From an allocation. A host is needed beside the inputs, and is no alternative to one.
    is_hosting: bool = False
    # Power, cooling or the like, without which the receivers are not operable.
    is_utility: bool = False
    # The ids of the flows and connectors that it comes from.
    lines: tuple[str, ...] = ()

    @property
    def sides(self) -> tuple[Component, Component]:
        """The parts of `assembly` in which the first supplier and the first receiver lie."""
        depth = self.assembly.usage.depth + 1
        return self.suppliers[0].at_depth(depth), self.receivers[0].at_depth(depth)

    @property
    def is_link(self) -> bool:
        """Whether it is a link of a block diagram, and so no dependency."""
        is_input = self.named or self.is_utility or self.suppliers[0].usage.is_actor
        return self.assembly.is_block_diagram and not is_input


def dependencies_of(
    routed: RoutedFlow, sources: Precedence, group_of: Mapping[Component, RedundancyGroup], log: DiagnosticLog
) -> Iterator[Dependency]:
    """Yield the dependencies that a routed flow adds, and report a flow within one redundancy group."""
    tags = [sources.of_element(line) for line in routed.lines]
    for values in tags:
        for value_source in values.sources:
            value_source.voice_doubts()
    crossed = any(values.flag("crossStrapped") for values in tags)
    optional = [values.flag("nonEssential") for values in tags]
    supplier, receiver = routed.suppliers[0].usage, routed.receivers[0].usage
    if supplier is receiver and not any(optional) and len(set(routed.suppliers + routed.receivers)) > 1:
        _warn_within_group(routed, group_of[routed.suppliers[0]], log)

    def counts(assembly: Component) -> bool:
        # A block diagram is drawn between the assembly's own parts, whatever goes on inside them.
        return not any(optional[: routed.between_peers] if assembly.is_block_diagram else optional)

    is_utility = any([values.flag("utility") for values in tags])  # noqa: C419 (each is marked as used)
    for found in paired(routed, log, crossed=crossed, counts=counts):
        is_supply = is_utility or any(step.is_utility for step in _steps(found.suppliers[0], found.assembly))
        dependency = replace(found, is_utility=True) if is_supply else found
        giver, taker = dependency.sides
        if group_of[giver] is group_of[taker] and not dependency.is_link:
            _warn_within_group(routed, group_of[giver], log)
        else:
            yield dependency


def paired(
    routed: RoutedFlow, log: DiagnosticLog, *, crossed: bool, counts: Callable[[Component], bool] = bool
) -> Iterator[Dependency]:
    """Yield a flow's dependencies in each instance of the nearest common assembly for which `counts` holds."""
    supplier, receiver = routed.suppliers[0].usage, routed.receivers[0].usage
    meet = _meeting(supplier, receiver)
    if meet is supplier or (meet is receiver and not supplier.is_actor):
        return
    items = tuple(dict.fromkeys(item for line in routed.lines for item in line.items))
    lines = tuple(dict.fromkeys(line.id for line in routed.lines))
    feeding = _by_assembly(routed.suppliers, meet.depth)
    taking = _by_assembly(routed.receivers, meet.depth)
    batches = (
        (parent, a, b)
        for parent in filter(counts, taking)
        for a in feeding[parent].values()
        for b in taking[parent].values()
    )
    for assembly, givers, receivers in batches:
        for suppliers, takers in _pair(givers, receivers, assembly, crossed, routed, log):
            yield Dependency(suppliers, takers, assembly, items, routed.lines[0].origin, lines=lines)


def _meeting(first: PartUsage, second: PartUsage) -> PartUsage:
    while first is not second:
        if first.depth < second.depth:
            first, second = second, first
        assert first.parent
        first = first.parent
    return first


def _by_assembly(components: list[Component], depth: int) -> dict[Component, dict[tuple[int, ...], list[Component]]]:
    """And by the numbers of copies on the way down, since a sheet can make those differ."""
    found: dict[Component, dict[tuple[int, ...], list[Component]]] = defaultdict(lambda: defaultdict(list))
    for component in dict.fromkeys(components):
        assembly = component.at_depth(depth)
        found[assembly][tuple(step.regular_copies for step in _steps(component, assembly))].append(component)
    return found


def _warn_within_group(routed: RoutedFlow, group: RedundancyGroup, log: DiagnosticLog) -> None:
    supplier, receiver = routed.suppliers[0].usage.path, routed.receivers[0].usage.path
    message = (
        f"the flow from {supplier} to {receiver} stays within {group.title}, so it adds nothing: a backup "
        "may be fed by its primary. If the receiver cannot work without it, say so with dependsOn."
    )
    log.add(Code.FLOW_IN_GROUP, message, routed.lines[0].origin, receiver, cause="flow in group")


def _pair(
    suppliers: list[Component],
    receivers: list[Component],
    assembly: Component,
    crossed: bool,
    routed: RoutedFlow,
    log: DiagnosticLog,
) -> Iterator[tuple[tuple[Component, ...], tuple[Component, ...]]]:
    """Receivers, with the suppliers that they are connected to."""
    # A line to a subsetted part pairs its members as the copies that they are.
    named = {part for line in routed.lines for end in (line.source, line.target) for part in end.parts}
    steps = [] if crossed else _paired_steps(_steps(suppliers[0], assembly), _steps(receivers[0], assembly), named)
    by_copy: dict[tuple[int | None, ...], list[Component]] = defaultdict(list)
    for supplier in suppliers:
        by_copy[_numbers(supplier, [depth for depth, _ in steps], named)].append(supplier)
    takers: dict[tuple[int | None, ...], list[Component]] = defaultdict(list)
    for receiver in receivers:
        strapped = sum(step.values.flag("crossStrapped") for step in _steps(receiver, assembly))
        takers[(None,) * len(steps) if strapped else _numbers(receiver, [depth for _, depth in steps], named)].append(
            receiver
        )
    open_ended = [numbers for numbers in by_copy if None in numbers]
    for wanted, members in takers.items():
        keys = list(by_copy) if None in wanted else [wanted, *open_ended]
        fitting = (
            key for key in keys if all(None in pair or pair[0] == pair[1] for pair in zip(key, wanted, strict=True))
        )
        if connected := tuple(supplier for key in fitting for supplier in by_copy.get(key, ())):
            yield connected, tuple(members)
    if any(any(wanted) for wanted in takers) and not assembly.is_block_diagram:
        message = (
            f"{suppliers[0].usage.path} and {receivers[0].usage.path} have the same number of copies, so copy i "
            "is taken to feed copy i. If each feeds each, set crossStrapped on the flow or the receiver."
        )
        log.add(Code.COPIES_PAIRED, message, routed.lines[0].origin, receivers[0].usage.path)


def _steps(component: Component, assembly: Component) -> list[Component]:
    """The way down from an assembly to a component."""
    return [step for step in component.upwards() if step.usage.depth > assembly.usage.depth][::-1]


def _paired_steps(giving: list[Component], taking: list[Component], named: set[str]) -> list[tuple[int, int]]:
    """The depths at which both sides have the same number of copies: from the outside in, then the inside out."""
    giving, taking = ([step for step in steps if step.place_among(named)[1] > 1] for steps in (giving, taking))
    pairs = []
    for end in (0, -1):
        while giving and taking and giving[end].place_among(named)[1] == taking[end].place_among(named)[1]:
            pairs.append((giving.pop(end).usage.depth, taking.pop(end).usage.depth))
    return pairs


def _numbers(component: Component, depths: list[int], named: set[str]) -> tuple[int | None, ...]:
    """Its copy numbers at those depths. A spare, which is connected to every copy, has None."""
    return tuple(
        None if (step := component.at_depth(depth)).is_extra else step.place_among(named)[0] for depth in depths
    )


def named_dependencies(
    components: list[Component],
    definitions: BlockDefinitions,
    usages: list[PartUsage],
    is_absent: Callable[[PartUsage], bool],
    log: DiagnosticLog,
) -> Iterator[Dependency]:
    """Yield the dependencies that dependsOn tags declare."""
    asking: dict[TaggedValue, list[Component]] = defaultdict(list)
    for component in components:
        if tagged := component.values.tagged("dependsOn"):
            asking[tagged].append(component)
    if not asking:
        return
    names = Names(definitions, usages)
    copies = {found[0].usage: found for found in by_usage(components)}
    for tagged, receivers in asking.items():
        for name in tagged.names:
            owner = receivers[0].usage.path
            readings = _readings(name, names, receivers[0].usage)
            suppliers = components_meant(readings, copies) or _actors(names.readings(name), copies)
            if (meant := [usage for reading in readings for usage in reading.usages]) and all(map(is_absent, meant)):
                continue
            if not suppliers and _is_outside(name, names):
                message = f"dependsOn '{name}' of {owner} is outside the system, and is taken to work."
                log.add(Code.NO_SUPPLIER, message, tagged.source, owner, cause="outside")
            elif not suppliers:
                near = ", ".join(names.nearest(name)) or "none"
                message = f"dependsOn of {owner} names '{name}', which is no component of the system. Nearest: {near}."
                log.add(Code.UNMATCHED_ROW, message, tagged.source, owner)
            elif found := list(declared_dependencies(suppliers, receivers, tagged.source, log)):
                yield from found
            else:
                message = (
                    f"dependsOn '{name}' of {owner} adds nothing: that is itself, an assembly above it or a part of it."
                )
                log.add(Code.UNUSED_VALUE, message, tagged.source, owner, cause="dependsOn")


def _is_outside(name: str, names: Names) -> bool:
    """The model has it, as when --system picks a subsystem that depends on another."""
    readings = [reading for reading in names.readings(name) if reading.kind != "other" or reading.what == "actor"]
    return bool(readings) and not any(reading.usages for reading in readings)


def _readings(name: str, names: Names, asker: PartUsage) -> list[Reading]:
    """A path may also start at any assembly above the one that asks, the nearest first."""
    readings: list[Reading] = []
    assembly = asker.parent
    while assembly and assembly.parent and not readings and ("/" in name or name.endswith("]")):
        readings = [reading for reading in names.readings(f"{assembly.path}/{name}") if reading.kind == "path"]
        assembly = assembly.parent
    return readings or names.readings(name)


def _actors(readings: list[Reading], copies: Mapping[PartUsage, list[Component]]) -> list[Component]:
    ids = {key for reading in readings if reading.what == "actor" for key in reading.ids}
    return [actor for usage, found in copies.items() if ids and not ids.isdisjoint(usage.aliases) for actor in found]


def declared_dependencies(
    suppliers: list[Component], receivers: list[Component], source: Source, log: DiagnosticLog
) -> Iterator[Dependency]:
    """Yield the dependencies of each receiver on the nearest of these suppliers."""
    line = Flow("", "dependsOn", _collections_of(suppliers), _collections_of(receivers), source)
    for sources, targets in nearest(suppliers, receivers):
        for givers in by_usage(sources):
            for takers in by_usage(targets):
                if givers[0].usage is takers[0].usage:
                    yield from _among_copies(givers, takers, source)
                else:
                    found = paired(RoutedFlow((line,), 1, givers, takers), log, crossed=False)
                    yield from (replace(dependency, named=True) for dependency in found)


def _collections_of(components: list[Component]) -> End:
    """An end that names the subsetted parts of which all the copies are meant."""
    met: dict[tuple[str, int], set[int]] = defaultdict(set)
    for step in {step for component in components for step in component.upwards() if step.places}:
        for key, (number, copies) in (step.places or {}).items():
            met[key, copies].add(number)
    return End(tuple(sorted(key for (key, copies), numbers in met.items() if len(numbers) == copies)))


def _among_copies(givers: list[Component], takers: list[Component], source: Source) -> Iterator[Dependency]:
    for taker in takers:
        if (others := tuple(giver for giver in givers if giver is not taker)) and taker.parent:
            assembly = next(
                ancestor for ancestor in taker.upwards() if all(ancestor in other.upwards() for other in others)
            )
            yield Dependency(others, (taker,), assembly, (), source, named=True)
