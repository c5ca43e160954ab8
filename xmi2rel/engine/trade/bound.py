"""Branch and bound, for a module whose inputs are independent but do not simply add up."""

from collections.abc import Callable, Sequence

import numpy as np

from xmi2rel.engine.arrays import Floats, Ints
from xmi2rel.engine.trade.dominance import beaten
from xmi2rel.engine.trade.front import Front, Joined

# From the hazards of the inputs, a row per design, to the module's.
Rule = Callable[[Floats], Floats]


def branch_and_bound(options: Sequence[Front], rule: Rule, limits: Floats) -> Front:
    """The front from one point of each set of options. The rule may never improve when an input gets worse.

    The sets are decided one at a time. A partial design is dropped once a whole design that uses no more
    does as well as it could with the best of every set still open.
    """
    plain = [option.score[0] for option in options]
    best = [option.score.min(axis=0) for option in options]

    def hazard(picks: Ints, rest: list[Floats]) -> Floats:
        columns = [
            option.score[picks[:, place]] if place in decided else np.tile(rest[place], (len(picks), 1))
            for place, option in enumerate(options)
        ]
        return rule(np.hstack(columns))[:, None]

    def gain(place: int) -> float:
        return float(rule(np.concatenate([*plain[:place], best[place], *plain[place + 1 :]])[None, :])[0])

    decided: set[int] = set()
    picks = np.zeros((1, len(options)), np.int32)
    use = np.zeros((1, len(limits)))
    found_picks, found_use, found_score = picks[:0], use[:0], np.zeros((0, 1))
    for place in sorted(range(len(options)), key=gain):
        decided.add(place)
        count = len(options[place])
        picks = np.repeat(picks, count, axis=0)
        picks[:, place] = np.tile(np.arange(count), len(use))
        use = np.repeat(use, count, axis=0) + options[place].use[picks[:, place]]
        allowed = (use <= limits).all(axis=1)
        picks, use = picks[allowed], use[allowed]
        still_open = sum(option.use[0] for other, option in enumerate(options) if other not in decided)
        found_picks = np.concatenate([found_picks, picks])
        found_use = np.concatenate([found_use, use + still_open])
        found_score = np.concatenate([found_score, hazard(picks, plain)])
        origin = Joined(tuple((option.origin, found_picks[:, other]) for other, option in enumerate(options)))
        found = Front(found_use, found_score, origin).pruned(limits)
        assert isinstance(found.origin, Joined)
        found_picks = np.stack([at for _, at in found.origin.parts], axis=1)
        found_use, found_score = found.use, found.score
        hopeful = ~beaten(np.hstack([use, hazard(picks, best)]), np.hstack([found_use, found_score]))
        picks, use = picks[hopeful], use[hopeful]
    return found
