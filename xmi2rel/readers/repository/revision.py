"""A model as it was at a git revision, with that revision's fragments, sheets and settings."""

import os
import re
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse
from xmi2rel.model.project import Project
from xmi2rel.readers.config.settings import FILE_NAME, find_settings, read_settings
from xmi2rel.readers.io.locate import folder_of
from xmi2rel.readers.io.suffixes import AMBIGUOUS
from xmi2rel.readers.project import read_project
from xmi2rel.readers.registry import CAPELLA, SYSML_V2
from xmi2rel.readers.repository.commit import Commit
from xmi2rel.readers.repository.git import GitError, git, near, repository_of, working_repository
from xmi2rel.readers.repository.references import family_of, names_mentioned
from xmi2rel.readers.repository.tree_files import includes_of


class Revision:
    """A copy of some of a revision's files, each at its absolute path below a temporary folder."""

    def __init__(self, name: str, model: Path, copies: Path) -> None:
        self._repository, commit = _find_commit(name, model)
        self._name, self._copies, self._commit = name, copies, Commit(self._repository, commit, name)
        self._borrowed: dict[Path, Path] = {}
        # The search for settings stops at these.
        for root in self._commit.roots:
            (self._place(root) / ".git").mkdir(parents=True)

    def read(self, now: Project, data: Sequence[Path], layer: str | None, config: Path | None) -> Project:
        """Return the project as it was at this revision. Files that were not committed are used as they are now."""
        given, is_text = now.path(now.model.file), now.model.dialect == SYSML_V2.family
        model = self._earlier_folder(given) if given.is_dir() else self._earlier_name(given)
        texts = self._texts_in(model if given.is_dir() else model.parent) if is_text else []
        if not (texts if given.is_dir() else self._commit.target(model) in self._commit.files):
            message = f"is not in {self._name}, so there is nothing to compare it with. Choose another --base."
            raise refuse(Code.MISSING_FILE, message, Source(os.path.relpath(model, self._repository)))
        data, config = [*map(self._earlier_name, data)], config and self._earlier_name(config)
        more = [self._earlier_name(now.path(name)) for name in now.model.trees.files[1:]] if now.model.trees else []
        used_now = [self._as_written(now.path(name)) for name in now.model.other_files]
        for file in () if given.is_dir() else (model, *more):
            self._fetch_with_references(file)
        self._fetch((*(texts if is_text else used_now), *data))
        self._fetch_settings(model, config)
        places = [*map(self._place, (model, *more))], [*map(self._place, data)], layer, config and self._place(config)
        old = read_project(*places)
        if is_text and any(item.loses_structure for item in old.model.left_out):
            # Any file of the folder may be read, so one that came later is lent only if git ignores it.
            self._fetch(file for file in used_now if self._is_ignored(file))
            old = read_project(*places)
        if self._commit.closed and any(item.loses_structure for item in old.model.left_out):
            raise next(iter(self._commit.closed.values()))
        notes = self._not_from_the_revision(map(Path, old.files))
        return replace(old, model=replace(old.model, diagnostics=(*old.model.diagnostics, *notes)))

    def shown(self, found: Diagnostic) -> Diagnostic:
        """Return a diagnostic with its files named as git names them."""

        def named(text: str) -> str:
            text = text.replace(f"{self._place(self._repository)}{os.sep}", f"{self._name}:")
            return text.replace(str(self._copies), "")

        return replace(found, file=found.file and named(found.file), message=named(found.message))

    def _not_from_the_revision(self, files: Iterable[Path]) -> Iterator[Diagnostic]:
        for path in files:
            if path in self._borrowed:
                message = (
                    f"is not in {self._name}, so it is used as it is now on both sides. Commit it to compare it too."
                )
                yield diagnose(Code.BORROWED, message, Source(str(near(self._borrowed[path]))))
            elif not path.is_relative_to(self._copies):
                then, source = self._commit.content(self._as_written(path)), Source(str(near(path)))
                if then is not None and then.splitlines() != path.read_bytes().splitlines():
                    message = f"has changed, but {self._name} names it by an absolute path. Make the path relative."
                    raise refuse(Code.UNREADABLE, message, source)
                message = (
                    "is named by an absolute path, so it is used as it is now on both sides. Make the path relative."
                )
                yield diagnose(Code.BORROWED, message, source)

    def _earlier_name(self, path: Path) -> Path:
        return self._commit.earlier_name(self._as_written(path))

    def _earlier_folder(self, folder: Path) -> Path:
        """git sees the renames of files only, so a folder is where most of its files were."""
        now = self._as_written(folder)
        if self._texts_in(now):
            return now
        files = (file for file in now.rglob("*") if file.suffix.lower() in SYSML_V2.suffixes)
        moves = ((self._commit.earlier_name(file), len(file.relative_to(now).parts)) for file in files)
        places = [
            old.parents[depth - 1] for old, depth in moves if old in self._commit.files and depth < len(old.parts)
        ]
        return max(places, key=places.count, default=now)

    def _texts_in(self, folder: Path) -> list[Path]:
        """Return the SysML v2 files that were in a folder and below it."""
        target = self._commit.target(folder)
        files = (file for file in self._commit.files if file.suffix.lower() in SYSML_V2.suffixes)
        return [folder / file.relative_to(target) for file in files if file.is_relative_to(target)]

    def _is_ignored(self, file: Path) -> bool:
        with suppress(GitError):
            return bool(git(self._repository, "ls-files", "--others", "--ignored", "--exclude-standard", str(file)))
        return False

    def _as_written(self, path: Path) -> Path:
        """Links within the repository are kept, since they may have led elsewhere at the revision."""
        path = Path(os.path.normpath(path.absolute()))
        steps = (*reversed(path.parents), path)
        inside = next((step for step in steps if step.resolve().is_relative_to(self._repository)), path)
        return inside.resolve() / path.relative_to(inside)

    def _fetch_settings(self, model: Path, config: Path | None) -> None:
        folders = (model, *model.parents) if self._place(model).is_dir() else model.parents
        for file in [config] if config else self._listed(folder / FILE_NAME for folder in folders)[:1]:
            self._fetch([file])
        if settings := self._place(config) if config else find_settings(folder_of(self._place(model))):
            sheets = (Path(path) for path in read_settings(settings).data)
            self._fetch(self._original(path) for path in sheets if path.is_relative_to(self._copies))

    def _fetch_with_references(self, model: Path) -> None:
        """By name alone, since the readers know best in which folders to look."""
        family = family_of(model)
        related = [path for path in self._commit.files if path.suffix.lower() in family]
        reached = [model]
        for file in reached:
            self._fetch([file])
            names = names_mentioned(self._place(file))
            reached += [path for path in related if path.name.lower() in names and path not in reached]
            copies = includes_of(self._place(file)) if model.suffix.lower() == AMBIGUOUS else []
            included = {self._original(copy) for copy in copies if copy.is_relative_to(self._copies)}
            reached += sorted(included.difference(reached))
        if CAPELLA.main[0] in family:
            self._fetch(self._listed({folder / ".project" for file in reached for folder in file.parents}))
        # A database that was committed in the middle of a change is refused for these.
        self._fetch(self._listed(model.with_name(model.name + end) for end in ("-journal", "-wal")))

    def _listed(self, files: Iterable[Path]) -> list[Path]:
        """A link counts wherever it leads, so that a broken one is not taken for a file that was never there."""
        listed = self._commit.files
        return [file for file in files if file in listed or self._commit.target(file) in listed]

    def _fetch(self, files: Iterable[Path]) -> None:
        for file in files:
            if (copy := self._place(file)).exists():
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            if (content := self._commit.content(file)) is not None:
                copy.write_bytes(content)
            elif (target := self._commit.target(file)).is_file():
                shutil.copyfile(target, copy)
                self._borrowed[copy] = target
            elif file in self._commit.files:
                message = f"is a link to a missing file in {self._name}. Choose another --base."
                raise refuse(Code.MISSING_FILE, message, Source(str(near(file))))

    def _place(self, file: Path) -> Path:
        return self._copies / file.relative_to(file.anchor)

    def _original(self, copy: Path) -> Path:
        return Path(self._repository.anchor) / copy.relative_to(self._copies)


