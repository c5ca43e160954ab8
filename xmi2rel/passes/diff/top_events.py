"""Which top event of the new version is which of the old, and how each has changed."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence

from xmi2rel.model.diagnostics import DiagnosticLog, InputError, some_of
from xmi2rel.passes.dependability.repair import repaired_top_events
from xmi2rel.passes.dependability.repair_targets import with_repair_targets
from xmi2rel.passes.dependability.top_events import top_event_results
from xmi2rel.passes.diff.matching import Sides
from xmi2rel.passes.diff.repair import figure_changes
from xmi2rel.passes.diff.results import TopEventChange, TopEventVersion
from xmi2rel.passes.results.analysis import TopEventResult
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.pipeline import top_event_named
from xmi2rel.reduce.reliability_model import ReliabilityModel

ROUNDING = 1e-12
_VERDICTS = {True: "met", False: "missed", None: "none"}


def match_top_events(old: ReliabilityModel, new: ReliabilityModel) -> dict[int, int]:
    """Return the place in the old list of each top event of the new that is in both."""
    ways: list[Callable[[TopEvent], Hashable]] = [
        lambda event: event.kind == "system" or None,
        lambda event: event.id,
        lambda event: (event.kind, event.name),
        lambda event: event.name,
    ]
    pairs = {0: 0} if len(old.top_events) == len(new.top_events) == 1 else {}
    for way in ways:
        free, taken = defaultdict(list), set(pairs.values())
        for place, event in enumerate(old.top_events):
            if place not in taken and (key := way(event)) is not None:
                free[key].append(place)
        for place, event in enumerate(new.top_events):
            if place not in pairs and len(free[way(event)]) == 1:
                pairs[place] = free[way(event)].pop()
    return pairs


def subjects(old: ReliabilityModel, new: ReliabilityModel, name: str) -> tuple[TopEvent | None, TopEvent | None]:
    """Return the top event in each version, or None where that lacks it. Its name in either version will do."""
    pairs = [(old.top_events[was], new.top_events[now]) for now, was in match_top_events(old, new).items()]
    try:
        before = top_event_named(old, name)
    except InputError:
        before = None
    try:
        now = top_event_named(new, name)
    except InputError:
        if before is None:
            raise
        return next((pair for pair in pairs if pair[0] is before), (before, None))
    # A name that has passed to another element still stands for the same demand.
    return (before, now) if before else next((pair for pair in pairs if pair[1] is now), (None, now))


def gain(old: tuple[float | None, float | None], new: tuple[float | None, float | None]) -> tuple[float | None, float]:
    """Return the gain in reliability between two pairs of Q and R, and its rounding error.

    It comes from whichever of the two keeps more digits.
    """
    if old[0] is None or old[1] is None or new[0] is None or new[1] is None:
        return None, 0.0
    first, second = (old[0], new[0]) if new[0] < 0.5 else (new[1], old[1])
    rounding = max(first, second) * ROUNDING
    return first - second if abs(first - second) > rounding else 0.0, rounding


def results_of(model: ReliabilityModel, log: DiagnosticLog, seed: int) -> tuple[TopEventResult, ...]:
    """Return the result of each top event as `analyze` gives it, without cut sets."""
    results = top_event_results(model.by_modes, log, 0)
    repaired = repaired_top_events(model, model.by_modes.top_events, log, seed)
    return with_repair_targets(model, results, repaired, log, seed)


def top_event_changes(
    sides: Sides, before: Sequence[TopEventResult], now: Sequence[TopEventResult]
) -> Iterator[TopEventChange]:
    """Yield each top event that was added, changed or removed."""
    old, new = sides.old.by_modes, sides.new.by_modes
    pairs = match_top_events(old, new)
    for place, result in enumerate(now):
        if place not in pairs:
            yield _alone(result, "added")
        elif (change := _changed(before[pairs[place]], result, sides)).details:
            yield change
    kept = set(pairs.values())
    yield from (_alone(result, "removed") for place, result in enumerate(before) if place not in kept)


def _alone(result: TopEventResult, status: str) -> TopEventChange:
    is_added = status == "added"
    return TopEventChange(
        name=result.name,
        kind=result.kind,
        status=status,
        old=None if is_added else _version(result),
        new=_version(result) if is_added else None,
        change=None,
        new_single_points=result.single_points if is_added else (),
        details=(),
        repair_changes=figure_changes(None, result.repair) if is_added else figure_changes(result.repair, None),
    )


def _changed(was: TopEventResult, now: TopEventResult, sides: Sides) -> TopEventChange:
    change = gain((was.unreliability, was.reliability), (now.unreliability, now.reliability))[0]
    earlier, later = sides.carried_over(was.single_points), set(now.single_points)
    added = tuple(path for path in now.single_points if path not in earlier)
    has_moved = change or (was.unreliability is None) != (now.unreliability is None)
    texts = ["its probability"] if has_moved else []
    repair_changes = figure_changes(was.repair, now.repair)
    texts += ["its figures with repair"] if repair_changes else []
    before, after = _facts(was), _facts(now)
    texts += (
        f"{key}: {before.get(key, 'none')} -> {after.get(key, 'none')}"
        for key in before | after
        if before.get(key) != after.get(key)
    )
    for label, names in (
        ("new single points", added),
        (
            "no longer single points",
            [path for path in was.single_points if later.isdisjoint(sides.carried_over([path]))],
        ),
        ("newly without a route", [name for name in now.unrouted if name not in was.unrouted]),
    ):
        texts += [f"{label}: {some_of(names, 5)}"] if names else []
    return TopEventChange(
        name=now.name,
        kind=now.kind,
        status="changed" if texts else "renamed",
        old=_version(was),
        new=_version(now),
        change=change,
        new_single_points=added,
        details=(*([f"renamed from {was.name}"] if was.name != now.name else []), *texts),
        repair_changes=repair_changes,
    )


def _facts(result: TopEventResult) -> dict[str, str]:
    return {
        "verdict": "unknown" if result.targets and result.met is None else _VERDICTS[result.met],
        **{target.kind: f"{target.limit:.12g}" for target in result.targets},
        "severity": result.severity or "not given",
        "smallest cut set": "none" if result.min_order is None else str(result.min_order),
        "complete": "yes" if result.complete else "no",
    }


def _version(result: TopEventResult) -> TopEventVersion:
    return TopEventVersion(
        name=result.name,
        severity=result.severity,
        complete=result.complete,
        reliability=result.reliability,
        unreliability=result.unreliability,
        min_order=result.min_order,
        met=result.met,
        targets=result.targets,
    )
