"""xmi2rel inspect"""

import xmi2rel
from xmi2rel.cli.call import keywords
from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, ModelFiles, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_diagnostics, print_result


def run(
    model: ModelFiles,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Show what was read: blocks, parts, flows, tags, requirements, chains, functions, routes and actors.

    It shows the whole model as its file has it, without the sheets. Only --layer changes what it lists.
    """
    result = xmi2rel.inspect(**keywords(locals()))
    from xmi2rel.api.result import details_of
    from xmi2rel.reports.commands.inspect import as_markdown, print_inspection

    read = details_of(result)
    print_diagnostics(result.diagnostics, most_of_a_code=20)
    print_result(result, output_format, lambda _: as_markdown(read), lambda console: print_inspection(read, console))
