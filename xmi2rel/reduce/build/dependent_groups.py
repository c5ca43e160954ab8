"""Groups in standby or with a common cause, and which of them need the general solver."""

from collections import Counter
from collections.abc import Mapping, Sequence, Set
from dataclasses import replace

from xmi2rel.engine.faulttree.bit_parallel import Scenarios
from xmi2rel.engine.faulttree.graph import FaultTree
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.group_dependence import GroupDependence as GroupDependence
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.build.named_causes import named_causes_in
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.tags.values import TaggedValue

_TAGS = ("commonCauseBeta", "standbyMode", "switchReliability")


def not_solvable(name: str, why: str, source: Source) -> InputError:
    """Return the error for a group that cannot be solved."""
    message = (
        f"standby or load sharing in {name} cannot be solved: {why}. "
        "Change that, or remove standbyMode and loadSharingExponent."
    )
    return refuse(Code.NOT_SOLVABLE, message, source, name)


def dependences_in(architecture: Architecture) -> list[GroupDependence]:
    """Return the groups in standby or with a common cause, and report tags that have no effect."""
    groups = (group for inside in architecture.groups.values() for group in inside)
    tagged = (group for group in groups if any(tag in member.values for member in group.members for tag in _TAGS))
    causes = named_causes_in(architecture)
    joined = {member for cause in causes for member in cause.members}
    found = [dependence for group in tagged for dependence in _dependences(group, joined, architecture)]
    for name, members, beta in causes:
        for member in members:
            member.values.mark_used(("commonCauseBeta",))
        if beta.probability.value and len(members) > 1:
            group = RedundancyGroup(name, True, members)
            found.append(GroupDependence(group, members, beta.source, beta.probability.value, None, 1, 0, True))
    architecture.outline.log.stop_on_errors()
    return found


def _dependences(group: RedundancyGroup, joined: set[Component], architecture: Architecture) -> list[GroupDependence]:
    """The components in `joined` have their common cause elsewhere."""
    log = architecture.outline.log
    mode, switch = group.agreed("standbyMode", log), group.agreed("switchReliability", log)
    cold = mode if mode and mode.value != "hot" else None
    own = group
    if not joined.isdisjoint(group.members):
        own = replace(
            group,
            members=[
                member
                for member in group.members
                if member not in joined and (member.installed or architecture.with_spares)
            ],
        )
    beta = own.agreed("commonCauseBeta", log)
    members = [member for member in own.members if architecture.may_have(member)]
    on_offer = group.on_offer

    def unused(tagged: TaggedValue, why: str) -> None:
        log.add(Code.UNUSED_VALUE, f"{tagged.name} of {group.title} has no effect: {why}.", tagged.source, group.title)

    if switch and not cold and _probability(switch, 1) < 1:
        unused(switch, "it counts only with standbyMode cold or warm. Model the switch as a part, or set that")
    if cold and group.fitted + on_offer <= group.fewest_required:
        unused(cold, "no member waits. It belongs on the members of a group with a requiredCount below their number")
    if beta and _probability(beta, 0) and own.fitted + own.on_offer < 2:
        unused(
            beta,
            "it has a single member. The tag holds for the copies of a part, a redundancyGroup or a commonCauseGroup",
        )
    idle = next(filter(None, (component.values.tagged("idleFactor") for component in members)), None)
    if cold and idle and idle.value and not architecture.outline.mission.schedule.names[0]:
        unused(
            idle, "it concerns phases. For a member that ages while it waits, use standbyMode warm and dormancyFactor"
        )
    everyone = list(filter(architecture.may_have, group.members))
    waits = cold if len(everyone) > group.fewest_required > 0 else None
    shared = beta if _probability(beta, 0) and len(members) > 1 else None
    found = [GroupDependence(group, members, shared.source, _probability(shared, 0), None, 1, 0)] if shared else []
    if waits:
        switch_failure = switch.value.complement if switch and isinstance(switch.value, Probability) else 0.0
        is_one = members == everyone
        standby = GroupDependence(
            group,
            everyone,
            waits.source,
            _probability(shared, 0) * is_one,
            group.required,
            _probability(switch, 1),
            switch_failure,
        )
        found = [standby] if is_one else [standby, *found]
    return found


def _probability(tagged: TaggedValue | None, default: float) -> float:
    return tagged.value.value if tagged and isinstance(tagged.value, Probability) else default


def dependent_groups_of(
    dependences: list[GroupDependence],
    causes: Mapping[GroupDependence, int],
    rows: Mapping[Component, list[int]],
    tree: FaultTree,
    phases: Sequence[FailureLogic],
    fitted: Set[int],
) -> dict[GroupDependence, DependentGroup]:
    """Return the engine's dependent-failure groups, the outer ones first, since their causes take their shares first.

    A group has `running` only if its members are parts in series that age alike and are in no other such group,
    and if each phase that needs it requires the same number. `fitted` has the events that say that an alternative is.
    """
    groups = {}
    uses = Counter(inner for found in dependences for member in found.members for inner in member.downwards())
    is_nested = any(count > 1 for count in uses.values())
    for found in sorted(dependences, key=lambda own: is_nested * min(member.usage.depth for member in own.members)):
        members, is_plain = [], found.group.fewest_required == found.group.required
        for member in found.members:
            inside = [inner for inner in member.downwards() if inner in rows]
            series = _in_series(member, inside, rows, tree, phases, fitted)
            is_plain &= bool(series) and all(uses[inner] == 1 for inner in member.downwards())
            members.append(_needed(member, inside, rows, tree, phases) if series is None else series)
        is_plain &= len({(inner.phases, inner.idle_pace) for member in members for inner in member}) == 1
        numbered = tuple(tuple(row for inner in member for row in rows[inner]) for member in members)
        running = found.running if is_plain else None
        groups[found] = DependentGroup(
            found.title, numbered, found.beta, causes.get(found), running, found.switch, found.switch_failure
        )
    return groups


def _needed(
    member: Component,
    inside: list[Component],
    rows: Mapping[Component, list[int]],
    tree: FaultTree,
    phases: Sequence[FailureLogic],
) -> list[Component]:
    """Those that can have a part in taking the member down."""
    below = set(tree.events_below(*{logic.down[member] for logic in phases if member in logic.down}))
    return [component for component in inside if rows[component][0] in below]


def _in_series(
    member: Component,
    inside: list[Component],
    rows: Mapping[Component, list[int]],
    tree: FaultTree,
    phases: Sequence[FailureLogic],
    fitted: Set[int],
) -> list[Component] | None:
    """Those that each take the member down. None if some of the others can do so together."""
    if inside == [member]:
        return inside
    downs = {logic.down[member] for logic in phases if member in logic.down}
    place = {row: number for number, component in enumerate(inside) for row in rows[component]}
    always = (2 << len(inside)) - 1
    alone = Scenarios(
        tree, len(inside) + 1, lambda row: 1 << place[row] if row in place else always * (row in fitted)
    ).of_any(downs)
    if alone >> len(inside):
        return None
    others = {row for row, number in place.items() if not alone >> number & 1}
    if Scenarios(tree, 1, lambda row: int(row in others or row in fitted)).of_any(downs):
        return None
    return [component for component in inside if rows[component][0] not in others]
