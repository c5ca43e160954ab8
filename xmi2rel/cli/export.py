"""xmi2rel export"""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import xmi2rel
from xmi2rel.api.arguments import EXPORT_FORMATS
from xmi2rel.api.streams import is_stream
from xmi2rel.cli.call import keywords
from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, OutputFormat, Seed, SystemName, Top
from xmi2rel.cli.output import clear_of, print_json, print_warnings, say

if TYPE_CHECKING:
    Target = StrEnum
else:
    Target = StrEnum("Target", {name: name for name in EXPORT_FORMATS})


def run(
    to: Annotated[Target, Option("--to", case_sensitive=False, help="What to write.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to write it; - is standard output.")],
    model: Annotated[
        list[Path] | None, Argument(metavar="MODEL", help="The model. The profile and the library need none.")
    ] = None,
    data: Data = None,
    system: SystemName = None,
    top: Top = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Write a file for another tool.

    open-psa and dot give the fault tree, for SCRAM and Graphviz. fmea gives a table of failure modes and effects, as
    CSV or xlsx. xdsl gives the Bayesian network, for GeNIe and pyAgrum. profile gives the tags as a UML profile,
    and sysml-library as a SysML v2 library.
    """
    result = xmi2rel.export(**keywords(locals()))
    print_warnings(result.diagnostics)
    if output_format is Format.JSON:
        with clear_of(output):
            print_json(result)
    elif not is_stream(output):
        say(f"Wrote {output}")