def _find_commit(name: str, model: Path) -> tuple[Path, str]:
    """Return the repository that a revision's name is meant for, and the commit's id."""
    repository, own, source = working_repository(model), repository_of(model), Source(str(model))
    if repository is None or own is None:
        raise refuse(Code.USAGE, "is in no git repository, so --base cannot be used. Give two files.", source)
    try:
        return repository, _commit_id(repository, name)
    except GitError as error:
        # Status 1 is git's answer that there is no such revision.
        if error.status != 1:
            raise
        said = error.said
    if own != repository:
        # An id or a tag may be the submodule's own. A branch of the same name would be another history.
        with suppress(GitError):
            return own, _commit_id(own, name if re.fullmatch(r"[0-9a-f]{7,}", name) else f"refs/tags/{name}")
    message = (
        f"--base: git knows no revision '{name}' here. "
        f"Check its name. In a shallow clone, fetch it; in a new repository, commit first.{said}"
    )
    raise refuse(Code.USAGE, message, source)


def _commit_id(repository: Path, name: str) -> str:
    if name.startswith("-"):
        raise GitError(1, b"")
    return (
        git(repository, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}").decode().strip()
    )


@contextmanager
def revision(name: str, model: Path) -> Iterator[Revision]:
    """Yield a revision. Errors raised meanwhile name its files and not their temporary copies."""
    with TemporaryDirectory() as folder:
        try:
            found = Revision(name, model, Path(folder).resolve())
            try:
                yield found
            except InputError as error:
                raise InputError(*map(found.shown, error.diagnostics)) from None
        except GitError as error:
            raise refuse(Code.USAGE, f"--base: git cannot read '{name}'.{error.said}", Source(str(model))) from error
