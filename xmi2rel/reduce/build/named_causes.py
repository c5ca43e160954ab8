"""Common causes that a commonCauseGroup carries across redundancy groups."""

from collections import defaultdict
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.tags.group_names import NO_GROUP
from xmi2rel.reduce.tags.values import TaggedValue


class NamedCause(NamedTuple):
    """The components that share a commonCauseGroup, and their beta factor."""

    name: str
    members: list[Component]
    beta: TaggedValue


def named_causes_in(architecture: Architecture) -> list[NamedCause]:
    """Return the named causes that need an event of their own, and list those that cannot be counted."""
    named: dict[str, list[Component]] = defaultdict(list)
    for component in architecture.components[1:]:
        if name := _name(component):
            named[name].append(component)
    _warn_of_unnamed(architecture)
    return [cause for members in named.values() if (cause := _cause(members, architecture))]


def _name(component: Component) -> str | None:
    name = fold((component.values.text("commonCauseGroup") or "").rpartition("::")[2])
    return name if name not in NO_GROUP else None


def _cause(named: list[Component], architecture: Architecture) -> NamedCause | None:
    log, tagged = architecture.outline.log, named[0].values.tagged("commonCauseGroup")
    assert tagged
    if set(named) == set(named[0].group.members) and _beta(named, tagged.text, log):
        # The redundancy group's own cause is the same thing, and can be solved in cold standby too.
        return None
    beta = _beta(named, tagged.text, log)
    if why := _obstacle(named, architecture) if beta else "none of its members has a commonCauseBeta. Give them one":
        reason = f"A commonCauseGroup is not counted, and any common cause stops at the redundancy group: {why}."
        paths = tuple(dict.fromkeys(member.usage.path for member in named))
        name = f"commonCauseGroup {tagged.text}"
        log.leave_out(
            LeftOut(
                "value", name, tagged.source, reason, "too high", Code.CAUSE_STOPS, elements=paths, loses_structure=True
            )
        )
        return None
    assert beta
    return NamedCause(tagged.text, list(filter(architecture.may_have, named)), beta)


def _beta(members: list[Component], name: str, log: DiagnosticLog) -> TaggedValue | None:
    given = [beta for member in members if (beta := member.values.peek("commonCauseBeta"))]
    largest = max(given, key=lambda beta: beta.probability.value, default=None)
    if largest and any(beta.value != largest.value for beta in given):
        message = (
            f"the members of the commonCauseGroup {name} differ in commonCauseBeta, so the largest, {largest.text}, "
            "holds for all. Give them one value."
        )
        log.add(Code.CAUSE_STOPS, message, largest.source, members[0].usage.path, cause="betas differ")
    return largest


def _obstacle(members: list[Component], architecture: Architecture) -> str | None:
    """Return why the cause cannot be counted, with the remedy."""
    has_phases = len(architecture.outline.mission.schedule) > 1
    if has_phases and any(_waits(step.group) for member in members for step in member.upwards()):
        return (
            "some members are in cold standby, in a mission with phases. Use standbyMode hot, which is on the safe side"
        )
    if not set(members).isdisjoint(inner for member in members for inner in member.downwards()[1:]):
        return "one member is inside another. Keep its members on one level"
    return None


def _waits(group: RedundancyGroup) -> bool:
    return group.is_cold and group.fitted + group.on_offer > group.required


def _has_beta(component: Component) -> bool:
    beta = component.values.peek("commonCauseBeta")
    return bool(beta and beta.probability.value)


def _warn_of_unnamed(architecture: Architecture) -> None:
    """Warn where copies of one block have a common cause within several groups, and none between them."""
    groups: dict[str, dict[RedundancyGroup, Component]] = defaultdict(dict)
    for component in architecture.components[1:]:
        if (block := component.usage.block) and component.installed and _has_beta(component) and not _name(component):
            groups[block.id].setdefault(component.group, component)
    for firsts in groups.values():
        if len(firsts) > 1 and any(group.fitted > 1 for group in firsts):
            block = next(iter(firsts.values())).usage.block
            assert block
            message = (
                f"{block.name.strip()} is used in {len(firsts)} groups, and its common cause stops at each: "
                f"{some_of((member.path for member in firsts.values()), 3)}. Give it a commonCauseGroup to join "
                "them, or give each group a commonCauseGroup of its own."
            )
            architecture.outline.log.add(
                Code.CAUSE_STOPS, message, block.source, block.name.strip(), cause="several groups"
            )
