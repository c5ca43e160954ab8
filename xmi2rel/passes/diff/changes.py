"""Each change between two versions, with the share that its failure model accounts for."""

from collections.abc import Iterator
from typing import NamedTuple

from xmi2rel.passes.diff.details import Comparer
from xmi2rel.passes.diff.matching import Sides
from xmi2rel.passes.diff.results import Change
from xmi2rel.passes.diff.shares import as_if_absent, shares_from
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.reliability_model import ArchitectureModel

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
    lost = shares_from(old, as_if_absent(old, sides.removed, sides.kept))
    failure_models = old.event_model.as_components(old.end).failure_models
    earlier = {row: failure_models[old_row] for row, old_row in sides.rows.items()}
    gained = shares_from(new, earlier | as_if_absent(new, sides.added, sides.pairs))
    changed = _events(sides, gained)
    if isinstance(old, ArchitectureModel) and isinstance(new, ArchitectureModel):
        changed = _components(sides, Comparer(old.architecture, new.architecture, sides.pairs), lost, gained)
    return [*_removed(sides, lost), *_added(sides, gained), *changed]


def _removed(sides: Sides, lost: Shares) -> Iterator[Listed]:
    for row in sides.removed:
        if (event := sides.old.events[row]).component not in sides.kept:
            share = 0.0 - lost.get(row, 0.0)
            yield Listed(Change(kind="removed", path=event.path, old_path=event.path, details=(), share=share))


def _added(sides: Sides, gained: Shares) -> Iterator[Listed]:
    for row in sides.added:
        if (event := sides.new.events[row]).component not in sides.pairs:
            details = ("it has no failure data",) if event.missing else ()
            yield Listed(
                Change(kind="added", path=event.path, old_path=None, details=details, share=gained.get(row, 0.0))
            )


def _components(sides: Sides, comparer: Comparer, lost: Shares, gained: Shares) -> Iterator[Listed]:
    # An assembly that stays may gain or lose a failure model of its own.
    gains: dict[Component | None, float] = {sides.new.events[row].component: gain for row, gain in gained.items()}
    losses: dict[Component | None, float] = {sides.old.events[row].component: loss for row, loss in lost.items()}
    for now, before in sides.pairs.items():
        texts, of_logic = comparer.details(now)
        share = gains.get(now, 0.0) - losses.get(before, 0.0)
        if share and not texts:
            texts = ["its rate follows from the mission or from its assembly"]
        renamed = [f"renamed from {before.name}"] if now.usage.step != before.usage.step else []
        if details := (*renamed, *texts):
            kind = "changed" if texts else "renamed"
            yield Listed(Change(kind=kind, path=now.path, old_path=before.path, details=details, share=share), of_logic)


def _events(sides: Sides, gained: Shares) -> Iterator[Listed]:
    """Yield the changed events of a fault tree, which have only a name and a probability."""
    for row in sides.rows:
        if row in gained:
            path, details = sides.new.events[row].path, ("its probability",)
            yield Listed(Change(kind="changed", path=path, old_path=path, details=details, share=gained[row]))
