"""The model that has every alternative, and the proof that it behaves as the model of each architecture does."""

import math
import random
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Ints, probabilities
from xmi2rel.engine.trade.space import ChoiceSpace
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, Source, some_of
from xmi2rel.reduce.architecture import Architecture, Outline, architecture_of
from xmi2rel.reduce.breakdown.alternatives import AlternativeGroup, Alternatives
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.options.alternatives import offered
from xmi2rel.reduce.options.design_options import levels_of_alternatives
from xmi2rel.reduce.options.unfair_alternatives import warn_of_lost_targets, warn_of_unequal_terms
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

if TYPE_CHECKING:
    from xmi2rel.passes.trade.design_space import DesignSpace

Fitted = Mapping[AlternativeGroup, PartUsage]
# Every architecture is checked if there are no more than this, and they have no more components in all.
_MOST_CHECKED, _MOST_COMPONENTS = 32, 1000
# The two sides may use different solvers.
_TOLERANCE = 1e-6


class Checked(NamedTuple):
    """An architecture: the names of its alternatives, its levels (1, choices) with nothing bought, and its model."""

    names: str
    levels: Ints
    model: ReliabilityModel


def with_alternatives(model: ArchitectureModel, log: DiagnosticLog, *, modes: bool) -> ArchitectureModel:
    """Return the model with every spare and every alternative that is on offer."""
    outline = model.architecture.outline
    groups = outline.alternatives.groups
    everything = Alternatives(groups, {group: group.members for group in groups})
    # No real system has all the alternatives at once, so warnings about this one would mislead.
    try:
        architecture = _drawing(outline, everything, spares=True)
        if (alternatives := offered(architecture, log)).drawn != everything.drawn:
            architecture = _drawing(outline, alternatives, spares=True)
        found = model_of_architecture(architecture, modes=modes).seeded(model.seed)
    except InputError as error:
        log.stop_on_errors()
        raise UnsolvableError(f"with all alternatives, {error.diagnostics[0].message.rstrip('.')}") from None
    architecture.outline.log.redirect(log)
    return found


def check_architectures(design_space: "DesignSpace", log: DiagnosticLog) -> list[Checked]:
    """Return single architectures and pass on their warnings. Raise `UnsolvableError` if a figure differs."""
    model, top_event = design_space.model, design_space.top_event
    outline = model.architecture.outline
    levels_of, checked = levels_of_alternatives(design_space.offers), list[Checked]()
    warn_of_unequal_terms(model.architecture, log)
    said: set[object] = {*log.found, *log.left_out}
    for fitted in _to_check(outline.alternatives, len(model.architecture.components)):
        alternatives = Alternatives(outline.alternatives.groups, {group: (own,) for group, own in fitted.items()})
        names = some_of(own.path for own in fitted.values() if not alternatives.is_absent(own))
        try:
            plain = model_of_architecture(_drawing(outline, alternatives), modes=bool(top_event.basis.modes))
        except InputError as error:
            raise UnsolvableError(f"with {names} fitted, {error.diagnostics[0].message.rstrip('.')}") from None
        if _counterpart(plain, top_event) is None:
            raise UnsolvableError(f"{top_event.name} runs on nothing with {names} fitted. Allocate it there too")
        levels = dict(level for usage, level in levels_of.items() if usage in fitted.values())
        design = np.array([[levels.get(choice, 0) for choice in design_space.space.everything]], np.int32)
        checked.append(Checked(names, design, plain.seeded(model.seed)))
        _require_agreement(checked[-1], design_space, design_space.space)
        warn_of_lost_targets(model, plain, names, log)
        _pass_on(plain.architecture.outline.log, names, said, log)
    return checked


def check_top_event(checked: Sequence[Checked], subject: "DesignSpace", space: ChoiceSpace) -> None:
    """Raise `UnsolvableError` if a further top event has another figure in the model of some architecture."""
    for own in checked:
        if (found := _counterpart(own.model.by_modes, subject.top_event)) and not found.basis.gaps:
            _require_agreement(own._replace(model=own.model.by_modes) if found.basis.modes else own, subject, space)


