"""In which phases each component takes part."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import reduce
from operator import or_
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.vocabulary import fold
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.mission import Mission
from xmi2rel.reduce.root import wholes_above
from xmi2rel.reduce.sources import Sources
from xmi2rel.reduce.values import Values


class Duty(NamedTuple):
    """A bit for each phase in which something is active, and how fast it ages in the others."""

    phases: int
    idle_pace: float


def assign_phases(
    components: list[Component], catalogue: Catalogue, sources: Sources, mission: Mission, findings: Findings
) -> None:
    root = components[0]
    above = _as_used(root, catalogue, sources, mission, findings)
    root.phases, root.idle_pace = above or _within(_always(mission), [root.values], root.slot.path, mission, findings)
    for component in components[1:]:
        assert component.parent
        whole, path = Duty(component.parent.phases, component.parent.idle_pace), component.slot.path
        component.phases, component.idle_pace = _within(whole, [component.values], path, mission, findings)
        if whole.phases and not component.phases and (fact := component.values.fact("activePhases")):
            message = (
                f"{path} is active only in phases in which its whole is not, so it never takes part. "
                "Correct activePhases on one of them."
            )
            findings.add(Code.BAD_PHASES, message, fact.source, path)


def _always(mission: Mission) -> Duty:
    return Duty((1 << len(mission.schedule)) - 1, 0.0)


def _within(whole: Duty, values: list[Values], owner: str, mission: Mission, findings: Findings) -> Duty:
    """Each tag comes from the first of `values` that has it."""
    phases, pace = whole
    for one in reversed(values):
        pace = pace if (given := one.number("idleFactor")) is None else given
        if fact := one.fact("activePhases"):
            numbers = set(phase_numbers(fact.names, fact, owner, mission, findings).values())
            # With no known name, that error is enough.
            phases = whole.phases & sum(1 << number for number in numbers) if numbers else whole.phases
    return Duty(phases, pace)


def _as_used(
    root: Component, catalogue: Catalogue, sources: Sources, mission: Mission, findings: Findings
) -> Duty | None:
    """A subsystem that is analysed alone is active when its uses in the phased system are."""
    if root.slot.block is None or not mission.schedule.names[0]:
        return None
    wholes = wholes_above(catalogue, root.slot.block)
    top = next((whole for whole in wholes if "missionPhases" in sources.of_block(whole)), root.slot.block)
    if top is root.slot.block:
        return None
    duties: dict[str, set[Duty]] = {whole.id: set() for whole in wholes}
    waiting = [(top.id, _within(_always(mission), [sources.of_block(top)], top.name, mission, findings))]
    while waiting:
        whole, duty = waiting.pop()
        if duty not in duties[whole]:
            duties[whole].add(duty)
            for part in catalogue.parts_of(whole):
                if part.block in duties:
                    values = [sources.of_element(part), sources.of_block(catalogue.blocks[part.block])]
                    waiting.append((part.block, _within(duty, values, catalogue.name_of(part), mission, findings)))
    uses = duties[root.slot.block.id]
    if len(uses) > 1:
        message = f"the uses of {root.slot.path} differ by phase, so it is taken to be active whenever any of them is."
        findings.add(Code.READ_ASSUMPTION, message, root.slot.source, root.slot.path)
    phases = reduce(or_, (use.phases for use in uses))
    return Duty(phases, max(use.idle_pace for use in uses)) if phases else None


def phase_numbers(names: Iterable[str], fact: Fact, owner: str, mission: Mission, findings: Findings) -> dict[str, int]:
    """The place of each name that is a phase. Any other is an error."""
    known = {fold(name): number for number, name in enumerate(mission.schedule.names) if name}
    found = {}
    for name in names:
        if fold(name) in known:
            found[name] = known[fold(name)]
            continue
        near = [mission.schedule.names[known[one]] for one in get_close_matches(fold(name), known, 1)]
        remedy = f"The phases are {', '.join(mission.schedule.names)}." if known else "Give the system missionPhases."
        message = f"{fact.name} of {owner} names '{name}', which is no phase. {remedy}"
        findings.add(Code.BAD_PHASES, f"{message} Did you mean {near[0]}?" if near else message, fact.source, owner)
    return found
