"""The figures of repair from one dense Markov chain over the whole plant, by matrix exponentials."""

from functools import cache
from itertools import pairwise
from math import inf, lcm

import numpy as np
from scipy.linalg import expm

from tests.repair.joint_rules import Rules


class TooLargeError(Exception):
    pass


class JointChain:
    def __init__(self, plant, most_states):
        self.rules = rules = Rules(plant)
        schedules = {schedule for event in rules.events for schedule in event.tests}
        self.settled = max((first for first, _ in schedules), default=0)
        self.period = lcm(*(interval for _, interval in schedules))
        self.tests = {}
        for row, event in enumerate(rules.events):
            for time in {
                t for first, step in event.tests for t in range(first, self.settled + self.period + 2000, step)
            }:
                self.tests[time] = (*self.tests.get(time, ()), row)
        self.states = list(dict.fromkeys(state for _, state in rules.start()))
        self.index = {state: place for place, state in enumerate(self.states)}
        self.moves, jumps = [], {rows: [] for rows in self.tests.values()}
        for place, state in enumerate(self.states):
            self.moves += [(place, self._place(to), *rest) for *rest, to in self._moves(state)]
            for rows, found in jumps.items():
                found += [(place, self._place(to), p) for p, to in rules.tested(state, rows)]
            if len(self.states) > most_states:
                raise TooLargeError
        self.jumps = {rows: self._matrix(found) for rows, found in jumps.items()}
        self.start = self._matrix((0, self.index[state], p) for p, state in rules.start())[0]

    def _moves(self, state):
        return ((rate, through, counts, to) for rate, through, to, counts in self.rules.moves(state))

    def _place(self, state):
        if state not in self.index:
            self.index[state] = len(self.states)
            self.states.append(state)
        return self.index[state]

    def _matrix(self, entries):
        matrix = np.zeros((len(self.states),) * 2)
        for source, target, value in entries:
            matrix[source, target] += value
        return matrix

    def figures(self, end, occurs=any):
        """The `repair` keys of the top event that `occurs`, given which groups are lost."""
        groups = range(len(self.rules.plant.groups))
        is_down = cache(lambda state: occurs(self.rules.group_is_lost(state, g) for g in groups))
        down = np.array([is_down(state) for state in self.states], float)
        rates = self._matrix(move[:3] for move in self.moves)
        generator = rates - np.diag(rates.sum(1))
        falls = [move for move in self.moves if not down[move[0]] and is_down(move[3])]
        falling = self._matrix(move[:3] for move in falls)
        dangerous = self._matrix(move[:3] for move in falls if move[4]).sum(1)
        rewards = np.column_stack([down, falling.sum(1), dangerous])
        last, totals = self._run(generator, rewards, self.start, 0, end)
        mean, frequency, pfh = totals / end
        steady = self._steady(generator, rewards)
        share, rate = (mean, frequency) if steady is None else steady[:2]
        surviving = (generator - falling) * np.outer(1 - down, 1 - down)
        return {
            "unavailability": last @ down,
            "mean_unavailability": mean,
            "peak_unavailability": self._peak(generator, down, end),
            "steady_unavailability": None if steady is None else steady[0],
            "failure_frequency_per_h": frequency,
            "pfh": pfh,
            "mtbf_h": 1 / rate if rate else None,
            "mean_down_time_h": share / rate if rate else None,
            "reliability": self._run(surviving, rewards, self.start * (1 - down), 0, end)[0].sum(),
            "mttf_h": self._mttf(surviving, 1 - down) if falls else None,
        }

    def _stretches(self, start, end):
        return pairwise([start, *sorted(time for time in self.tests if start < time < end), end])

    def _after_test(self, chances, time):
        return chances @ self.jumps[self.tests[time]] if time in self.tests else chances

    def _run(self, generator, rewards, chances, start, end):
        """The chances just before a test at `end`, and the integrals of the rewards."""
        size = len(generator)
        augmented = np.block([[generator, rewards], [np.zeros((rewards.shape[1], size + rewards.shape[1]))]])
        step, totals = cache(lambda length: expm(augmented * length)[:size]), 0
        for left, right in self._stretches(start, end):
            reached = self._after_test(chances, left) @ step(right - left)
            chances, totals = reached[..., :size], totals + reached[..., size:]
        return chances, totals

    def _peak(self, generator, down, end):
        """On a grid of a quarter of an hour, which all tests lie on."""
        step, chances, peak = expm(generator / 4), self.start, 0
        for left, right in self._stretches(0, end):
            chances = self._after_test(chances, left)
            for _ in range(int(4 * (right - left))):
                chances = chances @ step
                peak = max(peak, chances @ down)
        return peak

    def _steady(self, generator, rewards):
        events = self.rules.events
        if self.tests or any(event.hidden or (event.revealed and event.mttr == inf) for event in events):
            return None
        step = expm(generator * 1000)
        for _ in range(20):
            step = step @ step
            step /= step.sum(1, keepdims=True)
        return self.start @ step @ rewards

    def _mttf(self, surviving, up):
        """A geometric series over the common period of the tests."""
        settled, period = (self.settled, self.period) if self.tests else (1, 1000)
        chances, before = self._run(surviving, up[:, None], self.start * up, 0, settled)
        cycle, within = self._run(surviving, up[:, None], np.diag(up), settled, settled + period)
        return before[0] + chances @ np.linalg.solve(np.eye(len(up)) - cycle, within[:, 0])
