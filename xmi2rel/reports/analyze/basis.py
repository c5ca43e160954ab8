"""What a figure is called, by whether it counts repair, and how a simulated one is marked."""

from collections.abc import Callable

from xmi2rel.passes.results.analysis import Analysis

WITH, WITHOUT = "with repair", "without repair"


def is_instant(analysis: Analysis) -> bool:
    """Return whether `unreliability` is an unavailability, as in a fault-tree file with repaired or tested events."""
    return bool(analysis._repair_data and analysis._repair_data.is_in_events)


def ignores_repair(analysis: Analysis) -> bool:
    """Return whether the model has repair data that `reliability`, and what follows from it, leave out."""
    return bool(analysis._repair_data or analysis.repair) and not is_instant(analysis)


def label(analysis: Analysis) -> str:
    """Return what the figures outside `repair` rest on, or "" if they are exact and nothing is repaired."""
    if is_instant(analysis):
        return f"{WITH}, at the mission time"
    return ", ".join(filter(None, (suffix(analysis).strip(), "simulated" if is_simulated(analysis) else "")))


def is_simulated(analysis: Analysis) -> bool:
    """Return whether `reliability`, and what follows from it, is simulated."""
    return analysis.method == "simulation"


def of_trade(analysis: Analysis) -> str:
    """Return what the figure that the trade study buys rests on, or "" without repair data."""
    return WITH if analysis.trade and analysis.trade.availability_basis else label(analysis)


def suffix(analysis: Analysis) -> str:
    """Return " without repair" where that needs saying, else ""."""
    return f" {WITHOUT}" if ignores_repair(analysis) else ""


def titled(analysis: Analysis, title: str) -> str:
    """Return the title of a table of figures outside `repair`."""
    return f"{title} ({label(analysis)})" if label(analysis) else title


def up(analysis: Analysis) -> str:
    """Return the name of the figure `reliability`."""
    return "Availability" if is_instant(analysis) else "Reliability"


def down(analysis: Analysis) -> str:
    """Return the name of the figure `unreliability`."""
    return "Unavailability" if is_instant(analysis) else "Unreliability"


def span(interval: tuple[float, float] | None, text: Callable[[float], str]) -> str:
    """Return a 95% interval as text, or "" for an exact figure."""
    return f"{text(interval[0])} to {text(interval[1])}" if interval else ""


def simulated(interval: str) -> str:
    """Return what follows a figure that has this interval."""
    return f" (simulated, 95% interval {interval})" if interval else ""
