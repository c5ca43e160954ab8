"""The few things asked of git. None of them changes the repository or its work tree."""

import os
import shutil
import subprocess
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse

_NOT_SEARCHED = {"node_modules", "__pycache__", "site-packages"}


def repository_of(path: Path) -> Path | None:
    """Return the root of the repository that holds a path, or None."""
    absolute = path.resolve()
    return next((folder for folder in (absolute, *absolute.parents) if (folder / ".git").exists()), None)


def git(repository: Path, *arguments: str, given: bytes = b"") -> bytes | None:
    """Run git and return its output, or None if it fails."""
    # A hook's own variables would point git at that hook's repository, by a relative path.
    hidden = ("GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", str(repository), *arguments]
    try:
        done = subprocess.run(command, input=given, capture_output=True, env=environment, check=False)
    except OSError as error:
        raise refuse(Code.USAGE, f"git cannot be run: {error.strerror}. Install it, or give two files.") from error
    return None if done.returncode else done.stdout


def names_in(listing: bytes) -> list[str]:
    """Return the names in a NUL-separated listing."""
    return [os.fsdecode(name) for name in listing.split(b"\0") if name]


def files_in(folder: Path) -> list[Path]:
    """Return the files below a folder, without those that its repository ignores."""
    listing = None
    if repository_of(folder) and shutil.which("git"):
        listing = git(folder, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
    if listing:
        return sorted({folder / name for name in names_in(listing)})
    found = []
    for above, folders, files in os.walk(folder):
        folders[:] = [name for name in folders if not name.startswith(".") and name not in _NOT_SEARCHED]
        found += [Path(above, name) for name in files]
    return sorted(found)


def near(path: Path) -> Path:
    """Return a path relative to the working folder, where that is possible."""
    try:
        return Path(os.path.relpath(path))
    except ValueError:
        return path
