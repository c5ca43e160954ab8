"""What an analysis says, in words and tables that the terminal, Markdown and HTML share."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import accumulate, islice
from typing import NamedTuple

from xmi2rel.model.diagnostics import Diagnostic, Source, some_of
from xmi2rel.passes.results.analysis import Analysis, ComponentResult
from xmi2rel.passes.results.trade import Trade, TradePoint, objective_of, recommendation
from xmi2rel.reports.analyze import all_targets, basis, headline, top_events
from xmi2rel.reports.analyze.short_names import COPY_NUMBER
from xmi2rel.reports.formats.figures import amount, chance, counted, lower_bound, risk, upper_bound
from xmi2rel.reports.formats.table import Table

_ALLOCATE = "Allocate each function to a component, and fill each chain."
_UNREPAIRED = ("max_probability", "max_rate")


class Verdict(NamedTuple):
    """A target in words, whether it is met, and in what share of the samples."""

    target: str
    met: bool | None
    chance_met: float | None = None


def at_most(analysis: Analysis) -> str:
    """Return "at most " if failure data is missing, else ""."""
    return upper_bound(analysis.complete)


def at_least(analysis: Analysis) -> str:
    """Return "at least " if failure data is missing, else ""."""
    return lower_bound(analysis.complete)


def caveat(analysis: Analysis) -> str:
    """Return why the figures cannot be taken as they stand, or ""."""
    if top_events.none_chosen(analysis):
        return "There are several top events, so there is no overall figure. Choose one with --top NAME."
    event = top_events.primary(analysis)
    gaps = f"nothing in the system stands for {some_of(event.unallocated, 3)}" if event and event.unallocated else ""
    if analysis.reliability is None and top_events.chosen(analysis):
        if gaps and not analysis.missing_data:
            return f"INCOMPLETE: {gaps}, so there is no reliability figure. {_ALLOCATE}"
        if not analysis.missing_data:
            return (
                "INCOMPLETE: this top event rests on nothing that has failure data, so there is no reliability figure."
            )
        also = f" Besides, {gaps}." if gaps else ""
        return (
            f"STRUCTURE ONLY: nothing under this top event has failure data, so there is no reliability figure.{also}"
        )
    if analysis.reliability is None:
        return "STRUCTURE ONLY: no component has failure data, so there is no reliability figure."
    if analysis.complete:
        return ""
    if analysis.missing_structure:
        lost = some_of(analysis.missing_structure, 3)
        return f"INCOMPLETE: a part of the model could not be read ({lost}). Reliability may be far too high."
    missing = counted(len(analysis.missing_data), "component")
    if not analysis.missing_data:
        gaps = gaps or "a function is not allocated, or a chain is empty"
        return f"INCOMPLETE: {gaps}. Reliability is an upper bound. {_ALLOCATE}"
    also = f", and {gaps}" if gaps else ""
    return f"INCOMPLETE: {missing} without failure data counted as perfect{also}. Reliability is an upper bound."


def notice(analysis: Analysis) -> str:
    """Return the label that heads each section of a result that is not complete, or ""."""
    if analysis.complete or top_events.none_chosen(analysis):
        return ""
    if analysis.reliability is None and top_events.chosen(analysis) and not analysis.missing_data:
        return "INCOMPLETE"
    return "STRUCTURE ONLY" if analysis.reliability is None else "INCOMPLETE: reliability is an upper bound"


def subject(analysis: Analysis) -> str:
    """Return what the figures are for: the system, or its top event that was chosen."""
    chosen = top_events.chosen(analysis)
    return f"{chosen} (top event of {analysis.system})" if chosen not in ("", analysis.system) else analysis.system


def verdicts(analysis: Analysis) -> list[Verdict]:
    """Return the verdict on every target, those of the top events included. The missed come first, the met last."""
    when = " at the mission time" if basis.is_instant(analysis) else basis.suffix(analysis)
    found = [Verdict(f"{t.element}: {chance(t.target)}{when}", t.met, t.chance_met) for t in analysis.targets]
    found += (
        Verdict(f"{e.name}: {top_events.limit(t)}{basis.suffix(analysis) if t.kind in _UNREPAIRED else ''}", t.met)
        for e, t in top_events.targets(analysis)
    )
    found += (Verdict(f"{t.element}: {top_events.limit(t)}", t.met) for t in analysis.repair_targets)
    return sorted(found, key=lambda verdict: (False, None, True).index(verdict.met))


def tally(analysis: Analysis) -> str:
    """Return how many targets are missed, cannot be judged and are met, or "" without any."""
    counts = Counter({True: "met", False: "MISSED", None: "cannot be judged"}[v.met] for v in verdicts(analysis))
    return ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))


def facts(analysis: Analysis, failure_label: str = "Chance of failure") -> list[tuple[str, str]]:
    """Return the headline figures as (label, text). Copied templates select by the default label."""
    found = [("Mission time", f"{amount(analysis.mission_time_h)} h")]
    found += headline.facts(analysis, failure_label)
    if vector := analysis.layer_vector:
        found.append(("Layer vector", f"[{some_of(map(str, vector), 20 if len(vector) <= 20 else 12)}]"))
    if analysis.single_points is not None:
        sets = analysis.cut_sets
        among = f", of {counted(sets.count, 'minimal cut set')}" if sets and sets.count else ""
        found.append(("Single points", f"{amount(len(analysis.single_points))}{among}"))
    if counts := tally(analysis):
        found.append(("Targets", counts))
    for comparison in analysis.comparisons[:2]:
        ours = upper_bound(comparison.complete) + chance(comparison.reliability, comparison.unreliability)
        found.append(
            ("Stated", f"{chance(comparison.given)} for {comparison.path}; ours is {ours}{basis.suffix(analysis)}")
        )
    if analysis.missing_data:
        found.append(("Missing data", some_of(analysis.missing_data, 3)))
    return found


def purchases(point: TradePoint) -> list[tuple[str, str]]:
    """Return what a design option buys, as (path, "fitted", "twin" or "2 spares")."""
    spares = [(path, counted(count, "spare")) for path, count in point.spares.items() if count]
    fitted = [(path, "fitted") for path in point.alternatives.values()]
    return fitted + [(path, "twin") for path in point.twins] + spares


def purchase_lists(point: TradePoint, room: int, short: Callable[[str], str]) -> dict[str, str]:
    """Return, for each kind of purchase, as many names as fit in `room` characters, and a count of the rest."""
    kinds = {
        "alternatives": [*map(short, point.alternatives.values())],
        "twins": [*map(short, point.twins)],
        "spares": [f"{short(path)} x {count}" for path, count in point.spares.items() if count],
    }
    return {
        kind: some_of(names, max(1, sum(length <= room for length in accumulate(len(name) + 2 for name in names))))
        for kind, names in kinds.items()
        if names
    }


def purchase_text(point: TradePoint, room: int = 160, short: Callable[[str], str] = str) -> str:
    """Return what a design fits and buys, with at most `room` characters of names for each kind."""
    lists = purchase_lists(point, room, short)
    return "; ".join(f"{kind}: {names}" for kind, names in lists.items()) or "change nothing"


def fitting(names: Iterable[str], lines: int, short: Callable[[str], str]) -> int:
    """Return how many of the names fit in so many lines, at least 1. A long name takes several."""
    heights = (1 + len(short(name)) // 55 for name in islice(names, lines))
    return max(1, sum(used <= lines for used in accumulate(heights)))


def limits(trade: Trade) -> str:
    """Return the trade study's limits as text."""
    given = {
        "a budget of {}": trade.budget,
        "{} kg": trade.max_mass,
        "{} twins": trade.max_twins,
        "{} spares": trade.max_spares,
    }
    return ", ".join(text.format(amount(limit)) for text, limit in given.items() if limit is not None)


