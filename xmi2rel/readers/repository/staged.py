"""In a commit hook, the files that are checked must be those that are committed."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose
from xmi2rel.readers.config.settings import FILE_NAME
from xmi2rel.readers.io.suffixes import AMBIGUOUS, MODELS
from xmi2rel.readers.repository.git import GitError, git, names_in, near, repository_of


def not_as_staged(projects: Iterable[Iterable[Path]]) -> Iterator[Diagnostic]:
    """Yield an error for each file that differs from the commit being made, of the projects which that changes."""
    # git sets this variable for the hooks of a commit.
    index, repository = os.environ.get("GIT_INDEX_FILE"), repository_of(Path())
    if not index or not repository:
        return
    options = ("--porcelain", "-z", "--no-renames", "--untracked-files=no", "--ignore-submodules")
    try:
        # A hook may run this in another repository than the one that is being committed to.
        own = Path(os.fsdecode(git(repository, "rev-parse", "--absolute-git-dir")).rstrip("\n"))
        if (repository / index).resolve().parent != own.resolve():
            return
        states = names_in(git(repository, "status", *options, index=index))
    except GitError as error:
        yield diagnose(Code.NOT_STAGED, f"git cannot tell what is staged.{error.said}", Source("."))
        return
    staged = {repository / state[3:] for state in states if state[0] != " "}
    # A file whose removal is staged may still be in the work tree.
    edited = {repository / state[3:] for state in states if state[1] != " " or state[0] == "D"}
    # These may have been emptied or deleted since, and then belong to no project.
    differing = {
        repository / state[3:]
        for state in states
        if " " not in state[:2] and _is_model_or_settings(repository / state[3:])
    }
    for project in projects:
        files = {file.resolve() for file in project}
        differing |= files & edited if files & staged else set()
    message = (
        "differs from what is staged, so the commit itself cannot be checked. "
        "Stage it, or set the edit aside with `git stash --keep-index`."
    )
    for file in sorted(differing):
        yield diagnose(Code.NOT_STAGED, message, Source(str(near(file))))


def _is_model_or_settings(file: Path) -> bool:
    return file.name == FILE_NAME or file.suffix.lower() in set(MODELS) - {AMBIGUOUS}
