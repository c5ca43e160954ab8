"""Which rates are uncertain, and which of them move together."""

from collections.abc import Hashable
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


class Draw(NamedTuple):
    """Copies of one block share one draw: what is not known is how good that kind of part is."""

    key: Hashable
    name: str


def draws_in(structure: Structure) -> list[Draw]:
    names: dict[Hashable, str] = {}
    for one in _failing(structure):
        if _error_factor(one) > 1:
            names.setdefault(_key(one), (one.slot.block.name.strip() if one.slot.block else "") or one.slot.path)
    return [Draw(*pair) for pair in names.items()]


def spreads_in(system: System, draws: list[Draw]) -> tuple[list[int], list[float]]:
    """For each event, the place of its draw and its error factor."""
    place = {draw.key: number for number, draw in enumerate(draws)}
    components = [event.component if event.kind == "lifetime" else None for event in system.events]
    known = [one if one and _key(one) in place else None for one in components]
    return [place[_key(one)] if one else 0 for one in known], [_error_factor(one) if one else 1.0 for one in known]


def taken_as_certain(structure: Structure) -> list[str]:
    """The paths of what can fail and has no errorFactor. A factor of 1 says that the rate is certain."""
    silent = (one for one in _failing(structure) if one.installed and "errorFactor" not in one.values)
    return list(dict.fromkeys(one.slot.path for one in silent))


def report_error_factors(structure: Structure) -> None:
    """Those that have no effect, and those that are lacking. `ratings` has warned of wholes without a lifetime."""
    findings, lives, failing = structure.outline.findings, structure.ratings.lives, set(_failing(structure))
    for one in structure.components:
        fact, rolled_up = one.values.fact("errorFactor"), one in structure.ratings.rollups
        if fact and _error_factor(one) > 1 and one not in failing and (lives.get(one) or rolled_up or not one.children):
            why = "it cannot fail" if lives.get(one) else "it has no lifetime that is counted"
            message = f"errorFactor of {one.slot.path} has no effect, as {why}. Give it beside a rate above 0."
            findings.add(Code.UNUSED_VALUE, message, fact.source, one.slot.path)
    if any(_error_factor(one) > 1 for one in failing) and (paths := taken_as_certain(structure)):
        message = (
            f"the uncertainty leaves out the rates that have no errorFactor, so the true spread is wider: "
            f"{some_of(paths)}. Give each one, or 1 if its rate is certain."
        )
        findings.add(Code.NOT_COMPUTED, message, structure.outline.root.source, structure.outline.root.path)


def _failing(structure: Structure) -> list[Component]:
    return [one for one, life in structure.ratings.lives.items() if life and life.lifetime.can_fail]


def _key(component: Component) -> Hashable:
    return component.slot.block.id if component.slot.block else component.slot


def _error_factor(component: Component) -> float:
    return component.values.number("errorFactor") or 1.0
