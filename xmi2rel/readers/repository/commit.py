"""The files of one commit, with those of its submodules. A file that git lists and cannot supply is an error."""

import os
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.io.lfs import is_pointer
from xmi2rel.readers.repository.git import GitError, git, names_in, near

_LINK, _SUBMODULE = "120000", "160000"
_MOST_LINKS = 40


class _Entry(NamedTuple):
    repository: Path
    mode: str
    blob: str


class Commit:
    """A commit, which messages call `name`. Its files are known by their absolute paths in the work tree."""

    def __init__(self, repository: Path, commit: str, name: str) -> None:
        self._name = name
        self.files: dict[Path, _Entry] = {}
        # The commit of the repository, and of each submodule.
        self.roots: dict[Path, str] = {}
        # The submodules that cannot be listed. That matters only if a file in one is needed.
        self.closed: dict[Path, InputError] = {}
        self._list(repository, commit)

    def _list(self, repository: Path, commit: str) -> None:
        listing = git(repository, "ls-tree", "-r", "-z", "--full-tree", commit)
        self.roots[repository] = commit
        for entry in names_in(listing):
            details, _, name = entry.partition("\t")
            mode, _, blob = details.split()
            if ".." in name.replace("\\", "/").split("/"):
                continue
            if mode == _SUBMODULE:
                self._list_submodule(repository / name, blob)
            else:
                self.files[repository / name] = _Entry(repository, mode, blob)

    def _list_submodule(self, folder: Path, commit: str) -> None:
        fault = "is not checked out. Run `git submodule update --init --recursive`."
        if (folder / ".git").exists():
            try:
                self._list(folder, commit)
            except GitError as error:
                fault = f"lacks that commit, {commit[:12]}. Fetch its whole history.{error.said}"
            else:
                return
        message = f"is a submodule that is needed as it was in {self._name}, and it {fault}"
        self.closed[folder] = refuse(Code.UNREADABLE, message, Source(str(near(folder))))

    def target(self, path: Path) -> Path:
        """Return where a path led in this commit, through its links. That may be outside the repository."""
        for _ in range(_MOST_LINKS):
            steps = (*reversed(path.parents), path)
            if closed := next((step for step in steps if step in self.closed), None):
                raise self.closed[closed]
            link = next((step for step in steps if step in self.files and self.files[step].mode == _LINK), None)
            if link is None:
                return path
            path = Path(os.path.normpath(link.parent / os.fsdecode(self._stored(link)) / path.relative_to(link)))
        raise refuse(
            Code.UNREADABLE, f"is a loop of links in {self._name}. Choose another --base.", Source(str(near(path)))
        )

    def content(self, path: Path) -> bytes | None:
        """Return a file's content, or None if the commit has no such file."""
        if (path := self.target(path)) not in self.files:
            return None
        content = self._stored(path)
        return self._large_file(path) if is_pointer(content) else content

    def earlier_name(self, path: Path) -> Path:
        """Return the name that a file had in this commit, which differs if git sees a rename since."""
        return path if self.target(path) in self.files else self._renames.get(path, path)

    @cached_property
    def _renames(self) -> dict[Path, Path]:
        found: dict[Path, Path] = {}
        for root, commit in self.roots.items():
            names = names_in(git(root, "diff-index", "-z", "-M", "--name-status", "--diff-filter=R", commit, "--"))
            found |= {root / new: root / old for old, new in zip(names[1::3], names[2::3], strict=True)}
        return found

    def _stored(self, path: Path) -> bytes:
        entry = self.files[path]
        try:
            return git(entry.repository, "cat-file", "blob", entry.blob)
        except GitError as error:
            raise self._not_supplied(path, f"In a partial clone, let git reach the remote.{error.said}") from error

    def _large_file(self, path: Path) -> bytes:
        entry, said = self.files[path], ""
        try:
            name = path.relative_to(entry.repository).as_posix()
            content = git(entry.repository, "cat-file", "--filters", f"--path={name}", entry.blob)
            if not is_pointer(content):
                return content
        except GitError as error:
            said = error.said
        raise self._not_supplied(path, f"It is in Git LFS: install that, and `git lfs fetch` this revision.{said}")

    def _not_supplied(self, path: Path, remedy: str) -> InputError:
        message = f"is in {self._name}, but git cannot supply it. {remedy}"
        return refuse(Code.UNREADABLE, message, Source(str(near(path))))
