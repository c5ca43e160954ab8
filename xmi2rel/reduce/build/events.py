"""The basic events of an architecture's components."""

from collections.abc import Iterator

from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.build.dependent_groups import GroupDependence
from xmi2rel.reduce.events import BasicEvent
from xmi2rel.reduce.top_events.modes import path_of_mode


def events_of(
    architecture: Architecture, dependences: list[GroupDependence], *, observed: bool, modes: bool
) -> list[BasicEvent]:
    """Return an event for each component that needs one. With `modes`, each failure mode has its own."""
    lives = architecture.failure_data.counted
    waiting = {member for dependence in dependences if dependence.running for member in dependence.members}
    # The event of a member that is switched in also stands for a switch-over that fails.
    switched = {
        inner
        for dependence in dependences
        if dependence.running
        and dependence.switch_failure
        and not all(is_perfect(architecture, member) for member in dependence.members[: dependence.running])
        for member in dependence.members[1 if dependence.running == 1 else 0 :]
        for inner in member.downwards()
    }
    events: list[BasicEvent] = []
    for component in filter(architecture.may_have, architecture.components):
        if component in lives:
            events += _failures(component, component in switched, modes)
        elif (
            observed
            or component.is_spare
            or (component in waiting and not any(inner in lives for inner in component.downwards()))
        ):
            events.append(BasicEvent(component.path, component.usage.source, component, kind="placeholder"))
    undecided = architecture.outline.alternatives.open
    events += (
        BasicEvent(f"{own.path} is fitted", own.usage.source, own.parent, kind="placeholder", fits=own.usage)
        for own in architecture.components
        if own.usage in undecided and own.copy == 1
    )
    return events


def _failures(component: Component, is_switched: bool, by_mode: bool) -> Iterator[BasicEvent]:
    failure = component.failure
    never_fails = failure is not None and not failure.failure_model.can_fail
    modes = failure.modes if failure and by_mode else ()
    if not any(mode.stops for mode in modes):
        perfect = never_fails and not is_switched
        yield BasicEvent(component.path, component.usage.source, component, failure is None, cannot_fail=perfect)
    for mode in modes:
        perfect = not mode.failure_model.can_fail and not (is_switched and never_fails and mode.stops)
        yield BasicEvent(path_of_mode(component, mode), mode.source, component, cannot_fail=perfect, mode=mode)


def is_perfect(architecture: Architecture, member: Component) -> bool:
    """Return whether its data say that it cannot fail."""
    counted = architecture.failure_data.counted
    lives = [counted[inner] for inner in member.downwards() if inner in counted]
    return all(failure and not failure.failure_model.can_fail for failure in lives)
