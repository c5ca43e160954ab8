"""An analysis as Markdown, short enough for a merge request's comment."""

from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.analyze import all_targets, basis, digest, repair, tables, top_events, trade, unused
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.figures import amount
from xmi2rel.reports.formats.table import Table


def render(analysis: Analysis) -> str:
    """Return the analysis as Markdown."""
    caveat, advice = digest.caveat(analysis), digest.advice(analysis, unmet=0)
    missing = Table("Missing data", ("Component",), [(path,) for path in analysis.missing_data])
    return markdown.join(
        f"# {basis.up(analysis)} of {markdown.escape(digest.subject(analysis))}",
        f"> **{markdown.escape(caveat)}**" if caveat else "",
        markdown.facts(digest.facts(analysis, "Unreliability")),
        markdown.table(top_events.overview_table(analysis), 50),
        markdown.table(tables.targets_table(analysis), 50),
        markdown.table(top_events.targets_table(analysis), 50),
        markdown.table(repair.figures_table(analysis)),
        markdown.table(repair.causes_table(analysis), 10),
        markdown.table(repair.bands_table(analysis)),
        repair.band_caveat(analysis) if analysis.repair else "",
        markdown.table(tables.phases_table(analysis)),
        "## What to buy" if advice else "",
        markdown.facts(advice),
        markdown.table(all_targets.unmet_table(analysis.trade), 50),
        markdown.table(_options_table(analysis)),
        markdown.table(trade.rivals_table(analysis.trade)) if analysis.trade else "",
        markdown.table(digest.weakest_table(analysis), 10),
        markdown.table(tables.cut_sets_table(analysis), 10),
        markdown.table(tables.requirements_table(analysis), 10),
        markdown.table(missing, 50),
        markdown.table(unused.unused_table(analysis), 20),
        markdown.table(unused.accepted_table(analysis), 20),
        markdown.table(digest.diagnostics_table(analysis.diagnostics), 50),
    )


def _options_table(analysis: Analysis) -> Table:
    study = analysis.trade
    listed = trade.sample(trade.of(study), 50) if study else []
    rows = [
        (
            amount(option.point.cost),
            digest.at_most(analysis) + digest.achieved(option.point),
            digest.purchase_text(option.point, 400) + (" (RECOMMENDED)" if option.best else ""),
        )
        for option in listed
    ]
    some = f" ({len(rows)} of {study.front_size:,})" if study and len(rows) < study.front_size else ""
    figure = digest.objective(study).capitalize() if study else "Reliability"
    return Table(f"Options{some}", ("Cost", f"{figure} {basis.of_trade(analysis)}".strip(), "Buys"), rows, (0, 1))
