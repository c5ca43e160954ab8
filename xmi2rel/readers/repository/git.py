"""How git is run, and which repository it is run in. Nothing that is asked of it changes a work tree or an index."""

import os
import subprocess
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse

# A hook's own variables would point git at that hook's repository, by a relative path.
_HIDDEN = ("GIT_DIR", "GIT_COMMON_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_PREFIX")


class GitError(Exception):
    """git failed. `said` is its own text on one line, ready to end a message, or empty."""

    def __init__(self, status: int, errors: bytes) -> None:
        text = " ".join(errors.decode("utf-8", "replace").split())
        self.status, self.said = status, f" git says: {text}" if text else ""


def git(repository: Path, *arguments: str, index: str | None = None) -> bytes:
    """Run git and return its output. Raise `GitError` if it fails, and `InputError` if it cannot be started."""
    environment = {name: value for name, value in os.environ.items() if name not in _HIDDEN}
    environment |= {"GIT_INDEX_FILE": index} if index else {}
    command = ["git", "--no-optional-locks", "--literal-pathspecs", "-C", str(repository), *arguments]
    try:
        done = subprocess.run(command, input=b"", capture_output=True, env=environment, check=False)
    except OSError as error:
        raise refuse(Code.USAGE, f"git cannot be run: {error.strerror}. Install it, or give two files.") from error
    if done.returncode:
        raise GitError(done.returncode, done.stderr)
    return done.stdout


def names_in(listing: bytes) -> list[str]:
    """Return the names in a NUL-separated listing."""
    return [os.fsdecode(name) for name in listing.split(b"\0") if name]


def repository_of(path: Path) -> Path | None:
    """Return the root of the nearest repository that holds a path, or None."""
    absolute = path.resolve()
    return next((folder for folder in (absolute, *absolute.parents) if (folder / ".git").exists()), None)


def working_repository(path: Path) -> Path | None:
    """Return the current folder's repository if the path is in one of its submodules, and else the path's own."""
    own, here = repository_of(path), repository_of(Path())
    inner = own
    while inner and here and inner != here and inner.is_relative_to(here):
        outer = repository_of(inner.parent)
        inner = outer if outer and inner in submodules_of(outer) else None
    return here if inner == here else own


def submodules_of(repository: Path) -> list[Path]:
    """Return the folders that .gitmodules lists. It is read without git, which may be missing or refuse to run here."""
    try:
        lines = os.fsdecode((repository / ".gitmodules").read_bytes()).splitlines()
    except OSError:
        return []
    settings = (line.partition("=") for line in lines)
    return [repository / value.strip().strip('"') for key, _, value in settings if key.strip().lower() == "path"]


def near(path: Path) -> Path:
    """Return a path relative to the working folder, where that is possible."""
    try:
        return Path(os.path.relpath(path))
    except ValueError:
        return path