def reason(analysis: Analysis, trade: Trade) -> str:
    """Return why the recommended design was chosen."""
    target = chance(trade.target)
    meets = "meets" if analysis.complete else "could meet"
    cheapest, own = f"the cheapest option{'' if trade.exact else ' found'} that {meets}", chance(trade.own_target)
    is_missed = trade.own_target is not None and trade.for_own_target is None and trade.own_target != trade.target
    whose = "the top event's" if top_events.chosen(analysis) else "the model's"
    quality = "available" if trade.availability_basis else "reliable"
    why = {
        "target": f"{cheapest} the target of {target}",
        "own target": f"{cheapest} {whose} own target of {own}",
        "all targets": f"the cheapest design that {meets} every target ({all_targets.proof(trade)})",
        "closest": f"the target of {target} is OUT OF REACH; this option comes closest",
        "limits": f"the most {quality} option{'' if trade.exact else ' found'} within {limits(trade)}",
        "knee": "the knee of the Pareto front, past which money buys less",
    }[recommendation(trade).reason]
    return f"{why}; {whose} own target of {own} is OUT OF REACH" if is_missed else why


def recommended(trade: Trade) -> TradePoint:
    """Return the design that the reports recommend."""
    return recommendation(trade).point


def objective(trade: Trade) -> str:
    """Return the name of the figure that the trade study buys."""
    basis = {"steady state": "steady-state ", "mission mean": "mean "}.get(trade.availability_basis or "", "")
    return ("simulated " if trade.simulated else "") + basis + trade.objective


