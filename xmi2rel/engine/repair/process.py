"""What fails, what waits for what, and who repairs it. Times are in hours."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.repair.gate import Gate


class ProofTest(NamedTuple):
    """Tests at `first` and after each further `interval`."""

    interval: float
    first: float


@dataclass(frozen=True, slots=True)
class Unit:
    """Something that is up or down. It starts new, and is new again after each repair.

    A probability on demand in its `life` is that of a failure at the start. A life with wear has none.
    """

    life: FailureModel
    # The share of its failures that are revealed at once. The others stay hidden until a test.
    revealed: float = 1.0
    # The mean of its exponential repair time. None is never.
    repair_h: float | None = None
    tests: tuple[ProofTest, ...] = ()
    # Diagnostics take the system to a safe state on a revealed failure.
    is_diagnosed: bool = False
    # It stands for so many in series, each repaired by itself. Only a unit that depends on nothing may.
    count: float = 1.0

    @property
    def is_static(self) -> bool:
        """Whether its state is the same at all times."""
        return not (self.life.rate or self.life.wear or (self.life.demand and self.repair_h))

    @property
    def is_restored(self) -> bool:
        """Whether any of its failures is ever put right."""
        return not self.is_static and self.repair_h is not None and bool(self.revealed or self.tests)

    @property
    def has_steady_state(self) -> bool:
        """Whether it is static, or each of its failures is repaired without waiting for a test."""
        return self.is_static or (self.repair_h is not None and self.revealed == 1 and not self.tests)


class Member(NamedTuple):
    """A member of a group. It cannot run while `unable` is true, and its units age at `dormancy` while it does not."""

    units: tuple[int, ...]
    unable: Gate
    dormancy: float = 1.0


class Group(NamedTuple):
    """Members that fill so many `places`, in their order. With w of them running, each ages at (places/w)^exponent."""

    members: tuple[Member, ...]
    places: int
    switch_failure: float = 0.0
    exponent: float = 0.0

    @property
    def units(self) -> set[int]:
        """Those of its members, and those that have a say in who runs."""
        return {unit for member in self.members for unit in (*member.units, *member.unable.units)}


class Crew(NamedTuple):
    """So many repairs at once among these units, first come first served."""

    size: int
    units: tuple[int, ...]


@dataclass(frozen=True)
class Process:
    """Units, with the groups and crews that make them depend on each other. A unit has at most one crew."""

    units: tuple[Unit, ...]
    groups: tuple[Group, ...] = ()
    crews: tuple[Crew, ...] = ()

    @property
    def is_markov(self) -> bool:
        return not any(unit.life.wear for unit in self.units)

    @cached_property
    def tests(self) -> tuple[ProofTest, ...]:
        return tuple(sorted({test for unit in self.units for test in unit.tests}))

    @cached_property
    def ties(self) -> list[set[int]]:
        """The units of each group and of each crew."""
        return [*(group.units for group in self.groups), *(set(crew.units) for crew in self.crews)]

    @cached_property
    def cluster_of(self) -> dict[int, tuple[int, ...]]:
        """For each unit that depends on others, all the units that must be solved with it."""
        return {unit: cluster for cluster in connected(self.ties) for unit in cluster}

    def part(self, units: Sequence[int]) -> "Process":
        """Return the process of these units, numbered from zero. They must include all or none of a group's members."""
        new = {unit: place for place, unit in enumerate(units)}
        groups = [
            group._replace(
                members=tuple(
                    Member(tuple(new[unit] for unit in own), unable.renumbered(new), dormancy)
                    for own, unable, dormancy in group.members
                )
            )
            for group in self.groups
            if any(unit in new for member in group.members for unit in member.units)
        ]
        crews = (Crew(size, tuple(new[unit] for unit in served if unit in new)) for size, served in self.crews)
        kept = tuple(crew for crew in crews if len(crew.units) > crew.size)
        return Process(tuple(self.units[unit] for unit in units), tuple(groups), kept)

    def without_repair(self) -> "Process":
        """Return the same process with no tests and no repairs."""
        return Process(tuple(replace(unit, repair_h=None, tests=()) for unit in self.units), self.groups)


def connected(sets: Iterable[Iterable[int]]) -> list[tuple[int, ...]]:
    """Return the unions of the sets that overlap, each sorted."""
    union_of: dict[int, set[int]] = {}
    for given in map(set, sets):
        others = {id(union_of[item]): union_of[item] for item in given if item in union_of}
        largest, *rest = sorted((given, *others.values()), key=len, reverse=True)
        for items in rest:
            largest |= items
        union_of.update((item, largest) for items in (given, *rest) for item in items)
    return sorted(tuple(sorted(union)) for union in {id(union): union for union in union_of.values()}.values())
