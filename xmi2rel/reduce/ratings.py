"""Which components have a lifetime, and which lack one that they need."""

from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.lives import HARM_TAGS, LIFETIME_TAGS, Life, life_from
from xmi2rel.reduce.mission import Mission
from xmi2rel.reduce.values import Values


@dataclass(frozen=True, slots=True)
class Ratings:
    # Everything that can fail by itself, in model order. None is missing data.
    lives: dict[Component, Life | None]
    # Wholes with a lifetime somewhere among their built-in parts.
    detailed: set[Component]
    # Lifetimes that the settings say are the totals of their parts', and so are not counted.
    rollups: dict[Component, Life]


def rate(components: list[Component], mission: Mission, findings: Findings, *, compare_rollups: bool) -> Ratings:
    known: dict[tuple[Values, int], Life | None] = {}
    for one in components:
        if (one.values, one.phases) not in known:
            life = life_from(one.values, LIFETIME_TAGS, mission.active_h(one.phases), findings)
            known[one.values, one.phases] = life
            if life is None:
                _warn_of_strays(one, findings)
    own = {one: life for one in components if (life := known[one.values, one.phases])}
    detailed = _detailed(components, own)
    rollups = {one: own.pop(one) for one in components if compare_rollups and one in own and one in detailed}
    lives: dict[Component, Life | None] = {}
    covered: set[Component] = set()
    hosted: set[Component] = set()
    for component in components:
        if component.slot.deployed or component.parent in hosted:
            hosted.add(component)
        if component.parent in covered or (component in own and component not in detailed):
            covered.add(component)
        if component in own:
            lives[component] = own[component]
        elif _is_leaf(component) and component not in covered and component not in hosted:
            lives[component] = None
    _report(lives, detailed, [one for one in components if one.slot.deployed and one not in own], findings)
    return Ratings(lives, detailed, rollups)


def _warn_of_strays(component: Component, findings: Findings) -> None:
    for name in (*HARM_TAGS, "MTTR", "errorFactor") if component.children else ():
        if fact := component.values.fact(name):
            path = component.slot.path
            message = f"{name} of {path} has no effect, as it has no lifetime of its own. Give it to the parts."
            findings.add(Code.UNUSED_VALUE, message, fact.source, path)


def _is_leaf(component: Component) -> bool:
    """A part that is neither installed nor required says nothing of how its whole fails."""
    built_in = (child for child in component.children if not child.slot.deployed)
    needed = (
        child.copies or "redundancyGroup" in child.values or "requiredCount" in child.values for child in built_in
    )
    return not component.slot.emptied and not any(needed)


def _detailed(components: list[Component], own: dict[Component, Life]) -> set[Component]:
    detailed: set[Component] = set()
    for component in reversed(components):
        built_in = not component.slot.deployed and not component.is_spare
        if component.parent and built_in and (component in own or component in detailed):
            detailed.add(component.parent)
    return detailed


def _report(
    lives: dict[Component, Life | None],
    detailed: set[Component],
    unrated: list[Component],
    findings: Findings,
) -> None:
    for component, life in lives.items():
        slot = component.slot
        if life is None and (component.installed or "spareCost" in component.values):
            message = f"{slot.path} has no lifetime and counts as perfect. Give it a failureRate or an MTBF."
            findings.add(Code.MISSING_DATA, message, slot.block.source if slot.block else slot.source, slot.path)
        elif life and component in detailed:
            message = (
                f"{slot.path} has a lifetime and so do its parts. Both are counted, which may count failures "
                'twice. If its value is their total, set rollups = "compare" in xmi2rel.toml.'
            )
            findings.add(Code.COUNTED_TWICE, message, life.facts[0].source, slot.path)
    slots = list(dict.fromkeys(component.slot for component in unrated if component not in detailed))
    if slots:
        message = (
            f"{len(slots)} deployed components have no lifetime, and fail only with their hosts: "
            f"{some_of(slot.path for slot in slots)}."
        )
        findings.add(Code.DEPLOYED_NO_DATA, message, slots[0].source)
