"""A run of `monitor`, for the terminal, Markdown and the report."""

from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.monitor.results import Step, TracedRun
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.figures import amount, chance, counted, risk, upper_bound
from xmi2rel.reports.formats.table import Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table


def caveat(run: TracedRun) -> str:
    if run.complete:
        return ""
    return f"INCOMPLETE: {counted(len(run.missing_data), 'component')} without failure data counted as working."


def facts(run: TracedRun) -> list[tuple[str, str]]:
    last, bound = run.steps[-1], upper_bound(run.complete)
    found = [
        ("At", f"{amount(last.time_h)} h" + (f", in {last.phase}" if last.phase else "")),
        ("Reliability", bound + chance(last.reliability, last.a3)),
        ("By design", bound + chance(last.design_reliability, last.design_unreliability)),
        ("Levels", f"A1 {risk(last.a1, last.a2 + last.a3)}, A2 {risk(last.a2, last.a1 + last.a3)}, A3 {risk(last.a3)}"),
        ("EIP", bound + eip(last)),
        ("Not repaired", some_of(last.down) or "nothing"),
        ("Likeliest failed", causes(last, 3) or "nothing"),
    ]
    if last.phases:
        found.append(("Could carry out", ", ".join(f"{name} {chance(up)}" for name, up in last.phases.items())))
    return found


def causes(step: Step, most: int) -> str:
    return ", ".join(f"{path} ({risk(failed)})" for path, failed in list(step.failed.items())[:most])


def telling(run: TracedRun, most: int) -> list[Step]:
    """At most so many steps, evenly spread, with both ends. Those of the log come before those of the grid."""
    logged = {entry.time_h for entry in run._entries}
    ends = {0, len(run.steps) - 1}
    inner = range(1, len(run.steps) - 1)
    kept = ends | _spread([place for place in inner if run.steps[place].time_h in logged], most - len(ends))
    kept |= _spread([place for place in inner if place not in kept], most - len(kept))
    return [run.steps[place] for place in sorted(kept)]


def _spread(places: Sequence[int], most: int) -> set[int]:
    return {places[(2 * n + 1) * len(places) // (2 * most)] for n in range(most if places else 0)}


def eip(step: Step) -> str:
    """Rewards can take it past 1. Just below 1, it is not rounded up."""
    return risk(step.eip) if step.eip < 1 else f"{step.eip:.4g}"


def steps_table(run: TracedRun, most: int, *, wide: bool = True) -> Table:
    steps = telling(run, most)
    columns = {
        "Time (h)": [amount(step.time_h) for step in steps],
        "Design": [chance(step.design_reliability, step.design_unreliability) for step in steps],
        "Twin": [chance(step.reliability, step.a3) for step in steps],
        "A1": [risk(step.a1, step.a2 + step.a3) for step in steps],
        **({"A2": [risk(step.a2, step.a1 + step.a3) for step in steps]} if wide else {}),
        "A3": [risk(step.a3) for step in steps],
        **({"Full reserve": [risk(step.full_reserve) for step in steps]} if wide else {}),
        "EIP": [eip(step) for step in steps],
    }
    numeric = tuple(range(len(columns)))
    if run._phases:
        columns["Phase"] = [step.phase or "" for step in steps]
    if wide:
        columns["Likeliest failed"] = [causes(step, 2) for step in steps]
    title = "Steps" if len(steps) == len(run.steps) else f"Steps ({len(steps):,} of {len(run.steps):,})"
    return Table(title, tuple(columns), list(zip(*columns.values(), strict=True)), numeric)


def log_table(run: TracedRun) -> Table:
    rows = [
        (
            amount(entry.time_h),
            entry.component or run.system,
            f"{entry.kind}: {entry.name}" if entry.name else entry.kind,
            "" if entry.kind in ("failed", "repaired") else f"{entry.value.value:.6g}",
            str(entry.source),
        )
        for entry in run._entries
    ]
    return Table("The log", ("Time (h)", "Component", "Event", "Value", "Source"), rows, (0, 3))


def print_run(run: TracedRun, console: Console, report: Path | None) -> None:
    console.print(literal(run.system, console, "bold underline"))
    if not run.complete:
        console.print(literal(caveat(run), console, "bold yellow"))
    print_facts(facts(run), console)
    print_table(steps_table(run, 10, wide=False), console)
    if report:
        console.print(literal(f"Report: {report}", console), soft_wrap=True)


def as_markdown(run: TracedRun) -> str:
    return markdown.join(
        f"# {markdown.escape(run.system)} in operation",
        f"> **{caveat(run)}**" if not run.complete else "",
        markdown.facts(facts(run)),
        markdown.table(steps_table(run, 100)),
        markdown.table(diagnostics_table(run.diagnostics), 50),
    )
