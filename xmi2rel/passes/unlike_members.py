"""Members of a redundancy group that do different jobs, and stand in for each other all the same."""

import re
from collections import defaultdict
from collections.abc import Mapping

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup

_WORDS = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*")
_LANES = {"primary", "secondary", "main", "backup", "spare", "standby", "nominal", "redundant", "left", "right"}

# The names of what a member hosts or sends, by the job that each does.
Jobs = dict[str, str]


def warn_of_unlike_members(architecture: Architecture, log: DiagnosticLog) -> None:
    """Warn of redundant members that host different parts, or send one receiver different items."""
    for group, jobs in _hosted(architecture).items():
        if _differ(group, jobs):
            message = (
                f"the members of {group.title} stand in for each other, but host different things: {_listed(jobs)}. "
                "If each of those is needed, deploy it on every member or take the hosts out of the group. "
                "If they back each other up, give them one redundancyGroup."
            )
            usage = group.members[0].usage
            log.add(Code.UNLIKE_MEMBERS, message, usage.source, usage.path, cause="hosts")
    for (receiver, group), jobs in _sent(architecture).items():
        if all(jobs.values()) and _differ(group, jobs):
            message = (
                f"{receiver.usage.path} takes the members of {group.title} for alternatives, but they send it "
                f"different things: {_listed(jobs)}. If it needs each, take them out of the group. "
                "If one will do, give the items one name."
            )
            log.add(Code.UNLIKE_MEMBERS, message, receiver.usage.source, receiver.usage.path, cause="items")


def _hosted(architecture: Architecture) -> dict[RedundancyGroup, dict[Component, Jobs]]:
    found: dict[RedundancyGroup, dict[Component, Jobs]] = {}
    for guest in architecture.components:
        if guest.usage.deployed and guest.installed and guest.parent and guest.group.essential:
            usage = guest.usage
            name = usage.block.name if usage.block else usage.step
            job = guest.values.text("redundancyGroup") if guest.group.declared else _job(name)
            for host in guest.parent.upwards():
                if not host.group.essential:
                    break
                if host.group.is_redundant:
                    if host.group not in found:
                        found[host.group] = {member: {} for member in host.group.members if member.installed}
                    found[host.group][host][job or name] = usage.step
    return found


def _sent(architecture: Architecture) -> dict[tuple[Component, RedundancyGroup], dict[Component, Jobs]]:
    found: dict[tuple[Component, RedundancyGroup], dict[Component, Jobs]] = defaultdict(lambda: defaultdict(dict))
    for dependency in architecture.dependencies:
        jobs = {_job(item): item for item in dependency.items}
        for supplier in () if dependency.is_link or dependency.named else dependency.suppliers:
            for step in supplier.upwards():
                if step.usage.depth > dependency.assembly.usage.depth and step.installed and step.group.is_redundant:
                    found[dependency.receivers[0], step.group][step].update(jobs)
    return found


def _job(name: str) -> str:
    """Return a name without what only tells lanes apart, so that `NavA` and `Backup nav 2` do the same job."""
    words = (word.lower() for word in _WORDS.findall(name))
    return " ".join(word for word in words if len(word) > 1 and word not in _LANES)


def _differ(group: RedundancyGroup, jobs: Mapping[Component, Jobs]) -> bool:
    """Return whether the group survives the loss of all the members that do some job."""
    spare = len(jobs) - group.required
    every = {job for done in jobs.values() for job in done}
    return any(sum(job in done for done in jobs.values()) <= spare for job in every)


def _listed(jobs: Mapping[Component, Jobs]) -> str:
    return some_of(f"{member.name} ({some_of(done.values(), 3) or 'nothing'})" for member, done in jobs.items())
