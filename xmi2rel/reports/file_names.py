"""A report names its inputs without their folders, so its bytes do not depend on where it was made."""

import re
from collections.abc import Sequence
from pathlib import Path

from markupsafe import escape


def without_folders(page: str, files: Sequence[str]) -> str:
    """Done on the finished page, since messages name files too."""
    names: dict[str, str] = {escape(file): escape(name) for file, name in _short_names(files).items()}
    if all(file == name for file, name in names.items()):
        return page
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(longest_first, lambda found: names[found[0]], page)


def _short_names(files: Sequence[str]) -> dict[str, str]:
    """Each file's name, with as many folders as tell it from the others."""
    parts = {file: Path(file).resolve().parts for file in files}
    names = {}
    for file, own in parts.items():
        depth = 1
        while any(other != own and other[-depth:] == own[-depth:] for other in parts.values()):
            depth += 1
        names[file] = "/".join(own[-depth:])
    return names
