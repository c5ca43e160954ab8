"""Random systems with repair and with design options. Their numbers are made up."""

import random
from itertools import count, product
from math import prod

import xmi2rel
from tests.builders import System, analyze
from tests.passes.trade.designs import slots


def repaired_system(seed, most=40, stages=3):
    """Odd seeds have proof tests. There are at most so many designs."""
    for attempt in count(1000 * seed):
        system = _system(random.Random(attempt), seed % 2, stages)
        tags = [part.tags for _, part in slots(system.root)]
        if most // 4 < prod((1 + ("twinCost" in one)) * (1 + one.get("maxSpares", 0)) for one in tags) <= most:
            try:
                analyze(system, only="reliability")
            except xmi2rel.InputError:
                continue
            return system
    raise AssertionError


def _system(rng, is_tested, stages):
    system = System("Plant", missionTime=3000)

    def add(whole, name, copies=1, *, is_leaf=True, may_spare=True, **tags):
        if is_leaf:
            tags |= {"failureRate": rng.choice([1e-4, 3e-4, 1e-3]), "MTTR": rng.choice([8, 24, 100])}
            if is_tested and rng.random() < 0.7:
                tags |= {"proofTestInterval": rng.choice([700, 1000]), "diagnosticCoverage": rng.choice([0, 0.6])}
                tags |= {"proofTestOffset": "300 h; 650 h"} if copies == 2 and rng.random() < 0.5 else {}
                tags |= {"proofTestCoverage": 0.9} if rng.random() < 0.2 else {}
        if rng.random() < 0.45:
            effects = [("twinRateFactor", 0.4), ("twinMTTR", rng.choice([0, 4, 12]))]
            effects += [("twinDiagnosticCoverage", rng.choice([0.9, 1]))] * is_tested
            tags |= dict(rng.sample(effects, rng.randint(1, len(effects))), twinCost=rng.choice([0, 1, 2, 3.5]))
        if may_spare and rng.random() < 0.5:
            tags |= {"spareCost": rng.choice([1, 2, 5]), "spareMass": 1, "maxSpares": rng.randint(1, 3 - copies)}
        return whole.part(name, system.block(name), copies, crossStrapped=True, **tags)

    before = None
    for stage in range(rng.randint(max(stages - 2, 2), stages)):
        name, kind = f"s{stage}", rng.choice(["copies", "copies", "unlike", "assembly", "crewed"])
        if kind == "copies":
            parts = [add(system.root, name, rng.randint(1, 2), **_coupling(rng))]
        elif kind == "unlike":
            shared = _coupling(rng) | {"redundancyGroup": name}
            parts = [add(system.root, name + end, may_spare=end == "a", **shared) for end in "ab"]
        else:
            shared = _coupling(rng) if kind == "assembly" else {"repairCrews": 1}
            parts = [add(system.root, name, is_leaf=False, may_spare=kind == "assembly", **shared)]
            for end in "xy":
                add(parts[0].block, name + end, may_spare=kind == "crewed" or not shared.keys() - {"requiredCount"})
        if before and rng.random() < 0.4:
            for source, target in product(before, parts):
                system.root.flow(source, target)
        before = parts
    return system


def _coupling(rng):
    tags = rng.choice([{}, {}, {"standbyMode": "cold", "switchReliability": 0.97}, {"loadSharingExponent": 1}])
    tags = rng.choice([tags] * 4 + [{"standbyMode": "warm", "dormancyFactor": 0.3}])
    tags |= {"commonCauseBeta": 0.1, "commonCauseBetaDetected": 0.05} if rng.random() < 0.4 else {}
    return tags | ({"repairCrews": 1} if rng.random() < 0.3 else {}) | {"requiredCount": 1}
