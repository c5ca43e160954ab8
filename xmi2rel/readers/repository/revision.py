"""A model as it was at a git revision, with that revision's fragments, sheets and settings."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse
from xmi2rel.model.project import Project
from xmi2rel.readers.config.settings import FILE_NAME, find_settings, read_settings
from xmi2rel.readers.project import read_project
from xmi2rel.readers.repository.git import git, names_in, near, repository_of
from xmi2rel.readers.repository.references import family_of, names_mentioned

_LARGE_FILE = b"version https://git-lfs"


class Revision:
    """A copy of some of a revision's files, each at its absolute path below a temporary folder."""

    def __init__(self, name: str, model: Path, copies: Path) -> None:
        repository = repository_of(model)
        if repository is None:
            raise refuse(
                Code.USAGE, "is in no git repository, so --base cannot be used. Give two files.", Source(str(model))
            )
        commit = git(repository, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{name}^{{commit}}")
        if commit is None or name.startswith("-"):
            message = (
                f"--base: git knows no revision '{name}' here. "
                "Check its name. In a shallow clone, fetch it; in a new repository, commit first."
            )
            raise refuse(Code.USAGE, message, Source(str(model)))
        self._name, self._repository, self._copies, self._commit = name, repository, copies, commit.decode().strip()
        listing = git(repository, "ls-tree", "-r", "-z", "--name-only", "--full-tree", self._commit) or b""
        self._files = {
            repository / path: path for path in names_in(listing) if ".." not in path.replace("\\", "/").split("/")
        }
        self._borrowed: dict[Path, Path] = {}
        (self._place(repository) / ".git").mkdir(parents=True)

    def read(self, now: Project, data: Sequence[Path], layer: str | None, config: Path | None) -> Project:
        """Return the project as it was at this revision. Files that were not committed are used as they are now."""
        model = self._earlier_name(now.path(now.model.file).resolve())
        self._fetch(path for path in self._files if path.name in (FILE_NAME, ".project"))
        self._fetch_with_references(model)
        self._fetch(path.resolve() for path in (*map(now.path, now.model.other_files), model, *data, config or model))
        config = self._place(config.resolve()) if config else None
        if settings := config or find_settings(self._place(model).parent):
            sheets = (Path(path) for path in read_settings(settings).data)
            self._fetch(self._original(path) for path in sheets if path.is_relative_to(self._copies))
        old = read_project(self._place(model), [self._place(path.resolve()) for path in data], layer, config)
        message = f"is not in {self._name}, so it is used as it is now on both sides. Commit it to compare it too."
        files = [Path(path) for path in old.files]
        borrowed = [self._borrowed[path] for path in files if path in self._borrowed]
        notes = [diagnose(Code.BORROWED, message, Source(str(near(path)))) for path in borrowed]
        message = "is named by an absolute path, so it is used as it is now on both sides. Make the path relative."
        outside = (path for path in files if not path.is_relative_to(self._copies))
        notes += (diagnose(Code.BORROWED, message, Source(str(near(path)))) for path in outside)
        return replace(old, model=replace(old.model, diagnostics=(*old.model.diagnostics, *notes)))

    def shown(self, found: Diagnostic) -> Diagnostic:
        """Return a diagnostic with its files named as git names them."""

        def named(text: str) -> str:
            text = text.replace(f"{self._place(self._repository)}{os.sep}", f"{self._name}:")
            return text.replace(str(self._copies), "")

        return replace(found, file=found.file and named(found.file), message=named(found.message))

    def _earlier_name(self, model: Path) -> Path:
        if model in self._files:
            return model
        renames = git(
            self._repository, "diff-index", "-z", "-M", "--name-status", "--diff-filter=R", self._commit, "--"
        )
        names = names_in(renames or b"")
        earlier = {
            self._repository / new: self._repository / old for old, new in zip(names[1::3], names[2::3], strict=True)
        }
        if model not in earlier:
            message = f"is not in {self._name}, so there is nothing to compare it with. Choose another --base."
            raise refuse(Code.MISSING_FILE, message, Source(os.path.relpath(model, self._repository)))
        return earlier[model]

    def _fetch_with_references(self, model: Path) -> None:
        """By name alone, since the readers know best in which folders to look."""
        related = [path for path in self._files if path.suffix.lower() in family_of(model)]
        reached = [model]
        for file in reached:
            self._fetch([file])
            names = names_mentioned(self._place(file))
            reached += [path for path in related if path.name.lower() in names and path not in reached]

    def _fetch(self, files: Iterable[Path]) -> None:
        for file in files:
            if (copy := self._place(file)).exists():
                continue
            copy.parent.mkdir(parents=True, exist_ok=True)
            if (content := self._content(self._files[file]) if file in self._files else None) is not None:
                copy.write_bytes(content)
            elif file.is_file():
                shutil.copyfile(file, copy)
                self._borrowed[copy] = file

    def _content(self, name: str) -> bytes | None:
        blob = f"{self._commit}:{name}"
        asked = os.fsencode(blob) + b"\n"
        answer = (
            None if "\n" in name else git(self._repository, "cat-file", "--batch", "--follow-symlinks", given=asked)
        )
        header, _, content = (answer or b"").partition(b"\n")
        if b" blob " not in header:
            return None
        return git(self._repository, "cat-file", "--filters", blob) if content.startswith(_LARGE_FILE) else content[:-1]

    def _place(self, file: Path) -> Path:
        return self._copies / file.relative_to(file.anchor)

    def _original(self, copy: Path) -> Path:
        return Path(self._repository.anchor) / copy.relative_to(self._copies)


@contextmanager
def revision(name: str, model: Path) -> Iterator[Revision]:
    """Yield a revision. Errors raised meanwhile name its files and not their temporary copies."""
    with TemporaryDirectory() as folder:
        found = Revision(name, model, Path(folder).resolve())
        try:
            yield found
        except InputError as error:
            raise InputError(*map(found.shown, error.diagnostics)) from None
