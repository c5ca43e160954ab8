"""xmi2rel diff"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import xmi2rel
from xmi2rel.cli.call import keywords
from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, OutputFormat, Seed, SystemName, Top
from xmi2rel.cli.output import print_result, print_warnings


def run(
    old: Annotated[Path, Argument(metavar="OLD", help="The earlier model; with --base, the model as it is now.")],
    new: Annotated[
        Path | None, Argument(metavar="NEW", help="The later model. Leave it out with --base or --new-data.")
    ] = None,
    base: Annotated[str | None, Option(metavar="REV", help="Compare with this git revision, such as HEAD.")] = None,
    max_drop: Annotated[
        float | None, Option(metavar="LOSS", help="Exit 1 if reliability falls by more than this, such as 0.001.")
    ] = None,
    data: Data = None,
    new_data: Annotated[
        list[Path] | None,
        Option(metavar="SHEET", help="A data sheet for the later model only, such as a design. Repeatable."),
    ] = None,
    system: SystemName = None,
    top: Top = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> object:
    """Show what a change did to reliability, and which components caused it."""
    diff = xmi2rel.diff(**keywords(locals()))
    from xmi2rel.reports.commands.diff import as_markdown, print_diff

    print_warnings(diff.diagnostics)
    print_result(diff, output_format, as_markdown, lambda console: print_diff(diff, console))
    return diff
