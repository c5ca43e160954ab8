"""The figures, cut sets and verdict of each top event."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from xmi2rel.engine.cutsets.order import min_order
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, some_of
from xmi2rel.passes.dependability.cutsets import cut_sets, single_points
from xmi2rel.passes.dependability.reliability import interval
from xmi2rel.passes.dependability.targets import ROUNDING, is_missed
from xmi2rel.passes.results.analysis import CutSets, TopEventResult, TopEventTarget
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

Figures = tuple[float, float] | tuple[None, None]


def top_event_results(
    model: ReliabilityModel, log: DiagnosticLog, wanted: int, of_primary: CutSets | None = None
) -> tuple[TopEventResult, ...]:
    """Return the result of each top event, with its `wanted` likeliest cut sets. Those of the primary may be given."""
    results = []
    for event in model.top_events:
        known = of_primary if of_primary and event is model.primary else None
        if not fits(model, event, log):
            results.append(_too_large(model, event))
        else:
            sets = known or (cut_sets(model, event, log, wanted) if wanted else None)
            results.append(top_event_result(model, event, log, sets))
    return tuple(results)


def fits(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> bool:
    """Return whether the top event's decision diagrams fit in max_nodes, and warn if they do not."""
    try:
        for nodes in filter(None, (top_event.nodes, top_event.with_inputs if top_event.has_data else None)):
            _ = model.carried_at(nodes, model.end) if model.is_carried(nodes) else model.solve(nodes)
        smallest_order(model, top_event)
    except InputError as error:
        if error.diagnostics[0].code != Code.LIMIT.text:
            raise
        message = (
            f"{top_event.name} has no figures: its decision diagram is not expected to fit in {model.max_nodes:,} "
            "nodes, the limit. Raise max_nodes under [limits] in xmi2rel.toml."
        )
        log.add(Code.NO_FIGURE, message, top_event.source, top_event.name, cause="too large")
        return False
    return True


def _too_large(model: ReliabilityModel, top_event: TopEvent) -> TopEventResult:
    targets = tuple(_judged(replace(top_event, has_data=False), (None, None), None, model.time_h))
    return TopEventResult(
        name=top_event.name,
        kind=top_event.kind,
        severity=top_event.criteria.severity,
        complete=False,
        missing_data=top_event.missing,
        reliability=None,
        unreliability=None,
        unreliability_with_inputs=None,
        rate_per_h=None,
        min_order=None,
        single_points=single_points(model, top_event),
        cut_sets=None,
        met=None,
        targets=targets,
        components=top_event.basis.components,
        inputs_left_out=(),
        unallocated=top_event.unallocated,
        unrouted=top_event.basis.unrouted,
    )


def top_event_result(
    model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, sets: CutSets | None = None
) -> TopEventResult:
    """Return a top event's figures at the time of the analysis, and judge its targets."""
    figures, order = model.figures(top_event, log), smallest_order(model, top_event)
    targets = tuple(_judged(top_event, model.at_worst(top_event.nodes, figures), order, model.time_h))
    under = _paths_under(model, top_event.nodes)
    left_out = tuple(path for path in _paths_under(model, top_event.with_inputs or ()) if path not in under)
    with_inputs = _with_inputs(model, top_event, log, figures)
    met = verdict_of(target.met for target in targets)
    if met and False in (target.met for target in _judged(top_event, with_inputs, order, model.time_h)):
        _warn_of_inputs(top_event, with_inputs, left_out, log)
    spread = interval(model, top_event, figures, None)
    return TopEventResult(
        name=top_event.name,
        kind=top_event.kind,
        severity=top_event.criteria.severity,
        complete=top_event.complete,
        missing_data=top_event.missing,
        reliability=figures[1],
        unreliability=figures[0],
        unreliability_with_inputs=with_inputs[0],
        rate_per_h=None if figures[0] is None else figures[0] / model.time_h,
        min_order=order,
        single_points=single_points(model, top_event),
        cut_sets=sets,
        met=met,
        targets=targets,
        components=tuple(dict.fromkeys((*top_event.basis.components, *under))),
        inputs_left_out=left_out,
        unallocated=top_event.unallocated,
        unrouted=top_event.basis.unrouted,
        method="simulation" if spread else "exact",
        interval=spread,
    )


def smallest_order(model: ReliabilityModel, top_event: TopEvent) -> int | None:
    """Return the order of the smallest cut set in any phase so far, or None if there is no cut set."""
    impossible = [row for row, event in enumerate(model.events) if event.cannot_fail]
    orders = (min_order(model.solve_node(node).circuit, impossible) for node in set(model.so_far(top_event.nodes)))
    return min((order for order in orders if order is not None), default=None)


def _paths_under(model: ReliabilityModel, nodes: Iterable[int]) -> dict[str, None]:
    events = (model.events[row] for row in model.tree.events_below(*nodes))
    return dict.fromkeys(
        event.component.path if event.component else event.path for event in events if event.kind == "failure"
    )


def _with_inputs(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog, figures: Figures) -> Figures:
    if top_event.with_inputs is None or figures[0] is None:
        return None, None
    return figures if top_event.with_inputs == top_event.nodes else model.probability_of(top_event.with_inputs, log)


def _judged(top_event: TopEvent, figures: Figures, order: int | None, time_h: float) -> Iterator[TopEventTarget]:
    """Missing data and gaps can only make a top event worse, so a miss stands without them."""
    criteria, (failed, working) = top_event.criteria, figures
    found: list[tuple[str, float, float | None, bool, bool]] = []
    if tagged := criteria.reliability:
        missed = is_missed(failed, working, tagged.probability)
        found.append(("max_probability", tagged.probability.complement, failed, missed, top_event.complete))
    if (tagged := criteria.max_rate) and isinstance(most := tagged.value, float):
        rate = criteria.rate_of(failed, working, time_h) if failed is not None and working is not None else None
        found.append(
            ("max_rate", most, rate, rate is not None and not rate <= most * (1 + ROUNDING), top_event.complete)
        )
    if (tagged := criteria.min_order) and isinstance(least := tagged.value, int):
        # The order needs no failure data, but all of the structure.
        is_known = not (top_event.basis.gaps or top_event.missing_structure) and (
            order is not None or top_event.has_data
        )
        found.append(("min_order", least, order, order is not None and order < least, is_known))
    sources = (tagged.source for tagged in criteria.without_repair if tagged)
    for (kind, limit, value, missed, is_known), (file, line) in zip(found, sources, strict=True):
        met = not missed if missed or is_known else None
        yield TopEventTarget(kind=kind, limit=limit, value=value, met=met, file=file, line=line)


def verdict_of(verdicts: Iterable[bool | None]) -> bool | None:
    """Return False if a target is missed, True if there are some and all are met, and else None."""
    found = set(verdicts)
    return False if False in found else True if found == {True} else None


def _warn_of_inputs(top_event: TopEvent, with_inputs: Figures, left_out: tuple[str, ...], log: DiagnosticLog) -> None:
    inputs = f" They come from {some_of(left_out, 3)}." if left_out else ""
    message = (
        f"{top_event.name} meets its target, but would miss it at an unreliability of {with_inputs[0]:.3g} if its "
        f"components needed all their inputs.{inputs} Mark those that it needs as a utility, and the others as "
        "nonEssential."
    )
    log.add(Code.INPUTS_LEFT_OUT, message, top_event.source, top_event.name, cause="inputs")
