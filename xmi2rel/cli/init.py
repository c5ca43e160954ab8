"""xmi2rel init"""

import xmi2rel
from xmi2rel.cli.call import keywords
from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, ModelFile, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_diagnostics, print_json, say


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
    """Write xmi2rel.toml and a data sheet to fill in, beside the model or in its folder. Overwrites nothing."""
    result = xmi2rel.init(**keywords(locals()))
    from xmi2rel.api.result import details_of
    from xmi2rel.reports.commands.init import next_steps

    print_diagnostics(result.diagnostics)
    if output_format is Format.JSON:
        print_json(result)
    else:
        for line in next_steps(details_of(result), result.kept, result.rows, config):
            say(line)
