"""The probability of each state, and from it the reliability and the front of twins."""

from itertools import combinations
from math import exp, prod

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
    return _survival(tags, time, mission) ** factor


def weights(states, time=None, twins=()):
    mission = states.root.tags["missionTime"]
    if isinstance(mission, Quantity):
        assert mission.unit == "h"
        mission = mission.value
    result = np.ones(len(states.up))
    for component in states.failing:
        chance = survival(component, mission if time is None else time, mission, twins)
        result *= np.where(states.intact[component], chance, 1 - chance)
    return result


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
