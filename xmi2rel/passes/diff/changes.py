"""Each change between two versions, with the share that its failure model accounts for."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from xmi2rel.passes.diff.allocations import allocation_changes
from xmi2rel.passes.diff.details import Comparer
from xmi2rel.passes.diff.matching import Sides
from xmi2rel.passes.diff.results import Change
from xmi2rel.passes.diff.shares import as_if_absent, shares_from
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import BasicEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel
from xmi2rel.reduce.used_values import text_of, values_by_tag

# By an event's row.
Shares = dict[int, float]


class Listed(NamedTuple):
    """A change, and whether it also changes the failure logic."""

    change: Change
    # It changes how failures combine, too.
    of_logic: bool = False


def list_changes(sides: Sides) -> list[Listed]:
    """Return the changes with their shares. Removals are made first, in the old system, and the rest in the new."""
    old, new = sides.old, sides.new
    lost = shares_from(old, as_if_absent(old, sides.removed, sides.kept | sides.unrated))
    failure_models = old.event_model.as_components(old.end).failure_models
    earlier = {row: failure_models[old_row] for row, old_row in sides.rows.items()}
    gained = shares_from(new, earlier | as_if_absent(new, sides.added, sides.rated.union(sides.pairs)))
    changed, others = _events(sides, gained), []
    if isinstance(old, ArchitectureModel) and isinstance(new, ArchitectureModel):
        changed = _components(sides, Comparer(old.architecture, new.architecture, sides.pairs), lost, gained)
        others = [Listed(*found) for found in allocation_changes(old, new, sides.pairs)]
    listed = [*_removed(sides, lost), *_added(sides, gained), *changed]
    if any(side.chosen and side.cold_groups_told_apart(side.chosen.nodes) for side in (old, new)):
        # The slopes hold only for what depends on how many members of a cold group have failed.
        listed = [Listed(replace(entry.change, share=0.0), True) for entry in listed]
    return listed + others


def _by_item(model: ReliabilityModel, rows: list[int], shares: Shares) -> list[tuple[BasicEvent, float]]:
    """Return one event for each component among these rows, with the sum of the shares of its failure modes."""
    found: dict[Component | str, tuple[BasicEvent, float]] = {}
    for row in rows:
        event = model.events[row]
        key = event.component or event.path
        found[key] = event, found.get(key, (event, 0.0))[1] + shares.get(row, 0.0)
    return list(found.values())


def _removed(sides: Sides, lost: Shares) -> Iterator[Listed]:
    for event, loss in _by_item(sides.old, sides.removed, lost):
        if event.component not in sides.kept:
            details = _own_data(event.component, "{}: {} -> none") if event.component in sides.unrated else ()
            kind = "changed" if details else "removed"
            yield Listed(Change(kind=kind, path=event.item, old_path=event.item, details=details, share=0.0 - loss))


def _added(sides: Sides, gained: Shares) -> Iterator[Listed]:
    for event, share in _by_item(sides.new, sides.added, gained):
        if event.component not in sides.pairs:
            kind, old_path = "added", None
            details: tuple[str, ...] = ("it has no failure data",) if event.missing else ()
            if event.component in sides.rated:
                kind, old_path, details = "changed", event.item, _own_data(event.component, "{}: none -> {}")
            yield Listed(Change(kind=kind, path=event.item, old_path=old_path, details=details, share=share))


def _own_data(component: Component, form: str) -> tuple[str, ...]:
    tagged = component.failure.tagged_values if component.failure else values_by_tag(component).values()
    return tuple(form.format(value.name, text_of(value)) for value in tagged)


def _name(component: Component) -> str:
    """A link's step has its ends in it while it has a namesake."""
    usage = component.usage
    return usage.stands_for.name if usage.stands_for else usage.step


def _components(sides: Sides, comparer: Comparer, lost: Shares, gained: Shares) -> Iterator[Listed]:
    # An assembly that stays may gain or lose a failure model of its own.
    gains = {event.component: gain for event, gain in _by_item(sides.new, list(gained), gained)}
    losses = {event.component: loss for event, loss in _by_item(sides.old, list(lost), lost)}
    for now, before in sides.pairs.items():
        texts, of_logic = comparer.details(now)
        share = gains.get(now, 0.0) - losses.get(before, 0.0)
        if share and not texts:
            texts = ["its rate follows from the mission or from its assembly"]
        renamed = [f"renamed from {before.name}"] if _name(now) != _name(before) else []
        if details := (*renamed, *texts):
            kind = "changed" if texts else "renamed"
            yield Listed(Change(kind=kind, path=now.path, old_path=before.path, details=details, share=share), of_logic)


def _events(sides: Sides, gained: Shares) -> Iterator[Listed]:
    """Yield the changed events of a fault tree, which have only a name and a probability."""
    for row in sides.rows:
        if row in gained:
            path, details = sides.new.events[row].path, ("its probability",)
            yield Listed(Change(kind="changed", path=path, old_path=path, details=details, share=gained[row]))
