"""xmi2rel inspect"""

import sys

from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, ModelFile, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_diagnostics


def run(
    model: ModelFile,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Show what was read: blocks, parts, flows, tags and requirements.

    It shows the whole model as its file has it, without the sheets. Only --layer changes what it lists.
    """
    from xmi2rel.readers.project import read_project
    from xmi2rel.reports.commands import inspect as inspection
    from xmi2rel.reports.commands.inspect import as_blocks

    read = as_blocks(read_project(model, data or (), layer, config).model)
    print_diagnostics(read.diagnostics, most_of_a_code=20)
    if output_format is Format.TEXT:
        from rich.console import Console

        inspection.print_inspection(read, Console())
    else:
        sys.stdout.write(inspection.as_json(read) if output_format is Format.JSON else inspection.as_markdown(read))
