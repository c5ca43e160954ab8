"""A trade study by brute force: each design is written out as an ordinary system, with nothing on offer."""

import copy
import random
from fractions import Fraction
from itertools import count, product
from math import prod
from typing import NamedTuple

import xmi2rel
from tests.builders import analyze
from tests.oracle import chances
from tests.oracle.components import LIFETIME_TAGS, expand
from tests.oracle.couplings import coupled_system
from tests.oracle.generator import FEATURES
from tests.oracle.states import States
from tests.passes.phases.brute import phased_system

_MIXES = [FEATURES, {"nesting", "copies", "groups"}, {"flows", "copies", "groups"}, {"paths", "nesting"}]
_REPLACES = {"twinFailureRate": "failureRate", "twinMTBF": "MTBF", "twinReliability": "reliability"}
_ON_REPAIR = {"twinMTTR": "MTTR", "twinDiagnosticCoverage": "diagnosticCoverage"}
_OFFERS = {"twinCost", "twinRateFactor", *_REPLACES, *_ON_REPAIR, "spareCost", "spareMass", "maxSpares", "candidate"}
_COSTS = [0, 0.1, 0.2, 0.3, 1, 1, 2, 2, 3, 4.5]


class Outcome(NamedTuple):
    budget: Fraction
    max_mass: Fraction
    max_twins: int
    max_spares: int
    reliability: float

    def is_within(self, limits):
        return all(getattr(self, name) <= Fraction(str(limit)) for name, limit in limits.items())


def key(point):
    return frozenset(point.twins), frozenset(point.spares.items())


def slots(block, path=""):
    for part in block.parts:
        yield path + part.name, part
        yield from slots(part.block, f"{path}{part.name}/")


def outcomes(system, figure=None):
    """Of every design, by its twins and its spares. `figure` takes the place of the reliability."""
    twins = [path for path, part in slots(system.root) if "twinCost" in part.tags]
    spares = {path: part.tags["maxSpares"] for path, part in slots(system.root) if "spareCost" in part.tags}
    found = {}
    for flags in product((0, 1), repeat=len(twins)):
        for numbers in product(*(range(most + 1) for most in spares.values())):
            twinned = frozenset(path for path, flag in zip(twins, flags, strict=True) if flag)
            added = {path: number for path, number in zip(spares, numbers, strict=True) if number}
            found[twinned, frozenset(added.items())] = _outcome(system, twinned, added, figure or _reliability)
    return found


def _outcome(system, twins, spares, figure):
    system, used = copy.deepcopy(system), [Fraction(0), Fraction(0), len(twins), 0]

    def build(whole, prefix, wholes, factor, inherited):
        for part in list(whole.parts):
            path, tags, scale = prefix + part.name, part.tags, factor
            repair = dict(inherited)
            if path in twins:
                repair |= {plain: tags[twin] for twin, plain in _ON_REPAIR.items() if twin in tags}
                used[0] += Fraction(str(tags["twinCost"]))
                scale *= tags.get("twinRateFactor", 1)
                if better := {plain: tags[twin] for twin, plain in _REPLACES.items() if twin in tags}:
                    tags = {name: value for name, value in tags.items() if name not in LIFETIME_TAGS} | better
            added, installed = spares.get(path, 0), 0 if "candidate" in tags else part.lower
            if added:
                used[0] += wholes * added * Fraction(str(tags["spareCost"]))
                used[1] += wholes * added * Fraction(str(tags["spareMass"]))
                used[3] += wholes * added
                tags.setdefault("requiredCount", 1 if "redundancyGroup" in tags else installed)
            part.lower = part.upper = installed + added
            if ";" in tags.get("proofTestOffset", ""):
                tags["proofTestOffset"] = ";".join((tags["proofTestOffset"].split(";") * 9)[: part.lower])
            part.tags = _scaled({name: value for name, value in tags.items() if name not in _OFFERS}, scale) | repair
            build(part.block, f"{path}/", wholes * part.lower, scale, repair)
            if not part.lower:
                whole.parts.remove(part)

    build(system.root, "", 1, 1, {})
    return Outcome(*used, figure(system))


