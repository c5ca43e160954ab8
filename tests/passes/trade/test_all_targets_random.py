"""The cheapest design that meets every target, against an ordinary analysis of every design."""

import math
import random
import re

import pytest

from tests.builders import analyze
from tests.passes.trade.designs import key, outcomes, slots, system_with_offers
from tests.passes.trade.repaired_designs import repaired_system
from xmi2rel.engine.trade import constrained

# Each tag with a limit to begin with, and whether more is better.
TAGS = {
    "reliabilityTarget": (0.5, True),
    "maxFailureRate": (1e-4, False),
    "minCutSetOrder": (2, True),
    "availabilityTarget": (0.5, True),
    "mtbfTarget": (100.0, True),
    "pfdTarget": (0.5, False),
    "pfhTarget": (1e-4, False),
}
KINDS = dict(
    zip(
        ["max_probability", "max_rate", "min_order", "min_availability", "min_mtbf", "max_pfd", "max_pfh"],
        TAGS,
        strict=True,
    )
)


def figures(system):
    """The worst figure among the copies of each owner, where more is better."""
    result, found = analyze(system, cut_sets=0), {}
    listed = [(own.element, "reliabilityTarget", own.reliability) for own in result.targets]
    listed += [(own.element, KINDS[own.kind], own.value) for own in result.repair_targets]
    listed += [
        (event.name, KINDS[own.kind], math.inf if own.value is None and own.kind == "min_order" else own.value)
        for event in result.top_events
        for own in event.targets
        if own.kind != "max_probability"
    ]
    for element, tag, value in listed:
        name = re.sub(r"\[\d+\]", "", element), tag
        found[name] = min(found.get(name, math.inf), math.nan if value is None else value * (1 if TAGS[tag][1] else -1))
    return found


def with_targets(system, rng, of_system, of_parts):
    """Return the tags that hold each target, by its owner's name and its tag."""
    parts = list(slots(system.root))
    owners = [(system.name, system.root.tags, tag) for tag in rng.sample(of_system, rng.randint(0, 2))]
    owners += [(path, part.tags, rng.choice(of_parts)) for path, part in rng.sample(parts, min(2, len(parts)))]
    lasting = [part for _, part in parts if "candidate" not in part.tags]
    required = system.require("R1", "R1", "", *rng.sample(lasting, min(len(lasting), rng.randint(1, 2))))
    owners.append(("R1", required.tags, rng.choice(of_parts)))
    for _, tags, tag in owners:
        tags[tag] = TAGS[tag][0]
    return {(name, tag): tags for name, tags, tag in owners}


def agrees(system, seed, of_system, of_parts, monkeypatch):
    rng = random.Random(seed)
    owners = with_targets(system, rng, of_system, of_parts)
    designs = outcomes(system, figures)
    for attempt in range(4):
        monkeypatch.setattr(constrained, "FEW", attempt % 2 << 14)
        least, sample = {}, rng.choice(list(designs.values()))
        for name, tags in owners.items():
            known = [value for own in designs.values() if math.isfinite(value := own.reliability.get(name, math.nan))]
            value = rng.choice(known or [TAGS[name[1]][0] * (1 if TAGS[name[1]][1] else -1)])
            value = sample.reliability[name] if attempt < 2 and sample.reliability.get(name) in known else value
            least[name] = value if name[1] == "minCutSetOrder" else value - abs(value) * 1e-5
            tags[name[1]] = max(least[name], 1) if name[1] == "minCutSetOrder" else abs(least[name])
        limits = [{}, {}, {"budget": rng.choice([1, 3, 5])}, {"max_spares": 1, "max_twins": 2}][attempt]
        within = {name: own for name, own in designs.items() if own.is_within(limits)}

        def meets(own, names, least=least):
            return all(own.reliability.get(name, math.inf) >= least[name] for name in names)

        trade = analyze(system, cut_sets=0, **limits).trade
        assert not any(own.reason == "not judged" for own in trade.all_targets.unmet)
        costs = [own.budget for own in within.values() if meets(own, least)]
        assert trade.all_targets.proven
        if costs:
            assert trade.meets_all_targets.cost == pytest.approx(float(min(costs)))
            assert meets(within[key(trade.meets_all_targets)], least)
            continue
        assert trade.meets_all_targets is None
        unmet = {(re.sub(r"\[\d+\]", "", own.element), own.tag): own for own in trade.all_targets.unmet}
        alone = {name for name in least if not any(meets(own, [name]) for own in within.values())}
        assert {name for name, own in unmet.items() if own.reason == "out of reach"} == alone
        assert not any(meets(own, unmet) for own in within.values())
        for name, found in unmet.items():
            others = [] if name in alone else unmet.keys() - alone - {name}
            best = max(own.reliability.get(name, -math.inf) for own in within.values() if meets(own, others))
            assert found.nearest == pytest.approx(abs(best), rel=1e-6)


@pytest.mark.parametrize("seed", [0, 2, 4, 5, 6, 7, 13])
def test_without_repair(seed, monkeypatch):
    agrees(system_with_offers(seed, 24), seed, list(TAGS)[:3], ["reliabilityTarget"], monkeypatch)


def test_a_target_that_tells_cold_members_apart_through_phases_is_not_judged():
    system = system_with_offers(3, 24)
    with_targets(system, random.Random(3), list(TAGS)[:3], ["reliabilityTarget"])
    trade = analyze(system, cut_sets=0).trade
    last = trade.all_targets.unmet[-1]
    assert trade.meets_all_targets is None
    assert (last.reason, last.why) == ("not judged", "it matters which members of p2/p5 have failed")


@pytest.mark.parametrize("seed", [0, 1, 2, 5])
def test_with_repair(seed, monkeypatch):
    agrees(repaired_system(seed, 12, 2), seed, list(TAGS)[3:], list(TAGS)[3:], monkeypatch)
