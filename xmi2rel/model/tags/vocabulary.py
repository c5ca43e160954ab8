"""The one table of tags, and how a name in a model or a sheet is matched to it."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from difflib import get_close_matches
from functools import lru_cache
from typing import Literal

from xmi2rel.model.tags.numerals import tidy
from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.model.top_events import SEVERITIES, SEVERITY_SYNONYMS

__all__ = ["VOCABULARY", "Kind", "Range", "TagSpec", "fold", "nearest_tag", "recognise"]

Place = Literal["system", "block", "part", "flow", "requirement", "actor", "function", "chain"]


@dataclass(frozen=True, slots=True)
class Range:
    """Allowed values, in our own unit. `strict` leaves out `low` itself."""

    low: float
    high: float = math.inf
    strict: bool = False

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"above {self.low:g}" if self.strict else f"{self.low:g} or more"
        return f"above {self.low:g}, up to {self.high:g}" if self.strict else f"{self.low:g} to {self.high:g}"


@dataclass(frozen=True, slots=True)
class TagSpec:
    """`default` is a text as a user would write it. For a list, `range` holds for each number in it."""

    name: str
    kind: Kind
    range: Range | None
    meaning: str
    default: str | None = None
    places: tuple[Place, ...] = ("block", "part")
    choices: tuple[str, ...] = ()
    # Models may use the name for something else. There, a value that does not fit is left out, and is never an error.
    is_lenient: bool = False
    # The name is so common that taking it from a plain value property is worth a warning.
    is_common_word: bool = False
    # The tag that a lenient one needs beside it.
    needs: str | None = None


_POSITIVE = Range(0, strict=True)
_FROM_ZERO = Range(0)
_PROBABILITY = Range(0, 1)
_SOME_PROBABILITY = Range(0, 1, strict=True)
_CELSIUS = Range(-273.15, strict=True)
_WITH_FLOWS: tuple[Place, ...] = ("block", "part", "flow")
_TOP_EVENTS: tuple[Place, ...] = ("system", "function", "chain")
_TARGETS: tuple[Place, ...] = ("block", "part", "requirement", "function", "chain")

# fmt: off
_SPECS = (
    TagSpec("missionTime", Kind.TIME, _POSITIVE, "How long one mission lasts.", "1000 h", ("system",)),
    TagSpec("missionPhases", Kind.PHASES, _POSITIVE,
            "The phases in order, each with its length: `Climb: 20 min; Cruise: 6 h`.", places=("system",)),
    TagSpec("failureRate", Kind.RATE, _FROM_ZERO, "Constant rate of failure. At 0 it never fails."),
    TagSpec("MTBF", Kind.TIME, _POSITIVE, "Mean time between failures, at a constant rate."),
    TagSpec("MTTF", Kind.TIME, _POSITIVE, "Mean time to failure, at a constant rate unless it has a `weibullShape`."),
    TagSpec("reliability", Kind.PROBABILITY, _SOME_PROBABILITY,
            "Probability of lasting one mission, turned into a constant rate."),
    TagSpec("failureProbability", Kind.PROBABILITY, _PROBABILITY, "Probability of failing when called on, at any age."),
    TagSpec("weibullScale", Kind.TIME, _POSITIVE, "Characteristic life of a Weibull distribution."),
    TagSpec("weibullShape", Kind.FACTOR, _POSITIVE, "Weibull exponent. Above 1, the component wears out."),
    TagSpec("weibullLocation", Kind.TIME, _FROM_ZERO, "Age before which a Weibull life cannot end.", "0 h",
            is_lenient=True, needs="weibullShape"),
    TagSpec("B10", Kind.TIME, _POSITIVE, "Age by which a tenth have failed. With `weibullShape`, it gives the scale.",
            is_lenient=True, needs="weibullShape"),
    TagSpec("lognormalMedian", Kind.TIME, _POSITIVE, "Median of a lognormal life.",
            is_lenient=True, needs="lognormalSigma"),
    TagSpec("lognormalSigma", Kind.FACTOR, _POSITIVE, "Standard deviation of the natural logarithm of that life.",
            is_lenient=True, needs="lognormalMedian"),
    TagSpec("bearingRating", Kind.FORCE, _POSITIVE, "A bearing's basic dynamic load rating, C in ISO 281."),
    TagSpec("bearingLoad", Kind.FORCE, _POSITIVE, "A bearing's equivalent dynamic load, P in ISO 281."),
    TagSpec("bearingSpeed", Kind.SPEED, _POSITIVE, "How fast the bearing turns."),
    TagSpec("bearingKind", Kind.CHOICE, None, "Sets the life exponent: 3 for balls, 10/3 for rollers.",
            "ball", choices=("ball", "roller")),
    TagSpec("insulationClassTemperature", Kind.TEMPERATURE, _CELSIUS,
            "Temperature at which the insulation reaches its rated life."),
    TagSpec("windingTemperature", Kind.TEMPERATURE, _CELSIUS, "Temperature of the winding in service."),
    TagSpec("insulationLife", Kind.TIME, _POSITIVE, "Mean life at the class temperature.", "20000 h"),
    TagSpec("halvingInterval", Kind.TEMPERATURE_DIFFERENCE, _POSITIVE,
            "Rise in temperature that halves the insulation's life.", "10 K"),
    TagSpec("failureModes", Kind.SHARES, _PROBABILITY,
            "Its failure modes, each with its share: `stuck open: 60%; stuck closed: 30%`.", is_lenient=True),
    TagSpec("failureMode", Kind.TEXT, None, "In a data sheet: the failure mode that the row describes.",
            is_lenient=True),
    TagSpec("modeShare", Kind.PROBABILITY, _PROBABILITY,
            "In a mode's row: its share of the element's cumulative hazard.", is_lenient=True),
    TagSpec("modeEffect", Kind.CHOICE, None, "In a mode's row: with `none`, it counts only where a top event names it.",
            "stops", choices=("stops", "none"), is_lenient=True),
    TagSpec("detectionMethod", Kind.TEXT, None, "How the failure or the mode is noticed, for the FMEA.",
            is_lenient=True),
    TagSpec("quantity", Kind.COUNT, Range(1, 1e9), "So many alike in series, under one path.", "1",
            is_lenient=True, is_common_word=True),
    TagSpec("dutyCycle", Kind.PROBABILITY, _SOME_PROBABILITY, "It and its parts age at this share of the pace.", "1",
            is_lenient=True, is_common_word=True),
    TagSpec("requiredCount", Kind.COUNT_BY_PHASE, _FROM_ZERO,
            "How many must work: unless given, all copies of a part, or one member of a group. "
            "By phase: `Climb: 2; Cruise: 1`."),
    TagSpec("redundancyGroup", Kind.TEXT, None, "Siblings that share this name back each other up."),
    TagSpec("installedCount", Kind.COUNT, _FROM_ZERO, "Number of copies, in place of the multiplicity."),
    TagSpec("candidate", Kind.FLAG, None, "Not fitted, but a design option for the trade study.", "false"),
    TagSpec("nonEssential", Kind.FLAG, None,
            "The assembly can do without this part, or the receiver without this flow.", "false", _WITH_FLOWS),
    TagSpec("standbyMode", Kind.CHOICE, None, "Whether a waiting member ages fully (hot), less (warm) or not (cold).",
            "hot", choices=("hot", "warm", "cold")),
    TagSpec("dormancyFactor", Kind.PROBABILITY, _PROBABILITY, "In warm standby, a waiting member's share of the pace.",
            is_lenient=True),
    TagSpec("dormantFailureRate", Kind.RATE, _FROM_ZERO, "In warm standby, a member's failure rate while it waits.",
            is_lenient=True),
    TagSpec("loadSharingExponent", Kind.FACTOR, Range(0, 20),
            "With w of n members working, each ages at the pace (n/w) to this power.", "0", is_lenient=True),
    TagSpec("switchReliability", Kind.PROBABILITY, _PROBABILITY, "Probability that a cold member takes over.", "1"),
    TagSpec("commonCauseBeta", Kind.PROBABILITY, _PROBABILITY,
            "Share of the best member's cumulative hazard that fails the entire group at once."),
    TagSpec("commonCauseBetaDetected", Kind.PROBABILITY, _PROBABILITY,
            "With repair, the `commonCauseBeta` of the failures that are revealed at once.", is_lenient=True),
    TagSpec("commonCauseGroup", Kind.TEXT, None,
            "Components with this name share one common cause, wherever they are.", is_lenient=True),
    TagSpec("dependsOn", Kind.NAMES, None, "Components that it cannot work without, flow or no flow."),
    TagSpec("utility", Kind.FLAG, None, "It is power, cooling or the like, which functions and chains need too.",
            "false", (*_WITH_FLOWS, "actor"), is_lenient=True),
    TagSpec("harmlessFraction", Kind.PROBABILITY, _PROBABILITY, "Share of its failures that have no effect."),
    TagSpec("harmRate", Kind.RATE, _FROM_ZERO, "Rate at which the harmless share decays with age."),
    TagSpec("crossStrapped", Kind.FLAG, None,
            "On a receiver or its flow: each copy of the supplier feeds each of its copies.", "false", _WITH_FLOWS),
    TagSpec("reliabilityLogic", Kind.CHOICE, None,
            "With `paths`, the flows among an assembly's parts are its reliability block diagram.",
            "dependencies", choices=("dependencies", "paths")),
    TagSpec("activePhases", Kind.NAMES, None, "The only phases in which it takes part."),
    TagSpec("idleFactor", Kind.FACTOR, _FROM_ZERO, "Relative pace of ageing outside its phases.", "0"),
    TagSpec("twinCost", Kind.COST, _FROM_ZERO, "Price of a digital twin, paid once for all copies."),
    TagSpec("twinReliability", Kind.PROBABILITY, _SOME_PROBABILITY, "Its `reliability` once it has a twin."),
    TagSpec("twinFailureRate", Kind.RATE, _FROM_ZERO, "Its `failureRate` once it has a twin."),
    TagSpec("twinMTBF", Kind.TIME, _POSITIVE, "Its `MTBF` once it has a twin."),
    TagSpec("twinRateFactor", Kind.FACTOR, _FROM_ZERO, "A twin scales its cumulative hazard, and its parts', by this."),
    TagSpec("twinMTTR", Kind.TIME, _FROM_ZERO, "Its `MTTR`, and its parts', once it has a twin.", is_lenient=True),
    TagSpec("twinDiagnosticCoverage", Kind.PROBABILITY, _PROBABILITY,
            "Its `diagnosticCoverage`, and its parts', once it has a twin.", is_lenient=True),
    TagSpec("twinFitted", Kind.FLAG, None, "Its twin is bought, and counts in every figure.", "false"),
    TagSpec("sparesFitted", Kind.COUNT, _FROM_ZERO, "Spares that are bought. The number required stays.", "0"),
    TagSpec("spareCost", Kind.COST, _FROM_ZERO, "Price of one more copy."),
    TagSpec("maxSpares", Kind.COUNT, _FROM_ZERO, "Most spares that the trade study may add.", "3"),
    TagSpec("spareMass", Kind.MASS, _FROM_ZERO, "Mass of one more copy."),
    TagSpec("alternativeGroup", Kind.TEXT, None,
            "Siblings that share this name are designs for one place. Exactly one is fitted."),
    TagSpec("alternativeCost", Kind.COST, _FROM_ZERO, "Cost of each copy of this alternative.", "0"),
    TagSpec("alternativeMass", Kind.MASS, _FROM_ZERO, "Mass of each copy of this alternative."),
    TagSpec("reliabilityTarget", Kind.PROBABILITY, _PROBABILITY, "Lowest reliability that `check` accepts.",
            places=_TARGETS),
    TagSpec("availabilityTarget", Kind.PROBABILITY, _PROBABILITY,
            "Lowest availability that `check` accepts: in the steady state, or else on average.",
            places=_TARGETS, is_lenient=True),
    TagSpec("mtbfTarget", Kind.TIME, _POSITIVE, "Lowest MTBF with repair that `check` accepts.",
            places=_TARGETS, is_lenient=True),
    TagSpec("pfdTarget", Kind.PROBABILITY, _PROBABILITY, "Highest mean unavailability, PFDavg, that `check` accepts.",
            places=_TARGETS, is_lenient=True),
    TagSpec("pfhTarget", Kind.RATE, _FROM_ZERO, "Highest PFH that `check` accepts.", places=_TARGETS, is_lenient=True),
    TagSpec("maxFailureRate", Kind.RATE, _FROM_ZERO, "Highest probability of loss per hour that `check` accepts.",
            places=_TOP_EVENTS, is_lenient=True),
    TagSpec("minCutSetOrder", Kind.COUNT, Range(1), "Fewest failures that may cause the loss. At 2, no single one may.",
            places=_TOP_EVENTS, is_lenient=True),
    TagSpec("severity", Kind.CHOICE, None, "How bad the loss is. `critical` is hazardous, and `marginal` is major.",
            places=_TOP_EVENTS, choices=(*SEVERITIES, *SEVERITY_SYNONYMS), is_lenient=True),
    TagSpec("statedReliability", Kind.PROBABILITY, _PROBABILITY, "A figure from elsewhere, for comparison only."),
    TagSpec("MTTR", Kind.TIME, _FROM_ZERO, "Mean time to repair. It is 0 for a tested component without it."),
    TagSpec("proofTestInterval", Kind.TIME, _POSITIVE, "Time between the tests that find hidden failures.",
            is_lenient=True),
    TagSpec("proofTestOffset", Kind.TIMES, _FROM_ZERO,
            "Time of the first test, or one for each copy: `2190 h; 4380 h`. Unless given, one interval.",
            is_lenient=True),
    TagSpec("diagnosticCoverage", Kind.PROBABILITY, _PROBABILITY,
            "Share of its failures that are revealed at once. Unless given, 0 with proof tests, and else 1.",
            is_lenient=True),
    TagSpec("proofTestCoverage", Kind.PROBABILITY, _PROBABILITY, "Share of its hidden failures that a test finds.", "1",
            is_lenient=True),
    TagSpec("repairCrews", Kind.COUNT, Range(1), "So many repairs at once in its group or assembly.", is_lenient=True),
    TagSpec("errorFactor", Kind.FACTOR, Range(1),
            "Spread of a lognormal rate: 95th percentile divided by median."),
    TagSpec("healthStates", Kind.STATES, _PROBABILITY, "Probability of working in each state: `good: 1; worn: 0.6`."),
    TagSpec("performanceIndicators", Kind.NAMES, None, "What it is judged by, weightiest first."),
)
# fmt: on
VOCABULARY: dict[str, TagSpec] = {spec.name: spec for spec in _SPECS}


def fold(name: str) -> str:
    """The form in which names are compared: no letter case, spaces, `_` or `-`."""
    return re.sub(r"[ _-]", "", tidy(name)).casefold()


_FOLDED = {fold(name): name for name in VOCABULARY}
_BRACKETS = re.compile(r"([^\[(]+)[\[(](?:in )?(.*)[\])]")
# Where a unit may start: after a separator, at a sign, or at a capitalised word.
_UNIT_START = re.compile(r"[ _,-]+(?:in[ _-]+)?|(?=[%/])|(?:In)?(?=[A-Z][a-z])|(?<=[a-z])(?=[A-Z]{2})")
# After a name these are as likely a label as a unit: MTBF_min may be a minimum.
_LABELS = ("min", "a", "1")
# ISO 13849 and IEC 61508 mark dangerous and safe failures so. They are no days or seconds.
_SUBSCRIPTED = re.compile(r"(?i:mttf)[ _-]?[DS]|(?i:b10[ _-]?d\b.*)")
# With one of these words, a figure is not what the component achieves in service.
_NOT_ACTUAL = re.compile(
    r"target|goal|require|allocat|budget|objective|threshold|limit|dormant|storage|soll|ziel", re.I
)
_PLAIN_WORD = re.compile(r"(?:predict|calc|estimat|value|actual|field|observ|total|each|in\b|per\b).*|", re.I)
_LONGEST = 120
# These are units wherever they stand in a name or a title.
RATE_UNIT = re.compile(r"(?<![^\W_])(?:FITs?|(?i:fpmh))(?![^\W_])")
# Other names for our tags, too loose to be taken for them.
_SYNONYMS = {
    "failureRate": "lambda λ hazardrate failrate fit fitrate fpmh",
    "MTBF": "meantimebetweenfailures meantimebetweenfailure",
    "MTTF": "meantimetofailure",
    "MTTR": "meantimetorepair repairtime mrt meanrepairtime meantimetorestore meantimetorestoration",
    "proofTestInterval": "t1 ti pti tproof testinterval prooftest prooftestperiod inspectioninterval prüfintervall",
    "proofTestCoverage": "ptc cpt testcoverage prooftesteffectiveness",
    "proofTestOffset": "testoffset firsttest",
    "diagnosticCoverage": "dc dcavg diagcoverage diagnosedeckungsgrad",
    "commonCauseBetaDetected": "betad βd betadd",
    "repairCrews": "crews repairteams repairmen",
    "availabilityTarget": "targetavailability requiredavailability minavailability",
    "mtbfTarget": "targetmtbf requiredmtbf minmtbf",
    "pfdTarget": "targetpfd requiredpfd maxpfd pfdavgtarget targetpfdavg",
    "pfhTarget": "targetpfh requiredpfh maxpfh",
    "failureProbability": "pfd probabilityoffailure unreliability",
    "missionTime": "missionduration missionlength",
    "weibullScale": "weibulleta characteristiclife",
    "weibullShape": "weibullbeta",
    "weibullLocation": "weibullgamma",
    "commonCauseBeta": "betafactor ccfbeta",
    "commonCauseGroup": "ccfgroup",
    "requiredCount": "minrequired koutofn",
}
_HINTS = {word: name for name, words in _SYNONYMS.items() for word in words.split()}
_ORDINARY = frozenset({"liability", "readability", "reusability", "repairability", "realizability"})


@lru_cache(maxsize=8192)
def recognise(name: str) -> tuple[str, str | None] | None:
    """The tag that a name stands for, and any unit in the name: `MTBF [h]` gives ("MTBF", "h")."""
    name = tidy(name.rpartition("::")[2])
    if len(name) > _LONGEST or _SUBSCRIPTED.fullmatch(name):
        return None
    if tag := _FOLDED.get(fold(name)):
        return tag, None
    # Whatever stands in brackets counts as a unit, so that a wrong one is refused and not passed over.
    if (found := _BRACKETS.fullmatch(name)) and (tag := _FOLDED.get(fold(found[1]))):
        return tag, found[2].strip() or None
    for before, gap, unit in unit_suffixes(name):
        if (tag := _FOLDED.get(fold(before))) and not (unit.lower() in _LABELS and "in" not in gap.lower()):
            if _NOT_ACTUAL.search(unit):
                return None
            if find_unit(VOCABULARY[tag].kind, unit):
                return tag, unit
    return None


def unit_suffixes(name: str) -> Iterator[tuple[str, str, str]]:
    """Yield each way to split a name into a start, a gap and what may be a unit, the longest unit first."""
    for gap in _UNIT_START.finditer(name):
        rest = name[gap.end() :]
        # In mttrMs the capital only starts a word.
        rest = "ms" if rest == "Ms" and gap[0] in ("", "In") else rest
        # A plain number after a name is a label.
        for unit in () if rest.isdigit() else (rest, rest.lstrip("/ "), rest.replace("-", " ")):
            if unit:
                yield name[: gap.start()], gap[0], unit


def unit_in_name(name: str, tag: str) -> str | None:
    """Return the unit that a team's own name for a tag holds or is: `FR (FPMH)`, `life_years` or `FIT`."""
    name, kind = tidy(name.rpartition("::")[2])[:_LONGEST], VOCABULARY[tag].kind
    if (known := recognise(name)) and known[1] and not name_in_doubt(name) and find_unit(kind, known[1]):
        return known[1]
    if (found := re.search(r"[\[(]([^\[]+)[\])]$", name)) and found[1] not in ("D", "S") and find_unit(kind, found[1]):
        return found[1].strip() or None
    for unit in (name, *(unit for _, _, unit in unit_suffixes(name)), *RATE_UNIT.findall(name)):
        # A single letter is as likely a subscript, and "mission" a subject.
        is_label = unit.lower() in (*_LABELS, "mission") or (len(unit) == 1 and unit not in "hHy%")
        if not is_label and find_unit(kind, unit):
            return unit
    return None


