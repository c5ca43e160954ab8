"""xmi2rel monitor"""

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
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse


def run(
    model: ModelFile,
    log: Annotated[
        str,
        Option(
            "--log",
            metavar="FILE",
            help="A table of time, component, event and value. With -, rows come live from standard input.",
        ),
    ],
    step: Annotated[str | None, Option(metavar="TIME", help="Answer at every multiple of this time too.")] = None,
    start: Annotated[
        str | None, Option(metavar="DATE", help="When time 0 was, for a log of dates, such as 2025-03-01T08:00.")
    ] = None,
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
    """Follow evidence from the real system: reliability, performability and likely causes over time."""
    if log == "-":
        if report:
            message = "--log - keeps no history, so it writes no report. Save the rows, and give the file."
            raise refuse(Code.USAGE, message)
        from xmi2rel.api.monitor import follow_stream
        from xmi2rel.cli.pipe import print_lines, standard_input

        project = xmi2rel.load(model, data=data or (), layer=layer, config=config)
        answers, monitor = follow_stream(
            project, standard_input(), step=step, start=start, system=system, mission_time=mission_time
        )
        print_lines(answers, monitor)
        return
    result, report = with_report(xmi2rel.monitor, "monitor-report", locals())
    from xmi2rel.api.result import details_of
    from xmi2rel.reports.commands.monitor import as_markdown, print_run

    _, (traced, _) = details_of(result)
    print_warnings(result.diagnostics)
    with clear_of(report):
        print_result(traced, output_format, as_markdown, lambda console: print_run(traced, console, as_file(report)))
