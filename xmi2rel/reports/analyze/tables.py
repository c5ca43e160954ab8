"""The sections of an analysis as tables that the terminal, Markdown and HTML share."""

from collections.abc import Iterable
from functools import partial

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import Analysis, CutSet, Performability, SubsystemLevels, TargetResult
from xmi2rel.reports.analyze import basis
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, risk, share, time_to_limit, upper_bound
from xmi2rel.reports.formats.table import Table


def bounded(reliability: float | None, unreliability: float | None, complete: bool) -> str:
    """Return a reliability as text, marked as an upper bound if data is missing."""
    if reliability is None:
        return "no data"
    return upper_bound(complete) + chance(reliability, unreliability)


def verdict(target: TargetResult) -> str:
    """Return "met", "MISSED" or "UNKNOWN"."""
    return {True: "met", False: "MISSED", None: "UNKNOWN"}[target.met]


def targets_table(analysis: Analysis) -> Table:
    """Return the table of targets."""

    def why(target: TargetResult) -> str:
        sampled = "" if target.chance_met is None else f"met in {share(target.chance_met)} of the samples"
        return "; ".join(filter(None, (sampled, cause(target))))

    def cause(target: TargetResult) -> str:
        if target.met is None:
            return (
                f"no data for {some_of(target.missing_data, 3)}"
                if target.missing_data
                else "nothing under it can be judged"
            )
        return f"main contributors: {', '.join(target.contributors)}" if target.contributors else ""

    ranked = sorted(analysis.targets, key=lambda target: (False, None, True).index(target.met))
    rows = [
        (t.element, verdict(t), chance(t.target), bounded(t.reliability, t.unreliability, not t.missing_data), why(t))
        for t in ranked
    ]
    return Table(
        "Targets",
        ("Element", "Verdict", "Target", f"{basis.up(analysis)} {basis.label(analysis)}".strip(), "Why"),
        rows,
        (2, 3),
    )


def cut_sets_table(analysis: Analysis) -> Table:
    """Return the table of the cut sets of the top event that the figures are for."""
    return table_of_cut_sets(analysis.cut_sets.listed if analysis.cut_sets else (), analysis)


def table_of_cut_sets(cut_sets: Iterable[CutSet], analysis: Analysis) -> Table:
    """Return the table of these cut sets."""
    rows = [
        (
            " AND ".join(cut_set.components) or "(nothing: it cannot work as installed)",
            str(len(cut_set.components)),
            "no data" if cut_set.probability is None else risk(cut_set.probability),
            *([cut_set.phase] if cut_set.phase else []),
        )
        for cut_set in cut_sets
    ]
    headers = ("Fail together", "Order", "Probability", *(["By the end of"] if analysis.phases else []))
    return Table(basis.titled(analysis, "Likeliest minimal cut sets"), headers, rows, (1, 2))


def requirements_table(analysis: Analysis) -> Table:
    """Return the table of requirements."""
    traced = sorted(
        (requirement for requirement in analysis.requirements if requirement.satisfied_by),
        key=lambda r: -(r.unreliability or 0),
    )
    rows = [
        (r.name or r.id, bounded(r.reliability, r.unreliability, r.complete), some_of(r.satisfied_by)) for r in traced
    ]
    return Table(basis.titled(analysis, "Requirements"), ("Requirement", "Still met", "Satisfied by"), rows, (1,))


def comparisons_table(analysis: Analysis) -> Table:
    """Return the table of comparisons."""
    kinds = {"stated": "statedReliability", "rollup": "its own failure data, as a roll-up"}
    rows = [
        (
            stated.path,
            chance(stated.given),
            bounded(stated.reliability, stated.unreliability, stated.complete),
            kinds[stated.kind],
        )
        for stated in analysis.comparisons
    ]
    return Table(
        "Stated figures beside ours", ("Component", "Stated", "Ours" + basis.suffix(analysis), "From"), rows, (1, 2)
    )


def trusted_table(analysis: Analysis) -> Table:
    """Return the table of the times at which each limit is passed."""
    never = "not in this mission" if analysis.phases and analysis.mttf_h is None else "never"
    hours = partial(time_to_limit, complete=analysis.complete, never=never)
    rows = [(amount(t.limit), hours(t.by_unreliability), hours(t.by_hazard)) for t in analysis.trusted_time_h or ()]
    return Table(
        "Trusted time", ("Limit", f"{basis.down(analysis)} passes it", "Hazard rate per day passes it"), rows, (0, 1, 2)
    )


def phases_table(analysis: Analysis) -> Table:
    """Return the table of phases."""
    rows = [
        (
            phase.name,
            f"{amount(phase.end_h)} h",
            bounded(phase.reliability, phase.unreliability, analysis.complete),
            ABSENT if phase.unreliability is None else risk(phase.unreliability, phase.reliability),
        )
        for phase in analysis.phases or ()
    ]
    return Table(
        basis.titled(analysis, "Phases"), ("Phase", "Ends at", "Mission so far", "Unreliability"), rows, (1, 2, 3)
    )


_LEVELS = ("A1", "A2", "A3", "Full reserve")


def _level_cells(levels: Performability | SubsystemLevels) -> tuple[str, ...]:
    # With no redundant group at all, a full reserve is true of every group, and would only mislead.
    reserve = ABSENT if levels.full_reserve and not levels.a1 else chance(levels.full_reserve)
    return chance(levels.a1, levels.a2 + levels.a3), risk(levels.a2, levels.a1 + levels.a3), risk(levels.a3), reserve


def levels_table(analysis: Analysis) -> Table:
    """Return the table of levels."""
    rows = [(levels.phase or "Mission", *_level_cells(levels)) for levels in analysis.performability or ()]
    return Table("Achievement levels", ("Phase", *_LEVELS), rows, (1, 2, 3, 4))


def subsystem_levels_table(analysis: Analysis) -> Table:
    """Return the table of subsystem levels."""
    phases = analysis.performability or ()
    rows = [(row.phase or "Mission", levels.path, *_level_cells(levels)) for row in phases for levels in row.subsystems]
    return Table("Levels by subsystem", ("Phase", "Subsystem", *_LEVELS), rows, (2, 3, 4, 5))


def indicators_table(analysis: Analysis) -> Table:
    """Return the table of indicators."""
    rows = [
        (
            row.phase or "Mission",
            item.path,
            item.name,
            str(item.rank),
            f"{item.weight:.3g}",
            f"{item.system_weight:.3g}",
        )
        for row in analysis.performability or ()
        for item in row.indicators
    ]
    headers = ("Phase", "Component", "Indicator", "Rank", "In its subsystem", "In the system")
    return Table("Performance indicators", headers, rows, (3, 4, 5))


def percentiles_table(analysis: Analysis) -> Table:
    """Return the table of percentiles."""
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
    return Table("Uncertainty", ("Case", basis.up(analysis), basis.down(analysis)), rows, (1, 2))
