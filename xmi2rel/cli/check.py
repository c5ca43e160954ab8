"""xmi2rel check"""

import os
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from xmi2rel.cli.options import Config, Data, Layer, MissionTime, Seed, SystemName
from xmi2rel.cli.output import say
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError

if TYPE_CHECKING:
    from xmi2rel.passes.check import Check
    from xmi2rel.readers.repository.changed_files import Owners

# These say that a file could not be checked at all, which is bad input and not a finding.
_UNCHECKED = {
    code.text
    for code in (
        Code.UNREADABLE,
        Code.MALFORMED,
        Code.FOREIGN,
        Code.LIMIT,
        Code.NO_BLOCKS,
        Code.MISSING_FILE,
        Code.USAGE,
        Code.BAD_SETTINGS,
    )
}
_NO_MODEL = (Code.FOREIGN.text, Code.NO_BLOCKS.text)
_FOR_ANOTHER_MODEL = (Code.UNMATCHED_ROW.text, Code.UNKNOWN_SYSTEM.text)


class CheckFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    MARKDOWN = "markdown"
    SARIF = "sarif"
    GITLAB = "gitlab"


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
) -> None:
    """Report bad values, missed targets and missing data, for a commit hook or CI.

    It exits 1 on an error. Missing data is only a warning, unless a reliabilityTarget depends on it. It writes no file.
    """
    if "numpy" not in sys.modules:
        # Starting numpy's threads costs more than reading a usual model, and a check has no work for them.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from xmi2rel.passes.check import Check, check
    from xmi2rel.readers.project import read_project
    from xmi2rel.readers.repository.changed_files import Owners

    owners = Owners(data or (), config)
    models, found, failed = dict[str, None](), list[Diagnostic](), False
    for model, settings in owners.of_all(files):
        try:
            project = read_project(model, data or (), layer, settings)
            own, picky = check(project, system, mission_time), strict or project.settings.policy.strict
        except InputError as error:
            own, picky = list(error.diagnostics), strict
        if _is_passed_over(model, own, owners):
            continue
        models[str(model)] = None
        found += (one if one.file else replace(one, file=str(model)) for one in own)
        failed |= picky and any(one.severity == "warning" for one in own)
    errors = {one.code for one in (*owners.errors, *found) if one.severity == "error"}
    diagnostics = tuple(dict.fromkeys((*owners.errors, *found)))
    _print(Check(models=tuple(models), passed=not (failed or errors), diagnostics=diagnostics), output_format)
    if errors & _UNCHECKED:
        raise Exit(2)
    raise Exit(1 if errors or failed else 0)


def _is_passed_over(file: Path, found: Sequence[Diagnostic], owners: "Owners") -> bool:
    """A profile, an .xml without blocks, or a library that is only of use to the models that are checked with it."""
    errors = [one for one in found if one.severity == "error"]
    if not errors or owners.is_expected(file):
        return False
    empty = [one for one in errors if one.code in _NO_MODEL and one.file and Path(one.file) == file]
    if empty:
        return file.suffix.lower() == ".xml" or empty[0].element == "profile" or bool(owners.users_of(file.resolve()))
    return any(one.code in _FOR_ANOTHER_MODEL for one in errors) and owners.shares_settings_with_a_user(file)


def _print(result: "Check", output_format: CheckFormat) -> None:
    shown = [one for one in result.diagnostics if one.severity != "note"]
    in_repository = cache(_in_repository)
    if output_format is CheckFormat.TEXT:
        for one in shown:
            say(str(replace(one, message=f"{one.severity}: {one.message}")))
        if result.models:
            print(f"xmi2rel: {_tally(result, shown)}", file=sys.stderr)
    elif output_format is CheckFormat.JSON:
        from xmi2rel.reports.formats.json_text import document

        sys.stdout.write(document(result))
    elif output_format is CheckFormat.MARKDOWN:
        from xmi2rel.reports.analyze import digest
        from xmi2rel.reports.formats import markdown as markdown_text

        table = digest.diagnostics_table([replace(one, file=in_repository(one.file)) for one in shown])
        log = markdown_text.table(table._replace(title="Findings"), 100)
        sys.stdout.write(
            markdown_text.join("# Reliability check", _tally(result, shown).replace("passed", "Passed"), log)
        )
    else:
        from importlib.metadata import version

        from xmi2rel.reports.commands.check import gitlab, sarif

        as_sarif = output_format is CheckFormat.SARIF
        sys.stdout.write(sarif(shown, in_repository, version("xmi2rel")) if as_sarif else gitlab(shown, in_repository))


def _tally(result: "Check", shown: Sequence[Diagnostic]) -> str:
    from xmi2rel.reports.formats.figures import counted

    counts = Counter(one.severity for one in shown)
    found = f"{counted(counts['error'], 'error')} and {counted(counts['warning'], 'warning')}"
    return f"{'passed' if result.passed else 'FAILED'}: {found} in {counted(len(result.models), 'model')}."


def _in_repository(file: str | None) -> str:
    from xmi2rel.readers.repository.git import repository_of

    path = Path(file or ".").resolve()
    tops = (top for top in (repository_of(Path()), repository_of(path)) if top and path.is_relative_to(top))
    try:
        return Path(os.path.relpath(path, next(tops, Path.cwd()))).as_posix()
    except ValueError:
        return path.as_posix()
