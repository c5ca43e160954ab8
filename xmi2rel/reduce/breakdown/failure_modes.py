"""A component's failure modes: shares of its failure data, or failure data of their own."""

import math
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import takewhile

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, some_of
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS, HARM_TAGS, failure_data_from
from xmi2rel.reduce.breakdown.mission import Mission
from xmi2rel.reduce.tags.mode_rows import ModeSource, RowsWithModes
from xmi2rel.reduce.tags.properties import FailureData, FailureMode, shares_of
from xmi2rel.reduce.tags.values import TaggedValues

OTHER = "other"
_ROUNDING = 1e-12
# In a mode's row these read as if they held for that mode alone, and they make the whole element better.
_NOT_BY_MODE = (*HARM_TAGS, "dutyCycle", "nonEssential", "activePhases")
# A component is repaired and tested as a whole.
_OF_MAINTENANCE = ("MTTR", "proofTestInterval", "proofTestOffset", "repairCrews")


@dataclass(slots=True)
class _Stated:
    """What the sources say of one mode. The highest that has a share or failure data gives those."""

    name: str
    source: Source
    share: float | None = None
    data: ModeSource | None = None
    is_row: bool = True
    rows: list[ModeSource] = field(default_factory=list)

    @property
    def is_rated(self) -> bool:
        return self.share is not None or self.data is not None


def with_modes(
    component: Component, base: FailureData | None, mission: Mission, log: DiagnosticLog
) -> FailureData | None:
    """Return the failure data with their modes, if any. The failure model is then the sum of the modes that stop it."""
    values, path = component.values, component.usage.path
    if "failureMode" not in values and "failureModes" not in values:
        return base
    stated = _stated(values, path, log)
    shared = [mode for mode in stated.values() if mode.share is not None]
    if base is None and shared:
        _report_bare_share(shared, any(mode.data for mode in stated.values()), path, log)
        return None
    if base and (left := _left_over(shared, path, log)):
        other = stated.setdefault(OTHER, _Stated(OTHER, base.tagged_values[0].source))
        if other.data:
            message = f"'{OTHER}' is the mode for what the shares of {path} leave over. Give this one another name."
            log.add(Code.BAD_MODE, message, other.source, path)
        other.share = (other.share or 0.0) + left
    own = {
        key: found for key, mode in stated.items() if mode.data and (found := _own(component, mode.data, mission, log))
    }
    modes = []
    for key, mode in stated.items():
        if key in own:
            modes.append(_mode(mode, own[key].failure_model, values))
        elif base and mode.share is not None:
            modes.append(_mode(mode, base.failure_model.in_series(mode.share), values))
        else:
            reason = (
                "These failure modes have no modeShare and no failure data, and were not used. Give each one of them."
            )
            name = f"{path}/{mode.name}"
            log.leave_out(LeftOut("row", name, mode.source, reason, "too high", Code.MODE_UNUSED, elements=(path,)))
    if not modes or (base and not shared and not own and modes[0].stops):
        return base
    _check(component, base, modes, len(own), stated, log)
    if base and base.failure_model.can_fail:
        _warn_of_added(component, base, [stated[key] for key in own], log)
    stopping = {fold(mode.name) for mode in modes if mode.stops}
    parts = [data.failure_model for key, data in own.items() if key in stopping]
    if base:
        shares = [(key in stopping, mode.share) for key, mode in stated.items() if mode.share]
        kept = 1.0 if all(stops for stops, _ in shares) else math.fsum(share for stops, share in shares if stops)
        parts.insert(0, base.failure_model.in_series(kept))
    ages = mission.active_h(component.phases)
    modes = [
        mode._replace(share=stated[fold(mode.name)].share or 0.0 if not own else share)
        for mode, share in zip(modes, shares_of([mode.failure_model for mode in modes], ages), strict=True)
    ]
    used = tuple(tagged for data in (*filter(None, [base]), *own.values()) for tagged in data.tagged_values)
    failing = [part for part in parts if part.can_fail] or parts[:1] or [FailureModel()]
    return FailureData(reduce(FailureModel.plus, failing), used, tuple(modes))


def _stated(values: TaggedValues, path: str, log: DiagnosticLog) -> dict[str, _Stated]:
    stated: dict[str, _Stated] = {}
    for source in values.sources:
        given: list[_Stated] = []
        if source is values.giver("failureModes") and (listed := values.tagged("failureModes")):
            is_row = source.is_row("failureModes")
            given += (_Stated(name, listed.source, share, is_row=is_row) for name, share in listed.pairs)
        if isinstance(source, RowsWithModes):
            source.used.add("failureMode")
            given += (_of_rows(rows, path, log) for rows in source.modes)
        rated: dict[str, _Stated] = {}
        for mode in given:
            if mode.is_rated and rated.setdefault(fold(mode.name), mode) is not mode:
                _report_twice(mode.name, rated[fold(mode.name)].source, mode.source, path, log)
            higher = stated.get(fold(mode.name))
            if higher is None:
                stated[fold(mode.name)] = mode
            else:
                rows = higher.rows + mode.rows
                stated[fold(mode.name)] = replace(higher if higher.is_rated else mode, rows=rows)
    return stated


def _of_rows(rows: ModeSource, path: str, log: DiagnosticLog) -> _Stated:
    source, share = rows.rows[0].source, rows.tagged("modeShare")
    has_data = any(tag in rows.written for tag in FAILURE_MODEL_TAGS)
    if rows.rows[1:] and not rows.is_bill:
        _report_twice(rows.name, source, rows.rows[1].source, path, log)
    if share and has_data:
        message = (
            f"the mode '{rows.name}' of {path} has both a modeShare and failure data. If those are the whole "
            "element's, give them in a row without a failureMode. If they are the mode's, remove the share."
        )
        log.add(Code.BAD_MODE, message, source, path)
    return _Stated(
        rows.name, source, share.probability.value if share else None, rows if has_data else None, rows=[rows]
    )


