"""How the members of a group take turns or share their load."""

from typing import NamedTuple

from xmi2rel.engine.repair.lives import mean_of
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup

_DORMANT = ("dormancyFactor", "dormantFailureRate")


class Operation(NamedTuple):
    """So many members run at once, or all if that is None. The others age at their `dormancy`."""

    running: int | None
    dormancy: dict[Component, float]
    switch_failure: float
    exponent: float


def operation_of(group: RedundancyGroup, log: DiagnosticLog) -> Operation | None:
    """Return a group's standby and load sharing, or None if its members age independently."""
    if not any("standbyMode" in each.values or "loadSharingExponent" in each.values for each in group.members):
        return None
    mode = group.agreed("standbyMode", log)
    waits = mode is not None and mode.value != "hot" and group.fitted + group.on_offer > group.fewest_required > 0
    shares = group.required > 1 if waits else group.fitted + group.on_offer > 1
    load = group.agreed("loadSharingExponent", log) if shares else None
    exponent = load.value if load and isinstance(load.value, float) else 0.0
    if mode is None or not waits:
        return Operation(None, dict.fromkeys(group.members, 1.0), 0.0, exponent) if exponent else None
    switch = group.agreed("switchReliability", log)
    dormancy = {member: _dormancy(member, log) if mode.value == "warm" else 0.0 for member in group.members}
    return Operation(group.required, dormancy, switch.probability.complement if switch else 0.0, exponent)


def _dormancy(member: Component, log: DiagnosticLog) -> float:
    """A member without a value of its own takes that of the first that has one."""
    givers = (other for other in (member, *member.group.members) if any(name in other.values for name in _DORMANT))
    values = next(givers, member).values.highest_with(_DORMANT)
    factor, rate = map(values.tagged, _DORMANT)
    lives = [inner.failure.failure_model for inner in member.downwards() if inner.failure and inner.needs_data]
    running = sum(1 / mean_of(life) for life in lives)
    from_rate = rate.value / running if rate and isinstance(rate.value, float) and running else 0.0
    if not (factor or rate):
        why = "is in warm standby, but nothing says how fast it ages there. Give it a dormancyFactor"
    elif factor and rate and running and abs(factor.probability.value - from_rate) > 0.01 * from_rate:
        why = "has a dormancyFactor and a dormantFailureRate that disagree. Remove one"
    elif from_rate > 1.01:
        why = "has a dormantFailureRate above its rate in service. Check the units"
    else:
        return factor.probability.value if factor else from_rate
    source = (factor or rate or member.group.agreed("standbyMode", log) or member.usage).source
    log.add(Code.BAD_REPAIR, f"{member.usage.path} {why}.", source, member.usage.path)
    return 0.0
