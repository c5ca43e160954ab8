"""Design options: twins, spares and alternatives, and the limits on buying them."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.trade.space import Choice, Condition, Price
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component, spares_on_offer
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.options.alternatives import Alternative, alternatives_on_offer, cheapest_within
from xmi2rel.reduce.options.twins import DigitalTwin, twins_in

# Integers up to this add exactly as floats.
_EXACT = 2.0**52


class Limits(NamedTuple):
    """The trade study's limits on cost, mass and the numbers of twins and spares. None is no limit."""

    budget: float | None = None
    mass: float | None = None
    twins: int | None = None
    spares: int | None = None


@dataclass(frozen=True, slots=True)
class DesignOption:
    """One choice per path without its copy numbers. `components` are what it acts on, or the spares themselves."""

    kind: Literal["twin", "spare", "alternative"]
    usage: PartUsage
    cost: float
    mass: float | None
    most: int
    source: Source
    components: tuple[Component, ...]
    # For a group of alternatives: its key, and its members by level. `usage` is the first of them.
    group: str = ""
    alternatives: tuple[Alternative, ...] = ()


def has_spares(architecture: Architecture) -> bool:
    """Return whether any spare is on offer."""
    return any(spares_on_offer(component.values) for component in architecture.components[1:])


def check_design_options(architecture: Architecture) -> None:
    """Report faults in the design options, whether or not the trade study runs."""
    twins_in(architecture)
    for component in {(component.usage, component.values): component for component in architecture.components}.values():
        tag = next((tag for tag in ("spareCost", "maxSpares", "spareMass") if tag in component.values), None)
        if tag and (tag != "spareCost" or not component.parent) and (tagged := component.values.tagged(tag)):
            why = "it has no spareCost" if component.parent else "it is the system itself"
            message = f"{component.usage.path} has {tag}, but {why}, so no spare is offered for it."
            architecture.outline.log.add(Code.UNUSED_VALUE, message, tagged.source, component.usage.path)


def design_options_in(
    architecture: Architecture, twins: dict[Component, DigitalTwin], limits: Limits
) -> list[DesignOption]:
    """Return the design options: twins, then spares, then groups of alternatives."""
    twinned: dict[PartUsage, list[Component]] = defaultdict(list)
    spares: dict[PartUsage, list[Component]] = defaultdict(list)
    for component in filter(architecture.may_have, architecture.components):
        if component in twins:
            twinned[component.usage].append(component)
        if component.is_spare:
            spares[component.usage].append(component)
    options = [
        DesignOption("twin", usage, twins[some[0]].cost, 0.0, 1, twins[some[0]].tagged_values[1].source, tuple(some))
        for usage, some in twinned.items()
    ]
    options += (option for some in spares.values() if (option := _spare(some, architecture)))
    return options + _groups(architecture, limits)


def _groups(architecture: Architecture, limits: Limits) -> list[DesignOption]:
    """Level 0 of each is that of the cheapest design within the limits, where every search can start."""
    groups = alternatives_on_offer(architecture)
    purchases, cheapest = cheapest_within(groups, architecture.outline.alternatives, limits.budget, limits.mass)
    if cheapest is None:
        least = f"The cheapest costs {purchases[0].cost.normalize():f}"
        least += "" if limits.mass is None else f", and the lightest weighs {purchases[-1].mass.normalize():f} kg"
        raise UnsolvableError(f"no choice of alternatives is within the limits. {least}. Raise a limit")
    options = []
    for group, members in groups.items():
        first, *others = sorted(
            members.values(), key=lambda own: (own.usage not in cheapest.fitted, own.cost * len(own.copies))
        )
        terms = first.usage, first.cost, first.mass, len(others), first.usage.source
        options.append(DesignOption("alternative", *terms, (), group.key, (first, *others)))
    return options


def levels_of_alternatives(options: Sequence[DesignOption]) -> dict[PartUsage, tuple[int, int]]:
    """Return for each alternative the index of its group among the options, and the level at which it is fitted."""
    return {
        own.usage: (number, level)
        for number, option in enumerate(options)
        for level, own in enumerate(option.alternatives)
    }


def fitted_round(usage: PartUsage | None, levels: Mapping[PartUsage, tuple[int, int]]) -> Condition:
    """Return the condition that all the alternatives are fitted that a usage is or lies in."""
    found = []
    while usage and levels:
        found += [levels[usage]] if usage in levels else []
        usage = usage.parent
    return tuple(found)


