"""The text files of a model: one with what it imports from its folder, a whole folder, or a .kpar archive."""

import os
import re
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, refuse
from xmi2rel.readers.io.decoding import decode
from xmi2rel.readers.io.lfs import refuse_pointer
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.sysml2.parser import parse
from xmi2rel.readers.sysml2.syntax import Element, nest_dotted
from xmi2rel.readers.sysml2.tokens import unquoted

SUFFIX, ARCHIVE = ".sysml", ".kpar"
_MOST_BYTES, _MOST_FOLDERS = 256 << 20, 2000
_NAME = r"[^\W\d]\w*|'[^'\n]*'"
_DECLARED = re.compile(rf"(?:\bpackage|(?m:^)(?:\w+ +)*?(?:def|part|alias))\b\s*(?:<\s*({_NAME})\s*>)?\s*({_NAME})?")


def files_in(folder: Path, suffixes: tuple[str, ...] = (SUFFIX,)) -> Iterator[Path]:
    """Yield the files in a folder and below it, without hidden ones."""
    for count, (above, folders, names) in enumerate(os.walk(folder)):
        folders[:] = sorted(name for name in folders if name[0] != "." and count < _MOST_FOLDERS)
        yield from (Path(above, name) for name in sorted(names) if name.lower().endswith(suffixes) and name[0] != ".")


class Files:
    """`own` are the files that were given. Others are parsed when a name that they declare is asked for."""

    def __init__(self, path: Path, *more: Path) -> None:
        self._path = path
        self.diagnostics: list[Diagnostic] = []
        given = list(files_in(path)) if path.is_dir() else [path, *more]
        self.own = [nest_dotted(parse(text, name)) for file in given for name, text in texts_of(file, self.diagnostics)]
        self.parsed = {root.tokens.file: root for root in self.own}
        self.paths = dict.fromkeys(map(str, given))
        self._given = set(given)

    def declaring(self, name: str) -> list[Element]:
        """Return the other files that may have a top member with this name."""
        for file in self._declared.get(name, ()):
            if file not in self.parsed:
                path, text = self._others[file]
                self.parsed[file], self.paths[str(path)] = nest_dotted(parse(text, file)), None
        return [self.parsed[file] for file in self._declared.get(name, ())]

    def unread(self) -> Iterator[tuple[str, str]]:
        """Yield the name and the text of each file of the folder that has not been parsed."""
        return ((file, text) for file, (_, text) in self._others.items() if file not in self.parsed)

    @cached_property
    def _others(self) -> dict[str, tuple[Path, str]]:
        found: dict[str, tuple[Path, str]] = {}
        for path in files_in(self._path if self._path.is_dir() else self._path.parent, (SUFFIX, ARCHIVE)):
            try:
                found.update((name, (path, text)) for name, text in (() if path in self._given else texts_of(path, [])))
            except InputError:
                # What it would have declared stays unresolved, and is reported where it is needed.
                continue
        return found

    @cached_property
    def _declared(self) -> dict[str, dict[str, None]]:
        found: dict[str, dict[str, None]] = defaultdict(dict)
        for file, (_, text) in self._others.items():
            for name in (name for names in _DECLARED.findall(text) for name in names if name):
                found[unquoted(name)][file] = None
        return found


def texts_of(path: Path, notes: list[Diagnostic]) -> list[tuple[str, str]]:
    """Return the name and the text of a file, or of each in an archive. Guessed encodings are added to `notes`."""
    try:
        contents = _members(path) if path.suffix.lower() == ARCHIVE else [(str(path), path.read_bytes())]
    except OSError as error:
        raise unreadable(path, error) from error
    found = []
    for name, data in contents:
        refuse_pointer(data, name)
        text, guessed = decode(data, name)
        notes += guessed
        found.append((name, text.replace("\r\n", "\n").replace("\r", "\n")))
    return found


def _members(path: Path) -> list[tuple[str, bytes]]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [member for member in archive.infolist() if member.filename.lower().endswith(SUFFIX)]
            members = [member for member in members if not member.filename.rpartition("/")[2].startswith(".")]
            if sum(member.file_size for member in members) > _MOST_BYTES:
                raise refuse(Code.LIMIT, "holds more than 256 MB of text, the limit. Unpack it.", Source(str(path)))
            return [(f"{path}/{member.filename}", archive.read(member)) for member in members]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError, ValueError) as error:
        with path.open("rb") as stream:
            refuse_pointer(stream.read(200), str(path))
        message = f"is no readable .kpar archive: {error}. Export it again."
        raise refuse(Code.MALFORMED, message, Source(str(path))) from error
