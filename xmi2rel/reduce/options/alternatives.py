"""The alternatives on offer: which have the data to be compared, and what each costs and weighs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.alternatives import AlternativeGroup, Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage


class Alternative(NamedTuple):
    """`cost` and `mass` are per copy. `copies` leaves out its own spares, fitted or not, which have their spareCost."""

    usage: PartUsage
    cost: float
    mass: float | None
    copies: tuple[Component, ...]


class Purchase(NamedTuple):
    """Some fitted alternatives, with their cost and mass in a system that has no spares."""

    cost: Decimal
    mass: Decimal
    fitted: tuple[PartUsage, ...] = ()


def offered(architecture: Architecture, log: DiagnosticLog) -> Alternatives:
    """Return the alternatives that would not pass for perfect, of an architecture that has them all.

    Those of the model as it stands stay on offer, with a warning.
    """
    alternatives = architecture.outline.alternatives
    standing, lacking = Alternatives(alternatives.groups), _lacking(architecture)
    drawn: dict[AlternativeGroup, list[PartUsage]] = {}
    for group in reversed(alternatives.groups):
        kept = [member for member in group.members if member not in lacking or not standing.is_absent(member)]
        drawn[group] = kept or [group.fitted]
        if not kept and (outer := next(alternatives.around(group.fitted.parent), None)):
            lacking[outer] += lacking[group.fitted]
    found = Alternatives(alternatives.groups, drawn)
    for usage, paths in lacking.items():
        names = some_of(dict.fromkeys(paths), 3)
        if usage in found.open and not found.is_absent(usage):
            message = f"the alternative {usage.path} looks too good beside the others, as {names} has no failure data."
        elif usage.parent and found.is_absent(usage) and not found.is_absent(usage.parent):
            message = (
                f"the alternative {usage.path} is not offered, as {names} has no failure data and would be perfect."
            )
        else:
            continue
        log.add(Code.ALTERNATIVE_IN_DOUBT, f"{message} Give it a failureRate or an MTBF.", usage.source, usage.path)
    return found


def _lacking(architecture: Architecture) -> dict[PartUsage, list[str]]:
    """Return the paths without failure data, by the nearest alternative round them."""
    alternatives, counted = architecture.outline.alternatives, architecture.failure_data.counted
    lacking: dict[PartUsage, list[str]] = defaultdict(list)
    rated: set[PartUsage] = set()
    for component, failure in counted.items():
        around = list(alternatives.around(component.usage))
        if failure:
            rated.update(around)
        elif around and not _is_optional_in(component, around[0]):
            lacking[around[0]].append(component.usage.path)
    # Software and the like are not missed where they have no data, but must not win for that.
    there = {component.usage for component in architecture.components if not component.is_spare}
    for group in (group for group in alternatives.groups if not rated.isdisjoint(group.members)):
        for member in group.members:
            if member in there and member not in rated and member not in lacking:
                lacking[member].append(member.path)
    return lacking


def _is_optional_in(component: Component, alternative: PartUsage) -> bool:
    return any(step.is_spare for step in component.upwards() if step.usage.depth >= alternative.depth)


def alternatives_on_offer(architecture: Architecture) -> dict[AlternativeGroup, dict[PartUsage, Alternative]]:
    """Return the groups that a design may have, outer ones first."""
    alternatives, sources = architecture.outline.alternatives, architecture.outline.sources
    copies: dict[PartUsage, list[Component]] = defaultdict(list)
    for component in architecture.components if alternatives.groups else ():
        copies[component.usage] += [component] if component.copy <= component.copies - component.spares_fitted else []

    def priced(usage: PartUsage) -> Alternative:
        values = sources.of_usage(usage, {})
        cost, mass = values.number("alternativeCost"), values.number("alternativeMass")
        return Alternative(usage, cost or 0.0, mass, tuple(filter(architecture.may_have, copies[usage])))

    return {
        group: {usage: priced(usage) for usage in drawn}
        for group, drawn in alternatives.drawn.items()
        if drawn[0] in copies
    }


def cheapest_within(
    groups: Mapping[AlternativeGroup, Mapping[PartUsage, Alternative]],
    alternatives: Alternatives,
    budget: float | None,
    mass: float | None,
) -> tuple[list[Purchase], Purchase | None]:
    """Return the purchases that no other beats in cost and limited mass, and the cheapest within the limits."""
    inside: dict[PartUsage | None, list[Purchase]] = defaultdict(lambda: [Purchase(Decimal(0), Decimal(0))])
    for group in reversed(list(groups)):
        options = []
        for own in groups[group].values():
            count = _decimal(sum(copy.quantity for copy in own.copies if copy.installed))
            weight = _decimal(0.0 if mass is None else own.mass or 0.0)
            options += _sums([Purchase(count * _decimal(own.cost), count * weight, (own.usage,))], inside[own.usage])
        outer = next(alternatives.around(group.fitted.parent), None)
        inside[outer] = _sums(inside[outer], options)
    most_cost, most_mass = (_decimal(math.inf if limit is None else limit) for limit in (budget, mass))
    allowed = (own for own in inside[None] if own.cost <= most_cost and own.mass <= most_mass)
    return inside[None], next(allowed, None)


def _sums(first: Iterable[Purchase], second: list[Purchase]) -> list[Purchase]:
    both = (Purchase(a.cost + b.cost, a.mass + b.mass, a.fitted + b.fitted) for a in first for b in second)
    kept: list[Purchase] = []
    for purchase in sorted(both, key=lambda own: own[:2]):
        if not kept or purchase.mass < kept[-1].mass:
            kept.append(purchase)
    return kept


def _decimal(amount: float) -> Decimal:
    return Decimal(f"{amount:.15g}")
