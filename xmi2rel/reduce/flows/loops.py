"""Loops of flows, in which every component needs all the others."""

from collections import defaultdict
from collections.abc import Iterable

from xmi2rel.engine.graphs import strong_components
from xmi2rel.model.codes import Code, Severity
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.flows.dependencies import Dependency


def report_loops(dependencies: Iterable[Dependency], log: DiagnosticLog) -> None:
    """Name each loop once, with the flows that close it. It is only a note if all in it stop the system anyway."""
    members: dict[PartUsage, Component] = {}
    feeds: dict[PartUsage, dict[PartUsage, Dependency]] = defaultdict(dict)
    for dependency in dependencies:
        supplier, receiver = dependency.suppliers[0], dependency.receivers[0]
        if not dependency.is_link and not dependency.named and supplier.usage is not receiver.usage:
            members.update({supplier.usage: supplier, receiver.usage: receiver})
            feeds[supplier.usage].setdefault(receiver.usage, dependency)
    usages = list(members)
    number = {usage: place for place, usage in enumerate(usages)}
    for places in strong_components(range(len(usages)), lambda place: [number[end] for end in feeds[usages[place]]]):
        if len(places) > 1:
            loop = [usages[place] for place in sorted(places)]
            closing = _closing(loop, feeds)
            message = (
                f"{len(loop)} components form a loop of flows, so each needs all the others: "
                f"{some_of(usage.path for usage in loop)}. It is closed by {some_of(map(_name_of, closing))}. "
                "Mark status and feedback messages that their receivers can do without as nonEssential."
            )
            severity: Severity = "note" if all(members[usage].is_vital for usage in loop) else "warning"
            log.add(Code.FLOW_LOOP, message, closing[0].source, loop[0].path, cause="loop", severity=severity)


def _closing(loop: list[PartUsage], feeds: dict[PartUsage, dict[PartUsage, Dependency]]) -> list[Dependency]:
    """Return the flows that lead back in a depth-first search. Without them there is no loop."""
    unseen, closing = set(loop[1:]), []
    path = {loop[0]: iter(feeds[loop[0]].items())}
    while path:
        receiver, dependency = next(next(reversed(path.values())), (None, None))
        if receiver is None or dependency is None:
            path.popitem()
        elif receiver in path:
            closing.append(dependency)
        elif receiver in unseen:
            unseen.remove(receiver)
            path[receiver] = iter(feeds[receiver].items())
    return closing


def _name_of(dependency: Dependency) -> str:
    ends = f"{dependency.suppliers[0].usage.path} to {dependency.receivers[0].usage.path}"
    return f"{dependency.items[0]} ({ends})" if dependency.items else ends
