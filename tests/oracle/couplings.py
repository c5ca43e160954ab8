"""Random systems with dependsOn, harmless failures, common causes and requirements added."""

import random
from itertools import count

from tests.oracle.components import expand, groups
from tests.oracle.generator import random_system
from tests.oracle.wiring import Unspecified, suppliers

_NOT_SERIES = {"requiredCount", "redundancyGroup", "nonEssential", "reliabilityLogic", "commonCauseBeta"}


def coupled_system(seed, features, most=10):
    attempts = count(1000 * seed)
    while True:
        attempt = next(attempts)
        system, rng = random_system(attempt, features, most), random.Random(attempt)
        parts = [part for block in system.blocks for part in block.parts]
        for number, part in enumerate(parts):
            part.name = f"p{number}"
        _add_harm(system, rng)
        _add_dependencies(system, rng)
        _add_common_causes(system, rng)
        for number in range(2):
            system.require(f"R{number}", f"R{number}", "", *rng.sample(parts, min(number + 1, len(parts))))
        try:
            suppliers(expand(system.root))
        except Unspecified:
            continue
        return system


def _add_harm(system, rng):
    for block in system.blocks:
        if not block.parts and rng.random() < 0.3:
            block.tags |= rng.choice([{"harmlessFraction": 0.35}, {"harmRate": 0.008}])


def _add_dependencies(system, rng):
    for block in system.blocks:
        for part in block.parts:
            others = [other for other in block.parts if other is not part]
            if others and rng.random() < 0.3:
                named = rng.choice(others)
                inner = rng.choice([named, *named.block.parts])
                # A name that is used twice below this whole would need the rule of the nearest.
                uses = {one.choice for one in expand(block).walk() if one.part is inner}
                if len(uses) == 1:
                    part.tags["dependsOn"] = inner.name


def _add_common_causes(system, rng):
    for block in system.blocks:
        for members in groups(expand(block).children):
            if len(members) > 1 and all(map(_in_series, members)) and not _inside_a_cause(system, block):
                beta = rng.choice([None, 0.1, 0.4])
                for member in members if beta else ():
                    member.part.tags["commonCauseBeta"] = beta


def _in_series(member):
    inside = list(member.walk())[1:]
    return "reliabilityLogic" not in member.tags and all(_NOT_SERIES.isdisjoint(inner.tags) for inner in inside)


def _inside_a_cause(system, block):
    uses = (one for one in expand(system.root).walk() if one.block is block)
    return any("commonCauseBeta" in step.tags for use in uses for step in use.lineage)
