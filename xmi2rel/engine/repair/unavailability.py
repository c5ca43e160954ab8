"""A top event's probability at each moment, and the rate at which it occurs, from the curves of its sources."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.bdd.importance import Slopes
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.fingerprint import Fingerprint, unpacked
from xmi2rel.engine.repair.process import Process
from xmi2rel.engine.repair.sources import Curves, Source

# The classes of the sources with more than two are enumerated, up to so many combinations.
_MOST_CASES = 256


class Moments(NamedTuple):
    """Each is by time, and the rates are per hour."""

    down: Floats
    up: Floats
    frequency: Floats
    # Without the last failures that diagnostics reveal.
    dangerous_frequency: Floats
    # For each of the top event's `causes`: the probability that it is down and that the top event needs that.
    critical: Floats


class Unavailability:
    """A source with two classes acts as one unit, its pivot, with the others fixed so that the pivot decides."""

    def __init__(self, process: Process, circuit: Circuit, curves: Curves) -> None:
        self._process, self._circuit, self._curves = process, circuit, curves
        self.size = circuit.size
        self._seen_by, self._slopes = Fingerprint(circuit, len(process.units)), Slopes(circuit)
        clusters = list(dict.fromkeys(process.cluster_of.get(unit, (unit,)) for unit in sorted(circuit.rows.tolist())))
        self._sort(clusters)
        if math.prod(len(source.downs) for _, source in self._several) > _MOST_CASES:
            self._sort([tuple(sorted(unit for cluster in clusters for unit in cluster))])
        sources = [*(entry[:2] for entry in self._binary), *self._several]
        self.causes = [units for units, _ in sources]
        self.units = [unit for units in self.causes for unit in units]
        self.is_simulated = any(source.kind == "simulated" for _, source in sources)
        self._counts = np.array([process.units[pivot].count for _, _, pivot in self._binary]).reshape(-1, 1)

    def _sort(self, clusters: Sequence[tuple[int, ...]]) -> None:
        self._binary: list[tuple[tuple[int, ...], Source, int]] = []
        self._several: list[tuple[tuple[int, ...], Source]] = []
        self._fixed = np.zeros(len(self._process.units))
        for units in clusters:
            if not units[1:]:
                self._binary.append(
                    (units, self._curves.of_unit(replace(self._process.units[units[0]], count=1.0), units[0]), units[0])
                )
                continue
            source = self._curves.of_cluster(self._process.part(units), units, self._seen_by)
            if len(source.downs) == 2 and (pivot := self._pivot(units)) is not None:
                self._fixed[list(units[:pivot])] = 1.0
                self._binary.append((units, source, units[pivot]))
            elif source.downs[1:]:
                self._several.append((units, source))

    def _pivot(self, units: Sequence[int]) -> int | None:
        """Fail the units in turn, and return the one at which the first class turns into the last."""
        prints = self._seen_by.of(units, [(1 << count) - 1 for count in range(len(units) + 1)])
        steps = pairwise(prints)
        return next((place for place, step in enumerate(steps) if step == (prints[0], prints[-1])), None)

    def of(self, values: Floats) -> Moments:
        """Return the top event's figures from the values (rows, times) of all curves."""
        rows = np.array([self._curves.row_of(source) for _, source, _ in self._binary], np.int64)
        pivots = [pivot for _, _, pivot in self._binary]
        up, down, rate, dangerous = self._in_series(*(values[rows + place] for place in range(4)))
        failed = np.repeat(self._fixed[:, None], values.shape[1], axis=1)
        working = 1 - failed
        failed[pivots], working[pivots] = down, up
        shares = [values[self._curves.row_of(source) :][: len(source.downs)] for _, source in self._several]
        sums, critical, by_case = np.zeros((4, values.shape[1])), np.zeros((len(self.causes), values.shape[1])), {}
        for case in product(*(range(len(own)) for own in shares)):
            for (units, source), number in zip(self._several, case, strict=True):
                failed[list(units)] = unpacked([source.downs[number]], len(units))
                working[list(units)] = 1 - failed[list(units)]
            by_case[case], top_up, slopes = self._slopes.of(failed, working, pivots)
            weight = math.prod(own[number] for own, number in zip(shares, case, strict=True))
            sums += weight * np.array(
                [by_case[case], top_up, *(np.einsum("ut,ut->t", slopes, own) for own in (rate, dangerous))]
            )
            critical[: len(pivots)] += weight * slopes * down
        for place in range(len(shares)):
            self._add_moves(place, values, shares, by_case, sums[2:], critical[len(pivots) + place])
        return Moments._make((*sums, critical))

    def _in_series(self, up: Floats, down: Floats, *rates: Floats) -> tuple[Floats, ...]:
        if len(many := np.flatnonzero(self._counts != 1)):
            counts = self._counts[many]
            with np.errstate(divide="ignore", invalid="ignore"):
                log_up = np.where(down[many] < 0.5, np.log1p(-down[many]), np.log(np.maximum(up[many], 1e-300)))
            up[many], down[many] = np.exp(counts * log_up), -np.expm1(counts * log_up)
            for rate in rates:
                rate[many] *= counts * np.exp((counts - 1) * log_up)
        return up, down, *rates

    def _add_moves(
        self,
        place: int,
        values: Floats,
        shares: list[Floats],
        by_case: dict[tuple[int, ...], Floats],
        rates: Floats,
        critical: Floats,
    ) -> None:
        """Add what a source with several classes contributes to the two frequencies, and to the downtime."""
        source = self._several[place][1]
        given = np.zeros_like(shares[place])
        for case, top in by_case.items():
            given[case[place]] += top * math.prod(own[case[n]] for n, own in enumerate(shares) if n != place)
        first = self._curves.row_of(source) + len(source.downs)
        for number, (start, finish) in enumerate(source.moves):
            rates += values[first + 2 * number :][:2] * np.maximum(given[finish] - given[start], 0)
        critical += (shares[place] * (given - given[0])).sum(axis=0)
