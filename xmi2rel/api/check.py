"""xmi2rel.check"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from xmi2rel.api.arguments import File, Files, Time
from xmi2rel.api.boundary import ON_COMMAND_LINE, command
from xmi2rel.api.load import Model, project_of, reading_of
from xmi2rel.api.result import Result
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, refuse
from xmi2rel.model.project import Project
from xmi2rel.model.review import Review
from xmi2rel.passes import check as passes
from xmi2rel.readers.repository.changed_files import Owners
from xmi2rel.readers.repository.staged import not_as_staged

# These say that a file could not be checked at all, which is bad input and not a finding.
_UNCHECKED = (
    *(Code.UNREADABLE, Code.MALFORMED, Code.FOREIGN, Code.LIMIT, Code.NOT_STAGED),
    *(Code.NO_BLOCKS, Code.MISSING_FILE, Code.USAGE, Code.BAD_SETTINGS),
)
_NO_MODEL = (Code.FOREIGN.text, Code.NO_BLOCKS.text)
_FOR_ANOTHER_MODEL = (Code.UNMATCHED_ROW.text, Code.UNKNOWN_SYSTEM.text)


@dataclass(frozen=True, kw_only=True)
class Check(Result[None], passes.Check):
    """What `check` returns. `models` are the files that were checked."""

    @property
    def all_checked(self) -> bool:
        """Return whether every file could be read and checked. Where not, `passed` is false too."""
        unchecked = {code.text for code in _UNCHECKED}
        return not any(found.severity == "error" and found.code in unchecked for found in self.diagnostics)


@command()
def check(
    *models: Model | Iterable[Model],
    strict: bool = False,
    data: Files = (),
    system: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Check:
    """Look for bad values, missed targets and missing data, and return a `Check` that says whether all `passed`.

    Give projects, or the paths of models, fragments, sheets, settings or folders. The keywords are the options of
    `xmi2rel check`. A fault in a file is a diagnostic of the result; only a wrong argument raises `InputError`.
    """
    if not models:
        raise refuse(Code.USAGE, "models is empty, so nothing would be checked. Give a file or a folder.")
    projects = [model for model in models if isinstance(model, Project)]
    if projects:
        reading_of(projects[0], data, layer, config)
    reading = reading_of(None, data, layer, config)
    owners = Owners(reading.data, reading.config, system)
    owned = owners.of_all([model for model in models if isinstance(model, Path)])
    checked, found, failed = dict[str, Review](), list[Diagnostic](), False
    to_check: list[tuple[Path | Project, Path | None, tuple[Path, ...]]]
    to_check = [*((project, None, ()) for project in projects), *owned]
    files_read: list[list[Path]] = []
    for model, settings, others in to_check:
        try:
            project = project_of((model, *others) if isinstance(model, Path) else model, data, layer, settings)
            files_read.append([*map(Path, project.files)])
            said, picky = passes.check(project, system, mission_time, seed), strict or project.settings.policy.strict
        except InputError as error:
            said, picky = Review(error.diagnostics, (), ()), strict
        own = said.diagnostics
        # The command lists a wrong option in its output, which a CI service reads.
        if not ON_COMMAND_LINE.get() and (wrong := [d for d in own if d.code == Code.USAGE.text and not d.file]):
            raise InputError(*wrong)
        if isinstance(model, Path) and _is_passed_over(model, others, own, owners):
            continue
        file = str(model) if isinstance(model, Path) else model.model.file
        checked |= {file: said} | {str(other): Review((), (), ()) for other in others if str(other) not in checked}
        found += (diagnostic if diagnostic.file else replace(diagnostic, file=file) for diagnostic in own)
        failed |= picky and any(diagnostic.severity == "warning" for diagnostic in own)
    diagnostics = tuple(dict.fromkeys((*owners.errors, *not_as_staged(files_read), *found)))
    failed |= any(diagnostic.severity == "error" for diagnostic in diagnostics)
    unused = tuple(item for said in checked.values() for item in said.unused)
    accepted = tuple(item for said in checked.values() for item in said.accepted)
    return Check(models=tuple(checked), passed=not failed, unused=unused, accepted=accepted, diagnostics=diagnostics)


def _is_passed_over(file: Path, others: Sequence[Path], found: Sequence[Diagnostic], owners: Owners) -> bool:
    """A profile, an .xml without blocks, or a library that is only of use to the models that are checked with it."""
    errors = [diagnostic for diagnostic in found if diagnostic.severity == "error"]
    is_sound = all(error.code in (Code.NO_BLOCKS.text, *_FOR_ANOTHER_MODEL) for error in errors)
    if is_sound and owners.is_only_definitions((file, *others)):
        return not owners.is_expected(file)
    if not errors or owners.is_expected(file):
        return False
    empty = [error for error in errors if error.code in _NO_MODEL and error.file and Path(error.file) == file]
    if empty:
        return file.suffix.lower() == ".xml" or empty[0].element == "profile" or bool(owners.users_of(file.resolve()))
    return any(error.code in _FOR_ANOTHER_MODEL for error in errors) and owners.shares_settings_with_a_user(file)