def _counterpart(model: ReliabilityModel, top_event: TopEvent) -> TopEvent | None:
    return next((own for own in model.top_events if (own.name, own.kind) == (top_event.name, top_event.kind)), None)


def _drawing(outline: Outline, alternatives: Alternatives, *, spares: bool = False) -> Architecture:
    return architecture_of(outline.fitting(alternatives, DiagnosticLog()), spares=spares)


def _to_check(alternatives: Alternatives, size: int) -> list[Fitted]:
    """Return every architecture if they are few, and otherwise some that have every alternative, and mixes."""
    groups = [group for group, drawn in alternatives.drawn.items() if not alternatives.is_absent(drawn[0])]
    most = min(_MOST_CHECKED, _MOST_COMPONENTS // size)
    if len(groups) <= most and len(every := list(islice(_architectures(alternatives, groups, {}), most + 1))) <= most:
        return every
    found: list[Fitted] = []
    waiting = {member for group in groups for member in alternatives.drawn[group]}
    while waiting:
        wanted = {outer for member in waiting for outer in alternatives.around(member)}
        fitted = {group: max(alternatives.drawn[group], key=wanted.__contains__) for group in groups}
        there = set(fitted.values())
        waiting -= {member for member in there if there.issuperset(alternatives.around(member))}
        found.append(fitted)
    # Groups may act on each other, which only a mix of first and later alternatives shows.
    mixes: list[Fitted] = [
        {group: group.fitted if group.fitted in (drawn := alternatives.drawn[group]) else drawn[0] for group in groups}
    ]
    pick = random.Random(0).choice
    mixes += ({group: pick(alternatives.drawn[group]) for group in groups} for _ in range(most - len(found) - 1))
    return found + [mix for number, mix in enumerate(mixes) if mix not in found + mixes[:number]]


def _architectures(alternatives: Alternatives, groups: Sequence[AlternativeGroup], fitted: Fitted) -> Iterator[Fitted]:
    if not groups:
        yield fitted
        return
    is_there = set(fitted.values()).issuperset(alternatives.around(groups[0].fitted.parent))
    for member in alternatives.drawn[groups[0]][: None if is_there else 1]:
        yield from _architectures(alternatives, groups[1:], {**fitted, groups[0]: member})


def _require_agreement(checked: Checked, subject: "DesignSpace", space: ChoiceSpace) -> None:
    plain, top_event = checked.model, checked.model.counterpart(subject.top_event)
    ours, theirs = probabilities(space.system_cum_hazard(checked.levels)), plain.probabilities_at(top_event, plain.end)
    # Simulated figures agree within their intervals.
    margins = (plain.margins(top_event.nodes), subject.model.margins(subject.top_event.nodes))
    margin = 4 * max((max(own) for own in margins if own), default=0.0)
    tolerance = 0.1 if any(margins) else _TOLERANCE
    if not all(math.isclose(a[0], b[0], rel_tol=tolerance, abs_tol=margin) for a, b in zip(ours, theirs, strict=True)):
        raise UnsolvableError(
            f"fitting {checked.names} changes how the parts round the alternatives are connected or grouped. "
            "Put each alternative in an assembly of its own, and connect all of a group in the same way"
        )


def _pass_on(own: DiagnosticLog, names: str, said: set[object], log: DiagnosticLog) -> None:
    """What could make one architecture look too good concerns the trade study, though not the model as it stands."""
    for found in own.found:
        if found.severity == "warning" and found not in said and found.code != Code.MISSING_DATA.text:
            source = Source(found.file, found.line or 1) if found.file else None
            message = f"with {names} fitted, {found.message}"
            log.add(Code.ALTERNATIVE_IN_DOUBT, message, source, found.element, cause=found.code)
    for item in own.left_out:
        if item.effect != "none" and item not in said and item.code != Code.UNUSED_VALUE:
            message = f"with {names} fitted, the {item.kind} {item.name} is not used. {item.reason}"
            log.add(Code.ALTERNATIVE_IN_DOUBT, message, item.source, item.name, cause=item.reason)
    said.update(own.found, own.left_out)
