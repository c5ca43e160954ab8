"""Groups in cold standby or with a common cause, and whether they can be solved exactly."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from xmi2rel.engine.faulttree import FaultTree
from xmi2rel.engine.scenarios import Scenarios
from xmi2rel.engine.teams import Team
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.values import Chance
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.groups import Group
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.structure import Structure

_TAGS = ("commonCauseBeta", "standbyMode", "switchReliability")


@dataclass(eq=False, frozen=True, slots=True)
class Coupling:
    group: Group
    members: list[Component]
    source: Source
    beta: float
    running: int | None
    switch: float
    stuck: float

    @property
    def cause_path(self) -> str:
        whole = self.members[0].parent
        above = f"{whole.path}/" if whole and whole.parent else ""
        return f"{above}{self.group.name} (common cause)"


def not_solvable(name: str, why: str, source: Source, tag: str = "standbyMode") -> InputError:
    what = "cold standby" if tag == "standbyMode" else "a common cause"
    message = f"{what} in {name} cannot be solved exactly: {why}. Change that, or remove {tag}."
    return refuse(Code.NOT_SOLVABLE, message, source, name)


def couplings_in(structure: Structure) -> list[Coupling]:
    groups = (group for inside in structure.groups.values() for group in inside)
    tagged = (group for group in groups if any(tag in one.values for one in group.members for tag in _TAGS))
    found = [coupling for group in tagged if (coupling := _coupling(group, structure))]
    structure.outline.findings.stop_on_errors()
    return found


def _coupling(group: Group, structure: Structure) -> Coupling | None:
    findings = structure.outline.findings
    beta, mode, switch = (group.agreed(tag, findings) for tag in _TAGS)
    cold = mode if mode and mode.value == "cold" else None
    members = [member for member in group.members if structure.may_have(member)]
    on_offer = group.on_offer

    def unused(fact: Fact, why: str) -> None:
        findings.add(Code.UNUSED_VALUE, f"{fact.name} of {group.title} has no effect: {why}.", fact.source, group.title)

    if switch and not cold and _chance(switch, 1) < 1:
        unused(switch, "it counts only with standbyMode cold. Model the switch as a part, or set that")
    if cold and group.fitted + on_offer <= group.required:
        unused(cold, "no member waits. It belongs on the members of a group with a requiredCount below their number")
    if beta and _chance(beta, 0) and group.fitted + on_offer < 2:
        unused(beta, "it has a single member. The tag holds for the copies of a part, or a redundancyGroup")
    idle = next(filter(None, (one.values.fact("idleFactor") for one in members)), None)
    if cold and idle and idle.value and not structure.outline.mission.schedule.names[0]:
        unused(idle, "it concerns phases, and a cold member never ages. For warm standby, use standbyMode hot")
    waits = cold if len(members) > group.required > 0 else None
    shared = beta if _chance(beta, 0) and len(members) > 1 else None
    if waits and group.by_phase and len({count for count in group.by_phase if count}) > 1:
        raise not_solvable(group.title, "the number of members that it requires changes by phase", waits.source)
    if fact := waits or shared:
        running = group.required if waits else None
        stuck = switch.value.complement if switch and isinstance(switch.value, Chance) else 0.0
        return Coupling(group, members, fact.source, _chance(shared, 0), running, _chance(switch, 1), stuck)
    return None


def _chance(fact: Fact | None, default: float) -> float:
    return fact.value.value if fact and isinstance(fact.value, Chance) else default


def teams_of(
    couplings: list[Coupling],
    causes: Mapping[Coupling, int],
    rows: Mapping[Component, int],
    tree: FaultTree,
    phases: Sequence[Logic],
) -> list[Team]:
    teams = []
    coupled = {member for coupling in couplings for member in coupling.members}
    for one in couplings:
        tag = "standbyMode" if one.running else "commonCauseBeta"
        members = []
        for member in one.members:
            inside = [inner for inner in member.downwards() if inner in rows]
            series = _in_series(member, inside, rows, tree, phases)
            if series is None or not coupled.isdisjoint(member.downwards()[1:]):
                why = f"its member {member.slot.path} has redundancy or a common cause inside, or may buy spares there"
                raise not_solvable(one.group.title, why, one.source, tag)
            members.append(series)
        if one.running:
            if not all(members):
                raise not_solvable(one.group.title, "a member needs none of its parts", one.source)
            if len({(inner.phases, inner.idle_pace) for member in members for inner in member}) > 1:
                raise not_solvable(one.group.title, "its members are not all active in the same phases", one.source)
        numbered = tuple(tuple(rows[inner] for inner in member) for member in members)
        teams.append(Team(one.group.title, numbered, one.beta, causes.get(one), one.running, one.switch, one.stuck))
    return teams


def _in_series(
    member: Component, inside: list[Component], rows: Mapping[Component, int], tree: FaultTree, phases: Sequence[Logic]
) -> list[Component] | None:
    """Those that each take the member down. None if some of the others can do so together."""
    if inside == [member]:
        return inside
    downs = {logic.down[member] for logic in phases if member in logic.down}
    place = {rows[one]: number for number, one in enumerate(inside)}
    alone = Scenarios(tree, len(inside) + 1, lambda row: 1 << place[row] if row in place else 0).of_any(downs)
    if alone >> len(inside):
        return None
    others = {row for row, number in place.items() if not alone >> number & 1}
    if Scenarios(tree, 1, lambda row: int(row in others)).of_any(downs):
        return None
    return [one for one in inside if rows[one] not in others]
