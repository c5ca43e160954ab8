"""How long the mission is, and at what time to evaluate."""

from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.values import BadValue, Marks, parse_value
from xmi2rel.model.vocabulary import VOCABULARY
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.root import MISSION_TAGS, wholes_above
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.sources import Sources
from xmi2rel.reduce.values import Values

ASSUMED_H = 1000.0


@dataclass(frozen=True, slots=True)
class Mission:
    """`length_h` is what the tags `reliability` and `missions` refer to. `time_h` is where results are taken."""

    length_h: float
    time_h: float
    facts: tuple[Fact, ...] = ()


def find_mission(
    catalogue: Catalogue, sources: Sources, system: Slot, asked: str | float | None, findings: Findings
) -> Mission:
    candidates = map(sources.of_block, wholes_above(catalogue, system.block) if system.block else ())
    values = next((one for one in candidates if any(tag in one for tag in MISSION_TAGS)), Values(()))
    length = values.number("missionTime")
    findings.stop_on_errors()
    time = hours(asked, length)
    if length is None and time is None:
        message = f"{system.path} has no missionTime, so {ASSUMED_H:g} h is assumed. Tag it, or use --mission-time."
        findings.add(Code.MISSION_ASSUMED, message, system.source, system.path)
    length = length or time or ASSUMED_H
    return Mission(length, time or length, tuple(fact for tag in MISSION_TAGS if (fact := values.fact(tag))))


def hours(asked: str | float | None, mission_h: float | None, option: str = "--mission-time") -> float | None:
    """An option's time, with any unit."""
    if asked is None:
        return None
    try:
        time = parse_value(VOCABULARY["missionTime"], str(asked), unit=None, marks=Marks.UNKNOWN, mission_h=mission_h)
    except BadValue as error:
        raise refuse(Code.USAGE, f"{option}: {error}") from error
    assert isinstance(time, float)
    return time
