"""How many samples a system can afford. It is counted, not timed, so that a seed always gives the same result."""

import math

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.mixes import axes_of, fits_a_grid
from xmi2rel.engine.standby import MOST_STATES, UnsolvableError
from xmi2rel.engine.teams import Team
from xmi2rel.reduce.draws import Draw, spreads_in
from xmi2rel.reduce.system import System

SAMPLES = 10_000
# Work is counted in steps of a circuit.
_MOST_WORK, _PER_COLD_GROUP = 10**8, 50
_FEWEST, _FEWEST_WITH_COLD = 500, 100


def affordable(system: System, draws: list[Draw], times: int = 1) -> int:
    """At each of so many times. Raises `UnsolvableError` if sampled rates make a cold group unsolvable."""
    clock = system.clock
    assert isinstance(clock, Ageing)
    places, spreads = map(np.array, spreads_in(system, draws))
    # One made-up sample, in which rates differ wherever they do in real ones.
    kinds = np.unique([places, spreads], axis=1, return_inverse=True)[1].ravel()
    factors = np.where(spreads > 1, 1 + (1 + kinds) / (1 + len(kinds)), 1.0)[:, None]
    uncertain = (team for team in clock.teams if team.is_cold and (spreads[team.rows] > 1).any())
    cold = sum(_work(clock, team, system.end, factors) for team in uncertain)
    plain = max(_MOST_WORK // times // (system.solved.circuit.size + len(system.events)), _FEWEST)
    return min(SAMPLES, plain, max(_MOST_WORK // times // max(cold, 1), _FEWEST_WITH_COLD))


def _work(clock: Ageing, team: Team, end: Floats, factors: Floats) -> int:
    assert team.running
    rows, alone = clock.alone_with(team, {})
    try:
        alone.hazards(end, factors[rows])
    except UnsolvableError as error:
        why = f"cold standby in {team.name} cannot be solved with sampled rates, as {error}"
        raise UnsolvableError(f"{why}. Make its members copies of one block") from None
    lives = len(team.members) - team.running + 1
    if not all(life.is_exponential for life in alone.lifetimes):
        axes = len(set(axes_of(factors[team.rows])) - {-1})
        return _PER_COLD_GROUP if fits_a_grid(axes, lives) else _MOST_WORK
    # Unlike members are a Markov chain, whose cost grows with about the fourth power of its states.
    kinds = len(np.unique(alone.teams[0].totals(alone.alone(end, factors[rows]))))
    states = min(math.comb(len(team.members), team.running), lives * (team.running + 1) ** (kinds - 1), MOST_STATES)
    return _PER_COLD_GROUP + (int(states**4) // 10 + 100 * states if kinds > 1 else 0)
