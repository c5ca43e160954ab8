"""Warnings about alternatives that could win because the model says less about them than about their rivals."""

from collections import defaultdict
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.options.alternatives import alternatives_on_offer
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.tags.failure_tags import DEMAND, FAILURE_MODEL_TAGS

# These describe one variant, and not the place that it fills.
_OWN_TAGS = {"candidate", "twinFitted", "sparesFitted", "alternativeCost", DEMAND, *FAILURE_MODEL_TAGS}


def warn_of_unequal_terms(architecture: Architecture, log: DiagnosticLog) -> None:
    """Warn of alternatives without copies, a cost, their rivals' receivers or the sheet's rows for their variation."""
    sources, fed = architecture.outline.sources, _receivers(architecture)
    for group, members in alternatives_on_offer(architecture).items():
        priced = [usage for usage in members if "alternativeCost" in sources.of_usage(usage, {})]
        for usage, own in members.items() if len(members) > 1 else ():
            doubts = [doubt for rival in group.members for doubt in _rows_missed(usage, rival, sources)]
            if not own.copies:
                doubts.append("has no copies, so it is free and never fails. Give it an installedCount above 0.")
            elif priced and usage not in priced:
                doubts.append(f"has no alternativeCost, unlike {priced[0].path}, so it is free. Give it one, or 0.")
            if unfed := sorted(set[str]().union(*(fed[rival] for rival in members)) - fed[usage]):
                doubts.append(
                    f"does not supply {some_of(unfed)}, unlike another of its group, so that needs none of them where "
                    "it is fitted. Draw the same flows, allocations and dependsOn for each alternative."
                )
            for doubt in doubts:
                log.add(Code.ALTERNATIVE_IN_DOUBT, f"the alternative {usage.path} {doubt}", usage.source, usage.path)


def _receivers(architecture: Architecture) -> dict[PartUsage, set[str]]:
    """Return the paths outside its group that each alternative supplies."""
    alternatives, found = architecture.outline.alternatives, defaultdict[PartUsage, set[str]](set)
    for dependency in architecture.dependencies:
        givers = {each for own in dependency.suppliers for each in alternatives.around(own.usage)}
        for receiver in {own.usage for own in dependency.receivers} if givers else ():
            groups = {alternatives.group_of[each] for each in alternatives.around(receiver)}
            for giver in (giver for giver in givers if alternatives.group_of[giver] not in groups):
                found[giver].add(receiver.path)
    return found


def _rows_missed(usage: PartUsage, rival: PartUsage, sources: Precedence) -> Iterator[str]:
    if usage.path.startswith(f"{rival.path}::"):
        values = sources.of_usage(usage, {})
        if missed := sorted(tag for tag in sources.tags_in_rows(rival) - _OWN_TAGS if tag not in values):
            yield f"does not get the {some_of(missed)} that a sheet gives to {rival.path}. Give it a row of its own."


def warn_of_lost_targets(
    everything: ArchitectureModel, plain: ArchitectureModel, names: str, log: DiagnosticLog
) -> None:
    """Warn of the targets that an architecture escapes, as nothing in it satisfies or performs their subject."""
    kept = _with_targets(plain)
    for subject, source in _with_targets(everything).items():
        if subject not in kept:
            kind, name = subject
            message = (
                f"with {names} fitted, the {kind} {name} is absent, so its target counts as met. "
                "If it holds for that design too, tie it to a part of each alternative."
            )
            log.add(Code.ALTERNATIVE_IN_DOUBT, message, source, name, cause=f"lost {kind} {name}")


def _with_targets(model: ArchitectureModel) -> dict[tuple[str, str], Source | None]:
    architecture = model.architecture
    found: dict[tuple[str, str], Source | None] = {
        (own.kind, own.name): own.source for own in model.top_events if own.criteria.has_target
    }
    for own in model.requirements:
        if architecture.target_of(own) or architecture.repair_targets_of(own):
            found["requirement", own.label] = own.source
    return found
