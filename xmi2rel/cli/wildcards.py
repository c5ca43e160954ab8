"""What the shells of Windows leave to the program: `*`, `?` and a leading `~`."""

import glob
import os
import re
from collections.abc import Iterable


def expanded(arguments: Iterable[str]) -> list[str]:
    """Return the arguments with patterns replaced by the files that match. `$`, `%` and `[` are part of a name."""
    return [name for argument in arguments for name in _matches(argument)]


def _matches(argument: str) -> list[str]:
    if re.match(r"~[/\\]", argument):
        argument = os.path.expanduser(argument)  # noqa: PTH111 (a Path would respell the rest)
    if not re.search(r"[*?]", argument):
        return [argument]
    return sorted(glob.glob(argument.replace("[", "[[]"), recursive=True)) or [argument]  # noqa: PTH207
