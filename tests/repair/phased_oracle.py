"""A plain Markov chain over every part of a small phased design. It shares no code with the product."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from scipy.linalg import expm

from tests.builders import System


@dataclass
class Member:
    rate: float
    phases: tuple[int, ...]
    idle: float = 0.0
    # With 2, it is an assembly that needs one of two such parts.
    inside: int = 1
    # The rate of a supplier that it alone has.
    supplier: float = 0.0


@dataclass
class Design:
    lengths: tuple[float, ...]
    members: list[Member]
    required: tuple[int, ...]
    # None is hot.
    dormancy: float | None = 0.0
    switch: float = 1.0
    exponent: float = 0.0
    # A part beside the group, which stands in for all of it in these phases.
    backup: tuple[int, ...] = ()
    backup_rate: float = 2e-3

    def system(self):
        names = [f"P{phase}" for phase in range(len(self.lengths))]
        system = System(
            "Rig", missionPhases="; ".join(f"{n} : {h} h" for n, h in zip(names, self.lengths, strict=True))
        )
        bank = system.block("Bank")
        tags = {"redundancyGroup": "g", "requiredCount": "; ".join(map("{}: {}".format, names, self.required))}
        if self.dormancy is not None:
            tags |= (
                {"standbyMode": "warm", "dormancyFactor": self.dormancy} if self.dormancy else {"standbyMode": "cold"}
            )
            tags |= {"switchReliability": self.switch}
        if self.exponent:
            tags |= {"loadSharingExponent": self.exponent}
        for number, member in enumerate(self.members):
            own = {"activePhases": ", ".join(names[phase] for phase in member.phases), "idleFactor": member.idle}
            life = {"failureRate": member.rate}
            if member.inside == 1:
                part = bank.leaf(f"M{number}", **life, **own, **tags)
            else:
                block = system.block(f"M{number}", **own, **tags)
                block.leaf(f"In{number}", member.inside, requiredCount=1, **life)
                part = bank.part(f"M{number}", block)
            if member.supplier:
                bank.flow(bank.leaf(f"S{number}", failureRate=member.supplier, nonEssential=True), part)
        system.root.part("Bank", bank, redundancyGroup="top") if self.backup else system.root.part("Bank", bank)
        if self.backup:
            active = ", ".join(names[phase] for phase in self.backup)
            system.root.leaf("Backup", failureRate=self.backup_rate, activePhases=active, redundancyGroup="top")
        return system

    def unreliability(self, time):
        """A state is the failed parts and the running members. None is the loss of the mission."""
        now, phase, first = {(frozenset(), frozenset()): 1.0}, 0, True
        while first or time > 1e-9:
            entered = defaultdict(float)
            for state, before in now.items():
                for after, share in self._filled(state, phase, 1.0 if first else self.switch):
                    entered[after] += before * share
            now = self._after(entered, phase, min(time, self.lengths[phase]))
            time, phase, first = time - self.lengths[phase], (phase + 1) % len(self.lengths), False
        return now.get(None, 0.0)

    def _able(self, failed, phase):
        return [
            n
            for n, member in enumerate(self.members)
            if phase in member.phases
            and ("supplier", n) not in failed
            and any((n, part) not in failed for part in range(member.inside))
        ]

    def _places(self, phase):
        return sum(phase in member.phases for member in self.members) if self.dormancy is None else self.required[phase]

    def _filled(self, state, phase, switch):
        if state is None:
            return [(None, 1.0)]
        failed, running = state
        able = self._able(failed, phase)
        running = frozenset([n for n in able if n in running][: self._places(phase)])
        if (spares := [n for n in able if n not in running]) and len(running) < self._places(phase):
            stuck = failed | {(n, part) for n in spares for part in range(self.members[n].inside)}
            ways = ((failed, running | {spares[0]}), switch), ((stuck, running), 1 - switch)
            return [(end, p * q) for way, p in ways if p for end, q in self._filled(way, phase, switch)]
        is_lost = len(running) < self.required[phase] and (phase not in self.backup or "backup" in failed)
        return [(None if is_lost else (failed, running), 1.0)]

    def _rates(self, state, phase):
        if state is None:
            return
        _, running = state
        for n, member in enumerate(self.members):
            pace = 1.0 if self.dormancy is None else self.dormancy
            if n in running:
                pace = (self._places(phase) / len(running)) ** self.exponent
            for part in range(member.inside):
                yield (n, part), member.rate * (pace if phase in member.phases else member.idle)
            yield ("supplier", n), member.supplier
        yield "backup", self.backup_rate * (phase in self.backup)

    def _after(self, start, phase, hours):
        states, moves = list(start), []
        number = {state: n for n, state in enumerate(states)}
        for state in states:
            for part, rate in self._rates(state, phase):
                if rate and part not in state[0]:
                    for after, share in self._filled((state[0] | {part}, state[1]), phase, self.switch):
                        if number.setdefault(after, len(states)) == len(states):
                            states.append(after)
                        moves.append((number[state], number[after], rate * share))
        generator = np.zeros((len(states), len(states)))
        for old, new, rate in moves:
            generator[old, new] += rate
            generator[old, old] -= rate
        found = np.array([start.get(state, 0.0) for state in states]) @ expm(generator * hours)
        return {state: share for state, share in zip(states, found, strict=True) if share > 0}


def random_design(random):
    count = random.randint(2, 3)
    every = tuple(range(count))
    members = [Member(random.uniform(1e-3, 5e-3), every)]
    for _ in range(random.randint(1, 2)):
        phases = random.choice([every, tuple(sorted(random.sample(every, count - 1)))])
        members.append(Member(random.uniform(1e-3, 5e-3), phases, random.choice([0, 0.3])))
    random.shuffle(members)
    random.choice(members).inside = random.choice([1, 2])
    random.choice(members).supplier = random.choice([0, 2e-3])
    dormancy = random.choice([0.0, 0.0, 0.25, None])
    return Design(
        tuple(random.choice([40, 100, 150]) for _ in every),
        members,
        (1, *(random.randint(1, sum(phase in member.phases for member in members)) for phase in every[1:])),
        dormancy,
        1.0 if dormancy is None else random.choice([1.0, 0.9]),
        1.5 if dormancy is None else random.choice([0.0, 1.0]),
        random.choice([(), every[:1], every[1:], every]),
    )
