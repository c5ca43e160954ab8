"""What the model offers for sale: twins and spares, and the limits on buying them."""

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

# Whole numbers up to this add exactly as floats.
_EXACT = 2.0**52


class Limits(NamedTuple):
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
    return any(spares_on_offer(component.values) for component in architecture.components[1:])


def check_design_options(architecture: Architecture) -> None:
    """A fault in what is on offer is one whether or not a run gets to the trade study."""
    twins_in(architecture)
    for one in {(one.usage, one.values): one for one in architecture.components}.values():
        tag = next((tag for tag in ("spareCost", "maxSpares", "spareMass") if tag in one.values), None)
        if tag and (tag != "spareCost" or not one.parent) and (tagged := one.values.tagged(tag)):
            why = "it has no spareCost" if one.parent else "it is the system itself"
            message = f"{one.usage.path} has {tag}, but {why}, so no spare is offered for it."
            architecture.outline.log.add(Code.UNUSED_VALUE, message, tagged.source, one.usage.path)


def design_options_in(architecture: Architecture, twins: dict[Component, DigitalTwin]) -> list[DesignOption]:
    twinned: dict[PartUsage, list[Component]] = defaultdict(list)
    spares: dict[PartUsage, list[Component]] = defaultdict(list)
    for component in filter(architecture.may_have, architecture.components):
        if component in twins:
            twinned[component.usage].append(component)
        if component.is_spare:
            spares[component.usage].append(component)
    offers = [
        DesignOption("twin", usage, twins[some[0]].cost, 0.0, 1, twins[some[0]].tagged_values[1].source, tuple(some))
        for usage, some in twinned.items()
    ]
    return offers + [offer for some in spares.values() if (offer := _spare(some, architecture))]


def _spare(copies: list[Component], architecture: Architecture) -> DesignOption | None:
    first, log = copies[0], architecture.outline.log
    price = first.values.tagged("spareCost")
    assert price
    terms = {
        (one.values.number("spareCost"), one.values.number("spareMass"), spares_on_offer(one.values)) for one in copies
    }
    if len(terms) > 1:
        message = (
            f"one choice covers the spares of every {first.usage.path}, but they differ in cost, mass or maxSpares."
        )
        log.add(Code.CONFLICT, f"{message} Give one value.", price.source, first.usage.path)
    lives = architecture.ratings.lives
    if not first.copies and any(one in lives and lives[one] is None for one in first.downwards()):
        message = f"the candidate {first.usage.path} lacks a lifetime and would pass for perfect, so it is not offered."
        log.add(Code.UNUSED_VALUE, message, price.source, first.usage.path)
        return None
    cost, mass, most = terms.pop()
    return DesignOption("spare", first.usage, cost or 0.0, mass, most, price.source, tuple(copies))


def priced(offers: list[DesignOption], limits: Limits, log: DiagnosticLog) -> tuple[list[Choice], list[float], float]:
    """The choices, the limit on each of their resources, and how many units of the first make one of cost."""
    number = {offer.usage: place for place, offer in enumerate(offers) if offer.kind == "spare"}
    assemblies = [_assemblies(offer, number) for offer in offers]
    most = [offer.most * sum(count for _, count in found) for offer, found in zip(offers, assemblies, strict=True)]
    amounts = (
        [offer.cost for offer in offers],
        [offer.mass or 0.0 for offer in offers],
        *([float(offer.kind == kind) for offer in offers] for kind in ("twin", "spare")),
    )
    if limits.mass is not None and (unknown := [offer for offer in offers if offer.mass is None]):
        names = some_of(offer.usage.path for offer in unknown)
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
            offer.most, use, found, offer.usage.depth if offer.kind == "spare" and offer.usage.children else math.inf
        )
        for offer, use, found in zip(offers, zip(*columns, strict=True), assemblies, strict=True)
    ]
    return choices, bounds, scales[0]


def whole_units(amounts: Sequence[float], total: float) -> float:
    """A power of ten that makes the amounts whole, so that 0.1 + 0.2 costs the same as 0.3."""
    places = max((-int(Decimal(f"{amount:.15g}").as_tuple().exponent) for amount in amounts), default=0)
    room = math.floor(math.log10(_EXACT / min(max(total, 1e-280), 1e308)))
    return float(10.0 ** min(max(places, 0), room))


def _assemblies(offer: DesignOption, number: dict[PartUsage, int]) -> tuple[tuple[Condition, int], ...]:
    """A twin is paid for once. A spare is, in every copy of its whole that is there."""
    if offer.kind == "twin":
        return (((), 1),)
    found = Counter[Condition]()
    for assembly in dict.fromkeys(one.parent for one in offer.components if one.parent):
        bought = [step for step in assembly.upwards() if step.is_spare]
        if all(step.usage in number for step in bought):
            found[tuple((number[step.usage], step.copy - step.copies) for step in bought)] += 1
    return tuple(found.items())
