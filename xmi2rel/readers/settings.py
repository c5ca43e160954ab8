"""xmi2rel.toml"""

import os
import re
import tomllib
from collections.abc import Iterable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.numerals import BadValue, Marks, marks_for, split_number, tidy
from xmi2rel.model.settings import Settings
from xmi2rel.model.values import is_unit, parse_value
from xmi2rel.model.vocabulary import VOCABULARY, fold, nearest_tag, recognise
from xmi2rel.readers.decoding import decode
from xmi2rel.readers.xml import unreadable

FILE_NAME = "xmi2rel.toml"
VERSION = 1
_KEYS = ("version", "model", "system", "layer", "mission_time", "data", "decimal_mark", "rollups")
_TABLES = ("tags", "units", "limits")


def find_settings(start: Path) -> Path | None:
    """In a folder or above it, as far as the root of its repository. Outside a repository, only in the folder."""
    above = [start.resolve(), *start.resolve().parents]
    root = next((up for up, folder in enumerate(above) if (folder / ".git").exists()), 0)
    places = (Path(os.path.normpath(start.joinpath(*[".."] * up, FILE_NAME))) for up in range(root + 1))
    return next((place for place in places if place.is_file()), None)


def read_settings(path: Path) -> Settings:
    top = _Section.of_file(path)
    version = top.get("version", int, "a whole number")
    if version not in (None, VERSION):
        raise top.fault("version", f"is {version}, and this xmi2rel reads version {VERSION}. Upgrade xmi2rel.")
    top.allow(_KEYS + _TABLES)
    limits, usual = top.table("limits"), Settings()
    limits.allow(("max_components", "max_nodes"))
    tag_names = _tag_names(top.table("tags"))
    decimal_mark = top.one_of("decimal_mark", (".", ","))
    return Settings(
        file=str(path),
        models=top.files("model"),
        system=top.name("system", "a block's name or id"),
        layer=top.name("layer", "physical, logical or system"),
        mission_time=_mission_time(top, decimal_mark),
        data=top.files("data"),
        tag_names=tag_names,
        units=_units(top.table("units"), tag_names),
        decimal_mark=decimal_mark,
        compare_rollups=top.one_of("rollups", ("count", "compare")) == "compare",
        max_components=limits.count("max_components") or usual.max_components,
        max_nodes=limits.count("max_nodes") or usual.max_nodes,
    )


class _Section:
    """A TOML table that can say on which line each of its keys is."""

    def __init__(self, values: dict[str, Any], path: Path, lines: list[str], start: int = 0) -> None:
        self.values = values
        self._path = path
        self._lines = lines
        self._start = start

    @classmethod
    def of_file(cls, path: Path) -> "_Section":
        try:
            text, guessed = decode(path.read_bytes(), str(path))
            text = text.replace("\r\n", "\n").replace("\r", "\n")
            values = tomllib.loads(text)
        except OSError as error:
            raise unreadable(path, error) from error
        except (ValueError, RecursionError) as error:
            line = re.search(r"line (\d+)", str(error))
            message = f"is not valid TOML: {error}. Put quotes round text, and write paths with forward slashes."
            raise refuse(Code.BAD_SETTINGS, message, Source(str(path), int(line[1]) if line else None)) from error
        # A tag name that was guessed wrong would match nothing, and its values would be lost in silence.
        if guessed and not str(values).isascii():
            message = "is not UTF-8, so its names could be misread. Save it as UTF-8."
            raise refuse(Code.BAD_SETTINGS, message, Source(str(path), guessed[0].line))
        return cls(values, path, text.split("\n"))

    def line(self, key: str) -> int:
        pattern = re.compile(rf"""(^|[\[{{,.])\s*["']?{re.escape(key)}["']?\s*[=\].]""")
        return next((n for n, line in enumerate(self._lines, 1) if n >= self._start and pattern.search(line)), 1)

    def fault(self, key: str, message: str) -> InputError:
        return refuse(Code.BAD_SETTINGS, f"'{key}' {message}", Source(str(self._path), self.line(key)))

    def allow(self, keys: tuple[str, ...]) -> None:
        for key in self.values:
            if key not in keys:
                raise self.fault(key, f"is no setting here. {_advice(key, keys)}")

    def get(self, key: str, kind: type | tuple[type, ...], wanted: str) -> Any:
        value = self.values.get(key)
        if value is not None and (not isinstance(value, kind) or isinstance(value, bool) != (kind is bool)):
            raise self.fault(key, f"is {value!r}. Give {wanted}.")
        return value

    def name(self, key: str, wanted: str) -> str | None:
        value: str | None = self.get(key, str, wanted)
        if value is not None and not value.strip():
            raise self.fault(key, f"is empty. Give {wanted}, or remove the line.")
        return value

    def table(self, key: str) -> "_Section":
        return _Section(self.get(key, dict, f"a table, under [{key}]") or {}, self._path, self._lines, self.line(key))

    def one_of(self, key: str, words: tuple[str, ...]) -> str | None:
        value: str | None = self.values.get(key)
        if value is not None and value not in words:
            raise self.fault(key, f"is {value!r}. Give {' or '.join(map(repr, words))}.")
        return value

    def count(self, key: str) -> int | None:
        value: int | None = self.get(key, int, "a whole number")
        if value is not None and not 0 < value < 2**31:
            raise self.fault(key, f"is {value}. Give a number from 1 to {2**31 - 1}.")
        return value

    def texts(self, key: str) -> list[str]:
        value = self.get(key, (str, list), "a text or a list of texts")
        listed = [value] if isinstance(value, str) else value or []
        if not all(isinstance(text, str) and text and "\0" not in text for text in listed):
            raise self.fault(key, f"is {value!r}. Give a list of texts, none of them empty.")
        return listed

    def files(self, key: str) -> tuple[str, ...]:
        return tuple(os.path.normpath(self._path.parent / name.replace("\\", "/")) for name in self.texts(key))


