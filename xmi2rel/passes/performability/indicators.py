"""Performance indicators, ranked by their place in a phase's fault tree and weighted by rank (Byun and Lee, 2024)."""

from collections import defaultdict
from typing import NamedTuple

from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component


class Indicator(NamedTuple):
    """A performance indicator. `rank` and `weight` are within its subsystem, `system_weight` within the system."""

    component: Component
    name: str
    subsystem: Component
    rank: int
    weight: float
    system_weight: float


def indicators_of(architecture: Architecture) -> list[Indicator]:
    """Return the ranked indicators: the system's own, then those of each direct part from left to right."""
    settings = architecture.outline.project.settings
    found: dict[Component, list[tuple[Component, str]]] = defaultdict(list)
    for component in architecture.components:
        names = component.maintenance.indicators
        if component.installed and names:
            found[component.at_depth(1)] += [(component, name) for name in names]
    ranked = []
    for (subsystem, listed), share in zip(found.items(), rank_weights(len(found), settings.rank_exponent), strict=True):
        listed.sort(key=lambda entry: _place(architecture, entry[0], settings.indicator_order))
        weights = enumerate(zip(listed, rank_weights(len(listed), settings.rank_exponent), strict=True), 1)
        ranked += [Indicator(*entry, subsystem, rank, weight, weight * share) for rank, (entry, weight) in weights]
    return ranked


def rank_weights(count: int, exponent: float) -> list[float]:
    """Return the weights (N - i + 1)^p for the ranks i = 1 to N, normalised to sum to 1."""
    raw = [((count - place) / count) ** exponent for place in range(count)]
    total = sum(raw)
    return [weight / total for weight in raw]


def _place(architecture: Architecture, component: Component, order: str) -> tuple[int, ...]:
    """Return an indicator's sort key. Ties keep the model's order, which is left to right and depth first."""
    groups = (architecture.group_of[step] for step in component.upwards())
    redundant = sum(group.fitted > group.required for group in groups)
    # A redundant group is a gate of its own between an assembly and its members.
    gates = component.usage.depth + redundant
    return {"dfs": (), "and": (redundant, gates)}.get(order, (gates,))
