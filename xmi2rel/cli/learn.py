"""xmi2rel learn"""

from enum import StrEnum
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
    ModelFile,
    NoReport,
    OutputFormat,
    Report,
    Seed,
    SystemName,
    Templates,
)
from xmi2rel.cli.output import as_file, clear_of, print_result, print_warnings


class Method(StrEnum):
    POISSON = "poisson"
    PROCESS_TREE = "process-tree"


def run(
    model: ModelFile,
    history: Annotated[
        Path,
        Option(
            "--history",
            metavar="FILE",
            help="A table of component, days and repairs, and optionally maintenance and plant.",
        ),
    ],
    method: Annotated[
        Method,
        Option(
            case_sensitive=False,
            help="poisson learns each rate by itself. process-tree allows one event a day in the plant.",
        ),
    ] = Method.POISSON,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="SHEET", help="Write the rates as a data sheet; - is standard output."),
    ] = None,
    period: Annotated[
        str | None, Option(metavar="TIME", help="Predict repairs over this time, not one mission.")
    ] = None,
    plant: Annotated[str | None, Option(metavar="NAME", help="Give this plant's rates, not the fleet's.")] = None,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    report: Report = None,
    no_report: NoReport = False,
    templates: Templates = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Learn failure rates from repair and maintenance records."""
    learned, report = with_report(xmi2rel.learn, "learn-report", locals())
    from xmi2rel.reports.commands.learn import as_markdown, print_learned

    print_warnings(learned.diagnostics)
    written = [path for path in map(as_file, (report, output)) if path]
    with clear_of(report, output):
        print_result(learned, output_format, as_markdown, lambda console: print_learned(learned, console, written))