def _advice(word: str, known: Iterable[str]) -> str:
    near = get_close_matches(word, list(known), 1)
    return f"Did you mean {near[0]}?" if near else f"The choices are {', '.join(known)}."


def _tag_advice(word: str) -> str:
    near = nearest_tag(word)
    return f"Did you mean {near}?" if near else "docs/tags.md lists the tags."


def _mission_time(top: _Section, decimal_mark: str | None) -> str | None:
    """Checked here, where its line is known, and spelt with a decimal point."""
    time = top.get("mission_time", (str, int, float), 'a time such as "500 h"')
    if time is None:
        return None
    text, marks = tidy(str(time)), marks_for(decimal_mark) if isinstance(time, str) else Marks.POINT
    try:
        number, unit = split_number(text, marks)
        parse_value(VOCABULARY["missionTime"], text, unit=None, marks=marks, mission_h=1.0)
    except BadValue as error:
        raise top.fault("mission_time", f"cannot be used: {error}") from error
    return f"{number} {unit}".strip()


def _each_once(section: _Section) -> Iterable[str]:
    """The keys of a table in which letter case and spacing do not count."""
    first: dict[str, str] = {}
    for key in section.values:
        if first.setdefault(fold(key), key) != key:
            raise section.fault(key, f"is the same name as '{first[fold(key)]}'. Remove one.")
    return first.values()


def _tag_names(section: _Section) -> dict[str, str | None]:
    names: dict[str, str | None] = {}
    for key in _each_once(section):
        value = section.get(key, str, 'the name of a tag, or "ignore"')
        ours = recognise(value)
        if value != "ignore" and (ours is None or ours[1]):
            raise section.fault(key, f"is mapped to '{value}', which is no tag. {_tag_advice(value)}")
        names[fold(key)] = ours[0] if ours else None
    return names


def _units(section: _Section, tag_names: Mapping[str, str | None]) -> dict[str, str]:
    units = {}
    for key in _each_once(section):
        unit, known = section.get(key, str, "a unit"), recognise(key)
        name = tag_names.get(fold(key)) or (known[0] if known and not known[1] else None)
        if name is None:
            raise section.fault(key, f"is no tag. {_tag_advice(key)}")
        if not is_unit(VOCABULARY[name], unit):
            raise section.fault(key, f"has the unit '{unit}', which is no unit of {name}. See docs/tags.md.")
        units[fold(key)] = unit
    return units
