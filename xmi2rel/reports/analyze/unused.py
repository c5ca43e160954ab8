"""What an analysis left out, and which warnings the settings accept."""

from collections import Counter, defaultdict
from typing import NamedTuple

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.review import Unused
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.formats.figures import counted
from xmi2rel.reports.formats.table import Table

# The most worrying first.
_EFFECTS = {"too high": "too high", "either": "too high or too low", "too low": "too low", "none": "unaffected"}


class Cause(NamedTuple):
    """What is left out for one reason, counted by kind and listed, and what the reliability may be without it."""

    counts: str
    effect: str
    reason: str
    table: Table


def causes(analysis: Analysis) -> list[Cause]:
    """Return what was left out, by reason, the most worrying first."""
    alike = defaultdict(list)
    for item in sorted(analysis.unused, key=lambda item: list(_EFFECTS).index(item.effect)):
        alike[item.effect, item.reason].append(item)
    return [
        Cause(
            _by_kind(items),
            _effect(effect),
            reason,
            Table("Left out", ("Name", "Kind", "Where"), [(item.name, item.kind, _where(item)) for item in items]),
        )
        for (effect, reason), items in alike.items()
    ]


def _by_kind(items: list[Unused]) -> str:
    kinds = Counter(item.kind for item in items)
    return ", ".join(counted(count, kind).replace("ys", "ies") for kind, count in kinds.items())


def _effect(effect: str) -> str:
    return "no effect" if effect == "none" else f"reliability may be {_EFFECTS[effect]}"


def _where(item: Unused) -> str:
    return str(Source(item.file, item.line)) if item.file else ""


def summary(analysis: Analysis) -> str:
    """Return a sentence on what was left out and which way that could move the reliability, or ""."""
    parts = []
    for effect in _EFFECTS:
        if items := [item for item in analysis.unused if item.effect == effect]:
            parts.append(f"{_by_kind(items)} ({_effect(effect)})")
    return f"Left out: {'; '.join(parts)}." if parts else ""


def unused_table(analysis: Analysis) -> Table:
    """Return the table of what was left out."""
    rows = [
        (item.name, item.kind, words, item.reason, _where(item))
        for effect, words in _EFFECTS.items()
        for item in analysis.unused
        if item.effect == effect
    ]
    return Table("Left out", ("Name", "Kind", "Reliability may be", "Why", "Where"), rows)


def accepted_table(analysis: Analysis) -> Table:
    """Return the table of the warnings that the settings accept."""
    rows = [(item.element, item.code, item.message, item.reason or "No reason is given.") for item in analysis.accepted]
    return Table("Accepted warnings", ("Element", "Code", "Warning", "Accepted because"), rows)
