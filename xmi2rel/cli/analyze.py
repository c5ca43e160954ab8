"""xmi2rel analyze"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import xmi2rel
from xmi2rel.cli.call import with_report
from xmi2rel.cli.options import (
    Config,
    Data,
    Format,
    Layer,
    MissionTime,
    ModelFiles,
    NoReport,
    OutputFormat,
    Report,
    Seed,
    SystemName,
    Templates,
    Top,
)
from xmi2rel.cli.output import as_file, clear_of, print_result, print_warnings


def run(
    model: ModelFiles,
    data: Data = None,
    system: SystemName = None,
    top: Top = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    budget: Annotated[float | None, Option(metavar="COST", help="The most to spend on twins and spares.")] = None,
    target: Annotated[
        float | None, Option(metavar="R", help="Find the cheapest way to this reliability, such as 0.95.")
    ] = None,
    max_twins: Annotated[int | None, Option(metavar="N", help="Buy at most this many twins.")] = None,
    max_spares: Annotated[int | None, Option(metavar="N", help="Add at most this many spare copies.")] = None,
    max_mass: Annotated[float | None, Option(metavar="KG", help="Add at most this mass of spares.")] = None,
    objective: Annotated[
        str, Option(metavar="NAME", help="What the trade study buys, and --target means: reliability or availability.")
    ] = "reliability",
    method: Annotated[
        str, Option(metavar="NAME", help="How to search twins and spares: exact, direct, nsga2, ganbi or marginal.")
    ] = "exact",
    compare: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Hold a method, cost-blind or random against the exact front. Repeatable."),
    ] = None,
    cut_sets: Annotated[int, Option(metavar="N", help="How many cut sets to list; 0 skips them.")] = 100,
    only: Annotated[
        str | None, Option(metavar="reliability", help="Compute the system's reliability and nothing else.")
    ] = None,
    choose: Annotated[
        float | None, Option(metavar="COST", help="Write the front's point of this cost, not the recommended design.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SHEET", help="Write a design as a data sheet; - is standard output."),
    ] = None,
    report: Report = None,
    no_report: NoReport = False,
    templates: Templates = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Run every analysis that the model has data for, and write an HTML report."""
    analysis, report = with_report(xmi2rel.analyze, "report", locals())
    from xmi2rel.api.result import details_of
    from xmi2rel.reports.analyze import markdown
    from xmi2rel.reports.analyze.terminal import print_summary

    _, (_, seconds, is_tree) = details_of(analysis)
    print_warnings(analysis.diagnostics)
    if seconds and output_format is not Format.TEXT:
        times = ", ".join(f"{name} {taken:.3g} s" for name, taken in seconds.items())
        print(f"xmi2rel: {times}", file=sys.stderr)
    with clear_of(report, output):
        print_result(
            analysis,
            output_format,
            markdown.render,
            lambda console: print_summary(analysis, console, as_file(report), seconds, is_tree, as_file(output)),
        )
