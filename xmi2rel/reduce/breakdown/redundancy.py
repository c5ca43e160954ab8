"""Which of an assembly's parts stand in for each other, and how many of them it needs."""

from collections import Counter
from dataclasses import dataclass, replace

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.breakdown.active_phases import phase_numbers
from xmi2rel.reduce.breakdown.alternatives import Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.group_names import NO_GROUP
from xmi2rel.reduce.tags.values import TaggedValue

_UNLIKELY_NAMES = {"0", "0.0", "true", "yes", "default"}


@dataclass(eq=False, slots=True)
class RedundancyGroup:
    """The members of a redundancyGroup, or else the copies of one part. Every component is in exactly one."""

    name: str
    declared: bool
    members: list[Component]
    required: int = 1
    essential: bool = True
    # Where the number required, or the members, change by phase. `required` is then the highest.
    by_phase: tuple[int, ...] = ()

    def required_in(self, phase: int) -> int:
        """Return how many members must work in a phase."""
        return self.by_phase[phase] if self.by_phase else self.required

    @property
    def fewest_required(self) -> int:
        """How many members must work in the phase that needs the fewest, of those that need any."""
        return min(filter(None, self.by_phase), default=self.required)

    @property
    def on_offer(self) -> int:
        return sum(member.spares_on_offer for member in self.members if member.copy == 1)

    @property
    def fitted(self) -> int:
        return sum(not member.is_spare for member in self.members)

    @property
    def regular(self) -> int:
        """How many members it has without any spares."""
        return sum(not member.is_extra for member in self.members)

    @property
    def is_redundant(self) -> bool:
        """It is needed, and has more members fitted than it needs."""
        return self.fitted > self.required > 0

    @property
    def is_cold(self) -> bool:
        """Whether its waiting members, if any, do not age."""
        return any(member.redundancy.is_cold for member in self.members)

    @property
    def title(self) -> str:
        """Its name in a message."""
        first = self.members[0]
        if not self.declared or first.parent is None:
            return first.usage.path
        return f"group '{self.name}' of {first.parent.usage.path}"

    def agreed(self, name: str, log: DiagnosticLog) -> TaggedValue | None:
        """Return the group's value of a tag, from any member, and report members that disagree."""
        all_values = dict.fromkeys(member.values for member in self.members)
        given = [tagged for values in all_values if (tagged := values.tagged(name))]
        for other in given[1:]:
            if other.value != given[0].value:
                message = (
                    f"the members of {self.title} disagree on {name}: '{given[0].text}' ({given[0].source}) "
                    f"and '{other.text}'. It holds for the entire group, so give one value."
                )
                log.add(Code.CONFLICT, message, other.source, self.members[0].usage.path)
        return given[0] if given else None


def k_out_of_n_failure(gates: FaultTree | Equations, required: int, down: list[int]) -> int:
    """Return the gate for the failure of a k-out-of-n group: fewer than `required` members work."""
    return gates.at_least(len(down) - required + 1, down)


def groups_in(
    assembly: Component, mission: Mission, alternatives: Alternatives, log: DiagnosticLog
) -> list[RedundancyGroup]:
    """Return the redundancy groups of an assembly's parts."""
    found: dict[object, RedundancyGroup] = {}
    namesakes = Counter[str | None]()
    for child in assembly.children:
        name = _group_name(child, log)
        # Of copies that are all needed, a sheet may still mark one as nonEssential.
        optional = not name and "requiredCount" not in child.values and child.values.flag("nonEssential")
        key: object = (name, _owner(child)) if name else (child.usage, optional)
        if name is None and child.pool:
            name, key = child.pool.name.strip() or child.usage.step, (child.pool.id,)
        if key not in found:
            namesakes[name] += 1
            title = f"{name}#{namesakes[name]}" if name and namesakes[name] > 1 else name
            found[key] = RedundancyGroup(title or child.usage.step, name is not None, [])
        found[key].members.append(child)
    groups = [own for group in found.values() for own in _by_alternative(group, alternatives)]
    for group in groups:
        _settle(group, mission, log)
    return groups


def _by_alternative(group: RedundancyGroup, alternatives: Alternatives) -> list[RedundancyGroup]:
    """Alternatives for one place are never there together, so they cannot back each other up."""
    usages = dict.fromkeys(member.usage for member in group.members) if alternatives.open else {}
    if len(usages) < 2 or len({alternatives.group_of.get(usage, usage) for usage in usages}) > 1:
        return [group]
    return [replace(group, members=[own for own in group.members if own.usage is usage]) for usage in usages]


def _owner(member: Component) -> str | None:
    """Return the id of the block to which its group's name is local, or None for the assembly that it is in."""
    usage = member.usage
    around = usage.parent.block if usage.parent else None
    if (
        usage.part
        and (usage.deployed or _is_outside_host(member))
        and not (around and around.id == usage.part.assembly)
    ):
        return usage.part.assembly
    return None


