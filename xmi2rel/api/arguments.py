"""What each keyword takes. A rule returns the argument in its usual form, or raises `_UnfitError`."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from numbers import Number
from pathlib import Path
from typing import Any

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.project import Project

File = str | os.PathLike[str]
Files = File | Iterable[File]
# Hours, or a text with a unit.
Time = str | float
Rule = Callable[[Any], object]

EXPORT_FORMATS = ("open-psa", "fmea", "xdsl", "dot", "profile", "sysml-library")


class _UnfitError(Exception):
    """Holds what is wanted, and what was given."""


def checked(name: str, value: object, rule: Rule) -> object:
    """Return the argument `name` in its usual form, or raise `InputError`."""
    try:
        return rule(value)
    except _UnfitError as error:
        wanted, given = error.args
        plain = given is None or isinstance(given, str | Number)
        shown = repr(given).removesuffix(".0") if plain else f"a value of type {type(given).__name__}"
        raise refuse(Code.USAGE, f"{name} must be {wanted}, not {shown}.") from None


def number(wanted: str, most: float = 1e300, *, whole: bool = False) -> Rule:
    """Return the rule for a number from 0 to `most`."""

    def rule(value: Any) -> float:
        with suppress(TypeError, ValueError, OverflowError):
            if _is_number(value) and 0 <= float(value) <= most and not (whole and value % 1):
                return int(value) if whole or isinstance(value, int) else float(value)
        raise _UnfitError(wanted, value)

    return rule


def choice(*names: str) -> Rule:
    """Return the rule for one of `names`, in either case."""

    def rule(value: object) -> str:
        if not isinstance(value, str) or value.lower() not in names:
            raise _UnfitError(f"one of {', '.join(names)}" if names[1:] else repr(names[0]), value)
        return value.lower()

    return rule


def several(rule: Rule) -> Callable[[Any], tuple[object, ...]]:
    """Return the rule for one value or many, which gives a tuple."""
    return lambda value: tuple(
        map(rule, value if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value])
    )


def _is_number(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, bool)


def _text(wanted: str, *, numbers: bool = False, dates: bool = False) -> Rule:
    def rule(value: object) -> str:
        if isinstance(value, str) or (numbers and _is_number(value)) or (dates and isinstance(value, date)):
            return str(value)
        raise _UnfitError(wanted, value)

    return rule


def _path(value: object, wanted: str = "a path") -> Path:
    name = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(name, str) or "\0" in name or not name:
        raise _UnfitError(wanted, value)
    return Path(name)


def _model(value: object) -> Path | Project:
    return value if isinstance(value, Project) else _path(value, "a path, or a Project from load")


def paths(value: Any, wanted: str = "a path") -> Path | tuple[Path, ...]:
    """Return one path, or the paths of the several files of one model."""
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | os.PathLike):
        return _path(value, wanted)
    found = tuple(_path(each, wanted) for each in value)
    if not found:
        raise _UnfitError(wanted, value)
    return found if found[1:] else found[0]


def model_of_files(value: object) -> Path | tuple[Path, ...] | Project:
    """Return a model that may be given as several files."""
    return value if isinstance(value, Project) else paths(value, "a path, or a Project from load")


def _switch(value: object) -> bool:
    if not isinstance(value, int) or value not in (0, 1):
        raise _UnfitError("True or False", value)
    return bool(value)


# A keyword means the same in every function, unless the function gives a rule of its own.
RULES: dict[str, Rule] = {
    **dict.fromkeys(("model", "old", "new"), _model),
    "models": lambda given: tuple(model for models in given for model in several(_model)(models)),
    **dict.fromkeys(("path", "config", "report", "templates", "output", "log", "history"), _path),
    **dict.fromkeys(("labels", "file", "signal"), _path),
    **dict.fromkeys(("data", "new_data"), several(_path)),
    **dict.fromkeys(("system", "top", "layer", "plant", "base", "component", "channel"), _text("a name")),
    **dict.fromkeys(("mission_time", "step", "period"), _text("hours, or a text such as '3 years'", numbers=True)),
    "start": _text("a date such as '2025-03-01T08:00'", dates=True),
    "time": _text("hours or a date", numbers=True, dates=True),
    "sample_rate": _text("a rate in Hz", numbers=True),
    **dict.fromkeys(("seed", "max_twins", "max_spares"), number("a whole number of 0 or more", whole=True)),
    "cut_sets": number("a whole number from 0 to 1,000,000", 1e6, whole=True),
    **dict.fromkeys(("budget", "choose"), number("a number of 0 or more")),
    "max_mass": number("kilograms, 0 or more"),
    "target": number("a reliability from 0 to 1", 1),
    "max_drop": number("a loss of reliability from 0 to 1", 1),
    "strict": _switch,
    "only": choice("reliability"),
    "to": choice(*EXPORT_FORMATS),
}
