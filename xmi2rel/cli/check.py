"""xmi2rel check"""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

import xmi2rel
from xmi2rel.cli.call import keywords
from xmi2rel.cli.options import Config, Data, Layer, MissionTime, Seed, SystemName
from xmi2rel.cli.output import print_json, say
from xmi2rel.model.diagnostics import Diagnostic

if TYPE_CHECKING:
    from xmi2rel import Check


class CheckFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    SARIF = "sarif"
    GITLAB = "gitlab"


class Command(TyperCommand):
    """pre-commit puts file names after the user's options with no `--` between, and a name may start with a dash."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        return super().parse_args(ctx, [f"./{word}" if _is_dashed_file(word) else word for word in args])


def _is_dashed_file(word: str) -> bool:
    # No option has a dot in its name, so a stray file cannot switch one off.
    return word.startswith("-") and "." in word and os.path.lexists(word)


def run(
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="Models, their fragments, sheets and settings, or folders such as '.'."),
    ],
    strict: Annotated[bool, Option("--strict", help="Fail on warnings too.")] = False,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: Annotated[
        CheckFormat, Option("--format", case_sensitive=False, help="What to print.")
    ] = CheckFormat.TEXT,
) -> object:
    """Report bad values, missed targets and missing data, for a commit hook or CI.

    It exits 1 on an error. Missing data is only a warning, unless a reliabilityTarget depends on it. It writes no file.
    """
    if "numpy" not in sys.modules:
        # Starting numpy's threads costs more than reading a usual model, and a check has no work for them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    result = xmi2rel.check(files, **keywords(locals(), "files"))
    _print(result, output_format)
    return result


def _print(result: "Check", output_format: CheckFormat) -> None:
    shown = [found for found in result.diagnostics if found.severity != "note"]
    in_repository = cache(_in_repository)
    if output_format is CheckFormat.TEXT:
        for found in shown:
            say(str(replace(found, message=f"{found.severity}: {found.message}")))
        if result.models:
            print(f"xmi2rel: {_tally(result, shown)}", file=sys.stderr)
    elif output_format is CheckFormat.JSON:
        print_json(result)
    elif output_format is CheckFormat.MARKDOWN:
        from xmi2rel.reports.analyze import digest
        from xmi2rel.reports.formats import markdown

        table = digest.diagnostics_table([replace(found, file=in_repository(found.file)) for found in shown])
        log = markdown.table(table._replace(title="Findings"), 100)
        sys.stdout.write(markdown.join("# Reliability check", _tally(result, shown).replace("passed", "Passed"), log))
    else:
        from xmi2rel.reports.commands.check import gitlab, sarif

        as_sarif = output_format is CheckFormat.SARIF
        sys.stdout.write(sarif(shown, in_repository, xmi2rel.__version__) if as_sarif else gitlab(shown, in_repository))


def _tally(result: "Check", shown: Sequence[Diagnostic]) -> str:
    from xmi2rel.reports.formats.figures import counted

    counts = Counter(found.severity for found in shown)
    listed = f"{counted(counts['error'], 'error')} and {counted(counts['warning'], 'warning')}"
    return f"{'passed' if result.passed else 'FAILED'}: {listed} in {counted(len(result.models), 'model')}."


def _in_repository(file: str | None) -> str:
    from xmi2rel.readers.repository.git import repository_of

    path = Path(file or ".").resolve()
    tops = (top for top in (repository_of(Path()), repository_of(path)) if top and path.is_relative_to(top))
    try:
        return Path(os.path.relpath(path, next(tops, Path.cwd()))).as_posix()
    except ValueError:
        return path.as_posix()
