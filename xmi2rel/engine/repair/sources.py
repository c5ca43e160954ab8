"""What a top event sees of a process: independent sources, each in one of a few classes of states at any time."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from xmi2rel.engine.life.distributions import FailureModels
from xmi2rel.engine.probability import Floats, Ints, probabilities
from xmi2rel.engine.repair import lives, simulation
from xmi2rel.engine.repair.chain import Chain, chain_of
from xmi2rel.engine.repair.fingerprint import Fingerprint
from xmi2rel.engine.repair.fit import Fit
from xmi2rel.engine.repair.lumping import Family, families_in
from xmi2rel.engine.repair.paths import replicates, unseen
from xmi2rel.engine.repair.process import Process, Unit
from xmi2rel.engine.repair.simulation import REPLICATES, Changes
from xmi2rel.engine.repair.transient import Transients

Classes = Callable[[Sequence[int]], list[int]]


class Source(NamedTuple):
    """Units that depend on nothing else. Their curves are rows of `Curves`, from `first` on.

    First comes the probability of each class. Then, for each of the `moves` between classes, come the rate of the
    failures that cause it, and the rate of those of them that diagnostics do not reveal.
    """

    # For each class, a mask of units that are down in it. The first class has none, and the last has all.
    downs: tuple[int, ...]
    moves: tuple[tuple[int, int], ...]
    kind: str
    first: int


class _Simulated(NamedTuple):
    fit: Fit
    coefficients: Floats
    steady: Floats


class Curves:
    """Collects the sources that the top events need, and then gives the values of all their curves."""

    def __init__(self, time_h: float, work: float, random: np.random.Generator) -> None:
        self._time_h, self._work, self._random = time_h, work, random
        self._known: dict[object, Source] = {}
        self._chain_of: dict[tuple[Process, tuple[Family, ...]], Chain | None] = {}
        self._chains: list[tuple[Chain, Floats]] = []
        self._plain: list[Unit] = []
        self._simulated: list[_Simulated] = []
        self._sizes = {"chain": 0, "plain": 0, "simulated": 0}
        # The steady values of the simulated single units, which are exact, by their first row.
        self._exact: dict[int, Unit] = {}

    def of_unit(self, unit: Unit, number: int = 0) -> Source:
        """Return the source of one unit, whatever its `count`. Neighbours by `number` do not share a simulation."""
        key = unit, turn_of(unit, number)
        if key not in self._known:
            if unit.is_restored:
                self._known[key] = source = self._of(Process((unit,)), (), list)
                self._exact.update({source.first: unit} if source.kind == "simulated" else {})
            else:
                self._plain.append(unit)
                self._known[key] = self._added((0, 1), ((0, 1),), "plain")
        return self._known[key]

    def of_cluster(self, process: Process, units: Sequence[int], seen_by: Fingerprint) -> Source:
        """Return the source of units that depend on each other. `process` is theirs, numbered from zero."""
        families = families_in(
            process, lambda blocks: seen_by.is_symmetric([[units[n] for n in own] for own in blocks])
        )
        return self._of(process, families, partial(seen_by.of, units))

    def _of(self, process: Process, families: tuple[Family, ...], classes: Classes) -> Source:
        if (process, families) not in self._chain_of:
            self._chain_of[process, families] = chain_of(process, families)
        if (chain := self._chain_of[process, families]) is None:
            return self._simulate(process, classes)
        downs, number = _classified([*chain.downs, *(down for _, down, _, _ in chain.failures)], process, classes)
        key = id(chain), *number.values()
        if key not in self._known:
            pairs = [(number[chain.downs[state]], number[down]) for state, down, _, _ in chain.failures]
            moves = _moves(pairs, len(downs))
            functions = np.zeros((len(chain.downs), len(downs) + 2 * len(moves)))
            functions[np.arange(len(chain.downs)), [number[down] for down in chain.downs]] = 1.0
            for pair, (state, _, rate, is_diagnosed) in zip(pairs, chain.failures, strict=True):
                if pair in moves:
                    column = len(downs) + 2 * moves[pair]
                    functions[state, column : column + 2 - is_diagnosed] += rate
            self._chains.append((chain, functions))
            self._known[key] = self._added(downs, tuple(moves), "chain")
        return self._known[key]

    def _added(self, downs: tuple[int, ...], moves: tuple[tuple[int, int], ...], kind: str) -> Source:
        source = Source(downs, moves, kind, self._sizes[kind])
        self._sizes[kind] += len(downs) + 2 * len(moves)
        return source

    def _simulate(self, process: Process, classes: Classes) -> Source:
        settled, affordable = simulation.settling_time(process), simulation.affordable_time(process)
        settles = all(unit.has_steady_state for unit in process.units) and settled < 3 * affordable
        # The rest of a mission of thousands of lives is like the part that is followed.
        followed = min(self._time_h, 10 * affordable) if settles else self._time_h
        runs = [(Fit.over_mission(process, followed), followed)]
        if process.units[1:] and settles:
            horizon = max(3 * settled, min(self._time_h, affordable))
            runs.append((Fit(np.array([0, settled, horizon])), horizon))
        found = [simulation.changes(process, end, classes, self._work, self._random) for _, end in runs]
        downs, number = _classified([down for run in found for down in run.downs], process, classes)
        kinds = [np.array([number[down] for down in run.downs]) for run in found]
        pairs = {pair for run, kind in zip(found, kinds, strict=True) for pair in _failures(run, kind, downs)}
        moves = tuple(_moves(sorted(pairs), len(downs)))
        curves = [
            _curves(run, fit, end, kind, len(downs), moves, process)
            for run, (fit, end), kind in zip(found, runs, kinds, strict=True)
        ]
        steady = curves[1][:, :, 1, 0] if curves[1:] else np.full(curves[0].shape[:2], np.nan)
        fit = runs[0][0]
        course = fit.continued(curves[0], self._time_h) if followed < self._time_h else (fit, curves[0])
        self._simulated.append(_Simulated(*course, steady))
        return self._added(downs, moves, "simulated")

    def close(self) -> None:
        """End the collection of sources."""
        self._transients = Transients(self._chains, self._time_h)
        self._lives = FailureModels([unit.life for unit in self._plain])
        self.edges = np.concatenate([np.zeros(0), *(own.fit.edges for own in self._simulated)])
        self.fastest = self._transients.fastest
        self.size = sum(self._sizes.values()) + (REPLICATES - 1) * self._sizes["simulated"]

    def row_of(self, source: Source) -> int:
        """Return the row of a source's first curve."""
        before = {"chain": 0, "plain": self._sizes["chain"], "simulated": self._sizes["chain"] + self._sizes["plain"]}
        return before[source.kind] + source.first

    def at(self, times: Floats) -> Callable[[int], Floats]:
        """Return a function from a replicate's number to all curves (rows, times)."""
        exact = np.concatenate([self._transients.at(times), self._of_plain(times)])
        simulated = [fit.values(coefficients, times) for fit, coefficients, _ in self._simulated]
        return lambda replicate: np.concatenate([exact, *(own[replicate] for own in simulated)]) if simulated else exact

    def steady(self) -> Callable[[int], Floats]:
        """Return the same for the steady state, as one column. It is NaN where that cannot be found."""
        exact = np.concatenate([self._transients.steady()[:, None], self._of_plain(np.zeros(1))])
        simulated = np.concatenate([np.zeros((REPLICATES, 0)), *(steady for _, _, steady in self._simulated)], axis=1)
        for first, unit in self._exact.items():
            # For any life, a unit alternates between its mean time up and its mean time down.
            up, down = min(lives.mean_of(unit.life), 1e300), unit.repair_h or 0.0
            simulated[:, first : first + 4] = np.array([up, down, 1, not unit.is_diagnosed]) / (up + down)
        return lambda replicate: np.concatenate([exact, simulated[replicate][:, None]])

    def _of_plain(self, times: Floats) -> Floats:
        """The curves of the units that are never restored."""
        failed, working = probabilities(self._lives.cum_hazard(times[None]))
        rates = np.array([unit.life.rate for unit in self._plain]).reshape(-1, 1) * working
        if worn := [number for number, unit in enumerate(self._plain) if unit.life.wear]:
            models, step = FailureModels([self._plain[number].life for number in worn]), 1e-6 * times + 1e-300
            later, earlier = (np.minimum(models.cum_hazard((times + sign * step)[None]), 1e100) for sign in (1, -1))
            rates[worn] = working[worn] * (later - earlier) / (2 * step)
        hidden = np.array([1 - unit.revealed * unit.is_diagnosed for unit in self._plain]).reshape(-1, 1)
        return np.stack([working, failed, rates, rates * hidden], axis=1).reshape(-1, len(times))


