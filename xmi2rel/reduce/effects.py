"""What buying twins and spares does to the events' hazards."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from xmi2rel.engine.ageing import Ageing
from xmi2rel.engine.arrays import Floats
from xmi2rel.engine.lifetimes import Lifetime
from xmi2rel.engine.phased import Spans
from xmi2rel.engine.standby import UnsolvableError
from xmi2rel.engine.teams import Team
from xmi2rel.engine.trade.space import Cell, Choice
from xmi2rel.model.codes import Code
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.offers import offers_in
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.system import System
from xmi2rel.reduce.teams import not_solvable
from xmi2rel.reduce.twins import twins_in

# One design: how many it buys of each offer, by the offer's place in `Effects.offers`.
Levels = dict[int, int]


class Effects:
    def __init__(self, system: System) -> None:
        assert system.structure and isinstance(system.clock, Ageing)
        self._system, self._clock = system, system.clock
        self._twins = twins_in(system.structure)
        self.offers = offers_in(system.structure, self._twins)
        self._number: dict[tuple[str, Slot], int] = {(one.kind, one.slot): n for n, one in enumerate(self.offers)}
        # By event: the twins that act on it, its own first, so that those above scale what that gives.
        self._acting: dict[int, list[Component]] = {}
        self.changes: dict[int, list[int]] = defaultdict(list)
        for row, event in enumerate(system.events):
            if event.component and event.kind == "lifetime" and not event.missing:
                twinned = (one for one in event.component.upwards() if one in self._twins)
                self._acting[row] = [one for one in twinned if one is event.component or not self._twins[one].lifetime]
                for one in self._acting[row]:
                    self.changes[self._number["twin", one.slot]].append(row)

    def cells(self, choices: list[Choice]) -> list[Cell]:
        system, spans = self._system, defaultdict[int, list[int]](list)
        for span, row in enumerate(system.solved.event_of(len(system.events)).tolist()):
            spans[row].append(span)
        units: list[tuple[list[int], Team | None]] = [(self._clock.alone_with(t, {})[0], t) for t in self._clock.teams]
        in_teams = {row for rows, _ in units for row in rows}
        units += [([row], None) for row in range(len(system.events)) if row not in in_teams]
        cells = []
        for rows, team in units:
            spares = [one for row in rows if (one := system.events[row].component) and one.is_spare]
            deciding = {self._number["twin", one.slot] for row in rows for one in self._acting.get(row, ())}
            deciding.update(self._number[key] for one in spares if (key := ("spare", one.slot)) in self._number)
            # Its price can be known only with those of the spare wholes above it.
            deciding.update(*[choices[choice].needs for choice in deciding])
            own = [(place, span) for place, row in enumerate(rows) for span in spans[row]]
            if own and (deciding or spares):
                order = tuple(sorted(deciding))
                cells.append(Cell(tuple(span for _, span in own), order, partial(self._table, rows, team, own, order)))
        return cells

    def hazards_with(self, levels: Levels) -> Callable[[Floats, Floats], Floats]:
        rows = range(len(self._system.events))
        teams = [self._as_bought(team, levels) for team in self._clock.teams]
        clock = replace(self._clock, lifetimes=[self._lifetime(row, levels) for row in rows], teams=teams)
        absent = np.array([self._is_absent(row, levels) for row in rows])[:, None]
        return lambda times, factors: np.where(absent, np.inf, clock.hazards(times, factors))

    def warn_of_useless_twins(self) -> None:
        numbered = [(number, row) for number, rows in self.changes.items() for row in rows]
        rows = [row for _, row in numbered]
        plain = self._clock.part(rows, {}, [])
        twinned = replace(plain, lifetimes=[self._lifetime(row, {number: 1}) for number, row in numbered])
        better = twinned.alone(self._system.end) < plain.alone(self._system.end) * (1 - 1e-12)
        useful = {number for (number, _), gain in zip(numbered, better[:, 0], strict=True) if gain}
        for number, offer in enumerate(self.offers):
            if offer.kind == "twin" and number not in useful:
                path = offer.slot.path
                message = f"the twin of {path} makes it no better. Check its lifetime with the twin and without."
                self._system.findings.add(Code.USELESS_TWIN, message, offer.source, path)

    def _table(
        self,
        rows: list[int],
        team: Team | None,
        own: list[tuple[int, int]],
        choices: tuple[int, ...],
        mixes: Sequence[tuple[int, ...]],
    ) -> Floats:
        """`own` pairs each of the cell's rows in the circuit with the place of its event in `rows`."""
        designs = [dict(zip(choices, mix, strict=True)) for mix in mixes]
        absent = np.array([[self._is_absent(row, levels) for levels in designs] for row in rows])
        if team is None:
            lives = [self._lifetime(rows[0], levels) for levels in designs]
            clocks = [replace(self._clock.part(rows * len(designs), {}, []), lifetimes=lives)]
        else:
            clocks = [self._team_clock(rows, team, levels) for levels in designs]

        def hazards(time: Floats) -> Floats:
            try:
                found = np.hstack([clock.hazards(time) for clock in clocks]).reshape(len(rows), -1)
            except UnsolvableError as error:
                assert team
                source = self._system.events[rows[0]].source
                raise not_solvable(team.name, f"with a twin or a spare, {error}", source) from None
            return np.where(absent, np.inf, found)

        solved, (places, spans) = self._system.solved, map(list, zip(*own, strict=True))
        if solved.spans:
            solved = replace(
                solved, spans=Spans(np.array(places), solved.spans.since[spans], solved.spans.until[spans])
            )
        return solved.inputs(hazards, self._system.end)

    def _team_clock(self, rows: list[int], team: Team, levels: Levels) -> Ageing:
        return self._clock.part(
            rows, {row: self._lifetime(row, levels) for row in rows}, [self._as_bought(team, levels)]
        )

    def _as_bought(self, team: Team, levels: Levels) -> Team:
        there = tuple(member for member in team.members if not any(self._is_absent(row, levels) for row in member))
        return replace(team, members=there) if len(there) > 1 else replace(team, members=there, cause=None, beta=0.0)

    def _lifetime(self, row: int, levels: Levels) -> Lifetime:
        lifetime = self._clock.lifetimes[row]
        for one in self._acting.get(row, ()):
            if levels.get(self._number["twin", one.slot]):
                lifetime = self._twins[one].lifetime or lifetime.scaled(self._twins[one].factor)
        return lifetime

    def _is_absent(self, row: int, levels: Levels) -> bool:
        one = self._system.events[row].component
        if one is None or not one.is_spare:
            return False
        return levels.get(self._number.get(("spare", one.slot), -1), 0) < one.copy - one.copies
