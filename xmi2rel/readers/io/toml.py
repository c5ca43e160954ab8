"""TOML whose faults are reported with their line and a remedy."""

import os
import re
import tomllib
from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.io.decoding import decode
from xmi2rel.readers.io.xml import unreadable


class Section:
    """A TOML table that can say on which line each of its keys is."""

    def __init__(self, values: dict[str, Any], path: Path, lines: list[str], start: int = 0) -> None:
        self.values = values
        self._path = path
        self._lines = lines
        self._start = start

    @classmethod
    def of_file(cls, path: Path) -> "Section":
        """Return the top table of a TOML file."""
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
        """Return the line of a key, or 1 if it is not found."""
        name = rf"""\s*["']?{re.escape(key)}["']?\s*"""
        # After an equals sign, a name in brackets is a value.
        pattern = re.compile(rf"(^|[{{,.]){name}[=.]|^\s*\[([^=]*\.)?{name}[\].]")
        return next((n for n, line in enumerate(self._lines, 1) if n >= self._start and pattern.search(line)), 1)

    def source(self, key: str) -> Source:
        """Return the file and the line of a key."""
        return Source(str(self._path), self.line(key))

    def fault(self, key: str, message: str) -> InputError:
        """Return an error about a key, at its line."""
        return refuse(Code.BAD_SETTINGS, f"'{key}' {message}", self.source(key))

    def allow(self, keys: tuple[str, ...]) -> None:
        """Refuse any key that is not among these."""
        for key in self.values:
            if key not in keys:
                raise self.fault(key, f"is no setting here. {advice(key, keys)}")

    def get(self, key: str, kind: type | tuple[type, ...], wanted: str) -> Any:
        """Return a key's value, or None. Refuse another type, and ask for `wanted`."""
        value = self.values.get(key)
        if value is not None and (not isinstance(value, kind) or isinstance(value, bool) != (kind is bool)):
            raise self.fault(key, f"is {value!r}. Give {wanted}.")
        return value

    def name(self, key: str, wanted: str) -> str | None:
        """Return a text that is not blank, or None if the key is absent."""
        value: str | None = self.get(key, str, wanted)
        if value is not None and not value.strip():
            raise self.fault(key, f"is empty. Give {wanted}, or remove the line.")
        return value

    def table(self, key: str) -> "Section":
        """Return an inner table, which is empty if the key is absent."""
        return Section(self.get(key, dict, f"a table, under [{key}]") or {}, self._path, self._lines, self.line(key))

    def one_of(self, key: str, words: tuple[str, ...]) -> str | None:
        """Return one of `words`, or None if the key is absent."""
        value: str | None = self.values.get(key)
        if value is not None and value not in words:
            raise self.fault(key, f"is {value!r}. Give {' or '.join(map(repr, words))}.")
        return value

    def count(self, key: str) -> int | None:
        """Return a positive integer, or None if the key is absent."""
        value: int | None = self.get(key, int, "a whole number")
        if value is not None and not 0 < value < 2**31:
            raise self.fault(key, f"is {value}. Give a number from 1 to {2**31 - 1}.")
        return value

    def number(self, key: str, default: float, most: float) -> float:
        """Return a number from 0 to `most`, or the default."""
        value: float | None = self.get(key, (int, float), "a number")
        if value is not None and not 0 <= value <= most:
            raise self.fault(key, f"is {value}. Give a number from 0 to {most:g}.")
        return default if value is None else float(value)

    def texts(self, key: str) -> list[str]:
        """Return a text or a list of texts as a list."""
        value = self.get(key, (str, list), "a text or a list of texts")
        listed = [value] if isinstance(value, str) else value or []
        if not all(isinstance(text, str) and text and "\0" not in text for text in listed):
            raise self.fault(key, f"is {value!r}. Give a list of texts, none of them empty.")
        return listed

    def files(self, key: str) -> tuple[str, ...]:
        """Return the listed paths, resolved against this file's folder."""
        return tuple(os.path.normpath(self._path.parent / name.replace("\\", "/")) for name in self.texts(key))


def advice(word: str, known: Iterable[str]) -> str:
    """Return a sentence that suggests the nearest known word, or lists them all."""
    near = get_close_matches(word, list(known), 1)
    return f"Did you mean {near[0]}?" if near else f"The choices are {', '.join(known)}."
