"""Which of a whole's parts stand in for each other, and how many of them it needs."""

from dataclasses import dataclass, replace

from xmi2rel.engine.equations import Equations
from xmi2rel.engine.faulttree import FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.vocabulary import fold
from xmi2rel.reduce.activity import phase_numbers
from xmi2rel.reduce.components import Component, spares_on_offer
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.mission import Mission

_NO_GROUP = {
    "none",
    "no",
    "false",
    "null",
    "n/a",
    "",
    "undefined",
    "unspecified",
    "notset",
    "tbd",
    "nein",
    "keine",
    "non",
}
_UNLIKELY_NAMES = {"0", "0.0", "true", "yes", "default"}


@dataclass(eq=False, slots=True)
class Group:
    """The members of a redundancyGroup, or else the copies of one part. Every component is in exactly one."""

    name: str
    declared: bool
    members: list[Component]
    required: int = 1
    essential: bool = True
    # Where the number required, or the members, change by phase. `required` is then the highest.
    by_phase: tuple[int, ...] = ()

    def required_in(self, phase: int) -> int:
        return self.by_phase[phase] if self.by_phase else self.required

    @property
    def on_offer(self) -> int:
        return sum(spares_on_offer(member.values) for member in self.members if member.copy == 1)

    @property
    def fitted(self) -> int:
        return sum(not member.is_spare for member in self.members)

    @property
    def is_redundant(self) -> bool:
        """It is needed, and has more members fitted than it needs."""
        return self.fitted > self.required > 0

    @property
    def title(self) -> str:
        """Its name in a message."""
        first = self.members[0]
        if not self.declared or first.parent is None:
            return first.slot.path
        return f"group '{self.name}' of {first.parent.slot.path}"

    def agreed(self, name: str, findings: Findings) -> Fact | None:
        """A value that holds for the whole group, from any of its members."""
        all_values = dict.fromkeys(member.values for member in self.members)
        facts = [fact for values in all_values if (fact := values.fact(name))]
        for other in facts[1:]:
            if other.value != facts[0].value:
                message = (
                    f"the members of {self.title} disagree on {name}: '{facts[0].text}' ({facts[0].source}) "
                    f"and '{other.text}'. It holds for the whole group, so give one value."
                )
                findings.add(Code.CONFLICT, message, other.source, self.members[0].slot.path)
        return facts[0] if facts else None


def too_few(gates: FaultTree | Equations, required: int, down: list[int]) -> int:
    """The gate for fewer than `required` members working, from each one's node for being down."""
    return gates.at_least(len(down) - required + 1, down)


def groups_in(whole: Component, mission: Mission, findings: Findings) -> list[Group]:
    found: dict[object, Group] = {}
    for child in whole.children:
        name = _group_name(child, findings)
        # Of copies that are all needed, a sheet may still mark one as nonEssential.
        key = name or (child.slot, "requiredCount" not in child.values and child.values.flag("nonEssential"))
        if key not in found:
            found[key] = Group(name or child.slot.step, name is not None, [])
        found[key].members.append(child)
    for group in found.values():
        _settle(group, mission, findings)
    return list(found.values())


def _group_name(member: Component, findings: Findings) -> str | None:
    """A profile's default, or an answer to "is it redundant?", must not put all the siblings in parallel."""
    fact = member.values.fact("redundancyGroup")
    word = fold(str(fact.value).rpartition("::")[2]) if fact else ""
    if fact and word in _UNLIKELY_NAMES:
        message = (
            f"redundancyGroup of {member.slot.path} is '{fact.text}', and all siblings with that value are taken to "
            "back each other up. If that is meant, give the group a name; if not, leave the tag empty."
        )
        findings.add(Code.LONE_GROUP, message, fact.source, member.slot.path)
    return str(fact.value) if fact and word not in _NO_GROUP else None


def _settle(group: Group, mission: Mission, findings: Findings) -> None:
    group.essential = not all(member.values.flag("nonEssential") for member in group.members)
    fact = group.agreed("requiredCount", findings)
    first = group.members[0].slot
    source = fact.source if fact else first.source
    if (fact and isinstance(fact.value, dict)) or len({member.phases for member in group.members}) > 1:
        group.by_phase = _by_phase(group, fact, mission, findings)
        group.required = max(group.by_phase)
        for phase, name in enumerate(mission.schedule.names):
            active = [member for member in group.members if member.is_active(phase)]
            _check_enough(replace(group, members=active, required=group.by_phase[phase]), group, name, source, findings)
    else:
        usual = 1 if group.declared else group.fitted
        group.required = fact.value if fact and isinstance(fact.value, int) else usual
        _check_enough(group, group, "", source, findings)
    if fact and not group.required and group.fitted:
        message = f"{group.title} has requiredCount 0, so it is not needed. If that is meant, use nonEssential."
        findings.add(Code.LONE_GROUP, message, source, first.path)
    if group.declared and group.fitted == len(group.members) == 1 and not group.on_offer:
        message = f"{group.title} has only one member, so it gives no redundancy. Check the spelling on the others."
        findings.add(Code.LONE_GROUP, message, source, first.path)


def _by_phase(group: Group, fact: Fact | None, mission: Mission, findings: Findings) -> tuple[int, ...]:
    given: dict[int, int] = {}
    if fact and isinstance(fact.value, dict):
        numbers = phase_numbers(fact.value, fact, group.title, mission, findings)
        given = {number: fact.value[name] for name, number in numbers.items()}
    counts = []
    for phase, name in enumerate(mission.schedule.names):
        active = [member for member in group.members if member.is_active(phase)]
        usual = 1 if group.declared else sum(not member.is_spare for member in active)
        if fact and isinstance(fact.value, int):
            usual = fact.value
        elif fact and given and active and phase not in given:
            message = f"requiredCount of {group.title} says nothing of {name}, so {usual} is taken. Add the phase."
            findings.add(Code.COUNT_ASSUMED, message, fact.source, group.members[0].slot.path)
        # A block's counts may name phases that this use of it sits out.
        whole = group.members[0].parent
        counts.append(given.get(phase, usual if active else 0) if whole and whole.is_active(phase) else 0)
    return tuple(counts)


def _check_enough(active: Group, whole_group: Group, phase: str, source: Source, findings: Findings) -> None:
    required, fitted = active.required, active.fitted
    if required <= fitted:
        return
    title, path = whole_group.title, whole_group.members[0].slot.path
    when, there = (f" in {phase}", " active") if phase else ("", "")
    if required > fitted + active.on_offer:
        message = (
            f"{title} requires {required} working{when} but has only {fitted}{there}"
            f"{f' and {active.on_offer} spares' if active.on_offer else ''}. Lower requiredCount, or add members."
        )
        findings.add(Code.TOO_FEW, message, source, path)
    else:
        message = f"{title} requires {required}{when} but has {fitted} installed, so it needs spares to work."
        findings.add(Code.SHORT, message, source, path)
