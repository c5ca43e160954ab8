"""Options that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Argument, Option


class Format(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"


ModelFile = Annotated[Path, Argument(metavar="MODEL", help="The model, as its tool saved or exported it.")]
ModelFiles = Annotated[
    list[Path],
    Argument(metavar="MODEL", help="The model, as its tool saved or exported it, or several Open-PSA files."),
]
Data = Annotated[
    list[Path] | None,
    Option("--data", metavar="SHEET", help="A sheet of tags, as CSV or a workbook. Repeatable; the later wins."),
]
SystemName = Annotated[str | None, Option("--system", metavar="NAME", help="The block, or top gate, to analyse.")]
Top = Annotated[str | None, Option(metavar="NAME", help="The top event to study, in place of the whole system.")]
Layer = Annotated[str | None, Option("--layer", metavar="LAYER", help="In Capella: physical, logical or system.")]
MissionTime = Annotated[
    str | None,
    Option("--mission-time", metavar="TIME", help="Evaluate at this time: hours, or with a unit, as in '3 years'."),
]
Config = Annotated[
    Path | None, Option("--config", metavar="FILE", help="Settings, in place of the nearest xmi2rel.toml.")
]
Report = Annotated[
    Path | None,
    Option(
        "--report", metavar="PATH", help="Write the HTML report here, not in the current folder; - is standard output."
    ),
]
NoReport = Annotated[bool, Option("--no-report", help="Write no report.")]
Templates = Annotated[
    Path | None, Option("--templates", metavar="DIR", help="A folder of templates to use in place of the report's own.")
]
Seed = Annotated[int, Option("--seed", metavar="N", min=0, help="Seed for anything that is sampled.")]
OutputFormat = Annotated[Format, Option("--format", case_sensitive=False, help="What to print.")]
