"""Which models some changed files belong to."""

import os
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from urllib.parse import quote

from xmi2rel.model.diagnostics import Diagnostic, InputError
from xmi2rel.model.settings import Settings
from xmi2rel.readers.companions import CAPELLA, locate_model
from xmi2rel.readers.git import files_in, repository_of
from xmi2rel.readers.settings import FILE_NAME, find_settings, read_settings
from xmi2rel.readers.xml import unreadable

_SHEETS = (".csv", ".tsv", ".xlsx", ".xlsm", ".txt")
_MODELS = (*CAPELLA, ".uml", ".xmi", ".xml", ".mdzip", ".mdxml", ".qea", ".qeax")
# Files of one family may refer to each other.
_FAMILIES = ((*CAPELLA, ".capellafragment", ".melodyfragment"), (".uml", ".xmi"))
_ROOT = re.compile(rb"<(?![?!])([^\s/>]+)([^>]*)")
_COMMENT = re.compile(rb"<!--.*?-->", re.DOTALL)
_SIGNS = re.compile(rb"(?i)xmi|opsa-mef|capella|omg\.org/|/uml2/")
_HEAD = 1 << 20


class Owners:
    """`data` and `config` are the command's options, which hold for every model."""

    def __init__(self, data: Sequence[Path], config: Path | None) -> None:
        self._data, self._config = {path.resolve() for path in data}, config
        self._files_in, self._read = cache(files_in), cache(self._try_settings)
        self.errors: list[Diagnostic] = []

    def of_all(self, files: Sequence[Path]) -> list[Path]:
        found: dict[Path, Path] = {}
        for file in files:
            try:
                for model in self._of(file):
                    found.setdefault(model.resolve(), model)
            except InputError as error:
                self.errors += error.diagnostics
        return list(found.values())

    def is_listed(self, model: Path) -> bool:
        """Whether the settings say that it is a model, whatever it looks like now."""
        settings = self._config or find_settings(model.parent)
        return settings is not None and model.resolve() in _resolved(self._read(settings.resolve()).models)

    def _of(self, file: Path) -> list[Path]:
        if not os.path.lexists(file):
            raise unreadable(file, FileNotFoundError(2, "No such file or directory"))
        if file.suffix.lower() == ".toml":
            return self._governed(file)
        if file.resolve() in self._data:
            return self._governed(self._config) if self._config else self._models_in(self._top(file))
        if file.suffix.lower() in _SHEETS:
            known = [self._config] if self._config else self._named(self._top(file), FILE_NAME)
            using = (one for one in known if file.resolve() in _resolved(self._read(one.resolve()).data))
            return [model for settings in using for model in self._governed(settings)]
        model = locate_model(file)
        return self._outermost(model) if looks_like_a_model(model) or self.is_listed(model) else []

    def _governed(self, settings: Path) -> list[Path]:
        if settings.name != FILE_NAME and settings != self._config:
            return []
        if named := self._read(settings.resolve()).models:
            return [_near(Path(name)) for name in named]
        if settings == self._config:
            return self._models_in(self._top(settings))
        below = self._models_in(settings.parent)
        return [one for one in below if (own := find_settings(one.parent)) and own.resolve() == settings.resolve()]

    def _models_in(self, folder: Path) -> list[Path]:
        files = (_near(one) for one in self._files_in(folder.resolve()) if one.suffix.lower() in _MODELS)
        return [
            model for file in files if file.is_file() and looks_like_a_model(file) for model in self._outermost(file)
        ]

    def _outermost(self, model: Path) -> list[Path]:
        """A library or a part of a model stands for the models that use it."""
        family = next((one for one in _FAMILIES if model.suffix.lower() in one), ())
        related = [one for one in self._files_in(self._top(model)) if one.suffix.lower() in family] if family else []
        reached, users = [model.resolve()], {}
        for file in reached:
            users[file] = [one.resolve() for one in related if one.resolve() != file and _mentions(one, file.name)]
            reached += [one for one in users[file] if one not in reached]
        # Files that refer to each other in a circle all read the same, so one of them will do.
        outermost = [one for one in reached if not users[one] or self.is_listed(one)] or [min(reached)]
        return [model if one == reached[0] else locate_model(_near(one)) for one in outermost]

    def _named(self, folder: Path, name: str) -> list[Path]:
        beside = [one for one in (find_settings(folder), find_settings(Path())) if one]
        return list(
            dict.fromkeys([*(_near(one) for one in self._files_in(folder) if one.name == name), *map(_near, beside)])
        )

    def _top(self, file: Path) -> Path:
        return repository_of(file) or file.resolve().parent

    def _try_settings(self, file: Path) -> Settings:
        try:
            return read_settings(_near(file)) if file.is_file() else Settings()
        except InputError as error:
            self.errors += error.diagnostics
            return Settings()


def looks_like_a_model(file: Path) -> bool:
    """Only an .xml is in doubt. Its start decides, so that a damaged model is still reported."""
    if file.suffix.lower() != ".xml":
        return True
    try:
        with file.open("rb") as stream:
            head = _COMMENT.sub(b"", stream.read(_HEAD).replace(b"\0", b""))
    except OSError:
        return True
    # A merge may have left its markers before the root element.
    root = next((found for found in _ROOT.finditer(head) if not found[1].startswith(b"<")), None)
    return root is not None and (bool(_SIGNS.search(root[0])) or b'<Table name="t_' in head)


def _mentions(file: Path, name: str) -> bool:
    try:
        content = file.read_bytes()
    except OSError:
        return False
    spellings = {
        name.encode("utf-8", "replace"),
        quote(name, errors="replace").encode(),
        name.replace(" ", "%20").encode("utf-8", "replace"),
    }
    return any(before + one + b"#" in content for one in spellings for before in (b"/", b'"', b" "))


def _resolved(names: Sequence[str]) -> set[Path]:
    return {Path(name).resolve() for name in names}


def _near(path: Path) -> Path:
    """As the user would type it."""
    try:
        return Path(os.path.relpath(path))
    except ValueError:
        return path
