"""The probability of each state, and from it the reliability and the front of twins."""

from itertools import combinations
from math import exp, log, prod

import numpy as np

from fixtures.build.description import Quantity


def _survival(tags, time, mission):
    if "failureRate" in tags:
        return exp(-tags["failureRate"] * time)
    if "MTBF" in tags:
        return exp(-time / tags["MTBF"])
    if "reliability" in tags:
        return tags["reliability"] ** (time / mission)
    if "failureProbability" in tags:
        return 1 - tags["failureProbability"]
    return exp(-((time / tags["weibullScale"]) ** tags["weibullShape"]))


_REPLACES = {"twinFailureRate": "failureRate", "twinMTBF": "MTBF", "twinReliability": "reliability"}


def survival(component, time, mission, twins=()):
    tags = component.tags
    if component.choice in twins:
        tags = {plain: tags[twin] for twin, plain in _REPLACES.items() if twin in tags} or tags
    factor = prod(c.tags.get("twinRateFactor", 1) for c in component.lineage if c.choice in twins)
    harmless = component.tags.get("harmlessFraction", 0)
    if "harmRate" in component.tags:
        harmless = exp(-component.tags["harmRate"] * time)
    return 1 - (1 - _survival(tags, time, mission) ** factor) * (1 - harmless)


def _with_common_causes(states, survivals):
    """The cause has beta times the lowest member's hazard. A member's parts give that up in proportion."""
    for cause in states.causes:
        insides = [[inner for inner in member.walk() if inner.can_fail] for member in cause.members]
        hazards = [-sum(log(survivals[inner]) for inner in inside) for inside in insides]
        common = cause.members[0].tags["commonCauseBeta"] * min(hazards)
        survivals[cause] = exp(-common)
        for inside, hazard in zip(insides, hazards, strict=True):
            survivals |= {inner: survivals[inner] ** (1 - common / hazard) for inner in inside}
    return survivals


def survivals(states, time=None, twins=()):
    mission = states.root.tags["missionTime"]
    if isinstance(mission, Quantity):
        assert mission.unit == "h"
        mission = mission.value
    own = {c: survival(c, mission if time is None else time, mission, twins) for c in states.failing}
    return _with_common_causes(states, own)


def weigh(states, survivals):
    return prod(np.where(states.spared[event], chance, 1 - chance) for event, chance in survivals.items())


def weights(states, time=None, twins=()):
    return weigh(states, survivals(states, time, twins))


def reliability(states, time=None, twins=()):
    return float(weights(states, time, twins)[states.up].sum())


def unreliability(states, time=None, twins=()):
    return float(weights(states, time, twins)[~states.up].sum())


def twin_costs(states):
    return {c.choice: c.tags["twinCost"] for c in states.root.walk() if "twinCost" in c.tags}


def options(states):
    """The cost and reliability of every set of twins."""
    costs = twin_costs(states)
    sets = (twins for size in range(len(costs) + 1) for twins in combinations(costs, size))
    return {frozenset(twins): (sum(costs[t] for t in twins), reliability(states, twins=twins)) for twins in sets}


def front(points, rounding=1e-13):
    kept = []
    for cost, chance in sorted(points, key=lambda point: (point[0], -point[1])):
        if not kept or chance > kept[-1][1] * (1 + rounding):
            kept.append((cost, chance))
    return kept
