"""The designs that the report compares, each analysed as if its data sheet were given."""

from dataclasses import replace

from xmi2rel.model.diagnostics import DiagnosticLog, InputError, Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.project import Project
from xmi2rel.model.sheets import Sheet, SheetRow
from xmi2rel.passes.dependability.repair import repaired_top_events
from xmi2rel.passes.dependability.repair_targets import with_repair_targets
from xmi2rel.passes.dependability.top_events import top_event_results
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.trade import Trade, TradePoint, design_of, recommendation
from xmi2rel.passes.results.views import ComparedDesign
from xmi2rel.passes.trade.design_sheet import rows_of
from xmi2rel.passes.trade.front_points import evenly
from xmi2rel.passes.trade.round_trip import check_round_trip
from xmi2rel.reduce.architecture import Outline
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

_MOST_DESIGNS = 40
# Each design is analysed afresh. This bounds designs × basic events × top events.
_MOST_WORK = 20_000


def compared_designs(
    project: Project, model: ReliabilityModel, analysis: Analysis, options: Options
) -> tuple[ComparedDesign, ...]:
    """Return the designs that the study names, and others spread evenly over the front, by cost."""
    if not ((trade := analysis.trade) and isinstance(model, ArchitectureModel)):
        return ()
    if not analysis.top_events[1:]:
        return tuple(map(ComparedDesign, _points(trade, _MOST_DESIGNS)))
    outline = model.architecture.outline
    points = _points(trade, _affordable(model, analysis))
    return tuple(_analysed(project, outline, trade, point, options) for point in points)


def _affordable(model: ArchitectureModel, analysis: Analysis) -> int:
    repairs = [event.repair for event in analysis.top_events if event.repair]
    if model.clusters or model.carried or any(repair.interval for repair in repairs):
        return 3
    most = _MOST_WORK // (max(len(model.events), 1) * len(analysis.top_events))
    return max(3, min(most, 8 if repairs else _MOST_DESIGNS))


def _points(trade: Trade, count: int) -> list[TradePoint]:
    chosen = trade._sheet.point if trade._sheet else None
    named = (trade.best, trade.meets_all_targets, chosen, recommendation(trade).point)
    spread = (trade.front[place] for place in evenly(len(trade.front), count))
    points = {design_of(point): point for point in (*spread, *filter(None, named))}
    return sorted(points.values(), key=lambda point: point.cost)


def _analysed(project: Project, outline: Outline, trade: Trade, point: TradePoint, options: Options) -> ComparedDesign:
    log, source = DiagnosticLog(), Source(project.model.file)
    (_, *tags), *rows = rows_of(outline, point)
    cells = (
        (element, tuple(Tag(tag, text, source) for tag, text in zip(tags, texts, strict=True) if text))
        for element, *texts in rows
    )
    sheet = Sheet(source.file, tuple(SheetRow(element, source, own) for element, own in cells))
    applied = replace(project, sheets=(*project.sheets, sheet))
    try:
        model = reduce_project(applied, options.system, options.mission_time, log, options.top).seeded(options.seed)
        check_round_trip(model, options.seed, trade, replace(point, unavailability=None), source)
        split = model.by_modes
        repaired = repaired_top_events(model, split.top_events, log, options.seed)
        results = with_repair_targets(model, top_event_results(split, log, 0), repaired, log, options.seed)
    except InputError as error:
        return ComparedDesign(point, problem=error.diagnostics[0].message)
    return ComparedDesign(point, results)
