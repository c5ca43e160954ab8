"""Each basic event as something to be repaired, with the common causes split off."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, pairwise

from xmi2rel.engine.life.distributions import FailureModel, Harm
from xmi2rel.engine.repair.process import ProofTest, Unit
from xmi2rel.reduce.breakdown.maintenance import RepairPolicy

Tests = tuple[ProofTest, ...]


@dataclass(frozen=True, slots=True)
class Item:
    """`life` and `demand` are those of each of `count` in series. `revealed` is the share of the life's failures."""

    life: FailureModel
    demand: float
    policy: RepairPolicy
    revealed: float
    count: float = 1.0
    # The shares of its failures that come under each set of tests, where these replace the policy's.
    tested: tuple[tuple[Tests, float], ...] = ()

    @classmethod
    def of(cls, failure_model: FailureModel, policy: RepairPolicy, count: float = 1.0) -> "Item":
        """Return the item for the failure model of all `count` together. Harmless failures lengthen its life."""
        each, harmful = failure_model.in_series(1 / count), 1 - failure_model.harm.fraction
        demand = each.demand if harmful == 1 else -math.log1p(math.expm1(-each.demand) * harmful)
        life = replace(each, demand=0.0, harm=Harm())
        return cls(life.at_pace(harmful) if harmful else FailureModel(), demand, policy, policy.revealed, count)

    def units(self) -> list[Unit]:
        """Return the units whose failures it is made of. Those that no test finds are a unit of their own."""
        policy, is_diagnosed = self.policy, self.policy.coverage is not None
        found = [Unit(FailureModel(demand=self.demand * self.count))] if self.demand else []
        for tests, share in (self.tested or [(policy.tests, 1.0)]) if self.life.can_fail else ():
            never = (1 - self.revealed) * (1 - policy.test_coverage) if tests else 0.0
            if never:
                found.append(Unit(self.life.scaled(share * never * self.count), 0.0))
            if never < 1:
                life, revealed = self.life.scaled(share * (1 - never)), min(self.revealed / (1 - never), 1.0)
                found.append(Unit(life, revealed, policy.repair_h, tests, is_diagnosed, self.count))
        return found or [Unit(FailureModel())]

    def hazards(self, age_h: float) -> tuple[float, float, float]:
        """Return the cumulative hazards of all `count` at an age: hidden, revealed, and on demand."""
        total = min(self.life.cum_hazard(age_h), 1e100) * self.count
        return total * (1 - self.revealed), total * self.revealed, self.demand * self.count

    def keeping(self, hidden: float, revealed: float, demand: float) -> "Item":
        """Return the item with these shares of its three hazards."""
        kept = hidden * (1 - self.revealed) + revealed * self.revealed
        share = revealed * self.revealed / kept if kept else self.revealed
        return replace(self, life=self.life.scaled(kept), demand=self.demand * demand, revealed=share)


def with_common_cause(
    members: Sequence[Sequence[Item]], beta: float, beta_detected: float, age_h: float
) -> tuple[Item, list[list[Item]]]:
    """Return a common cause, and what the members' items keep. Lives that are not alike are compared at `age_h`."""
    totals = [
        [sum(own) for own in zip((0, 0, 0), *(item.hazards(age_h) for item in items), strict=True)] for items in members
    ]
    hidden, revealed, demand = shared = [
        share * min(own) for share, own in zip((beta, beta_detected, beta), zip(*totals, strict=True), strict=True)
    ]
    kept = [
        [
            item.keeping(*(1 - taken / own if own else 1.0 for taken, own in zip(shared, total, strict=True)))
            for item in items
        ]
        for items, total in zip(members, totals, strict=True)
    ]
    least, items = min(zip((total[0] + total[1] for total in totals), members, strict=True), key=lambda pair: pair[0])
    life = reduce(FailureModel.plus, (item.life.scaled(item.count) for item in items), FailureModel())
    life = life.scaled((hidden + revealed) / least if least else beta)
    policy = _slowest([item.policy for items in members for item in items if item.life.can_fail])
    share = revealed / (hidden + revealed) if hidden + revealed else policy.revealed
    return Item(life, demand, policy, share, tested=_shares_by_tests(members, age_h) if hidden else ()), kept


def _shares_by_tests(members: Sequence[Sequence[Item]], age_h: float) -> tuple[tuple[Tests, float], ...]:
    """A test of one part finds no common cause in another. Members' parts are matched by how often they are tested."""
    ladders = []
    for items in members:
        hidden: dict[Tests, float] = defaultdict(float)
        for item in items:
            hidden[item.policy.tests] += item.hazards(age_h)[0]
        order = sorted(filter(hidden.get, hidden), key=lambda tests: (sum(1 / test.interval for test in tests), tests))
        sums = list(accumulate(hidden[tests] for tests in order))
        # Rounding must not tell alike members apart.
        ladders.append((order, [float(f"{own / sums[-1]:.12e}") for own in sums]))
    edges = sorted({0.0, *(edge for _, own in ladders for edge in own)})
    return tuple(
        (tuple(sorted({test for order, own in ladders for test in order[bisect_left(own, high)]})), high - low)
        for low, high in pairwise(edges)
    )


def _slowest(policies: Sequence[RepairPolicy]) -> RepairPolicy:
    """A common cause is tested whenever a member is, at the lowest coverage, and repaired as the slowest is."""
    times = [policy.repair_h for policy in policies if policy.repair_h is not None]
    coverages = [policy.coverage for policy in policies if policy.revealed]
    stated = [coverage for coverage in coverages if coverage is not None]
    return RepairPolicy(
        max(times) if times and len(times) == len(policies) else None,
        tuple(sorted({test for policy in policies for test in policy.tests})),
        min(stated) if stated and len(stated) == len(coverages) else None,
        min((policy.test_coverage for policy in policies if policy.tests), default=1.0),
    )
