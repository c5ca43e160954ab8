"""Whether some design meets every target, and else which targets stand in the way."""

from collections.abc import Callable

from xmi2rel.passes.results.trade import Trade, UnmetTarget, recommendation
from xmi2rel.reports.formats.figures import ABSENT, amount, chance, counted, risk, rounded
from xmi2rel.reports.formats.table import Table

_FORMS: dict[str, Callable[[float], str]] = {
    "reliabilityTarget": chance,
    "availabilityTarget": chance,
    "mtbfTarget": lambda hours: f"{rounded(hours)} h",
    "minCutSetOrder": amount,
    **dict.fromkeys(("pfhTarget", "maxFailureRate"), lambda rate: f"{rounded(rate)} /h"),
}


def proof(trade: Trade) -> str:
    """Return whether the design that meets every target is proven to be the cheapest, as text."""
    return "proven" if trade.all_targets and trade.all_targets.proven else "NOT proven to be the cheapest"


def summary(trade: Trade) -> str:
    """Return what the search for a design that meets every target found, or "" where the recommendation says it."""
    if not (search := trade.all_targets) or recommendation(trade).reason == "all targets":
        return ""
    if design := trade.meets_all_targets:
        return f"the cheapest design that meets every target costs {amount(design.cost)} ({proof(trade)})"
    limits = (trade.budget, trade.max_mass, trade.max_twins, trade.max_spares)
    within = " within the limits" if any(limit is not None for limit in limits) else ""
    if search.unmet and all(target.reason == "not judged" for target in search.unmet):
        return "NO design can be shown to meet every target, as some cannot be judged"
    if search.proven:
        return f"NO design{within} meets every target (proven)"
    return f"NO design{within} was found to meet every target (not proven)"


def facts(trade: Trade, short: Callable[[str], str] = str, most: int = 3) -> list[tuple[str, str]]:
    """Return the summary and the first targets that stand in the way, as (label, text)."""
    unmet = trade.all_targets.unmet if trade.all_targets else ()
    found = [("All targets", text)] if (text := summary(trade)) else []
    lines = [_line(target, short) for target in unmet[:most]]
    if lines and unmet[most:]:
        lines[-1] += f"; and {counted(len(unmet) - most, 'more target')}"
    return found + [("Not met", line) for line in lines]


def unmet_table(trade: Trade | None) -> Table:
    """Return the table of the targets that stand in the way."""
    rows = [
        (
            target.element,
            target.tag,
            _figure(target, target.limit),
            _figure(target, target.nearest),
            amount(target.nearest_cost),
            f"{target.reason}: {target.why}",
        )
        for target in (trade.all_targets.unmet if trade and trade.all_targets else ())
    ]
    headers = ("Element", "Target", "Limit", "Nearest found", "At a cost of", "Why")
    return Table("Targets that stand in the way", headers, rows, (2, 3, 4))


def _line(target: UnmetTarget, short: Callable[[str], str]) -> str:
    text = f"{short(target.element)}, {target.tag} {_figure(target, target.limit)}: {target.reason}"
    if target.nearest is None:
        return text
    cost = "" if target.nearest_cost is None else f" at a cost of {amount(target.nearest_cost)}"
    return f"{text}; nearest {_figure(target, target.nearest)}{cost}"


def _figure(target: UnmetTarget, value: float | None) -> str:
    return ABSENT if value is None else _FORMS.get(target.tag, risk)(value)
