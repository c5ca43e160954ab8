"""The figures with repair, in words and tables that the terminal, Markdown and HTML share."""

import math
from collections.abc import Callable
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.repair import DowntimeCause, Repair
from xmi2rel.reports.analyze import basis
from xmi2rel.reports.formats.figures import amount, chance, fine_share, lower_bound, risk, rounded, upper_bound
from xmi2rel.reports.formats.table import Table

YEAR_H = 8760
# The power of ten below which SIL 1 starts. IEC 61508-1, Tables 2 and 3.
_SIL_1 = {"mean_unavailability": -1, "pfh": -5}


class Figure(NamedTuple):
    """A figure as text. `interval` is empty unless it is simulated."""

    label: str
    text: str
    interval: str
    meaning: str = ""

    @property
    def labelled(self) -> str:
        """Its text with all that a reader must know about it."""
        return f"{self.text} {basis.WITH}{basis.simulated(self.interval)}"


def hours(time_h: float) -> str:
    """Return a time as text."""
    return f"{rounded(time_h)} h" if math.isfinite(time_h) else "no limit"


def _per_hour(rate: float) -> str:
    return f"{risk(rate) if rate < 0.999 else rounded(rate)} /h"


def _downtime(down: float) -> str:
    time_h = down * YEAR_H
    unit, value = ("h", time_h) if time_h >= 1 else ("min", time_h * 60) if time_h >= 1 / 60 else ("s", time_h * 3600)
    return f"{rounded(float(f'{value:.3g}') if value < 1000 else value)} {unit}"


def _complement(down: float) -> str:
    return chance(1 - down, down)


def figures_of(repair: Repair, complete: bool = True) -> dict[str, Figure]:
    """Return the figures that exist, by their JSON key, and `availability` and `downtime`, which follow from them."""
    is_steady = repair.steady_unavailability is not None
    lasting = "steady_unavailability" if is_steady else "mean_unavailability"
    when = "in the steady state" if is_steady else "on average over the mission"
    good, bad, intervals = upper_bound(complete), lower_bound(complete), repair.interval or {}

    def figure(name: str, label: str, bound: str, text: Callable[[float], str], meaning: str) -> Figure | None:
        key = lasting if name in ("availability", "downtime") else name
        if (value := getattr(repair, key)) is None:
            return None
        interval = intervals.get(key)
        if interval and text is _complement:
            interval = interval[::-1]
        return Figure(label, bound + text(value), basis.span(interval, text), meaning)

    rows: dict[str, tuple[str, str, Callable[[float], str], str]] = {
        "availability": (
            "Availability" if is_steady else "Mean availability", good, _complement,
            f"The share of the time that it works, {when}.",
        ),
        "downtime": ("Downtime per year", bad, _downtime, f"The time that it is down in 8,760 h, {when}."),
        "mean_unavailability": (
            "PFDavg", bad, risk,
            "The mean unavailability over the mission: the probability that it is down when a demand comes.",
        ),
        "peak_unavailability": ("Peak unavailability", bad, risk, "The highest within the mission."),
        "unavailability": (
            "Unavailability at the end", bad, risk,
            "The probability that it is down at the mission time, before any test at that moment.",
        ),
        "steady_unavailability": ("Steady unavailability", bad, risk, "What the unavailability settles to."),
        "failure_frequency_per_h": (
            "Failure frequency", "", _per_hour, "How often it goes down, on average over the mission.",
        ),
        "pfh": (
            "PFH", "", _per_hour,
            "The same without last failures that a stated diagnosticCoverage reveals, which are taken to end safely.",
        ),
        "mtbf_h": ("MTBF", "", hours, f"The mean time from one outage's start to the next, {when}."),
        "mean_down_time_h": ("Mean down time", "", hours, "How long an outage lasts, with any time that it is hidden."),
        "reliability": (
            "Reliability", good, chance,
            "The probability of no outage in the whole mission, while parts that fail are repaired.",
        ),
        "unreliability": ("Unreliability", bad, risk, "The probability of at least one outage in the mission."),
        "mttf_h": ("MTTF", good, hours, "The mean time from new to the first outage, while parts are repaired."),
    }  # fmt: skip
    found = {key: figure(key, *row) for key, row in rows.items()}
    if (reliability := found["reliability"]) and repair.unreliability is not None:
        # The complement has the digits.
        found["reliability"] = reliability._replace(text=good + chance(repair.reliability, repair.unreliability))
    return {key: own for key, own in found.items() if own}


