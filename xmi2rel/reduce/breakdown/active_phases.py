"""In which phases each component takes part."""

from collections.abc import Iterable
from difflib import get_close_matches
from functools import reduce
from operator import or_
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.system_selection import assemblies_above
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues


class Duty(NamedTuple):
    """A bit for each phase in which something is active, and how fast it ages in the others."""

    phases: int
    idle_pace: float


def assign_phases(
    components: list[Component],
    definitions: BlockDefinitions,
    sources: Precedence,
    mission: Mission,
    log: DiagnosticLog,
) -> None:
    """Set each component's active phases, and how fast it ages in the others."""
    root = components[0]
    above = _as_used(root, definitions, sources, mission, log)
    root.phases, root.idle_pace = above or _within(_always(mission), [root.values], root.usage.path, mission, log)
    for component in components[1:]:
        assert component.parent
        assembly, path = Duty(component.parent.phases, component.parent.idle_pace), component.usage.path
        component.phases, component.idle_pace = _within(assembly, [component.values], path, mission, log)
        if assembly.phases and not component.phases and (tagged := component.values.tagged("activePhases")):
            message = (
                f"{path} is never active: its activePhases ({tagged.text}) do not overlap those of its assembly "
                f"{component.parent.usage.path}. Change activePhases on either."
            )
            log.add(Code.BAD_PHASES, message, tagged.source, path)


def _always(mission: Mission) -> Duty:
    return Duty((1 << len(mission.schedule)) - 1, 0.0)


def _within(assembly: Duty, values: list[TaggedValues], owner: str, mission: Mission, log: DiagnosticLog) -> Duty:
    """Each tag comes from the first of `values` that has it."""
    phases, pace = assembly
    for source in reversed(values):
        pace = source.number("idleFactor") or 0.0 if mission.schedule.names[0] and "idleFactor" in source else pace
        if tagged := source.tagged("activePhases"):
            numbers = set(phase_numbers(tagged.names, tagged, owner, mission, log).values())
            # With no known name, that error is enough.
            phases = assembly.phases & sum(1 << number for number in numbers) if numbers else assembly.phases
    return Duty(phases, pace)


def _as_used(
    root: Component, definitions: BlockDefinitions, sources: Precedence, mission: Mission, log: DiagnosticLog
) -> Duty | None:
    """A subsystem that is analysed alone is active when its uses in the phased system are."""
    if root.usage.block is None or not mission.schedule.names[0]:
        return None
    assemblies = assemblies_above(definitions, root.usage.block)
    top = next((assembly for assembly in assemblies if "missionPhases" in sources.of_block(assembly)), root.usage.block)
    if top is root.usage.block:
        return None
    duties: dict[str, set[Duty]] = {assembly.id: set() for assembly in assemblies}
    waiting = [(top.id, _within(_always(mission), [sources.of_block(top)], top.name, mission, log))]
    while waiting:
        assembly, duty = waiting.pop()
        if duty not in duties[assembly]:
            duties[assembly].add(duty)
            for part in definitions.parts_of(assembly):
                if part.block in duties:
                    values = [sources.of_element(part), sources.of_block(definitions.blocks[part.block])]
                    waiting.append((part.block, _within(duty, values, definitions.name_of(part), mission, log)))
    uses = duties[root.usage.block.id]
    if len(uses) > 1:
        message = f"the uses of {root.usage.path} differ by phase, so it is taken to be active whenever any of them is."
        log.add(Code.READ_ASSUMPTION, message, root.usage.source, root.usage.path)
    phases = reduce(or_, (use.phases for use in uses))
    return Duty(phases, max(use.idle_pace for use in uses)) if phases else None


def phase_numbers(
    names: Iterable[str], tagged: TaggedValue, owner: str, mission: Mission, log: DiagnosticLog
) -> dict[str, int]:
    """Return the index of each named phase, and report any other name as an error."""
    known = {fold(name): number for number, name in enumerate(mission.schedule.names) if name}
    found = {}
    for name in names:
        if fold(name) in known:
            found[name] = known[fold(name)]
            continue
        near = [mission.schedule.names[known[match]] for match in get_close_matches(fold(name), known, 1)]
        remedy = f"The phases are {', '.join(mission.schedule.names)}." if known else "Give the system missionPhases."
        message = f"{tagged.name} of {owner} names '{name}', which is no phase. {remedy}"
        log.add(Code.BAD_PHASES, f"{message} Did you mean {near[0]}?" if near else message, tagged.source, owner)
    return found
