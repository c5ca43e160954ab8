"""The files below a folder, and those that should be there and are not."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose
from xmi2rel.readers.config.settings import FILE_NAME
from xmi2rel.readers.io.suffixes import AMBIGUOUS, MODELS
from xmi2rel.readers.repository.git import GitError, git, names_in, near, repository_of, submodules_of
from xmi2rel.readers.repository.references import starts_like_a_model

_NOT_SEARCHED = {"node_modules", "__pycache__", "site-packages"}
_SPARSE = "is left out of this sparse checkout, so it cannot be checked. Add it with `git sparse-checkout`."
_NO_SUBMODULE = (
    "is a submodule that is not checked out, so any model in it cannot be checked. "
    "Run `git submodule update --init --recursive`, or give only the folders that hold your models."
)
_BROKEN_LINK = "is a link to a file that is missing, so it cannot be checked. Supply that file, or remove the link."


@dataclass
class Listing:
    """What lies below a folder, in its submodules and linked folders too, without what git ignores."""

    files: list[Path] = field(default_factory=list)
    # Models, settings and whole folders that cannot be seen, each with the reason.
    _unseen: dict[Path, str] = field(default_factory=dict)
    # The repository and git's object for an .xml that is not checked out.
    _stored: dict[Path, tuple[Path, str]] = field(default_factory=dict)
    _searched: set[Path] = field(default_factory=set)

    @classmethod
    def of(cls, folder: Path) -> "Listing":
        """Return the listing of a folder, whose path is resolved."""
        listing = cls()
        listing._search(folder)
        listing.files = sorted(set(listing.files))
        return listing

    def errors(self, only: Path | None = None) -> Iterator[Diagnostic]:
        """Yield an error for each thing that cannot be seen and may hide a finding, or for `only` that file."""
        for path, reason in self._unseen.items():
            if only in (None, path) and self._may_matter(path):
                yield diagnose(Code.MISSING_FILE, reason, Source(str(near(path))))

    def _may_matter(self, path: Path) -> bool:
        if path in self._stored:
            repository, blob = self._stored[path]
            with suppress(GitError):
                return starts_like_a_model(git(repository, "cat-file", "blob", blob))
        return True

    def _search(self, folder: Path) -> None:
        if folder in self._searched:
            return
        self._searched.add(folder)
        entries: list[str] = []
        # Without git's help nothing counts as ignored, so more is checked and not less.
        with suppress(GitError, InputError):
            options = ("-z", "-t", "--stage", "--cached", "--others", "--exclude-standard")
            entries = names_in(git(folder, "ls-files", *options)) if repository_of(folder) else []
        for entry in entries:
            self._add_entry(folder, entry)
        if not entries:
            self._walk(folder)

    def _add_entry(self, folder: Path, entry: str) -> None:
        if entry.startswith("? "):
            self._add(folder / entry[2:], may_be_folder=entry.endswith("/"))
            return
        details, _, name = entry.partition("\t")
        (state, mode, blob, _), path = details.split(), folder / name
        if mode == "160000":
            self._add_submodule(path)
        elif state != "S" and mode != "120000" and not _is_needed(path):
            # Most files end here, which spares a look at each.
            self.files.append(path)
        elif state != "S" or os.path.lexists(path):
            self._add(path)
        elif _is_needed(path):
            self._unseen[path] = _SPARSE
            if path.suffix.lower() == AMBIGUOUS and mode != "120000":
                self._stored[path] = (folder, blob)

    def _add_submodule(self, path: Path) -> None:
        if (path / ".git").exists():
            self._search(path)
        elif path.is_dir() and any(path.iterdir()):
            self._walk(path)
        else:
            self._unseen[path] = _NO_SUBMODULE

    def _add(self, path: Path, *, may_be_folder: bool = False) -> None:
        is_link = os.path.islink(path)  # noqa: PTH114
        if (is_link or may_be_folder) and os.path.isdir(path):  # noqa: PTH112
            # A link that leads upwards would widen the search to what was not asked for.
            if not any(searched.is_relative_to(path.resolve()) for searched in self._searched):
                self._search(path.resolve())
        elif is_link and not os.path.exists(path):  # noqa: PTH110
            if _is_needed(path):
                self._unseen[path] = _BROKEN_LINK
        else:
            self.files.append(path)

    def _walk(self, folder: Path) -> None:
        def closed(error: OSError) -> None:
            reason = f"cannot be searched for models: {error.strerror}. Allow that, or give other folders."
            self._unseen[Path(error.filename)] = reason

        for above, folders, files in os.walk(folder, onerror=closed):
            folders[:] = [name for name in folders if not name.startswith(".") and name not in _NOT_SEARCHED]
            for name in (*files, *(name for name in folders if Path(above, name).is_symlink())):
                self._add(Path(above, name))
            for path in submodules_of(Path(above)) if ".gitmodules" in files else ():
                if path.is_dir() and not any(path.iterdir()):
                    self._unseen[path] = _NO_SUBMODULE


def _is_needed(path: Path) -> bool:
    """A missing sheet or fragment is reported when its model is read."""
    return path.suffix.lower() in MODELS or path.name == FILE_NAME
