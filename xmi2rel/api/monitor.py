"""xmi2rel.monitor"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from io import BufferedReader
from pathlib import Path
from typing import NamedTuple

from xmi2rel.api.arguments import File, Files, Time
from xmi2rel.api.boundary import PROGRESS, command
from xmi2rel.api.files import write_file
from xmi2rel.api.load import Model, project_of
from xmi2rel.api.result import Lazy, Report, ResultWithReport, fields_of
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.project import Project
from xmi2rel.model.tags.numerals import Marks, marks_for
from xmi2rel.passes.monitor import results
from xmi2rel.passes.monitor.course import Course
from xmi2rel.passes.monitor.follow import Grid, finished_run, monitor_of, whole_log
from xmi2rel.passes.monitor.live import as_it_arrives
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step, TracedRun
from xmi2rel.readers.field_data.log_stream import NAME, entries_from
from xmi2rel.readers.field_data.operating_log import LogRows, parse_start, read_log
from xmi2rel.reduce.breakdown.mission import hours
from xmi2rel.reports import html


class Traces(NamedTuple):
    """The run with its log and phases, and the steps of its charts."""

    run: TracedRun
    course: Lazy[tuple[Step, ...]]


@dataclass(frozen=True, kw_only=True)
class Run(ResultWithReport[Traces], results.Run):
    """What `monitor` returns: one of `steps` for each time in the log, and for each multiple of `step`."""

    def _page(self, details: Traces, templates: Path | None, files: list[str]) -> str:
        run = replace(details.run, **fields_of(self), _course=details.course())
        return html.page("monitor.html.j2", templates, files, run=run)


@command()
def monitor(
    model: Model,
    *,
    log: File,
    step: Time | None = None,
    start: str | date | None = None,
    report: File | None = None,
    templates: File | None = None,
    data: Files = (),
    system: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Run:
    """Follow the evidence in the file `log`, and return a `Run`: reliability and likely causes over time, in hours.

    The keywords are the options of `xmi2rel monitor`. A report is written only where `report` names a file.
    Raises `InputError` for bad input.
    """
    project, begun = project_of(model, data, layer, config), parse_start(None if start is None else str(start))
    twin, grid, until = _at_the_start(project, system, mission_time, step)
    rows, notes = read_log(Path(log), begun, twin.mission.length_h, project.settings)
    course = Course(twin) if report else None
    steps = tuple(whole_log(twin, rows, grid, until, course, PROGRESS.get()))
    run = finished_run(twin, steps, rows, tuple(notes), course)

    def charted() -> tuple[Step, ...]:
        # The steps between the rows cost time, so they are left out until a report is wanted.
        again, grid, until = _at_the_start(project, system, mission_time, step)
        course = Course(again)
        return finished_run(again, tuple(whole_log(again, rows, grid, until, course)), rows, (), course)._course

    files, traces = [*project.files, str(log)], Traces(run, Lazy((lambda: run._course) if report else charted))
    result = Run(**fields_of(run), _details=(Report(files, templates), traces))
    if report:
        write_file(Path(report), result.to_html(), files)
    return result


def follow_stream(
    project: Project,
    stream: BufferedReader,
    *,
    step: str | None,
    start: str | None,
    system: str | None,
    mission_time: str | None,
) -> tuple[Iterator[Step | Diagnostic], Monitor]:
    """Return the answers to a log's rows as they arrive, and the monitor that gives them."""
    begun, mark = parse_start(start), project.settings.decimal_mark
    twin, grid, until = _at_the_start(project, system, mission_time, step)

    def rows_for(header: tuple[str, ...], separator: str) -> LogRows:
        marks = marks_for(mark) if mark or separator != ";" else Marks.DOUBTFUL
        return LogRows(NAME, header, begun, twin.mission.length_h, marks)

    return as_it_arrives(twin, entries_from(stream, rows_for, project.settings), grid, until), twin


def _at_the_start(
    project: Project, system: str | None, mission_time: Time | None, step: Time | None
) -> tuple[Monitor, Grid, float | None]:
    """With the time in hours up to which the grid runs, if one is asked for."""
    twin = monitor_of(project, system, mission_time)
    return twin, Grid(hours(step, twin.mission.length_h, "--step")), twin.mission.time_h if mission_time else None