def achieved(point: TradePoint) -> str:
    """Return a design's figure for the objective, as text."""
    return chance(*objective_of(point))


def proof(trade: Trade) -> str:
    """Return the size of the Pareto front and whether it is proven optimal, as text."""
    quality = "proven optimal" if trade.exact else f"NOT proven optimal: up to {risk(trade.bound)} may be missed"
    return f"{counted(trade.front_size, 'option')}, {quality} (method: {trade.method})"


def advice(
    analysis: Analysis, room: int = 160, short: Callable[[str], str] = str, unmet: int = 3
) -> list[tuple[str, str]]:
    """Return the recommendation as (label, text) pairs, with at most so many `unmet` targets."""
    if (trade := analysis.trade) is None:
        return []
    best = recommended(trade)
    reached = at_most(analysis) + achieved(best)
    chosen = top_events.chosen(analysis)
    whose = f" of {chosen}" if chosen else " of the system" if top_events.has_several(analysis) else ""
    counts = f" {basis.of_trade(analysis)}".rstrip()
    return [
        ("Recommended", purchase_text(best, room, short)),
        ("Gives", f"{objective(trade)} {reached}{whose}{counts} for a cost of {amount(best.cost)}"),
        ("Why", reason(analysis, trade)),
        ("Front", proof(trade)),
        *all_targets.facts(trade, short, unmet),
    ]


def has_importance(analysis: Analysis) -> bool:
    """Return whether importance measures were computed."""
    return any(component.fussell_vesely is not None for component in analysis.components)


def weakest(analysis: Analysis, *, all_measures: bool = False) -> list[ComponentResult]:
    """Return the components that can fail, by Fussell-Vesely importance if known, else by unreliability.

    Copies with the same figures make one row, so that they do not crowd out the others.
    """
    is_chosen = bool(top_events.chosen(analysis))
    alike: dict[tuple[str, ...], list[ComponentResult]] = defaultdict(list)
    for component in (*analysis.components, *analysis.common_causes):
        # Most components have no part in a chosen top event.
        if component.unreliability and not (is_chosen and component.fussell_vesely == 0 and not all_measures):
            figures = (
                component.reliability,
                component.unreliability,
                component.fussell_vesely,
                component.birnbaum,
                component.diagnostic,
            )
            shown = figures if all_measures else figures[:3]
            alike[COPY_NUMBER.sub("", component.path), *(f"{value or 0:.4g}" for value in shown)].append(component)
    kinds = Counter(path for path, *_ in alike)
    rows = [_one_row(copies, path if kinds[path] == 1 else None) for (path, *_), copies in alike.items()]
    return sorted(rows, key=lambda c: (-(c.fussell_vesely or 0), -(c.unreliability or 0), c.path))


def _one_row(copies: list[ComponentResult], common_path: str | None) -> ComponentResult:
    first, count = copies[0], len(copies)
    if count == 1:
        return first
    if common_path:
        return replace(first, path=f"{common_path} (each of {amount(count)})")
    return replace(first, path=f"{first.path} (and each of {amount(count - 1)} like it)")


def weakest_table(analysis: Analysis) -> Table:
    """Return the table of the components that contribute most to unreliability."""
    ranked = weakest(analysis)
    headers = ("Component", basis.down(analysis))
    if has_importance(analysis):
        rows = [(c.path, risk(c.unreliability, c.reliability), risk(c.fussell_vesely)) for c in ranked]
        return Table(basis.titled(analysis, "What hurts most"), (*headers, "Fussell-Vesely"), rows, (1, 2))
    plain = [(c.path, risk(c.unreliability, c.reliability)) for c in ranked]
    return Table(basis.titled(analysis, "Likeliest to fail"), headers, plain, (1,))


def by_severity(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """Return the diagnostics in the order errors, warnings, notes."""
    return sorted(diagnostics, key=lambda d: ("error", "warning", "note").index(d.severity))


def diagnostics_table(diagnostics: Sequence[Diagnostic]) -> Table:
    """Return the table of diagnostics."""
    rows = [
        (d.severity, d.code, d.message, str(Source(d.file, d.line)) if d.file else "") for d in by_severity(diagnostics)
    ]
    return Table("Assumptions and warnings", ("Severity", "Code", "Message", "Where"), rows)
