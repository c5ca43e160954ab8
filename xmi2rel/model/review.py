"""The last step of every run: apply the settings' acceptances, list what was not used, and merge like warnings."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, some_of
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.policy import Policy
from xmi2rel.model.project import Project

# A diagnostic with one of these codes says that something was not used, so it is listed too.
_KINDS = {
    Code.UNUSED_VALUE.text: "value",
    Code.NEAR_TAG.text: "value",
    Code.BLANK_COUNT.text: "value",
    Code.FLOW_IN_GROUP.text: "flow",
    Code.RECURSION.text: "part",
    Code.OUTSIDE_SYSTEM.text: "part",
}


@dataclass(frozen=True, slots=True, kw_only=True)
class Unused:
    """Something that the input says and the result does not use.

    `effect` says how the reliability may be off because of it: "too high", "too low", "either" or "none".
    """

    kind: str
    name: str
    file: str | None
    line: int | None
    reason: str
    effect: Effect


@dataclass(frozen=True, slots=True, kw_only=True)
class Accepted:
    """A warning that the settings accept for an element, with the reason that they give."""

    code: str
    element: str
    message: str
    reason: str | None


class Review(NamedTuple):
    """What a run has to say beside its figures."""

    diagnostics: tuple[Diagnostic, ...]
    unused: tuple[Unused, ...]
    accepted: tuple[Accepted, ...]


class _Entry(NamedTuple):
    diagnostic: Diagnostic
    cause: str | None = None
    left_out: LeftOut | None = None


def review(project: Project, *logs: DiagnosticLog, first: Iterable[Diagnostic] = (), gate: bool = False) -> Review:
    """Return the diagnostics of reading a project and of these logs, with one diagnostic for each cause.

    The settings may lower a warning for single elements. Only for a `gate` do their other levels hold too.
    """
    entries = [_Entry(found) for found in (*first, *project.diagnostics)]
    entries += (_Entry(*pair) for log in logs for pair in log.found.items())
    entries += (_entry(item) for log in logs for item in log.left_out)
    entries, policy = list(dict.fromkeys(entries)), project.settings.policy
    accepted, causes = [], defaultdict[Hashable, list[_Entry]](list)
    for entry in entries:
        found, acceptance = _judged(entry, policy, gate)
        accepted += [acceptance] if acceptance else []
        if found:
            key = found if entry.cause is None else (found.code, found.severity, entry.cause)
            causes[key].append(entry._replace(diagnostic=found))
    return Review(tuple(map(_merged, causes.values())), tuple(_unused(entries)), tuple(accepted))


def _entry(item: LeftOut) -> _Entry:
    is_hopeful = item.effect in ("too high", "either") or item.loses_structure
    element = item.elements[0] if item.elements else item.name
    message = f"{item.name}: {item.reason}"
    found = Diagnostic(item.code.text, "warning" if is_hopeful else "note", message, *item.source, element)
    return _Entry(found, item.reason, item)


def _judged(entry: _Entry, policy: Policy, gate: bool) -> tuple[Diagnostic | None, Accepted | None]:
    """Return the diagnostic at the level that the settings give it, and the record of its acceptance."""
    found, item = entry.diagnostic, entry.left_out
    rule = policy.rule_for(found.code, filter(None, (found.element, *((item.name, *item.elements) if item else ()))))
    level = rule.levels[found.code] if rule else policy.codes.get(found.code, found.severity)
    acceptance = None
    if rule and level in ("note", "ignore") and found.severity != "note" and (gate or found.severity == "warning"):
        acceptance = Accepted(code=found.code, element=found.element or "", message=found.message, reason=rule.reason)
    elif not gate:
        return found, None
    return None if level == "ignore" else replace(found, severity=level), acceptance


def _merged(entries: list[_Entry]) -> Diagnostic:
    first = entries[0]
    if first.left_out:
        names = [entry.left_out.name for entry in entries if entry.left_out]
        message = f"{first.left_out.reason} ({len(names)}: {some_of(dict.fromkeys(names))})"
        return replace(first.diagnostic, message=message, line=first.left_out.source.line)
    others = dict.fromkeys(entry.diagnostic.element or "" for entry in entries[1:])
    more = f" There are {len(entries) - 1} more like it, at {some_of(others)}." if others else ""
    return replace(first.diagnostic, message=first.diagnostic.message + more)


def _unused(entries: list[_Entry]) -> Iterator[Unused]:
    for found, _, item in entries:
        file, line = found.file, found.line
        if item:
            yield Unused(kind=item.kind, name=item.name, file=file, line=line, reason=item.reason, effect=item.effect)
        elif kind := _KINDS.get(found.code):
            effect: Effect = "none" if found.severity == "note" else "either"
            yield Unused(kind=kind, name=found.element or "", file=file, line=line, reason=found.message, effect=effect)