def _spare(copies: list[Component], architecture: Architecture) -> DesignOption | None:
    first, log = copies[0], architecture.outline.log
    price = first.values.tagged("spareCost")
    assert price
    terms = {
        (spare.values.number("spareCost"), spare.values.number("spareMass"), spares_on_offer(spare.values))
        for spare in copies
    }
    if len(terms) > 1:
        message = (
            f"one choice covers the spares of every {first.usage.path}, but they differ in cost, mass or maxSpares."
        )
        log.add(Code.CONFLICT, f"{message} Give one value.", price.source, first.usage.path)
    lives = architecture.failure_data.counted
    if not first.copies and any(spare in lives and lives[spare] is None for spare in first.downwards()):
        message = (
            f"the candidate {first.usage.path} lacks failure data and would pass for perfect, so it is not offered."
        )
        log.add(Code.UNUSED_VALUE, message, price.source, first.usage.path)
        return None
    cost, mass, most = terms.pop()
    return DesignOption("spare", first.usage, cost or 0.0, mass, most, price.source, tuple(copies))


class _Item(NamedTuple):
    """What has a price: a twin, a spare, or one alternative of a group."""

    kind: str
    usage: PartUsage
    cost: float
    mass: float | None
    source: Source
    assemblies: tuple[tuple[Condition, int], ...]
    most: int = 1


def priced(options: list[DesignOption], limits: Limits, log: DiagnosticLog) -> tuple[list[Choice], list[float], float]:
    """Return the choices, the limit on each resource, and how many units of the first make one unit of cost."""
    number = {option.usage: place for place, option in enumerate(options) if option.kind == "spare"}
    levels = levels_of_alternatives(options)
    by_option = [_items(option, number, levels) for option in options]
    items = [item for own in by_option for item in own]
    most = [item.most * sum(count for _, count in item.assemblies) for item in items]
    amounts = (
        [item.cost for item in items],
        [item.mass or 0.0 for item in items],
        *([float(item.kind == kind) for item in items] for kind in ("twin", "spare")),
    )
    for kind, what in (("spare", "spares of"), ("alternative", "the alternatives")) if limits.mass is not None else ():
        if unknown := [item for item in items if item.kind == kind and item.mass is None]:
            names = some_of(item.usage.path for item in unknown)
            message = f"{what} {names} have no {kind}Mass, so they weigh nothing against --max-mass. Give them one."
            log.add(Code.MASS_ASSUMED, message, unknown[0].source, unknown[0].usage.path)
    columns, bounds, scales = list[list[float]](), [], []
    for each, limit in zip(amounts, limits, strict=True):
        total = sum(amount * times for amount, times in zip(each, most, strict=True))
        # A limit that cannot be reached would only slow the search.
        if not columns or (limit is not None and limit < total):
            scales.append(whole_units(each, total))
            columns.append([float(round(amount * scales[-1])) for amount in each])
            bounds.append(math.inf if limit is None else limit * scales[-1] * (1 + 1e-14))
    uses = zip(*columns, strict=True)
    prices = [tuple(Price(next(uses), item.assemblies) for item in own) for own in by_option]
    return list(map(_choice, options, prices)), bounds, scales[0]


def _choice(option: DesignOption, prices: tuple[Price, ...]) -> Choice:
    if option.alternatives:
        # It is decided before the spares of its members, whose prices depend on it.
        return Choice(option.most, (0.0,) * len(prices[0].use), depth=option.usage.depth - 0.5, alternatives=prices)
    depth = option.usage.depth if option.kind == "spare" and option.usage.children else math.inf
    return Choice(option.most, *prices[0], depth)


def whole_units(amounts: Sequence[float], total: float) -> float:
    """Return a power of ten that makes the amounts integers, so that 0.1 + 0.2 costs the same as 0.3."""
    places = max((-int(Decimal(f"{amount:.15g}").as_tuple().exponent) for amount in amounts), default=0)
    room = math.floor(math.log10(_EXACT / min(max(total, 1e-280), 1e308)))
    return float(10.0 ** min(max(places, 0), room))


def _items(option: DesignOption, number: dict[PartUsage, int], levels: dict[PartUsage, tuple[int, int]]) -> list[_Item]:
    """A twin is paid for once. A spare is, in every copy of its assembly that is there, and an alternative per copy."""

    def counted(assemblies: Iterable[tuple[Component, int]], fitted: Condition) -> tuple[tuple[Condition, int], ...]:
        found = Counter[Condition]()
        for assembly, times in assemblies:
            bought = [step for step in assembly.upwards() if step.is_spare]
            if all(step.usage in number for step in bought):
                found[*fitted, *((number[step.usage], step.copy - step.copies) for step in bought)] += times
        return tuple(found.items())

    if option.alternatives:
        around = fitted_round(option.usage.parent, levels)
        copies = (((copy, round(copy.quantity)) for copy in own.copies) for own in option.alternatives)
        return [
            _Item(option.kind, own.usage, own.cost, own.mass, own.usage.source, counted(some, around))
            for own, some in zip(option.alternatives, copies, strict=True)
        ]
    around = fitted_round(option.usage, levels)
    parents = {spare.parent: 1 for spare in option.components if spare.parent}
    assemblies = ((around, 1),) if option.kind == "twin" else counted(parents.items(), around)
    return [_Item(option.kind, option.usage, option.cost, option.mass, option.source, assemblies, option.most)]