def _scaled(tags, factor):
    rules = {
        "failureRate": lambda rate: rate * factor,
        "MTBF": lambda time: time / factor,
        "reliability": lambda chance: chance**factor,
        "failureProbability": lambda chance: 1 - (1 - chance) ** factor,
        "weibullScale": lambda scale: scale / factor ** (1 / tags["weibullShape"]),
    }
    return {name: rules[name](value) if name in rules else value for name, value in tags.items()}


def _reliability(system):
    """By enumeration where that is quick. Otherwise by the plain analysis, which has its own brute-force tests."""
    components = list(expand(system.root).walk())
    if len(components) > 11 or any({"missionPhases", "standbyMode"} & one.tags.keys() for one in components):
        return analyze(system, only="reliability").reliability
    return chances.reliability(States(system))


def system_with_offers(seed, most=100):
    """With at most so many designs. One in three has phases."""
    for attempt in count(100 * seed):
        rng, features = random.Random(attempt), _MIXES[seed % 4] - {"twins"}
        system = phased_system(attempt, features, 6) if seed % 3 == 0 else coupled_system(attempt, features, 7)
        parts = [part for _, part in slots(system.root)]
        if len({part.block for part in parts}) < len(parts):
            continue
        for part in parts:
            hidden = LIFETIME_TAGS if LIFETIME_TAGS & part.tags.keys() else ()
            part.tags = {name: value for name, value in part.block.tags.items() if name not in hidden} | part.tags
            part.block.tags = {}
            # An ordinary system cannot pair its copies and connect only the spares to all.
            part.tags["crossStrapped"] = True
        for block in list(system.blocks):
            _add_offers(block, rng)
        tags = [part.tags for _, part in slots(system.root)]
        if most // 5 < prod((1 + ("twinCost" in one)) * (1 + one.get("maxSpares", 0)) for one in tags) <= most:
            try:
                result = analyze(system, method="marginal", budget=0)
            except xmi2rel.InputError:
                continue
            # Standby that is carried from phase to phase has no trade study.
            if result.trade or not any("phases that differ" in found.message for found in result.diagnostics):
                return system
    raise AssertionError


def _add_offers(block, rng):
    def spare():
        return {
            "spareCost": rng.choice(_COSTS),
            "spareMass": rng.choice([0, 0.5, 1, 2]),
            "maxSpares": rng.randint(1, 2),
        }

    for part in list(block.parts):
        group = part.tags.get("redundancyGroup")
        members = [one for one in block.parts if one.tags.get("redundancyGroup") == group] if group else [part]
        if rng.random() < 0.5:
            effects = [{"twinRateFactor": rng.choice([0.2, 0.5, 0.8, 1.3])}] * 2
            effects += [] if part.block.parts else [{"twinMTBF": rng.randint(900, 9000)}, {"twinReliability": 0.93}]
            part.tags |= {"twinCost": rng.choice(_COSTS)} | rng.choice(effects)
        # In an ordinary system, one more supplier in a group could raise the number that its receiver needs.
        if rng.random() < 0.45 and (not group or part.tags.get("requiredCount", 1) == 1):
            part.tags |= spare()
        if rng.random() < 0.2:
            for member in members:
                member.tags |= {"standbyMode": "cold", "switchReliability": 0.95}
        if group and rng.random() < 0.3:
            shared = {"redundancyGroup", "requiredCount", "commonCauseBeta", "standbyMode", "switchReliability"}
            tags = {name: part.tags[name] for name in (shared | {"activePhases"}) & part.tags.keys()}
            block.leaf(f"{part.name}c").tags |= tags | spare() | {"candidate": True, "MTBF": rng.randint(200, 900)}
