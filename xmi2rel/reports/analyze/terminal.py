"""The one screen that `analyze` prints."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from rich.console import Console

from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.analyze import basis, digest, repair, short_names, top_events, trade, unused
from xmi2rel.reports.formats.figures import amount, chance, counted
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table


def print_summary(
    analysis: Analysis,
    console: Console,
    report: Path | None,
    seconds: Mapping[str, float] | None = None,
    is_fault_tree: bool = False,
    sheet: Path | None = None,
) -> None:
    """Print the summary of an analysis."""
    console.print(literal(digest.subject(analysis), console, "bold underline"))
    if caveat := digest.caveat(analysis):
        console.print(literal(caveat, console, "bold yellow"))
    print_facts(digest.facts(analysis, "Unreliability"), console)
    if analysis.phases and len(analysis.phases) <= 6:
        ends = (f"{phase.name} {chance(phase.reliability, phase.unreliability)}" for phase in analysis.phases)
        if analysis.reliability is not None:
            print_facts([("By phase", digest.at_most(analysis) + ", ".join(ends) + basis.suffix(analysis))], console)
    if (events := top_events.compact_table(analysis, 20)).rows:
        print_table(events, console)
    weakest = digest.weakest_table(analysis)
    short = short_names.of(analysis, "...")
    if (causes := repair.causes_table(analysis, short)).rows:
        print_table(causes._replace(rows=causes.rows[:3]), console)
    elif weakest.rows:
        print_table(weakest._replace(rows=[(short(path), *rest) for path, *rest in weakest.rows[:3]]), console)
    if advice := digest.advice(analysis, 45 if _buys_both(analysis) else 100, short):
        console.print()
        print_facts(advice, console)
    if analysis.trade and analysis.trade.compared:
        print_table(trade.rivals_table(analysis.trade, seconds), console)
    console.print()
    for line in (*_closing_lines(analysis, report, is_fault_tree), *_sheet_lines(analysis, sheet)):
        # Unbroken, so that a path can be copied.
        console.print(literal(line, console), soft_wrap=True)


def _buys_both(analysis: Analysis) -> bool:
    point = digest.recommended(analysis.trade) if analysis.trade else None
    return bool(point and sum(map(bool, (point.twins, point.spares, point.alternatives))) > 1)


def _closing_lines(analysis: Analysis, report: Path | None, is_fault_tree: bool) -> list[str]:
    lines = []
    if analysis.missing_data and not is_fault_tree:
        lines.append("Give each component a failureRate or MTBF, as a tag or in the sheet that `xmi2rel init` writes.")
    if top_events.has_several(analysis) and analysis.top_event is None and not top_events.none_chosen(analysis):
        lines.append("Outside the table of top events, the figures are the whole system's. --top NAME chooses another.")
    if left_out := unused.summary(analysis):
        lines.append(left_out)
    if counts := Counter(d.severity for d in digest.by_severity(analysis.diagnostics)):
        lines.append("Assumptions: " + ", ".join(counted(n, severity) for severity, n in counts.items()))
    if report is not None:
        lines.append(f"Report: {report}")
    return lines


def _sheet_lines(analysis: Analysis, sheet: Path | None) -> list[str]:
    if not (sheet and analysis.trade and (written := analysis.trade._sheet)):
        return []
    gives = f"{digest.objective(analysis.trade)} {digest.at_most(analysis)}{digest.achieved(written.point)}"
    return [f"Design of cost {amount(written.point.cost)} and {gives}, for --data: {sheet}"]
