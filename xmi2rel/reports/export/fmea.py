"""The FMEA as a table, for the report and for a spreadsheet."""

from collections.abc import Sequence

from xmi2rel.passes.results.views import FailureMode
from xmi2rel.reports.formats.table import Cell

HEADERS = (
    "component",
    "failure rate [/h]",
    "probability",
    "local effect",
    "loses its input",
    "end effect",
    "compensation",
    "requirements lost",
    "criticality",
)


def starved(mode: FailureMode) -> str:
    """Return, as text, the receivers that lose their input."""
    return "; ".join(mode.starved) + ("; and more" if mode.more_starved else "")


def rows(modes: Sequence[FailureMode]) -> list[Sequence[Cell]]:
    """Return the FMEA's header row and a row per failure mode."""
    body = (
        (
            mode.path,
            mode.rate_per_h,
            "no data" if mode.probability is None else mode.probability,
            mode.local_effect,
            starved(mode),
            mode.end_effect,
            mode.compensation,
            "; ".join(mode.requirements_lost),
            mode.criticality,
        )
        for mode in modes
    )
    return [HEADERS, *body]
