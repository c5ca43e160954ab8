"""The cheapest design that meets every target, among alternatives, against one plain model for each design."""

import math
import random
from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, to_model
from tests.passes.trade.architectures import designs_of, written
from tests.passes.trade.designs import slots
from tests.passes.trade.test_all_targets_random import TAGS, figures
from tests.passes.trade.test_random_architectures import KINDS, small_system
from xmi2rel.engine.trade import constrained
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Chain, End, Function, Tag
from xmi2rel.model.project import Project


def with_targets(system, limits, satisfiers):
    """A target goes with its owner, and the requirement with the last of its satisfiers."""
    parts = dict(slots(system.root))
    owners = {"Rig": system.root} | parts
    if there := [parts[path] for path in satisfiers if path in parts]:
        owners["R1"] = system.require("R1", "R1", "", *there)
    for (name, tag), limit in limits.items():
        if name in owners:
            owners[name].tags[tag] = limit
    return system


@pytest.mark.parametrize("kind", ["plain", "phased", "repaired"])
@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_cheapest_of_the_plain_models(seed, kind, monkeypatch):
    root, rng = small_system(seed, kind), random.Random(seed)
    paths = [path for path, _ in slots(written(root).root)]
    tags = list(TAGS)[3:] if "repaired" in KINDS[kind] else ["reliabilityTarget"]
    names = [("Rig", "minCutSetOrder"), *((name, rng.choice(tags)) for name in ("Rig", "R1", *rng.sample(paths, 2)))]
    satisfiers, first = rng.sample(paths, 2), {name: TAGS[name[1]][0] for name in names}
    designs = [(*own, figures(with_targets(written(root, own[2:]), first, satisfiers))) for own in designs_of(root)]
    for attempt in range(4):
        monkeypatch.setattr(constrained, "FEW", attempt % 2 << 14)
        sample, least = rng.choice(designs), {}
        for name in names:
            known = [own[-1][name] for own in designs if math.isfinite(own[-1].get(name, math.nan))]
            value = sample[-1][name] if attempt < 3 and sample[-1].get(name) in known else rng.choice(known or [1])
            least[name] = value if name[1] == "minCutSetOrder" else value - abs(value) * 1e-5
        budget = rng.choice(designs)[0] if attempt > 1 else None
        system = with_targets(written(root), {name: abs(value) for name, value in least.items()}, satisfiers)
        trade = analyze(system, cut_sets=0, budget=budget).trade
        within = [own for own in designs if budget is None or own[0] <= budget]
        good = [own for own in within if all(own[-1].get(name, math.inf) >= least[name] for name in names)]
        assert trade.all_targets.proven, trade.all_targets
        if design := trade.meets_all_targets:
            assert (design.alternatives, set(design.twins), design.spares) in [own[2:5] for own in good]
            assert design.cost == min(own[0] for own in good)
        else:
            assert trade.all_targets.unmet and not good


def test_a_chain_with_a_gap_in_the_cheaper_architecture_is_not_met_there():
    system, at = System("Rig", missionTime=1), Source("model.xmi", 1)
    system.root.leaf("A", reliability=0.9, alternativeGroup="g", alternativeCost=1)
    dearer = system.root.leaf("B", reliability=0.9, alternativeGroup="g", alternativeCost=2, candidate=True)
    parts = dearer, system.root.leaf("C", reliability=0.9)
    functions = tuple(Function(own.name, f"f{own.name}", at, performers=(End((own.key,)),)) for own in parts)
    chain = Chain("BC", "BC", at, functions=("B", "C"), tags=(Tag("reliabilityTarget", "0.5", at),))
    trade = xmi2rel.analyze(Project(replace(to_model(system), functions=functions, chains=(chain,)), ())).trade
    assert (trade.meets_all_targets.alternatives, trade.meets_all_targets.proven) == ({"g": "B"}, True)
