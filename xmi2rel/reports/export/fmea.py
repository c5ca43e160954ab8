"""The FMEA as a table for programs, and as a worksheet with the columns of IEC 60812 for a reviewer."""

from collections.abc import Callable, Sequence

from xmi2rel.passes.export.collect import Fmea
from xmi2rel.passes.results.fmea import FmeaRow
from xmi2rel.reports.formats.delimited import as_csv
from xmi2rel.reports.formats.table import Cell, Column, Worksheet

_SMALL, _SHARE = "0.00E+00", "0.0%"
Columns = Sequence[tuple[Column, Callable[[FmeaRow], Cell]]]


def _inputs_lost(row: FmeaRow) -> str:
    return "; ".join(row.inputs_lost) + ("; and more" if row.more_inputs_lost else "")


def _probability(row: FmeaRow) -> Cell:
    return "no data" if row.probability is None else row.probability


def _next_effect(row: FmeaRow) -> str:
    inputs = f"Loses its input: {_inputs_lost(row)}" if row.inputs_lost else None
    return "\n".join(filter(None, [row.next_effect, inputs]))


# Programs read these by name and by place, so further columns go at the end.
_TABLE: Columns = (
    (Column("component", 28), lambda row: row.component),
    (Column("failure rate [/h]", 12, _SMALL), lambda row: row.rate_per_h),
    (Column("probability", 13, _SMALL), _probability),
    (Column("local effect", 28), lambda row: row.next_effect or row.local_effect),
    (Column("loses its input", 30), _inputs_lost),
    (Column("end effect", 22), lambda row: row.end_effect),
    (Column("compensation", 28), lambda row: row.compensation),
    (Column("requirements lost", 22), lambda row: "; ".join(row.requirements_lost)),
    (Column("criticality", 12, _SMALL), lambda row: row.fussell_vesely),
    (Column("failure mode", 18), lambda row: row.mode),
    (Column("mode share", 10, _SHARE), lambda row: row.mode_share),
    (Column("causes alone", 28), lambda row: "; ".join(row.causes)),
    (Column("contributes to", 28), lambda row: "; ".join(row.contributes_to)),
    (Column("severity", 13), lambda row: row.severity),
    (Column("detection method", 22), lambda row: row.detection_method),
    (Column("effect probability", 13, _SMALL), lambda row: row.effect_probability),
    (Column("criticality number", 13, _SMALL), lambda row: row.criticality),
)
_WORKSHEET: Columns = (
    (Column("Item", 20), lambda row: row.component),
    (Column("Failure mode", 16), lambda row: row.mode or "any"),
    (Column("Failure cause", 14), lambda row: None),
    (Column("Local effect", 20), lambda row: row.local_effect),
    (Column("Next higher effect", 22), _next_effect),
    (Column("End effect", 14), lambda row: row.end_effect),
    (Column("Top events caused alone", 21), lambda row: "\n".join(row.causes)),
    (Column("Top events with other failures", 21), lambda row: "\n".join(row.contributes_to)),
    (Column("Requirements lost", 15), lambda row: "\n".join(row.requirements_lost)),
    (Column("Detection method", 15), lambda row: row.detection_method),
    (Column("Compensating provisions", 20), lambda row: row.compensation),
    (Column("Severity alone", 13), lambda row: row.severity_alone),
    (Column("Severity", 13), lambda row: row.severity),
    (Column("Mode ratio α", 10, _SHARE), lambda row: row.mode_share),
    (Column("Mode failure rate [/h]", 12, _SMALL), lambda row: row.rate_per_h),
    (Column("Probability in the mission", 14, _SMALL), _probability),
    (Column("Effect probability β", 14, _SMALL), lambda row: row.effect_probability),
    (Column("Criticality number Cm", 13, _SMALL), lambda row: row.criticality),
    (Column("Actions and remarks", 16), lambda row: None),
)
_MEANINGS = (
    ("FMECA", "A row for each failure mode, by severity and then by criticality number."),
    ("FMEA", "The same rows as in the CSV export. Its criticality is the Fussell-Vesely importance."),
    ("Severity", "The worst of all the top events that the mode causes, alone or with other failures."),
    ("Severity alone", "The worst of those that it causes alone."),
    ("α", "The mode's share of its item's cumulative hazard."),
    ("β", "The probability of a top event of that severity, given the mode. Of several, the highest."),
    ("Cm", "β × α × λ × t, after MIL-STD-1629A. For a rate that changes, the cumulative hazard stands for λ × t."),
    ("Empty columns", "Failure causes and actions are for the reviewer. Save a copy, as an export replaces the file."),
)


def render(fmea: Fmea, suffix: str) -> str | bytes:
    """Return a workbook for a name that ends in .xlsx, and CSV for any other."""
    table = _worksheet("FMEA", _TABLE, fmea.rows)
    if suffix.lower() != ".xlsx":
        return as_csv([[column.header for column in table.columns], *table.rows])
    from xmi2rel.reports.formats.workbook import as_formatted_workbook

    facts: list[Sequence[Cell]] = [
        ("End effect on", fmea.subject),
        ("Mission time [h]", fmea.time_h),
        ("Data", "Complete." if fmea.complete else "Incomplete, so β and Cm may be too low."),
    ]
    notes = Worksheet("Notes", (Column("Subject", 18), Column("Note", 100)), [*facts, *_MEANINGS])
    sheets = [table, _worksheet("FMECA", _WORKSHEET, fmea.by_severity)._replace(frozen=2), notes]
    return as_formatted_workbook(sheets, shown=1)


def _worksheet(title: str, columns: Columns, rows: Sequence[FmeaRow]) -> Worksheet:
    return Worksheet(title, [column for column, _ in columns], [[cell(row) for _, cell in columns] for row in rows])
