"""What `learn` found, for the terminal, Markdown, the report and a data sheet."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from rich.console import Console

from xmi2rel.passes.learn.results import Forecast, Learned, Outlook
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.drawing import charts
from xmi2rel.reports.drawing.time_series import Point
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.delimited import as_table_file
from xmi2rel.reports.formats.figures import amount, counted, lower_bound, risk, rounded, time_to_limit
from xmi2rel.reports.formats.table import Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table


class Lines(NamedTuple):
    chart: charts.Chart
    lines: list[tuple[str, str]]


def sheet_rows(learned: Learned, elements: Sequence[str]) -> list[Sequence[str]]:
    """Return a data sheet's row for each component, which `elements` names."""
    # With an exponent, no setting can make a point pass for a thousands mark.
    rates = zip(elements, learned.components, strict=True)
    return [(element, f"{rate.failure_rate_per_h:.16e} /h", f"{rate.error_factor:.16e}") for element, rate in rates]


def sheet_file(suffix: str, rows: Sequence[Sequence[str]]) -> str | bytes:
    return as_table_file(suffix, "Rates", [("element", "failureRate", "errorFactor"), *rows])


def caveat(learned: Learned) -> str:
    if learned.complete:
        return ""
    return f"INCOMPLETE: {counted(len(learned.missing_data), 'component')} without any data counted as perfect."


def designs(learned: Learned) -> list[tuple[str, Outlook]]:
    if learned.without_redundancy is None:
        return [("As modelled", learned.with_redundancy)]
    return [("With its spares", learned.with_redundancy), ("Without them", learned.without_redundancy)]


def answer(outlook: Outlook) -> str:
    return {True: "Yes", False: "No", None: "Unknown"}[outlook.meets_limit]


def reason(learned: Learned, outlook: Outlook) -> str:
    stop = lower_bound(learned.complete) + risk(outlook.unreliability, outlook.reliability)
    return f"the probability of a stop is {stop}, against a limit of {amount(learned.limit)}"


def forecast(found: Forecast) -> str:
    return f"{found.mean:.3g} ({amount(found.interval90[0])} to {amount(found.interval90[1])})"


def method(learned: Learned) -> str:
    pooled = f", {len(learned.plants)} plants pooled" if len(learned.plants) > 1 else ""
    if (chains := learned.convergence) is None:
        return f"{learned.method}, in closed form"
    sampled = f"{chains.chains} chains, R-hat {chains.r_hat:.3f}, effective size {chains.effective_size:,.0f}"
    plant = f", for {learned.plant}" if learned.plant else ""
    return f"{learned.method}{pooled}{plant}, sampled: {sampled}"


def facts(learned: Learned) -> list[tuple[str, str]]:
    found = [("Question", f"can it run {amount(learned.mission_time_h)} h unattended?")]
    found += [(name, f"{answer(rate)}: {reason(learned, rate)}") for name, rate in designs(learned)]
    if spread := learned.uncertainty:
        interval = f"{risk(spread.unreliability.p05)} to {risk(spread.unreliability.p95)}"
        found.insert(2, ("Its 90% interval", interval))
    if learned.degraded is not None:
        found.append(("Runs degraded", f"with a probability of {risk(learned.degraded)}"))
    repairs = f"{forecast(learned.predicted_repairs)} in the next {amount(learned.period_h)} h"
    return [*found, ("Repairs", repairs), ("Method", method(learned))]


def rates_table(learned: Learned, *, wide: bool = True) -> Table:
    ranked = sorted(learned.components, key=lambda rate: -rate.daily_probability)
    columns = None if wide else 3
    rows = [
        (
            rate.path,
            risk(rate.daily_probability),
            f"{risk(rate.interval90[0])} to {risk(rate.interval90[1])}",
            rounded(rate.failure_rate_per_h),
            f"{rate.error_factor:.3g}",
            f"{amount(rate.repairs)} in {amount(rate.days)} days",
            forecast(rate.predicted_repairs),
        )[:columns]
        for rate in ranked
    ]
    headers = (
        "Component",
        "Daily probability",
        "90% interval",
        "Rate (/h)",
        "Error factor",
        "Repairs seen",
        "Repairs to come",
    )
    return Table("Critical failures", headers[:columns], rows, (1, 2, 3, 4, 5, 6))


def trusted_table(learned: Learned) -> Table:
    hours = partial(time_to_limit, complete=learned.complete, never="not reached")
    rows = [
        (name, amount(trusted.limit), hours(trusted.by_unreliability), hours(trusted.by_hazard))
        for name, outlook in designs(learned)
        for trusted in outlook.trusted_time_h
    ]
    return Table(
        "Trusted time", ("Design", "Limit", "Unreliability passes it", "Hazard rate per day passes it"), rows, (1, 2, 3)
    )


def lines(learned: Learned, *, hazard: bool) -> Lines:
    def points(outlook: Outlook) -> list[tuple[float, Point]]:
        if hazard:
            known = (p for p in outlook.curve if p.hazard_per_day is not None)
            return [(p.time_h, Point(p.hazard_per_day or 0, 1.0)) for p in known]
        return [(p.time_h, Point(p.reliability, p.unreliability)) for p in outlook.curve]

    series = [(name, points(trusted)) for name, trusted in designs(learned)]
    flat = [pair for _, pairs in series for pair in pairs] or [(0.0, Point(0.0, 1.0))]
    chart = charts.reliability(
        [time for time, _ in flat], [point for _, point in flat], None if hazard else 1 - learned.limit
    )
    marks = iter(chart.marks)
    return Lines(
        chart, [(name, "M" + "L".join("{},{}".format(*next(marks)) for _ in pairs)) for name, pairs in series if pairs]
    )


def print_learned(learned: Learned, console: Console, written: Sequence[Path]) -> None:
    console.print(literal(learned.system, console, "bold underline"))
    if not learned.complete:
        console.print(literal(caveat(learned), console, "bold yellow"))
    print_facts(facts(learned), console)
    table = rates_table(learned, wide=False)
    print_table(table._replace(rows=table.rows[:8]), console)
    if len(table.rows) > 8:
        console.print(f"and {len(table.rows) - 8:,} more")
    for path in written:
        console.print(literal(f"Wrote {path}", console), soft_wrap=True)


def as_markdown(learned: Learned) -> str:
    return markdown.join(
        f"# Failure rates of {markdown.escape(learned.system)}",
        "" if learned.complete else f"> **{caveat(learned)}**",
        markdown.facts(facts(learned)),
        markdown.table(rates_table(learned), 200),
        markdown.table(trusted_table(learned)),
        markdown.table(diagnostics_table(learned.diagnostics), 50),
    )
