"""Design options: twins and spares, and the limits on buying them."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, NamedTuple

from xmi2rel.engine.trade.space import Choice, Condition
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component, spares_on_offer
from xmi2rel.reduce.breakdown.usages import PartUsage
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

    kind: Literal["twin", "spare"]
    usage: PartUsage
    cost: float
    mass: float | None
    most: int
    source: Source
    components: tuple[Component, ...]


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


def design_options_in(architecture: Architecture, twins: dict[Component, DigitalTwin]) -> list[DesignOption]:
    """Return the design options: twins, then spares."""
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
    return options + [option for some in spares.values() if (option := _spare(some, architecture))]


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


def priced(options: list[DesignOption], limits: Limits, log: DiagnosticLog) -> tuple[list[Choice], list[float], float]:
    """Return the choices, the limit on each resource, and how many units of the first make one unit of cost."""
    number = {option.usage: place for place, option in enumerate(options) if option.kind == "spare"}
    assemblies = [_assemblies(option, number) for option in options]
    most = [option.most * sum(count for _, count in found) for option, found in zip(options, assemblies, strict=True)]
    amounts = (
        [option.cost for option in options],
        [option.mass or 0.0 for option in options],
        *([float(option.kind == kind) for option in options] for kind in ("twin", "spare")),
    )
    if limits.mass is not None and (unknown := [option for option in options if option.mass is None]):
        names = some_of(option.usage.path for option in unknown)
        message = f"spares of {names} have no spareMass, so they weigh nothing against --max-mass. Give them one."
        log.add(Code.MASS_ASSUMED, message, unknown[0].source, unknown[0].usage.path)
    columns, bounds, scales = list[list[float]](), [], []
    for each, limit in zip(amounts, limits, strict=True):
        total = sum(amount * times for amount, times in zip(each, most, strict=True))
        # A limit that cannot be reached would only slow the search.
        if not columns or (limit is not None and limit < total):
            scales.append(whole_units(each, total))
            columns.append([float(round(amount * scales[-1])) for amount in each])
            bounds.append(math.inf if limit is None else limit * scales[-1] * (1 + 1e-14))
    choices = [
        Choice(
            option.most,
            use,
            found,
            option.usage.depth if option.kind == "spare" and option.usage.children else math.inf,
        )
        for option, use, found in zip(options, zip(*columns, strict=True), assemblies, strict=True)
    ]
    return choices, bounds, scales[0]


def whole_units(amounts: Sequence[float], total: float) -> float:
    """Return a power of ten that makes the amounts integers, so that 0.1 + 0.2 costs the same as 0.3."""
    places = max((-int(Decimal(f"{amount:.15g}").as_tuple().exponent) for amount in amounts), default=0)
    room = math.floor(math.log10(_EXACT / min(max(total, 1e-280), 1e308)))
    return float(10.0 ** min(max(places, 0), room))


def _assemblies(option: DesignOption, number: dict[PartUsage, int]) -> tuple[tuple[Condition, int], ...]:
    """A twin is paid for once. A spare is, in every copy of its assembly that is there."""
    if option.kind == "twin":
        return (((), 1),)
    found = Counter[Condition]()
    for assembly in dict.fromkeys(spare.parent for spare in option.components if spare.parent):
        bought = [step for step in assembly.upwards() if step.is_spare]
        if all(step.usage in number for step in bought):
            found[tuple((number[step.usage], step.copy - step.copies) for step in bought)] += 1
    return tuple(found.items())
