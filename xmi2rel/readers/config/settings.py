"""Find and read xmi2rel.toml: the settings of an analysis, and the policy of `check`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import cast, get_args

from xmi2rel.model.codes import Code
from xmi2rel.model.policy import ElementRule, Level, Policy
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import BadValue, Marks, doubt_of_point, marks_for, split_number, tidy
from xmi2rel.model.tags.parsing import is_unit, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY, fold, nearest_tag, recognise
from xmi2rel.readers.config.top_events import read_top_events
from xmi2rel.readers.io.toml import Section
from xmi2rel.readers.tables.columns import own_column

FILE_NAME = "xmi2rel.toml"
VERSION = 1
_KEYS = ("version", "model", "system", "layer", "mission_time", "data", "decimal_mark", "rollups")
_TABLES = ("tags", "columns", "units", "limits", "performability", "check", "top_events")


def find_settings(start: Path) -> Path | None:
    """Return the nearest settings file up to the repository's root. Outside a repository, look only in `start`."""
    above = [start.resolve(), *start.resolve().parents]
    root = next((up for up, folder in enumerate(above) if (folder / ".git").exists()), 0)
    places = (Path(os.path.normpath(start.joinpath(*[".."] * up, FILE_NAME))) for up in range(root + 1))
    return next((place for place in places if place.is_file()), None)


def read_settings(path: Path) -> Settings:
    """Return the settings in a file. Raise `InputError` for an unknown key or a bad value."""
    top = Section.of_file(path)
    version = top.get("version", int, "a whole number")
    if version not in (None, VERSION):
        raise top.fault("version", f"is {version}, and this xmi2rel reads version {VERSION}. Upgrade xmi2rel.")
    top.allow(_KEYS + _TABLES)
    limits, usual = top.table("limits"), Settings()
    limits.allow(("max_components", "max_nodes", "max_effort"))
    levels = top.table("performability")
    levels.allow(("order", "exponent", "reward_a1", "reward_a2", "reward_a3"))
    a1, a2, a3 = (levels.number(f"reward_a{n}", reward, 1e12) for n, reward in enumerate(usual.rewards, 1))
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
        columns=_columns(top.table("columns")),
        decimal_mark=decimal_mark,
        compare_rollups={"count": False, "compare": True}.get(top.one_of("rollups", ("count", "compare")) or ""),
        indicator_order=levels.one_of("order", ("tdlr", "dfs", "bfs", "level", "and")) or usual.indicator_order,
        rank_exponent=levels.number("exponent", usual.rank_exponent, 100),
        rewards=(a1, a2, a3),
        policy=read_policy(top.table("check")),
        max_components=limits.count("max_components") or usual.max_components,
        max_effort=limits.count("max_effort") or usual.max_effort,
        max_nodes=limits.count("max_nodes") or usual.max_nodes,
        top_events=read_top_events(top.table("top_events")),
    )


def _tag_advice(word: str) -> str:
    near = nearest_tag(word)
    return f"Did you mean {near}?" if near else "docs/tags.md lists the tags."


def _mission_time(top: Section, decimal_mark: str | None) -> str | None:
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
    # A further zero keeps a number whose mark is known from looking like thousands.
    zero = "0" if marks is not Marks.UNKNOWN and doubt_of_point(str(number)) else ""
    return f"{number}{zero} {unit}".strip()


def _each_once(section: Section) -> Iterable[str]:
    """The keys of a table in which letter case and spacing do not count."""
    first: dict[str, str] = {}
    for key in section.values:
        if first.setdefault(fold(key), key) != key:
            raise section.fault(key, f"is the same name as '{first[fold(key)]}'. Remove one.")
    return first.values()


def _tag_names(section: Section) -> dict[str, str | None]:
    names: dict[str, str | None] = {}
    for key in _each_once(section):
        value = section.get(key, str, 'the name of a tag, or "ignore"')
        ours = recognise(value)
        if value != "ignore" and (ours is None or ours[1]):
            raise section.fault(key, f"is mapped to '{value}', which is no tag. {_tag_advice(value)}")
        names[fold(key)] = ours[0] if ours else None
    return names


def _columns(section: Section) -> dict[str, str]:
    columns = {}
    for key in _each_once(section):
        value = section.get(key, str, 'the name of a column, or "ignore"')
        if (ours := own_column(value)) is None:
            raise section.fault(key, f"is mapped to '{value}', which is no column or tag. See docs/settings.md.")
        columns[fold(key)] = ours
    return columns


def _units(section: Section, tag_names: Mapping[str, str | None]) -> dict[str, str]:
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


# The other errors leave no result to check, so to lower one would pass a model unseen.
_JUDGEMENTS = (Code.TARGET_MISSED, Code.TARGET_UNKNOWN, Code.SINGLE_POINT)


def read_policy(check: Section) -> Policy:
    """Return the policy that the [check] table states."""
    check.allow(("strict", "single_points", "accepted_single_points", "codes", "elements"))
    elements = check.table("elements")
    return Policy(
        strict=bool(check.get("strict", bool, "true or false")),
        forbid_single_points=check.one_of("single_points", ("allow", "forbid")) == "forbid",
        accepted_single_points=tuple(check.texts("accepted_single_points")),
        codes=_levels(check.table("codes")),
        elements={pattern: _rule(elements.table(pattern)) for pattern in elements.values},
    )


def _rule(section: Section) -> ElementRule:
    return ElementRule(_levels(section, but="reason"), section.get("reason", str, "a text"))


def _levels(section: Section, but: str | None = None) -> dict[str, Level]:
    known = {code.text: code for code in Code}
    levels = {}
    for key in (key for key in section.values if key != but):
        code, level = known.get(key.upper()), cast(Level, section.one_of(key, get_args(Level)))
        if code is None:
            raise section.fault(key, "is no code. docs/diagnostics.md lists them.")
        if code.severity == "error" and code not in _JUDGEMENTS and level != "error":
            raise section.fault(key, "stops the analysis, so it cannot be lowered. Remove the line.")
        levels[code.text] = level
    return levels
