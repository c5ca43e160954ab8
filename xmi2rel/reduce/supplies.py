"""Which copy feeds which, and which flows add nothing."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.groups import Group
from xmi2rel.reduce.lines import Run
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.sources import Sources


@dataclass(eq=False, frozen=True, slots=True)
class Supply:
    """Each receiver is fed by all these suppliers. `whole` is the nearest that holds both."""

    suppliers: tuple[Component, ...]
    receivers: tuple[Component, ...]
    whole: Component
    items: tuple[str, ...]
    source: Source
    # From dependsOn, which holds within a group and in a block diagram too.
    named: bool = False

    @property
    def sides(self) -> tuple[Component, Component]:
        """The parts of `whole` in which the first supplier and the first receiver lie."""
        depth = self.whole.slot.depth + 1
        return self.suppliers[0].at_depth(depth), self.receivers[0].at_depth(depth)

    @property
    def is_link(self) -> bool:
        """Whether it is a line of a block diagram, and so no dependency."""
        return self.whole.is_network and not self.named


def supplies_of(
    run: Run, sources: Sources, group_of: Mapping[Component, Group], findings: Findings
) -> Iterator[Supply]:
    tags = [sources.of_element(line) for line in run.lines]
    for values in tags:
        for layer in values.layers:
            layer.voice_doubts()
    crossed = any(values.flag("crossStrapped") for values in tags)
    optional = [values.flag("nonEssential") for values in tags]
    supplier, receiver = run.suppliers[0].slot, run.receivers[0].slot
    if supplier is receiver and not any(optional) and len(set(run.suppliers + run.receivers)) > 1:
        _warn_within_group(run, group_of[run.suppliers[0]], findings)

    def counts(whole: Component) -> bool:
        # A block diagram is drawn between the whole's own parts, whatever goes on inside them.
        return not any(optional[: run.between_peers] if whole.is_network else optional)

    for supply in paired(run, findings, crossed=crossed, counts=counts):
        giver, taker = supply.sides
        if group_of[giver] is group_of[taker] and not supply.is_link:
            _warn_within_group(run, group_of[giver], findings)
        else:
            yield supply


def paired(
    run: Run, findings: Findings, *, crossed: bool, counts: Callable[[Component], bool] = bool
) -> Iterator[Supply]:
    """The run's supplies, in each use of the nearest whole that holds both ends and where it `counts`."""
    supplier, receiver = run.suppliers[0].slot, run.receivers[0].slot
    meet = _meeting(supplier, receiver)
    if meet in (supplier, receiver):
        return
    items = tuple(dict.fromkeys(item for line in run.lines for item in line.items))
    feeding = _by_whole(run.suppliers, meet.depth)
    taking = _by_whole(run.receivers, meet.depth)
    batches = (
        (one, a, b) for one in filter(counts, taking) for a in feeding[one].values() for b in taking[one].values()
    )
    for whole, givers, receivers in batches:
        for suppliers, takers in _pair(givers, receivers, whole, crossed, run, findings):
            yield Supply(suppliers, takers, whole, items, run.lines[0].origin)


def _meeting(first: Slot, second: Slot) -> Slot:
    while first is not second:
        if first.depth < second.depth:
            first, second = second, first
        assert first.parent
        first = first.parent
    return first


def _by_whole(components: list[Component], depth: int) -> dict[Component, dict[tuple[int, ...], list[Component]]]:
    """And by the numbers of copies on the way down, since a sheet can make those differ."""
    found: dict[Component, dict[tuple[int, ...], list[Component]]] = defaultdict(lambda: defaultdict(list))
    for component in dict.fromkeys(components):
        whole = component.at_depth(depth)
        found[whole][tuple(step.copies for step in _steps(component, whole))].append(component)
    return found


def _warn_within_group(run: Run, group: Group, findings: Findings) -> None:
    supplier, receiver = run.suppliers[0].slot.path, run.receivers[0].slot.path
    message = (
        f"the flow from {supplier} to {receiver} stays within {group.title}, so it adds nothing: a backup "
        "may be fed by its primary. If the receiver cannot work without it, say so with dependsOn."
    )
    findings.add(Code.FLOW_IN_GROUP, message, run.lines[0].origin, receiver)


def _pair(
    suppliers: list[Component],
    receivers: list[Component],
    whole: Component,
    crossed: bool,
    run: Run,
    findings: Findings,
) -> Iterator[tuple[tuple[Component, ...], tuple[Component, ...]]]:
    """Receivers, with the suppliers that they are connected to."""
    steps = [] if crossed else _paired_steps(_steps(suppliers[0], whole), _steps(receivers[0], whole))
    by_copy: dict[tuple[int | None, ...], list[Component]] = defaultdict(list)
    for supplier in suppliers:
        by_copy[_numbers(supplier, [depth for depth, _ in steps])].append(supplier)
    takers: dict[tuple[int | None, ...], list[Component]] = defaultdict(list)
    for receiver in receivers:
        strapped = bool(steps) and any(step.values.flag("crossStrapped") for step in _steps(receiver, whole))
        takers[(None,) * len(steps) if strapped else _numbers(receiver, [depth for _, depth in steps])].append(receiver)
    open_ended = [numbers for numbers in by_copy if None in numbers]
    for wanted, members in takers.items():
        keys = list(by_copy) if None in wanted else [wanted, *open_ended]
        fitting = (
            key for key in keys if all(None in pair or pair[0] == pair[1] for pair in zip(key, wanted, strict=True))
        )
        if connected := tuple(supplier for key in fitting for supplier in by_copy.get(key, ())):
            yield connected, tuple(members)
    if any(any(wanted) for wanted in takers) and not whole.is_network:
        message = (
            f"{suppliers[0].slot.path} and {receivers[0].slot.path} have the same number of copies, so copy i "
            "is taken to feed copy i. If each feeds each, set crossStrapped on the flow or the receiver."
        )
        findings.add(Code.COPIES_PAIRED, message, run.lines[0].origin, receivers[0].slot.path)


def _steps(component: Component, whole: Component) -> list[Component]:
    """The way down from a whole to a component."""
    return [step for step in component.upwards() if step.slot.depth > whole.slot.depth][::-1]


def _paired_steps(giving: list[Component], taking: list[Component]) -> list[tuple[int, int]]:
    """The depths at which both sides have the same number of copies: from the outside in, then the inside out."""
    giving, taking = ([step for step in steps if step.copies > 1] for steps in (giving, taking))
    pairs = []
    for end in (0, -1):
        while giving and taking and giving[end].copies == taking[end].copies:
            pairs.append((giving.pop(end).slot.depth, taking.pop(end).slot.depth))
    return pairs


def _numbers(component: Component, depths: list[int]) -> tuple[int | None, ...]:
    """Its copy numbers at those depths. A spare, which is connected to every copy, has None."""
    return tuple(None if (step := component.at_depth(depth)).is_spare else step.copy for depth in depths)
