"""xmi2rel monitor"""

import errno
import io
import os
import sys
from collections import deque
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, cast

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
from xmi2rel.cli.output import print_diagnostics, write_file
from xmi2rel.cli.progress import progress
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, refuse

if TYPE_CHECKING:
    from xmi2rel.passes.monitor.results import Run, Step
    from xmi2rel.reduce.system import System

_MOST_PER_LINE = 100


def run(
    model: ModelFile,
    log: Annotated[str, Option("--log", metavar="FILE", help="The operating log, or - to answer rows as they arrive.")],
    step: Annotated[str | None, Option(metavar="TIME", help="Answer at every multiple of this time too.")] = None,
    start: Annotated[str | None, Option(metavar="DATE", help="When time 0 was, for a log of dates.")] = None,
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
    from xmi2rel.model.numerals import Marks, marks_for
    from xmi2rel.passes.monitor.course import Course
    from xmi2rel.passes.monitor.follow import Grid, finished_run, twin_of, whole_log
    from xmi2rel.passes.monitor.live import as_it_arrives
    from xmi2rel.readers.log import LogRows, parse_start, read_log
    from xmi2rel.readers.project import read_project
    from xmi2rel.readers.stream import NAME, entries_from
    from xmi2rel.reduce.mission import hours

    project, begun = read_project(model, data or (), layer, config), parse_start(start)
    twin, mark = twin_of(project, system, mission_time), project.settings.decimal_mark
    assert twin.system.structure
    length = twin.system.structure.outline.mission.length_h
    grid, until = Grid(hours(step, length, "--step")), twin.system.time_h if mission_time else None
    if log == "-":
        if report:
            raise refuse(
                Code.USAGE, "--log - keeps no history, so it writes no report. Save the rows, and give the file."
            )

        def rows_for(header: tuple[str, ...], separator: str) -> LogRows:
            return LogRows(NAME, header, begun, length, marks_for(mark) if mark or separator != ";" else Marks.DOUBTFUL)

        _stream(as_it_arrives(twin, entries_from(_pipe(), rows_for), grid, until), twin.system, project.diagnostics)
        return
    if report is None and output_format is Format.TEXT:
        report = Path(f"{Path(project.model.file).stem}-monitor-report.html")
    report = None if no_report else report
    with progress() as working_on:
        rows, notes = read_log(Path(log), begun, length, mark)
        course = Course(twin) if report else None
        steps = tuple(whole_log(twin, rows, grid, until, course, working_on))
        result = finished_run(twin, steps, rows, (*project.diagnostics, *notes), course)
    if report:
        from xmi2rel.reports import html

        write_file(report, html.page("monitor.html.j2", templates, run=result), [*project.files, log])
    print_diagnostics(found for found in result.diagnostics if found.severity != "note")
    _print(result, output_format, report)


def _pipe() -> io.BufferedReader:
    if sys.stdin is None:
        raise refuse(Code.USAGE, "--log - reads standard input, which is closed. Pipe the rows in, or give a file.")
    # A reader of its own: Python aborts at exit if a thread is still waiting on sys.stdin's.
    raw = io.FileIO(os.dup(0)) if sys.stdin is sys.__stdin__ else cast(io.RawIOBase, sys.stdin.buffer)
    return io.BufferedReader(raw)


def _stream(answers: Iterable["Step | Diagnostic"], system: "System", read: Iterable[Diagnostic]) -> None:
    """Each line has the diagnostics that have come up since the line before."""
    from xmi2rel.reports.json_text import line

    pending, told = deque(read, _MOST_PER_LINE), len(system.findings.all())
    pending += system.findings.all()
    print_diagnostics(found for found in pending if found.severity != "note")
    complete = not any(event.missing for event in system.events)
    for answer in answers:
        if isinstance(answer, Diagnostic):
            print_diagnostics([answer])
            pending.append(answer)
            continue
        new, told = system.findings.all()[told:], len(system.findings.all())
        print_diagnostics(found for found in new if found.severity != "note")
        try:
            sys.stdout.write(line(answer, complete=complete, diagnostics=[*pending, *new]))
            sys.stdout.flush()
        except OSError as error:
            # Windows says EINVAL when the reader has gone.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise refuse(Code.UNWRITABLE, f"standard output cannot be written: {error.strerror}.") from error
            # Or the flush at exit would fail too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        pending.clear()


def _print(result: "Run", output_format: Format, report: Path | None) -> None:
    if output_format is Format.JSON:
        from xmi2rel.reports.json_text import document

        sys.stdout.write(document(result))
        return
    from rich.console import Console

    from xmi2rel.reports import operation

    if output_format is Format.MARKDOWN:
        sys.stdout.write(operation.as_markdown(result))
    else:
        operation.print_run(result, Console(), report)
