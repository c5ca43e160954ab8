"""A phased mission by brute force: every event fails in one of the legs so far, or in none."""

import copy
import random
from itertools import count
from math import exp, inf, log, prod

import numpy as np

from tests.oracle.components import expand, groups
from tests.oracle.couplings import coupled_system
from tests.oracle.states import Cause, States
from tests.oracle.wiring import suppliers

PHASES = {"A": 30, "B": 50, "C": 20}
MISSION = "; ".join(f"{name}: {hours} h" for name, hours in PHASES.items())


def is_active(component, phase):
    return all(phase in step.tags.get("activePhases", phase) for step in component.lineage)


def legs_until(time):
    """The phase and the end of each leg. The last one is cut short."""
    legs, end = [], 0
    while end < time:
        for phase, hours in PHASES.items():
            if end < time:
                legs.append((phase, min(end := end + hours, time)))
    return legs


def hazard(component, time):
    tags = component.tags
    idle = next((step.tags["idleFactor"] for step in reversed(component.lineage) if "idleFactor" in step.tags), 0)
    legs = legs_until(time)
    hours = np.diff([0, *(end for _, end in legs)])
    age = sum(h * (1 if is_active(component, phase) else idle) for (phase, _), h in zip(legs, hours, strict=True))
    if "failureProbability" in tags:
        failed = tags["failureProbability"]
    elif "reliability" in tags:
        failed = 1 - tags["reliability"] ** (age / sum(h for one, h in PHASES.items() if is_active(component, one)))
    elif "weibullScale" in tags:
        failed = 1 - exp(-((age / tags["weibullScale"]) ** tags["weibullShape"]))
    else:
        failed = 1 - exp(-age * (tags.get("failureRate") or 1 / tags["MTBF"]))
    harmless = tags.get("harmlessFraction", 0)
    if "harmRate" in tags:
        harmless = exp(-tags["harmRate"] * age)
    return -log(1 - failed * (1 - harmless))


class Phase(States):
    """The states under one phase's rules. Its events are those of the whole mission."""

    def __init__(self, system, phase):
        self.system = system = copy.deepcopy(system)
        for part in (part for block in system.blocks for part in block.parts):
            if isinstance(counts := part.tags.get("requiredCount"), str):
                part.tags["requiredCount"] = int(dict(one.split(": ") for one in counts.split("; ")).get(phase, 1))
        self.root = expand(system.root)
        everything, wiring = list(self.root.walk()), suppliers(self.root)
        self.failing = [one for one in everything if one.can_fail]
        teams = (members for whole in everything for members in groups(whole.children))
        self.causes = [Cause(tuple(members)) for members in teams if "commonCauseBeta" in members[0].tags]
        self.events = self.failing + self.causes
        numbers = np.arange(2 ** len(self.events))
        always = np.ones(len(numbers), dtype=bool)
        self.spared = {event: (numbers >> bit) & 1 == 1 for bit, event in enumerate(self.events)}
        self.intact = {one: self.spared.get(one, always) for one in everything}
        for cause in self.causes:
            self.intact |= {member: self.intact[member] & self.spared[cause] for member in cause.members}
        there = [one for one in everything if is_active(one, phase)]
        for one in there:
            one.children = [child for child in one.children if child in there]
            parts = {child.part for child in one.children}
            one.block = copy.copy(one.block)
            one.block.flows = [f for f in one.block.flows if parts >= {*f.source.parts, *f.target.parts}]
        self.suppliers = {one: wiring[one] & set(there) for one in there}
        self.works, self.fed = dict.fromkeys(there, always), dict.fromkeys(there, always)
        while self._step():
            pass
        self.up = self.works[self.root] & always

    def serves(self, number):
        satisfied_by = self.system.requirements[number].satisfied_by
        return self.served(one for one in self.works if one.part in satisfied_by) & np.ones_like(self.up)