def turn_of(unit: Unit, number: int) -> int:
    """Return which of a few simulations serves a unit. The square of one noisy curve would be too high."""
    return number % 5 if unit.life.wear and unit.is_restored else 0


def _classified(downs: list[int], process: Process, classes: Classes) -> tuple[tuple[int, ...], dict[int, int]]:
    """Return a mask for each class, and the number of each mask's class."""
    everything = (1 << len(process.units)) - 1
    masks = list(dict.fromkeys([0, *downs, everything]))
    prints = classes(masks)
    last = prints[masks.index(everything)]
    examples = {found: mask for mask, found in zip(reversed(masks), reversed(prints), strict=True)} | {last: everything}
    order = {found: place for place, found in enumerate(sorted(dict.fromkeys(prints), key=lambda found: found == last))}
    return tuple(examples[found] for found in order), {
        mask: order[found] for mask, found in zip(masks, prints, strict=True)
    }


def _moves(pairs: Sequence[tuple[int, int]], classes: int) -> dict[tuple[int, int], int]:
    """Number the moves between classes. That from the first class to the last comes first, whether it occurs or not."""
    found = dict.fromkeys(pair for pair in ((0, classes - 1), *pairs) if pair[0] != pair[1])
    return {pair: place for place, pair in enumerate(found)}


