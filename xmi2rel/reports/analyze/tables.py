"""The sections of an analysis as tables that the terminal, Markdown and HTML share."""

from functools import partial

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import Analysis, Performability, SubsystemLevels, TargetResult
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, risk, share, time_to_limit, upper_bound
from xmi2rel.reports.formats.table import Table


def bounded(reliability: float | None, unreliability: float | None, complete: bool) -> str:
    if reliability is None:
        return "no data"
    return upper_bound(complete) + chance(reliability, unreliability)


def verdict(target: TargetResult) -> str:
    return {True: "met", False: "MISSED", None: "UNKNOWN"}[target.met]


def targets_table(analysis: Analysis) -> Table:
    def why(one: TargetResult) -> str:
        sampled = "" if one.chance_met is None else f"met in {share(one.chance_met)} of the samples"
        return "; ".join(filter(None, (sampled, cause(one))))

    def cause(one: TargetResult) -> str:
        if one.met is None:
            return (
                f"no data for {some_of(one.missing_data, 3)}" if one.missing_data else "nothing under it can be judged"
            )
        return f"most of the risk: {', '.join(one.contributors)}" if one.contributors else ""

    ranked = sorted(analysis.targets, key=lambda one: (False, None, True).index(one.met))
    rows = [
        (t.element, verdict(t), chance(t.target), bounded(t.reliability, t.unreliability, not t.missing_data), why(t))
        for t in ranked
    ]
    return Table("Targets", ("Element", "Verdict", "Target", "Reliability", "Why"), rows, (2, 3))


def cut_sets_table(analysis: Analysis) -> Table:
    rows = [
        (
            " AND ".join(one.components) or "(nothing: it cannot work as installed)",
            str(len(one.components)),
            "no data" if one.probability is None else risk(one.probability),
            *([one.phase] if one.phase else []),
        )
        for one in (analysis.cut_sets.listed if analysis.cut_sets else ())
    ]
    headers = ("Fail together", "Order", "Probability", *(["By the end of"] if analysis.phases else []))
    return Table("Likeliest minimal cut sets", headers, rows, (1, 2))


def requirements_table(analysis: Analysis) -> Table:
    traced = sorted((one for one in analysis.requirements if one.satisfied_by), key=lambda r: -(r.unreliability or 0))
    rows = [
        (r.name or r.id, bounded(r.reliability, r.unreliability, r.complete), some_of(r.satisfied_by)) for r in traced
    ]
    return Table("Requirements", ("Requirement", "Still met", "Satisfied by"), rows, (1,))


def comparisons_table(analysis: Analysis) -> Table:
    kinds = {"stated": "statedReliability", "rollup": "its own lifetime, as a roll-up"}
    rows = [
        (one.path, chance(one.given), bounded(one.reliability, one.unreliability, one.complete), kinds[one.kind])
        for one in analysis.comparisons
    ]
    return Table("Stated figures beside ours", ("Component", "Stated", "Ours", "From"), rows, (1, 2))


def trusted_table(analysis: Analysis) -> Table:
    never = "not in this mission" if analysis.phases and analysis.mttf_h is None else "never"
    hours = partial(time_to_limit, complete=analysis.complete, never=never)
    rows = [(amount(t.limit), hours(t.by_unreliability), hours(t.by_hazard)) for t in analysis.trusted_time_h or ()]
    return Table("Trusted time", ("Limit", "Chance of failure passes it", "Hazard per day passes it"), rows, (0, 1, 2))


def phases_table(analysis: Analysis) -> Table:
    rows = [
        (
            one.name,
            f"{amount(one.end_h)} h",
            bounded(one.reliability, one.unreliability, analysis.complete),
            ABSENT if one.unreliability is None else risk(one.unreliability, one.reliability),
        )
        for one in analysis.phases or ()
    ]
    return Table("Phases", ("Phase", "Ends at", "Mission so far", "Chance of failure"), rows, (1, 2, 3))


_LEVELS = ("A1", "A2", "A3", "Full reserve")


def _level_cells(one: Performability | SubsystemLevels) -> tuple[str, ...]:
    # With no redundant group at all, a full reserve is true of every group, and would only mislead.
    reserve = ABSENT if one.full_reserve and not one.a1 else chance(one.full_reserve)
    return chance(one.a1, one.a2 + one.a3), risk(one.a2, one.a1 + one.a3), risk(one.a3), reserve


def levels_table(analysis: Analysis) -> Table:
    rows = [(one.phase or "Mission", *_level_cells(one)) for one in analysis.performability or ()]
    return Table("Achievement levels", ("Phase", *_LEVELS), rows, (1, 2, 3, 4))


def subsystem_levels_table(analysis: Analysis) -> Table:
    phases = analysis.performability or ()
    rows = [(row.phase or "Mission", one.path, *_level_cells(one)) for row in phases for one in row.subsystems]
    return Table("Levels by subsystem", ("Phase", "Subsystem", *_LEVELS), rows, (2, 3, 4, 5))


def indicators_table(analysis: Analysis) -> Table:
    rows = [
        (row.phase or "Mission", one.path, one.name, str(one.rank), f"{one.weight:.3g}", f"{one.system_weight:.3g}")
        for row in analysis.performability or ()
        for one in row.indicators
    ]
    headers = ("Phase", "Component", "Indicator", "Rank", "In its subsystem", "In the system")
    return Table("Performance indicators", headers, rows, (3, 4, 5))


def percentiles_table(analysis: Analysis) -> Table:
    spread = analysis.uncertainty
    assert spread
    failed = spread.unreliability
    pairs = {
        "Pessimistic (5th percentile)": (spread.p05, failed.p95),
        "Mean": (spread.mean, failed.mean),
        "Median": (spread.p50, failed.p50),
        "Optimistic (95th percentile)": (spread.p95, failed.p05),
    }
    rows = [(name, bounded(up, down, analysis.complete), risk(down, up)) for name, (up, down) in pairs.items()]
    return Table("Uncertainty", ("Case", "Reliability", "Chance of failure"), rows, (1, 2))
