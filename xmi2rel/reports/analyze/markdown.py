"""An analysis as Markdown, short enough for a merge request's comment."""

from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.analyze import digest
from xmi2rel.reports.analyze import tables as findings
from xmi2rel.reports.analyze import trade as decision
from xmi2rel.reports.analyze import trade as options
from xmi2rel.reports.formats import markdown as markdown_text
from xmi2rel.reports.formats.figures import amount, chance
from xmi2rel.reports.formats.table import Table


def render(analysis: Analysis) -> str:
    caveat, advice = digest.caveat(analysis), digest.advice(analysis)
    missing = Table("Missing data", ("Component",), [(path,) for path in analysis.missing_data])
    return markdown_text.join(
        f"# Reliability of {markdown_text.escape(analysis.system)}",
        f"> **{caveat}**" if caveat else "",
        markdown_text.facts(digest.facts(analysis)),
        markdown_text.table(findings.targets_table(analysis), 50),
        markdown_text.table(findings.phases_table(analysis)),
        "## What to buy" if advice else "",
        markdown_text.facts(advice),
        markdown_text.table(_options_table(analysis)),
        markdown_text.table(decision.rivals_table(analysis.trade)) if analysis.trade else "",
        markdown_text.table(digest.weakest_table(analysis), 10),
        markdown_text.table(findings.cut_sets_table(analysis), 10),
        markdown_text.table(findings.requirements_table(analysis), 10),
        markdown_text.table(missing, 50),
        markdown_text.table(digest.diagnostics_table(analysis.diagnostics), 50),
    )


def _options_table(analysis: Analysis) -> Table:
    trade = analysis.trade
    listed = options.sample(options.of(trade), 50) if trade else []
    rows = [
        (
            amount(point.cost),
            digest.at_most(analysis) + chance(point.reliability, point.unreliability),
            digest.purchase_text(point, 400) + (" (RECOMMENDED)" if best else ""),
        )
        for _, point, best in listed
    ]
    some = f" ({len(rows)} of {trade.front_size:,})" if trade and len(rows) < trade.front_size else ""
    return Table(f"Options{some}", ("Cost", "Reliability", "Buys"), rows, (0, 1))
