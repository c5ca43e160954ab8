"""The rules of docs/repair.md on the joint state of a whole `Plant`, unlumped. It shares no code with the product."""

from dataclasses import dataclass, field
from itertools import chain, product
from math import expm1, inf, log1p, prod
from typing import NamedTuple

UP, HIDDEN, REVEALED = range(3)


@dataclass
class Event:
    """A basic event. `owner` is the (group, member) whose pace it ages at, and `tests` are (first, interval)."""

    hidden: float = 0.0
    revealed: float = 0.0
    mttr: float = inf
    tests: list = field(default_factory=list)
    coverage: float = 1.0
    is_stated: bool = False
    chance: float = 0.0
    owner: tuple | None = None
    crew: object = None


class State(NamedTuple):
    """`queue` has the events that need a crew, in order of arrival. `empty` counts failed switch-overs."""

    status: tuple
    queue: tuple
    running: tuple
    empty: tuple


class Rules:
    def __init__(self, plant):
        self.plant, self.events = plant, []
        self.crews = {"plant": plant.crews}
        everyone = "plant" if plant.crews else None
        self.parts, self.suppliers, self.causes = {}, {}, {}
        for g, group in enumerate(plant.groups):
            self.crews[g] = group.tags.get("repairCrews")
            for m, member in enumerate(group.members):
                self.parts[g, m] = [self._add(tags, (g, m), g if self.crews[g] else everyone) for tags in member.parts]
                self.suppliers[g, m] = self._add(member.supplier, None, everyone)
            self.causes[g] = self._common_cause(g, group)
        self.supply = self._add(plant.supplier, None, everyone)
        for rows in [*chain(*self.parts.values()), *self.suppliers.values(), *self.causes.values(), self.supply]:
            self._split_off_what_tests_miss(rows)

    def _add(self, tags, owner, crew):
        if tags is None:
            return []
        first, interval = len(self.events), tags.get("proofTestInterval")
        harmful = 1 - tags.get("harmlessFraction", 0)
        rate, share = tags["failureRate"] * harmful, tags.get("diagnosticCoverage", 0 if interval else 1)
        tests = [(tags.get("proofTestOffset", interval), interval)] if interval else []
        mttr, coverage = tags.get("MTTR", 0 if interval else inf), tags.get("proofTestCoverage", 1)
        for _ in range(quantity := tags.get("quantity", 1)):
            stated = "diagnosticCoverage" in tags
            self.events.append(Event(rate * (1 - share), rate * share, mttr, tests, coverage, stated, 0, owner, crew))
        if "failureProbability" in tags:
            self.events.append(Event(chance=1 - (1 - harmful * tags["failureProbability"]) ** quantity, owner=owner))
        return list(range(first, len(self.events)))

    def _common_cause(self, g, group):
        beta = group.tags.get("commonCauseBeta")
        if not beta:
            return []
        members = [[self.events[row] for row in chain(*self.parts[g, m])] for m in range(len(group.members))]
        everyone = [event for member in members for event in member if not event.chance]
        cause = Event(
            mttr=max(event.mttr for event in everyone), tests=[test for event in everyone for test in event.tests]
        )
        cause.coverage = min(event.coverage for event in everyone)
        cause.is_stated = all(event.is_stated for event in everyone if event.revealed)
        for kind, share in (("hidden", beta), ("revealed", group.tags.get("commonCauseBetaDetected", beta))):
            totals = [sum(getattr(event, kind) for event in member) for member in members]
            setattr(cause, kind, share * min(totals))
            for member, total in zip(members, totals, strict=True):
                for event in member if total else ():
                    setattr(event, kind, getattr(event, kind) * (1 - getattr(cause, kind) / total))
        self.events.append(cause)
        return [len(self.events) - 1, *self._common_demand(members, beta)]

    def _common_demand(self, members, beta):
        totals = [-sum(log1p(-event.chance) for event in member) for member in members]
        if not (shared := beta * min(totals)):
            return []
        for member, total in zip(members, totals, strict=True):
            for event in member:
                event.chance = 1 - (1 - event.chance) ** (1 - shared / total)
        self.events.append(Event(chance=-expm1(-shared)))
        return [len(self.events) - 1]

    def _split_off_what_tests_miss(self, rows):
        for event in [self.events[row] for row in rows]:
            if event.coverage < 1 and event.hidden:
                rows.append(len(self.events))
                self.events.append(Event(hidden=event.hidden * (1 - event.coverage), owner=event.owner))
                event.hidden *= event.coverage

    def member_works(self, status, g, m):
        parts = sum(not any(status[row] for row in rows) for rows in self.parts[g, m])
        supplied = not any(status[row] for row in self.suppliers[g, m])
        return supplied and parts >= self.plant.groups[g].members[m].required

    def _working(self, status, g):
        return [m for m in range(len(self.plant.groups[g].members)) if self.member_works(status, g, m)]

    def group_is_lost(self, state, g):
        group = self.plant.groups[g]
        serving = state.running[g] if "standbyMode" in group.tags else self._working(state.status, g)
        return len(serving) < group.required or any(state.status[row] for row in self.causes[g] + self.supply)

    def _pace(self, state, owner):
        if owner is None:
            return 1.0
        g, m = owner
        group = self.plant.groups[g]
        if "standbyMode" in group.tags:
            return 1.0 if m in state.running[g] else group.tags.get("dormancyFactor", 0.0)
        working = self._working(state.status, g)
        return (len(group.members) / len(working)) ** group.tags.get("loadSharingExponent", 0) if m in working else 1.0

    def start(self):
        """[(probability, state)]"""
        groups = self.plant.groups
        running = tuple(tuple(range(group.required)) if "standbyMode" in group.tags else () for group in groups)
        found = [(1.0, State((UP,) * len(self.events), (), running, (0,) * len(groups)))]
        # A member that fails on demand has been switched to, if those before it have failed.
        for row, event in enumerate(self.events):
            if event.chance:
                failed = [(p * q, to) for p, state in found for q, to in self._switch(self._set(state, row, HIDDEN))]
                found = [(p * (1 - event.chance), to) for p, to in found] + [(p * event.chance, to) for p, to in failed]
        return found

    def _switch(self, state, repaired=None):
        """Replace the running members that are down. One that is back from repair needs no switch-over."""
        outcomes = []
        for g, group in enumerate(self.plant.groups):
            if "standbyMode" not in group.tags:
                outcomes.append([(1.0, (), 0)])
                continue
            working = self._working(state.status, g)
            running, empty = [m for m in state.running[g] if m in working], state.empty[g]
            for m in range(len(group.members)):
                if repaired in sum(self.parts[g, m], self.suppliers[g, m]):
                    empty = 0
                    if m in working and m not in running and len(running) < group.required:
                        running.append(m)
            outcomes.append(list(self._fill(group, working, running, empty)))
        return [
            (
                prod(o[0] for o in each),
                state._replace(running=tuple(o[1] for o in each), empty=tuple(o[2] for o in each)),
            )
            for each in product(*outcomes)
        ]

    def _fill(self, group, working, running, empty):
        waiting = [m for m in working if m not in running]
        if not waiting or len(running) + empty >= group.required:
            yield 1.0, tuple(sorted(running)), empty
            return
        good = group.tags["switchReliability"]
        for chance, after in ((good, ([*running, waiting[0]], empty)), (1 - good, (running, empty + 1))):
            if chance:
                yield from ((chance * p, *rest) for p, *rest in self._fill(group, working, *after))

    def _set(self, state, row, status):
        event, queue = self.events[row], tuple(other for other in state.queue if other != row)
        if status == REVEALED and event.crew is not None and 0 < event.mttr < inf:
            queue = tuple(sorted((*queue, row), key=lambda other: str(self.events[other].crew)))
        return state._replace(status=(*state.status[:row], status, *state.status[row + 1 :]), queue=queue)

    def _repair(self, state, row):
        return self._switch(self._set(state, row, UP), row)

    def moves(self, state):
        """Yield (rate, the state passed through, the state reached, whether it counts for the PFH)."""
        for row, event in enumerate(self.events):
            if state.status[row] == UP:
                pace = self._pace(state, event.owner)
                for status, rate in ((HIDDEN, event.hidden * pace), (REVEALED, event.revealed * pace)):
                    for p, failed in self._switch(self._set(state, row, status)) if rate else ():
                        is_instant = status == REVEALED and event.mttr == 0
                        for q, after in self._repair(failed, row) if is_instant else [(1, failed)]:
                            yield rate * p * q, failed, after, status == HIDDEN or not event.is_stated
            elif state.status[row] == REVEALED and event.mttr < inf and self._is_served(state, row):
                yield from ((p / event.mttr, after, after, True) for p, after in self._repair(state, row))

    def _is_served(self, state, row):
        crew = self.events[row].crew
        return crew is None or row in [r for r in state.queue if self.events[r].crew == crew][: self.crews[crew]]

    def tested(self, state, rows):
        """[(probability, state)] after a test of these events."""
        found = [(1.0, state)]
        for row in rows:
            if state.status[row] == HIDDEN and self.events[row].mttr == 0:
                found = [(p * q, after) for p, before in found for q, after in self._repair(before, row)]
            elif state.status[row] == HIDDEN:
                found = [(p, self._set(before, row, REVEALED)) for p, before in found]
        return found
