"""The figures that head an analysis, each labelled as with or without repair where the model has repair data."""

from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.analyze import basis, repair
from xmi2rel.reports.analyze.repair import Figure
from xmi2rel.reports.formats.figures import chance, lower_bound, risk, upper_bound


def own_figures(analysis: Analysis) -> dict[str, Figure]:
    """Return the top-level `reliability`, `unreliability` and `mttf_h`, as far as they exist."""
    good, bad, found = upper_bound(analysis.complete), lower_bound(analysis.complete), {}
    intervals = analysis.interval or {}
    if (up := analysis.reliability) is not None:
        of_up, of_down = intervals.get("reliability"), intervals.get("unreliability")
        down = analysis.unreliability
        found["reliability"] = Figure(basis.up(analysis), good + chance(up, down), basis.span(of_up, chance))
        found["unreliability"] = Figure(basis.down(analysis), bad + risk(down, up), basis.span(of_down, risk))
    if analysis.mttf_h is not None:
        interval = basis.span(intervals.get("mttf_h"), repair.hours)
        found["mttf_h"] = Figure("MTTF", good + repair.hours(analysis.mttf_h), interval)
    return found


def pairs(analysis: Analysis) -> list[tuple[str, Figure | None, Figure | None]]:
    """Return the figures to the first failure, as (label, with repair, without repair)."""
    repaired, own = repair.of(analysis), {} if basis.is_instant(analysis) else own_figures(analysis)
    keys = {"Reliability": "reliability", "Unreliability": "unreliability", "MTTF": "mttf_h"}
    return [(label, repaired.get(key), own.get(key)) for label, key in keys.items() if key in repaired or key in own]


def spread(analysis: Analysis) -> str:
    """Return the 90% interval of the reliability over the uncertain rates, or ""."""
    if not (found := analysis.uncertainty):
        return ""
    low, high = chance(found.p05, found.unreliability.p95), chance(found.p95, found.unreliability.p05)
    return f"{upper_bound(analysis.complete)}{low} to {high}"


def facts(analysis: Analysis, failure_label: str) -> list[tuple[str, str]]:
    """Return the figures as (label, text). Copied templates select by label, so the text says if repair counts."""
    found, interval = [], spread(analysis)
    if basis.is_instant(analysis) and (down := own_figures(analysis).get("unreliability")):
        found.append((down.label, f"{down.text} at the mission time"))
        found += [("90% interval", f"{interval} for the availability at that time")] if interval else []
    found += ((figure.label, figure.labelled) for figure in repair.headline(analysis))
    for label, repaired, own in pairs(analysis):
        texts = [repaired.labelled] if repaired else []
        texts += [own.text + basis.suffix(analysis) + basis.simulated(own.interval)] if own else []
        found.append((failure_label if label == "Unreliability" else label, "; ".join(texts)))
        if label == "Reliability" and own and interval:
            found.append(("90% interval", interval + basis.suffix(analysis)))
    return found
