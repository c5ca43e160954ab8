"""xmi2rel learn"""

from dataclasses import replace
from enum import StrEnum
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
from xmi2rel.cli.output import print_result, print_warnings, report_path, write_files
from xmi2rel.cli.progress import progress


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
        Path | None, Option("--output", "-o", metavar="SHEET", help="Write the rates as a data sheet.")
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
    from xmi2rel.cli.learned_sheet import check_replaceable
    from xmi2rel.passes.learn.learning import LearnOptions, learn
    from xmi2rel.readers.field_data.maintenance_history import read_history
    from xmi2rel.readers.project import read_project
    from xmi2rel.reports import html
    from xmi2rel.reports.commands import learn as learning

    with progress() as working_on:
        project = read_project(model, data or (), layer, config)
        records, notes = read_history(history, project.settings.decimal_mark)
        options = LearnOptions(
            method=str(method),
            plant=plant,
            period=period,
            system=system,
            mission_time=mission_time,
            seed=seed,
            progress=working_on,
        )
        learned = learn(project, records, options)
        learned = replace(learned, diagnostics=(*notes, *learned.diagnostics))
    inputs = [*project.files, str(history)]
    outputs: list[tuple[Path, str | bytes, list[str]]] = []
    if report := report_path(project.model.file, "learn-report", report, no_report, output_format):
        page = html.page("learn.html.j2", templates, inputs, learned=learned)
        outputs.append((report, page, inputs))
    if output:
        check_replaceable(output, learned, inputs)
        outputs.append((output, learning.sheet_file(output.suffix, learning.sheet_rows(learned)), []))
    write_files(outputs)
    print_warnings(learned.diagnostics)
    written = [path for path, *_ in outputs]
    print_result(
        learned, output_format, learning.as_markdown, lambda console: learning.print_learned(learned, console, written)
    )