class Mission:
    def __init__(self, system):
        self.phases = {name: Phase(system, name) for name in PHASES}
        self._first = self.phases["A"]
        self.paths = [event.path or "System" for event in self._first.events]

    def survivals(self, time):
        """Of each event. A common cause's members are leaves."""
        hazards = {one: hazard(one, time) for one in self._first.failing}
        for cause in self._first.causes:
            hazards[cause] = 0
            for share, members in _shares(cause.members, time):
                hazards[cause] += share
                hazards |= {one: hazards[one] - share for one in members}
        return np.exp([-hazards[event] for event in self._first.events])

    def histories(self, time, holds=lambda phase: phase.up):
        """Whether all goes well, with an axis per event for the leg in which it happens, and each axis's chances."""
        legs, events = legs_until(time), len(self.paths)
        fails_in = np.indices((len(legs) + 1,) * events, dtype=np.int8, sparse=True)
        tables = {name: holds(phase) for name, phase in self.phases.items()}
        good = True
        for leg, (phase, _) in enumerate(legs):
            good = good & tables[phase][sum((when > leg).astype(np.int16) << bit for bit, when in enumerate(fails_in))]
        alive = np.array([np.ones(events), *(self.survivals(end) for _, end in legs), np.zeros(events)])
        return good, list(-np.diff(alive, axis=0).T)

    def reliability(self, time, holds=lambda phase: phase.up):
        return total(*self.histories(time, holds))

    def state_weights(self, time):
        pairs = zip(self._first.spared.values(), self.survivals(time), strict=True)
        return prod(np.where(spared, chance, 1 - chance) for spared, chance in pairs)

    def cut_sets(self, time):
        """{paths: (phase, probability)}, from the last leg backwards."""
        found = {}
        for name, end in reversed(legs_until(time)):
            phase, failed = self.phases[name], dict(zip(self.paths, 1 - self.survivals(end), strict=True))
            for cut in phase.cut_sets():
                paths = frozenset(event.path or "System" for event in cut)
                if not any(other <= paths for other in found):
                    found[paths] = name, prod(failed[path] for path in paths)
        return found


def total(table, axes):
    for chances in reversed(axes):
        table = table @ chances
    return float(table)


def _shares(members, time):
    beta = members[0].tags["commonCauseBeta"]
    if len({tuple(is_active(one, phase) for phase in PHASES) for one in members}) == 1:
        yield beta * min(hazard(one, time) for one in members), members
        return
    start, called = 0, set()
    for phase, end in legs_until(time):
        there = [one for one in members if is_active(one, phase)]
        # A failure on demand belongs to the first leg that calls on it.
        added = (hazard(one, end) - hazard(one, start) + (0 if one in called else hazard(one, 0)) for one in there)
        yield (beta * least if (least := min(added, default=inf)) < inf else 0), there
        start, called = end, called | set(there)


def phased_system(seed, features, most=7):
    """A random system with phases, in which each component and enough of each group are active at some time."""
    attempts = count(100 * seed)
    while True:
        attempt = next(attempts)
        system, rng = coupled_system(attempt, features, most), random.Random(attempt)
        del system.root.tags["missionTime"]
        system.root.tags["missionPhases"] = MISSION
        for part in (part for block in system.blocks for part in block.parts):
            if rng.random() < 0.5:
                part.tags["activePhases"] = ", ".join(rng.sample(list(PHASES), rng.choice([1, 2, 2])))
            if rng.random() < 0.35:
                part.tags["idleFactor"] = rng.choice([0, 0.3, 1])
        for block in system.blocks:
            for members in groups(expand(block).children):
                _vary(members, rng)
        components = list(expand(system.root).walk())
        causes = sum("commonCauseBeta" in some[0].tags for one in components for some in groups(one.children))
        few = causes + sum(one.can_fail for one in components) <= most + 1
        if few and all(any(is_active(one, phase) for phase in PHASES) for one in components):
            return system


def _vary(members, rng):
    there = {phase: sum(is_active(one, phase) for one in members) for phase in PHASES}
    short = any(0 < number < members[0].required for number in there.values())
    counts = "; ".join(f"{phase}: {rng.randint(1, number)}" for phase, number in there.items() if number)
    varies = counts and len(members) > 1 and (short or rng.random() < 0.6)
    no_cause = any(one.children for one in members)
    for one in members:
        if varies:
            one.part.tags["requiredCount"] = counts
        if no_cause:
            one.part.tags.pop("commonCauseBeta", None)