def _report_twice(name: str, first: Source, second: Source, path: str, log: DiagnosticLog) -> None:
    message = f"the mode '{name}' of {path} is also given at {first}. Keep one, or give each a name of its own."
    log.add(Code.BAD_MODE, message, second, path)


def _report_bare_share(shared: list[_Stated], has_rated_modes: bool, path: str, log: DiagnosticLog) -> None:
    """A model may hold the shares and await its rates from a sheet. Until then it has missing data."""
    first = next((mode for mode in shared if mode.is_row), shared[0])
    message = (
        f"the mode '{first.name}' is a share of the failure data of {path}, which has none of its own. "
        "Give it a failureRate or an MTBF, in a sheet in a row without a failureMode."
    )
    code = Code.BAD_MODE if first.is_row or has_rated_modes else Code.MODE_UNUSED
    log.add(code, message, first.source, path, cause="no data" if code is Code.MODE_UNUSED else None)


def _left_over(shared: list[_Stated], path: str, log: DiagnosticLog) -> float:
    total = math.fsum(mode.share or 0.0 for mode in shared)
    if total > 1 + _ROUNDING:
        listed = some_of((f"{mode.name} {100 * (mode.share or 0):.12g}%" for mode in shared), 8)
        message = (
            f"the shares of the modes of {path} add up to {100 * total:.12g}%: {listed}. Lower them to 100% in all."
        )
        last = max(
            (mode.source for mode in shared if mode.source.file == shared[0].source.file), key=lambda at: at.line or 0
        )
        log.add(Code.BAD_MODE, message, last, path)
    return 1 - total if total < 1 - _ROUNDING else 0.0


def _own(component: Component, rows: ModeSource, mission: Mission, log: DiagnosticLog) -> FailureData | None:
    values = TaggedValues([rows])
    # The component's sources give the tags that have defaults. Its own failure data are not set aside, but added to.
    defaults = [source.without(FAILURE_MODEL_TAGS) for source in component.values.sources]
    items = replace(component, values=TaggedValues([rows, *defaults]))
    if rows.is_bill:
        items.quantity *= values.count("quantity") or 1
        items.duty_cycle *= duty.value if (duty := values.probability("dutyCycle")) else 1
    return failure_data_from(items, FAILURE_MODEL_TAGS, mission, log)


def _mode(stated: _Stated, failure_model: FailureModel, of_component: TaggedValues) -> FailureMode:
    values = TaggedValues(stated.rows)
    detection = values.text("detectionMethod") or of_component.text("detectionMethod")
    return FailureMode(
        stated.name,
        failure_model,
        0.0,
        values.text("modeEffect") != "none",
        detection,
        stated.source,
        bool(stated.data),
    )


def _warn_of_added(component: Component, base: FailureData, rated: list[_Stated], log: DiagnosticLog) -> None:
    """A higher source sets other failure data aside. A mode's data add to them instead, which may not be meant."""
    sources = component.values.sources
    higher = takewhile(lambda source: source.written.keys().isdisjoint(FAILURE_MODEL_TAGS), sources)
    above = [rows for source in higher if isinstance(source, RowsWithModes) for rows in source.modes]
    if mode := next((mode for mode in rated if any(mode.data is rows for rows in above)), None):
        path, given = component.usage.path, base.tagged_values[0]
        message = (
            f"the failure data of the mode '{mode.name}' of {path} add to its {given.name} of {given.text} at "
            f"{given.source}, and do not replace it. Give it a row without a failureMode beside the mode's: with "
            "that value to keep both, or with a failureRate of 0 to count only the modes."
        )
        log.add(Code.MODE_ADDS, message, mode.source, path, cause="adds")


def _check(
    component: Component,
    base: FailureData | None,
    modes: list[FailureMode],
    rated: int,
    stated: dict[str, _Stated],
    log: DiagnosticLog,
) -> None:
    path = component.usage.path
    if rated + bool(base and base.failure_model.can_fail) > 1 and any(
        mode.failure_model.harm.fraction for mode in modes
    ):
        message = (
            f"{path} has harmless failures and modes with failure data of their own, which cannot be added up exactly. "
            "Give the modes a modeShare, or give the harmless failures as a mode whose modeEffect is none."
        )
        log.add(Code.BAD_MODE, message, modes[0].source, path)
    if base is None and not any(mode.stops for mode in modes):
        message = (
            f"{path} has failure data only for modes without effect, so it never stops. "
            "Give it a failureRate, if only 0."
        )
        log.add(Code.MODE_IN_DOUBT, message, modes[0].source, path, cause="never stops")
    cells = [cell for mode in stated.values() for rows in mode.rows for cell in rows.of_element]
    for name, tag in cells if modes[1:] else ():
        alike = [other for named, other in cells if named == name]
        if name in _OF_MAINTENANCE and component.values.unfit(name) and tag.text != alike[0].text:
            message = (
                f"the modes of {path} differ in their {name}, but a component is tested and repaired as a whole. "
                "Give it one value, or model each mode as a part."
            )
            log.add(Code.BAD_REPAIR, message, tag.source, path)
        elif name in _NOT_BY_MODE or (name in _OF_MAINTENANCE and len(alike) < sum(mode.stops for mode in modes)):
            message = (
                f"{name} stands in a mode's row, but holds for all of {path}. Move it to a row without a failureMode."
            )
            log.add(Code.MODE_IN_DOUBT, message, tag.source, path, cause=name)
