"""What a top event sees of a cluster: a few classes of states, and the probability of each at any time."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Protocol

import numpy as np

from xmi2rel.engine.bdd.circuit import Circuit
from xmi2rel.engine.clusters.chain import chain_of
from xmi2rel.engine.clusters.cluster import Cluster, Lives
from xmi2rel.engine.clusters.simulation import Simulation
from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Floats
from xmi2rel.engine.repair.fingerprint import Fingerprint
from xmi2rel.engine.repair.lumping import families_in
from xmi2rel.engine.repair.process import Group, Member, Process, Unit


class Solution(Protocol):
    """The probabilities of the `classes`, which are fingerprints. `size` measures the work, in states of a chain."""

    classes: list[int]
    size: int

    def at(self, times: Floats) -> Floats:
        """Return the probabilities (classes, cases)."""


class View:
    """Events that the top event and the groups see only in series are one unit. Those that none sees are left out."""

    def __init__(self, cluster: Cluster, circuit: Circuit, count: int, *, is_coherent: bool) -> None:
        self.cluster, self._seen_by, self._is_coherent = cluster, Fingerprint(circuit, count), is_coherent
        self._places = self._in_series(count)
        self.units = [[cluster.rows[place] for place in unit] for unit in self._places]
        self._prints: dict[int, int] = {}
        # By class: a mask of units that are down in it.
        self._examples: dict[int, int] = {}
        self.first, self.last = self.classify([0, (1 << len(self.units)) - 1])
        self._solutions: dict[object, Solution] = {}

    def classify(self, downs: Sequence[int]) -> list[int]:
        """Return the class of each mask of units that are down."""
        if new := [down for down in dict.fromkeys(downs) if down not in self._prints]:
            masks = [self._rows_mask(down) for down in new]
            for down, found in zip(new, self._seen_by.of(self.cluster.rows, masks), strict=True):
                self._prints[down] = found
                self._examples.setdefault(found, down)
        return [self._prints[down] for down in downs]

    def rows_down(self, found: int) -> set[int]:
        """Return the events that have occurred in a state of this class."""
        return {row for number, unit in enumerate(self.units) if self._examples[found] >> number & 1 for row in unit}

    def pivot(self) -> int | None:
        """Fail the events in turn, and return the place of the one at which the first class turns into the last."""
        rows = self.cluster.rows
        prints = self._seen_by.of(rows, [(1 << count) - 1 for count in range(len(rows) + 1)])
        return next((n for n in range(len(rows)) if (prints[n], prints[n + 1]) == (self.first, self.last)), None)

    def solve(self, lives: Lives, time_h: float, seed: int, absent: Collection[int] = ()) -> Solution:
        """Return the solution for these lives of the cluster's rows. Members that are `absent` leave their groups.

        Raises `UnsolvableError` if lives that must be simulated are sampled.
        """
        gone = [place for place, row in enumerate(self.cluster.rows) if row in absent]
        lives = lives.forced(gone, failed=True).in_series(self._places)
        kinds = [lives.kind(unit) for unit in range(len(self.units))]
        key = *kinds, *gone, time_h, seed
        if key in self._solutions:
            return self._solutions[key]
        # The rules and the lumping ask of a life only whether it equals another.
        units = tuple(Unit(FailureModel(rate=1.0 + kinds.index(kind))) for kind in kinds)
        process = Process(units, self._groups(absent))
        final = self.last if self._is_coherent else None
        solution: Solution | None = None
        if not any(lives.terms):
            families = families_in(process, self._is_symmetric)
            solution = chain_of(process, families, lives, self.classify, final, time_h)
        if any(lives.is_sampled):
            if solution is None:
                raise UnsolvableError(f"{self.cluster.name} is simulated, which is too slow to do for each sample")
            return solution
        if solution is None:
            paces = [max(self.cluster.paces[row] for row in unit) for unit in self.units]
            random = np.random.default_rng([seed, self.cluster.rows[0]])
            solution = Simulation(process, lives, self.classify, final, time_h * np.array(paces), random)
        return self._solutions.setdefault(key, solution)

    def _in_series(self, count: int) -> list[list[int]]:
        """Two events are in series where a circuit is the same function with either of them failed."""
        rows, members = self.cluster.rows, [member for group in self.cluster.groups for member in group.members]
        effects = []
        for seen_by in (self._seen_by, *(Fingerprint(circuit, count) for circuit in self.cluster.circuits)):
            usual, *failed = seen_by.with_each(rows)
            effects.append([None if found == usual else found for found in failed])
        units: dict[object, list[int]] = defaultdict(list)
        for place, (row, *own) in enumerate(zip(rows, *effects, strict=True)):
            if any(effect is not None for effect in own):
                units[(*own, *(row in member.units for member in members))].append(place)
        return list(units.values())

    def _rows_mask(self, down: int) -> int:
        return sum(1 << place for number, unit in enumerate(self._places) if down >> number & 1 for place in unit)

    def _is_symmetric(self, blocks: Sequence[Sequence[int]]) -> bool:
        return self._seen_by.is_symmetric(
            [[self.units[unit][0] for unit in block] for block in blocks],
            [row for block in blocks for unit in block for row in self.units[unit][1:]],
        )

    def _groups(self, absent: Collection[int]) -> tuple[Group, ...]:
        new = {unit[0]: number for number, unit in enumerate(self.units)}
        groups = []
        for group in self.cluster.groups:
            members = tuple(
                Member(tuple(new[row] for row in rows if row in new), unable.renumbered(new), dormancy)
                for rows, unable, dormancy in group.members
                if not rows or not all(row in absent for row in rows)
            )
            groups += [group._replace(members=members, places=min(group.places, len(members)))] * bool(members)
        return tuple(groups)
