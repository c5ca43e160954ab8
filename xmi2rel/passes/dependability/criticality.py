"""The top events that each basic event bears on, and how surely it brings about the worst of them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.top_events import SEVERITIES
from xmi2rel.passes.dependability.importance import importances
from xmi2rel.passes.results.analysis import ComponentResult
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel


class Consequences(NamedTuple):
    """The names of the top events that an event causes alone, and of those that need further failures."""

    causes: tuple[str, ...]
    contributes_to: tuple[str, ...]
    severity: str | None
    severity_alone: str | None
    # MIL-STD-1629A's beta: the highest probability, given the event, of a top event of that severity.
    effect_probability: float | None


def consequences(model: ReliabilityModel, results: Sequence[ComponentResult]) -> list[Consequences]:
    """Return the consequences of each basic event. `results` may have their importance to the primary top event."""
    causes, contributes = defaultdict[int, list[str]](list), defaultdict[int, list[str]](list)
    reach = []
    for top_event in model.top_events:
        nodes = model.so_far(top_event.nodes)
        alone = set(bits(model.alone.causes(nodes)))
        # The decision diagram lacks the events that are in the tree but in no minimal cut set.
        others = {row for node in set(nodes) for row in model.solve_node(node).circuit.rows.tolist()} - alone
        for rows, names in ((alone, causes), (others, contributes)):
            for row in rows:
                names[row].append(top_event.name)
        reach.append((top_event, alone, others))
    worst: dict[int, str | None] = {}
    worst_alone: dict[int, str | None] = {}
    chances: dict[int, float] = {}
    for severity in (*SEVERITIES, None):
        alike = [found for found in reach if found[0].criteria.severity == severity]
        settled = set(worst)
        for _, alone, _ in alike:
            worst_alone |= dict.fromkeys(alone.difference(worst_alone), severity)
            chances.update(dict.fromkeys(alone - settled, 1.0))
        settled.update(chances)
        for top_event, _, others in alike:
            for row, chance in _given_each(model, top_event, others - settled, results).items():
                chances[row] = math.nan if math.isnan(chance) else max(chances.get(row, 0.0), chance)
        worst |= dict.fromkeys(chances.keys() - worst.keys(), severity)
    return [
        Consequences(
            tuple(causes.get(row, ())),
            tuple(contributes.get(row, ())),
            worst.get(row),
            worst_alone.get(row),
            None if math.isnan(chance := chances.get(row, 0.0)) else chance,
        )
        for row in range(len(model.events))
    ]


def _given_each(
    model: ReliabilityModel, top_event: TopEvent, rows: set[int], results: Sequence[ComponentResult]
) -> dict[int, float]:
    """Return the top event's probability given each of these events, or NaN where it is not known."""
    if (
        not rows
        or not top_event.has_data
        or model.is_carried(top_event.nodes)
        or model.cold_groups_told_apart(top_event.nodes)
    ):
        return dict.fromkeys(rows, math.nan)
    top = model.probability_of(top_event.nodes, DiagnosticLog())[0]
    if top_event is model.primary:
        known = {row: min(raw * top, 1.0) for row in rows if (raw := results[row].raw) is not None}
        if len(known) == len(rows):
            return known
    given = importances(model, top_event, top, rows)[0].q1.tolist()
    return {row: given[row] for row in rows}
