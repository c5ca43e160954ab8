"""In which phases each component takes part."""

from collections.abc import Iterable
from difflib import get_close_matches

from xmi2rel.model.codes import Code
from xmi2rel.model.vocabulary import fold
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.mission import Mission


def assign_phases(components: list[Component], mission: Mission, findings: Findings) -> None:
    for component in components:
        whole = component.parent
        component.phases = whole.phases if whole else (1 << len(mission.schedule)) - 1
        pace = component.values.number("idleFactor")
        component.idle_pace = (whole.idle_pace if whole else 0.0) if pace is None else pace
        if (fact := component.values.fact("activePhases")) and isinstance(fact.value, tuple):
            path = component.slot.path
            numbers = phase_numbers(map(str, fact.value), fact, path, mission, findings)
            component.phases &= sum(1 << number for number in set(numbers.values()))
            if numbers and not component.phases:
                message = (
                    f"{path} is active only in phases in which its whole is not, so it never takes part. "
                    "Correct activePhases on one of them."
                )
                findings.add(Code.BAD_PHASES, message, fact.source, path)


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
