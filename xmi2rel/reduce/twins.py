"""The digital twins on offer, and what each does."""

from dataclasses import dataclass

from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.model.codes import Code
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.lives import TWIN_LIFETIME_TAGS, life_from
from xmi2rel.reduce.structure import Structure

_EFFECTS = (*TWIN_LIFETIME_TAGS, "twinRateFactor")


@dataclass(frozen=True, slots=True)
class Twin:
    """It replaces its component's lifetime, or else scales the hazard of all that is in it."""

    cost: float
    lifetime: Lifetime | None
    factor: float
    facts: tuple[Fact, ...]


def twins_in(structure: Structure) -> dict[Component, Twin]:
    found = {component: twin for component in structure.components if (twin := _twin(component, structure))}
    first: dict[object, Twin] = {}
    for component, twin in found.items():
        if first.setdefault(component.slot, twin).cost != twin.cost:
            message = f"one twin covers all copies of {component.slot.path}, but they differ in twinCost. Give one."
            structure.outline.findings.add(Code.CONFLICT, message, twin.facts[0].source, component.slot.path)
    structure.outline.findings.stop_on_errors()
    return found


def _twin(component: Component, structure: Structure) -> Twin | None:
    values, path, findings = component.values, component.slot.path, structure.outline.findings
    if not any(name in values for name in ("twinCost", *_EFFECTS)):
        return None
    effect = values.highest_with(_EFFECTS)
    price, cost = values.fact("twinCost"), values.number("twinCost")
    # Its harmless share may come from another source than the twin.
    replaces = any(name in effect for name in TWIN_LIFETIME_TAGS)
    life = life_from(
        values if replaces else effect,
        TWIN_LIFETIME_TAGS,
        structure.outline.mission.active_h(component.phases),
        findings,
    )
    factor = effect.fact("twinRateFactor")
    given = life.facts[0] if life else factor
    if price is None or cost is None or given is None:
        if stray := price or given:
            lacking = "twinCost" if given else "twinReliability, twinFailureRate, twinMTBF or twinRateFactor"
            message = f"{path} has {stray.name} but no {lacking}, so no twin is offered for it."
            findings.add(Code.UNUSED_VALUE, message, stray.source, path)
        return None
    if life and factor:
        message = f"the twin of {path} has both {given.name} and twinRateFactor. Keep one."
        findings.add(Code.CONFLICT, message, factor.source, path)
    if life and component in structure.ratings.detailed:
        message = (
            f"{given.name} would replace the lifetime of {path}, but its parts have lifetimes of their own. "
            "Use twinRateFactor, or put the twins on the parts."
        )
        findings.add(Code.BAD_TWIN, message, given.source, path)
    scale = effect.number("twinRateFactor")
    return Twin(cost, life.lifetime if life else None, 1.0 if scale is None else scale, (price, given))
