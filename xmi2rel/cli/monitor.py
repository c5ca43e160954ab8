"""xmi2rel monitor"""

from pathlib import Path
from typing import Annotated

from typer import Option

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
from xmi2rel.cli.output import print_result, print_warnings, report_path, write_file
from xmi2rel.cli.progress import progress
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
    from xmi2rel.cli.pipe import print_lines, standard_input
    from xmi2rel.model.tags.numerals import Marks, marks_for
    from xmi2rel.passes.monitor.course import Course
    from xmi2rel.passes.monitor.follow import Grid, finished_run, monitor_of, whole_log
    from xmi2rel.passes.monitor.live import as_it_arrives
    from xmi2rel.readers.field_data.log_stream import NAME, entries_from
    from xmi2rel.readers.field_data.operating_log import LogRows, parse_start, read_log
    from xmi2rel.readers.project import read_project
    from xmi2rel.reduce.breakdown.mission import hours
    from xmi2rel.reports import html
    from xmi2rel.reports.commands import monitor as operation

    project, begun = read_project(model, data or (), layer, config), parse_start(start)
    twin, mark = monitor_of(project, system, mission_time), project.settings.decimal_mark
    length = twin.mission.length_h
    grid, until = Grid(hours(step, length, "--step")), twin.mission.time_h if mission_time else None
    if log == "-":
        if report:
            raise refuse(
                Code.USAGE, "--log - keeps no history, so it writes no report. Save the rows, and give the file."
            )

        def rows_for(header: tuple[str, ...], separator: str) -> LogRows:
            return LogRows(NAME, header, begun, length, marks_for(mark) if mark or separator != ";" else Marks.DOUBTFUL)

        print_lines(
            as_it_arrives(twin, entries_from(standard_input(), rows_for), grid, until), twin, project.diagnostics
        )
        return
    report = report_path(project.model.file, "monitor-report", report, no_report, output_format)
    with progress() as working_on:
        rows, notes = read_log(Path(log), begun, length, mark)
        course = Course(twin) if report else None
        steps = tuple(whole_log(twin, rows, grid, until, course, working_on))
        result = finished_run(twin, steps, rows, (*project.diagnostics, *notes), course)
    if report:
        files = [*project.files, str(Path(log))]
        write_file(report, html.page("monitor.html.j2", templates, files, run=result), files)
    print_warnings(result.diagnostics)
    print_result(
        result, output_format, operation.as_markdown, lambda console: operation.print_run(result, console, report)
    )
