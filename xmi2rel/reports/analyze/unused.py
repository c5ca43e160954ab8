"""What an analysis left out, and which warnings the settings accept."""

from collections import Counter

from xmi2rel.model.diagnostics import Source
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.formats.figures import counted
from xmi2rel.reports.formats.table import Table

# The most worrying first.
_EFFECTS = {"too high": "too high", "either": "too high or too low", "too low": "too low", "none": "unaffected"}


def summary(analysis: Analysis) -> str:
    """Return a sentence on what was left out and which way that could move the reliability, or ""."""
    parts = []
    for effect, words in _EFFECTS.items():
        if kinds := Counter(item.kind for item in analysis.unused if item.effect == effect):
            things = ", ".join(counted(count, kind).replace("ys", "ies") for kind, count in kinds.items())
            parts.append(f"{things} ({'no effect' if effect == 'none' else f'reliability may be {words}'})")
    return f"Left out: {'; '.join(parts)}." if parts else ""


def unused_table(analysis: Analysis) -> Table:
    """Return the table of what was left out."""
    rows = [
        (item.name, item.kind, words, item.reason, str(Source(item.file, item.line)) if item.file else "")
        for effect, words in _EFFECTS.items()
        for item in analysis.unused
        if item.effect == effect
    ]
    return Table("Left out", ("Name", "Kind", "Reliability may be", "Why", "Where"), rows)


def accepted_table(analysis: Analysis) -> Table:
    """Return the table of the warnings that the settings accept."""
    rows = [(item.element, item.code, item.message, item.reason or "No reason is given.") for item in analysis.accepted]
    return Table("Accepted warnings", ("Element", "Code", "Warning", "Accepted because"), rows)
