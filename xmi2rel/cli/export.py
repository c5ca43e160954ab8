"""xmi2rel export"""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from typer import Option

from xmi2rel.cli.output import write_file


class Target(StrEnum):
    PROFILE = "profile"


def run(
    to: Annotated[Target, Option("--to", case_sensitive=False, help="What to write.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to write it.")],
) -> None:
    """Write a file for another tool."""
    from xmi2rel.reports.profile import profile_xmi

    write_file(output, profile_xmi())