def _is_failure(found: Changes) -> NDArray[np.bool_]:
    """A repair only takes units out of those that are down, and a failure at the start has no rate."""
    pairs, which = np.unique(found.before * len(found.downs) + found.moment, return_inverse=True)
    is_worse = [
        bool(found.downs[pair % len(found.downs)] & ~found.downs[pair // len(found.downs)]) for pair in pairs.tolist()
    ]
    return np.asarray(np.array(is_worse, bool)[which] & (found.time > 0))


def _failures(found: Changes, kind: Ints, downs: Sequence[int]) -> list[tuple[int, int]]:
    pairs = np.unique((kind[found.before] * len(downs) + kind[found.moment])[_is_failure(found)])
    return [divmod(pair, len(downs)) for pair in pairs.tolist()]


def _curves(
    found: Changes, fit: Fit, end: float, kind: Ints, classes: int, moves: Sequence[tuple[int, int]], process: Process
) -> Floats:
    """Return the coefficients (replicates, curves, panels, degrees) of a simulated source."""
    before, moment, after, is_failure = kind[found.before], kind[found.moment], kind[found.after], _is_failure(found)
    curves = [fit.level(found, (after == number) * 1 - (before == number)) for number in range(classes)]
    curves[int(kind[found.start])][:, :, 0] += 1
    for start, finish in moves:
        is_counted = is_failure & (before == start) & (moment == finish)
        curves += fit.rate(found, is_counted), fit.rate(found, is_counted & (found.is_diagnosed == 0))
    values = replicates(np.stack(curves, axis=1))
    worst, seen = values[0].copy(), int(((before != classes - 1) & (moment == classes - 1)).sum())
    if moves:
        rate = unseen(seen) * found.path_weight / end
        more = rate * _longest_down_time(process, end)
        worst[[0, classes - 1, classes, classes + 1], :, 0] += np.array([-more, more, rate, rate])[:, None]
    return np.concatenate([values, worst[None]])


def _longest_down_time(process: Process, end: float) -> float:
    units = [unit for unit in process.units if unit.life.can_fail]
    if not all(unit.is_restored and (unit.tests or unit.revealed == 1) for unit in units):
        return end
    waits = ((unit.repair_h or 0.0) + max((max(test) for test in unit.tests), default=0.0) for unit in units)
    return min(2 * max(waits, default=0.0), end)