@lru_cache(maxsize=8192)
def name_in_doubt(name: str) -> str | None:
    """Return what may give a recognised name another meaning: the `d` of `MTTF_d`, or a word before its unit."""
    tag, unit = recognise(name) or ("", None)
    if unit and (found := re.fullmatch(r"([^\W\d][\w ]*?) ?[\[(].+[\])]", unit)):
        return None if _PLAIN_WORD.fullmatch(found[1]) else found[1]
    is_subscript = unit in ("D", "S") or (tag == "MTTF" and unit == "d" and not re.search(r"[\[(/]|in ", name))
    return unit if tag in ("MTTF", "MTBF") and is_subscript else None


@lru_cache(maxsize=8192)
def nearest_tag(name: str) -> str | None:
    """The tag that an unrecognised name was probably meant to be."""
    word = fold(re.split(r"[\[(]", name.rpartition("::")[2])[0])
    if len(word) > _LONGEST or word in _ORDINARY:
        return None
    if word in _HINTS:
        return _HINTS[word]
    for label in _LABELS:
        if tag := _FOLDED.get(word.removesuffix(label)):
            return tag
    # In a short name one wrong letter makes another word, so only its order may be off.
    for folded, tag in _FOLDED.items():
        if len(word) == len(folded) and word[0] == folded[0] and sorted(word) == sorted(folded):
            return tag
    close = get_close_matches(word, _FOLDED, n=1, cutoff=0.86)
    return _FOLDED[close[0]] if close else None
