"""How long the mission is, and at what time to evaluate."""

import math
from dataclasses import dataclass

from xmi2rel.engine.schedule import Schedule
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse
from xmi2rel.model.settings import Settings
from xmi2rel.model.tags.numerals import doubt_of_point
from xmi2rel.model.tags.parsing import BadValue, Marks, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.system_selection import MISSION_TAGS, assemblies_above
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues

ASSUMED_H = TaggedValues([]).number("missionTime") or math.nan
MOST_OCCURRENCES = 100_000


@dataclass(frozen=True, slots=True)
class Mission:
    """`length_h` is what the tags `reliability` and `missions` refer to. `time_h` is where results are taken."""

    length_h: float
    time_h: float
    schedule: Schedule
    tagged_values: tuple[TaggedValue, ...] = ()

    @property
    def phases(self) -> TaggedValue | None:
        """The tag that gives its phases."""
        return next((tagged for tagged in self.tagged_values if tagged.name == "missionPhases"), None)

    def active_h(self, phases: int) -> float:
        """Return the hours of the phases whose bits are set, or the mission's length if none is."""
        lengths = (length for phase, length in enumerate(self.schedule.lengths) if phases >> phase & 1)
        return sum(lengths) or self.length_h


def find_mission(
    definitions: BlockDefinitions,
    sources: Precedence,
    system: PartUsage,
    asked: str | float | None,
    log: DiagnosticLog,
) -> Mission:
    """Return the mission of the system or of its nearest assembly that has one, evaluated at the time `asked`."""
    assemblies = [
        sources.of_block(block) for block in (assemblies_above(definitions, system.block) if system.block else ())
    ]
    timed, phased = (next((values.tagged(tag) for values in assemblies if tag in values), None) for tag in MISSION_TAGS)
    log.stop_on_errors()
    _warn_of_rivals(definitions, sources, system, log)
    length = timed.value if timed and isinstance(timed.value, float) else None
    schedule = _schedule(phased) if phased else None
    if schedule:
        if timed and length and not math.isclose(length, schedule.ends[-1], rel_tol=1e-9):
            message = (
                f"missionTime is {timed.text}, but the phases add up to {schedule.ends[-1]:g} h, which is taken. "
                "Remove missionTime, or use --mission-time to evaluate at another time."
            )
            log.add(Code.UNUSED_VALUE, message, timed.source, system.path)
        length = schedule.ends[-1]
    time = hours(asked, length)
    if length is None and time is None:
        message = (
            f"{system.path} has no missionTime, so {ASSUMED_H:g} h is assumed. "
            "Tag it, set mission_time in xmi2rel.toml, or use --mission-time."
        )
        log.add(Code.MISSION_ASSUMED, message, system.source, system.path)
    length = length or time or ASSUMED_H
    mission = Mission(length, time or length, schedule or Schedule((length,)), tuple(filter(None, (timed, phased))))
    _check_repeats(mission, system, log)
    return mission


def _warn_of_rivals(definitions: BlockDefinitions, sources: Precedence, system: PartUsage, log: DiagnosticLog) -> None:
    """The system may be used in several assemblies, each with a mission of its own."""
    assemblies = assemblies_above(definitions, system.block) if system.block else []
    for tag in MISSION_TAGS:
        given = [(assembly, tagged) for assembly in assemblies if (tagged := sources.of_block(assembly).tagged(tag))]
        around = {assembly.id for assembly in assemblies_above(definitions, given[0][0])} if len(given) > 1 else set()
        for assembly, tagged in given[1:]:
            if assembly.id not in around and tagged.value != given[0][1].value:
                message = (
                    f"{system.path} is used in {given[0][0].name.strip()}, whose {tag} of {given[0][1].text} is taken, "
                    f"and in {assembly.name.strip()}, with {tagged.text}. Give {system.path} its own."
                )
                log.add(Code.RIVAL_SOURCES, message, tagged.source, system.path)


def _schedule(tagged: TaggedValue) -> Schedule:
    phases = tagged.pairs
    return Schedule(tuple(length for _, length in phases), tuple(name for name, _ in phases))


def _check_repeats(mission: Mission, system: PartUsage, log: DiagnosticLog) -> None:
    occurrences = mission.schedule.occurrence_at(mission.time_h) + 1
    if occurrences > MOST_OCCURRENCES:
        message = (
            f"{mission.time_h:g} h is more than {MOST_OCCURRENCES:,} phases, the limit. Give a shorter --mission-time."
        )
        raise refuse(Code.LIMIT, message, system.source, system.path)
    if occurrences > len(mission.schedule):
        message = f"{mission.time_h:g} h is past the end of the phases, so they are taken to repeat."
        log.add(Code.READ_ASSUMPTION, message, system.source, system.path)


def asked_time(option: str | float | None, settings: Settings, log: DiagnosticLog) -> str | float | None:
    """Return the time that the option or else the settings ask for, and warn if it may be in thousands."""
    asked = settings.mission_time if option is None else option
    if isinstance(asked, str) and (doubt := doubt_of_point(asked)):
        source = Source(settings.file) if option is None and settings.file else None
        log.add(Code.MARK_ASSUMED, f"the mission time {doubt}", source)
    return asked


def hours(asked: str | float | None, mission_h: float | None, option: str = "--mission-time") -> float | None:
    """Return an option's time in hours, or None if it is not given."""
    if asked is None:
        return None
    try:
        time = parse_value(VOCABULARY["missionTime"], str(asked), unit=None, marks=Marks.UNKNOWN, mission_h=mission_h)
    except BadValue as error:
        raise refuse(Code.USAGE, f"{option}: {error}") from error
    assert isinstance(time, float)
    return time
