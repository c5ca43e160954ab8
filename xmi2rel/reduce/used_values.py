"""The tagged values that a result rests on, for listing and for comparing."""

from collections.abc import Iterable, Iterator

from xmi2rel.model.top_events import TARGET_TAGS, TOP_EVENT_TAGS
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS, TWIN_FAILURE_MODEL_TAGS
from xmi2rel.reduce.breakdown.system_selection import MISSION_TAGS
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues

_TWIN_EFFECTS = (*TWIN_FAILURE_MODEL_TAGS, "twinRateFactor")
# Tags that decide how failures combine. The others change a failure model, or no reliability at all.
LOGIC_TAGS = frozenset({"requiredCount", "redundancyGroup", "nonEssential", "reliabilityLogic", "activePhases"})
LOGIC_TAGS |= {"standbyMode", "switchReliability", "commonCauseBeta", "commonCauseGroup", "idleFactor"}
LOGIC_TAGS |= {"utility", "dependsOn", "crossStrapped", "dormancyFactor", "dormantFailureRate", "loadSharingExponent"}


def values_used(architecture: Architecture) -> Iterator[tuple[str, TaggedValue]]:
    """Yield each value that was used, with the path or name of the element that it holds for."""
    outline = architecture.outline
    yield from ((outline.root.path, tagged) for tagged in outline.mission.tagged_values)
    for component in {(each.usage, each.values): each for each in architecture.components}.values():
        # A sheet can give one copy values of its own.
        usage, values = component.usage, component.values
        name = component.path if outline.sources.numbers_copies(usage) else usage.path
        failure = component.failure or architecture.failure_data.rollups.get(component)
        others = _given(values, (tag for tag in values.given() if tag not in (*FAILURE_MODEL_TAGS, *_TWIN_EFFECTS)))
        twin = _given(values.highest_with(_TWIN_EFFECTS), _TWIN_EFFECTS)
        yield from ((name, tagged) for tagged in (*(failure.tagged_values if failure else ()), *others, *twin))
        if (copies := component.regular_copies) > 1 and "installedCount" not in values:
            yield usage.path, TaggedValue("multiplicity", copies, str(copies), usage.source)
    for flow in architecture.routed_flows:
        name = f"{flow.suppliers[0].usage.path} → {flow.receivers[0].usage.path}"
        for line in flow.lines:
            given = _given(outline.sources.of_element(line), ("nonEssential", "crossStrapped"))
            yield from ((name, tagged) for tagged in given)
    for requirement in outline.project.model.requirements:
        given = _given(outline.sources.of_element(requirement), TARGET_TAGS)
        yield from ((requirement.label, tagged) for tagged in given)


def values_by_tag(component: Component) -> dict[str, TaggedValue]:
    """Return the values that hold for a component, without overridden failure data and the mission's tags."""
    others = (tag for tag in component.values.given() if tag not in (*FAILURE_MODEL_TAGS, *MISSION_TAGS))
    failure = component.failure.tagged_values if component.failure else ()
    return {tagged.name: tagged for tagged in (*failure, *_given(component.values, others))}


def group_values(values: TaggedValues) -> list[TaggedValue]:
    """Return the values that put a route or a function into a redundancy group."""
    return list(filter(None, map(values.peek, ("redundancyGroup", "requiredCount"))))


def has_criteria(values: TaggedValues) -> bool:
    """Return whether a chain or a function has a severity or a target."""
    return any(tag in values for tag in TOP_EVENT_TAGS)


def _given(values: TaggedValues, tags: Iterable[str]) -> list[TaggedValue]:
    return [tagged for tag in tags if (tagged := values.tagged(tag))]


def text_of(tagged: TaggedValue | None) -> str:
    """Return a value as it was written, or "none"."""
    return tagged.text.strip() if tagged else "none"