def of(analysis: Analysis) -> dict[str, Figure]:
    """Return the figures with repair of the top event that the analysis is for."""
    return figures_of(analysis.repair, analysis.complete) if analysis.repair else {}


def is_on_demand(analysis: Analysis, repair: Repair) -> bool:
    """Return whether it is proof-tested, so that a reader looks for its PFDavg first."""
    return bool(analysis._repair_data and analysis._repair_data.has_tests) and repair.steady_unavailability is None


def headline(analysis: Analysis) -> list[Figure]:
    """Return the figures that exist only with repair and belong on the first screen, the chief one first."""
    if analysis.repair is None:
        return []
    on_demand, found = is_on_demand(analysis, analysis.repair), of(analysis)
    keys = ("mean_unavailability", "pfh", "availability") if on_demand else ("availability", "downtime")
    return [found[key] for key in (*keys, "mtbf_h") if key in found]


def figures_table(analysis: Analysis) -> Table:
    """Return the table of all figures with repair, each with what it means."""
    found = of(analysis).values()
    if not any(figure.interval for figure in found):
        rows = [(figure.label, figure.text, figure.meaning) for figure in found]
        return Table("With repair", ("Figure", "Value", "Meaning"), rows, (1,))
    headers = ("Figure", "Value", "Simulated: 95% interval", "Meaning")
    return Table("With repair", headers, [(f.label, f.text, f.interval or "exact", f.meaning) for f in found], (1, 2))


def cause_name(cause: DowntimeCause, short: Callable[[str], str] = str) -> str:
    """Return the name of a component, or of several that depend on each other."""
    return some_of(map(short, cause.paths), 3)


def causes_table(analysis: Analysis, short: Callable[[str], str] = str) -> Table:
    """Return the table of what causes the downtime."""
    causes = analysis.repair.downtime_causes if analysis.repair else ()
    rows = [(cause_name(cause, short), fine_share(cause.share)) for cause in causes]
    how = ", simulated" if are_causes_simulated(analysis) else ""
    return Table(f"What causes the downtime ({basis.WITH}{how})", ("Component", "Share"), rows, (1,))


def are_causes_simulated(analysis: Analysis) -> bool:
    """Return whether the curve and the causes of downtime are simulated."""
    return bool(analysis.repair and "mean_unavailability" in (analysis.repair.interval or ()))


def band(key: str, value: float) -> tuple[str, str]:
    """Return the SIL band that a `mean_unavailability` or a `pfh` lies in, and its limits."""
    first = _SIL_1[key]
    # Rounded, so that a figure on a limit does not slip into the better band.
    level = sum(float(f"{value:.9e}") < float(f"1e{first - step}") for step in range(5))
    if level == 0:
        return "none", f"1e{first} or more"
    if level == 5:
        return "SIL 4", f"below 1e{first - 4}, where the bands end"
    return f"SIL {level}", f"1e{first - level} to below 1e{first - level + 1}"


def bands_table(analysis: Analysis) -> Table:
    """Return the SIL band for each mode of demand. A simulated figure counts by the high end of its interval."""
    rows, found, repair = [], of(analysis), analysis.repair
    for key, mode in (("mean_unavailability", "Low demand"), ("pfh", "High demand or continuous")):
        if repair and key in found:
            value = (repair.interval or {}).get(key, (0, getattr(repair, key)))[1]
            name, limits = band(key, value)
            best = "at best " if not analysis.complete and name != "none" else ""
            figure = f"{found[key].label} {found[key].text}{basis.simulated(found[key].interval)}"
            rows.append((mode, best + name, figure, limits))
    return Table("SIL band (with repair)", ("Mode", "Band", "Figure", "The band's limits"), rows)


def band_caveat(analysis: Analysis) -> str:
    """Return what a reader must know about the SIL band."""
    high_end = " A simulated figure counts by the high end of its interval." if are_causes_simulated(analysis) else ""
    return (
        "The band alone is no SIL claim: IEC 61508 also asks for hardware fault tolerance and systematic capability. "
        f"The figures are means over {amount(analysis.mission_time_h)} h from new, and count every failure as "
        "dangerous. A mission shorter than the time in service, or than a test interval, can make them too good."
        + high_end
    )