def _is_outside_host(member: Component) -> bool:
    return member.usage.borrowed and member.usage.depth == 1


def _has_peer_elsewhere(member: Component) -> bool:
    """Return whether it is deployed on a redundant host, and another host has a part of the same group."""
    hosts = list(member.upwards())[1:]
    if not member.usage.deployed or not any(host.redundancy.is_declared or host.usage.borrowed for host in hosts):
        return False
    name = member.values.text("redundancyGroup")
    others = (other for other in hosts[-1].downwards() if other.usage.deployed and other is not member)
    return any(_owner(other) == _owner(member) and other.values.text("redundancyGroup") == name for other in others)


def _group_name(member: Component, log: DiagnosticLog) -> str | None:
    """A profile's default, or an answer to "is it redundant?", must not put all the siblings in parallel."""
    tagged = member.values.tagged("redundancyGroup")
    word = fold(str(tagged.value).rpartition("::")[2]) if tagged else ""
    if tagged and word in _UNLIKELY_NAMES:
        message = (
            f"redundancyGroup of {member.usage.path} is '{tagged.text}', and all siblings with that value are taken to "
            "back each other up. If that is meant, give the group a name; if not, leave the tag empty."
        )
        log.add(Code.LONE_GROUP, message, tagged.source, member.usage.path, cause="name")
    return str(tagged.value) if tagged and word not in NO_GROUP else None


def _settle(group: RedundancyGroup, mission: Mission, log: DiagnosticLog) -> None:
    group.essential = not all(
        member.values.flag("nonEssential") or _is_outside_host(member) or member.usage.is_actor
        for member in group.members
    )
    tagged = group.agreed("requiredCount", log)
    first = group.members[0].usage
    source = tagged.source if tagged else first.source
    if (tagged and isinstance(tagged.value, dict)) or len({member.phases for member in group.members}) > 1:
        group.by_phase = _by_phase(group, tagged, mission, log)
        group.required = max(group.by_phase)
        for phase, name in enumerate(mission.schedule.names):
            active = [member for member in group.members if member.is_active(phase)]
            _check_enough(replace(group, members=active, required=group.by_phase[phase]), group, name, source, log)
    else:
        usual = 1 if group.declared else group.regular
        group.required = tagged.value if tagged and isinstance(tagged.value, int) else usual
        _check_enough(group, group, "", source, log)
    if tagged and not group.required and group.fitted:
        message = f"{group.title} has requiredCount 0, so it is not needed. If that is meant, use nonEssential."
        log.add(Code.LONE_GROUP, message, source, first.path, cause="none needed")
    is_alone = group.declared and group.fitted == len(group.members) == 1 and not group.on_offer
    if is_alone and not first.borrowed and not _has_peer_elsewhere(group.members[0]):
        message = f"{group.title} has only one member, so it gives no redundancy. Check the spelling on the others."
        log.add(Code.LONE_GROUP, message, source, first.path, cause="one member")


def _by_phase(
    group: RedundancyGroup, tagged: TaggedValue | None, mission: Mission, log: DiagnosticLog
) -> tuple[int, ...]:
    given: dict[int, int] = {}
    if tagged and isinstance(tagged.value, dict):
        numbers = phase_numbers(tagged.value, tagged, group.title, mission, log)
        given = {number: tagged.value[name] for name, number in numbers.items()}
    counts = []
    for phase, name in enumerate(mission.schedule.names):
        active = [member for member in group.members if member.is_active(phase)]
        usual = 1 if group.declared else sum(not member.is_extra for member in active)
        if tagged and isinstance(tagged.value, int):
            usual = tagged.value
        elif tagged and given and active and phase not in given:
            message = f"requiredCount of {group.title} says nothing of {name}, so {usual} is taken. Add the phase."
            log.add(Code.COUNT_ASSUMED, message, tagged.source, group.members[0].usage.path)
        # A block's counts may name phases that this use of it sits out.
        assembly = group.members[0].parent
        counts.append(given.get(phase, usual if active else 0) if assembly and assembly.is_active(phase) else 0)
    return tuple(counts)


def _check_enough(
    active: RedundancyGroup, entire_group: RedundancyGroup, phase: str, source: Source, log: DiagnosticLog
) -> None:
    required, fitted = active.required, active.fitted
    if required <= fitted:
        return
    title, path = entire_group.title, entire_group.members[0].usage.path
    when, there = (f" in {phase}", " active") if phase else ("", "")
    if required > fitted + active.on_offer:
        message = (
            f"{title} requires {required} working{when} but has only {fitted}{there}"
            f"{f' and {active.on_offer} spares' if active.on_offer else ''}. Lower requiredCount, or add members."
        )
        log.add(Code.TOO_FEW, message, source, path)
    else:
        message = f"{title} requires {required}{when} but has {fitted} installed, so it needs spares to work."
        log.add(Code.SHORT, message, source, path)
