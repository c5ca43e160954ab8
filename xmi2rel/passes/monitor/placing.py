"""Where in the fault tree each observation belongs: on a component's own event, or on a gate."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.faulttree.bit_parallel import Scenarios
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.monitoring.health import Health
from xmi2rel.engine.monitoring.inference import Observation
from xmi2rel.engine.probability import Floats, cum_hazard_of, probabilities
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.monitor.evidence import BadRowsError, Evidence, Seen
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.lookup import latest_down
from xmi2rel.reduce.reliability_model import ArchitectureModel


class Placed(NamedTuple):
    """The observations of one time: on basic events by event index, and on gates by node."""

    own: dict[int, Observation]
    gates: list[tuple[int, Seen]]
    # The rows of what the log says has failed.
    logged: list[int]


class Placer:
    """Assigns observations to the nodes of the fault tree."""

    def __init__(self, model: ArchitectureModel, log: DiagnosticLog) -> None:
        self._model, self._tree, self._log = model, model.tree, log
        self._row = model.row_of
        self._cause = {
            row: group.cause
            for group in model.event_model.dependent_groups
            if group.cause is not None
            for row in group.rows
        }
        self._rows_under = lru_cache(256)(self._find_rows_under)
        self._can_be_true = lru_cache(256)(self._find_can_be_true)

    def rows_in(self, assembly: Component) -> list[int]:
        """Return the event indices of an assembly and of all its parts."""
        return [self._row[component] for component in assembly.downwards() if component in self._row]

    def rows_touched(self, evidence: Evidence, time: float) -> set[int]:
        """Return the indices of the events that the observations at this time depend on."""
        return {row for component in evidence.seen for row in self._rows_under(self._node(component, time))}

    def all_failed(self, group: DependentGroup) -> int:
        """Return the gate for the failure of every member of a group."""
        return self._tree.all_of(self._tree.any_of(map(self._tree.event, member)) for member in group.members)

    def place(self, evidence: Evidence, health: Health) -> Placed:
        """Return each observation on its event or gate. Raises `BadRowsError` if one contradicts what is known."""
        placed, counted = Placed({}, [], []), {row for group in health.cold for row in group.rows}
        # Parts first, as what is found of them may explain what is found of their assemblies.
        for component, seen in sorted(evidence.seen.items(), key=lambda pair: -pair[0].usage.depth):
            row, node = self._row[component], self._node(component, health.time)
            if health.held[row] and seen.observation[1]:
                message = f"{component.path} has failed and is not repaired, so it cannot work. Log its repair first."
                raise BadRowsError(Code.IMPOSSIBLE, message, seen.entries)
            if seen.held and not health.held[row]:
                placed.logged.append(row)
            if node in self._tree.event_of or health.held[row]:
                placed.own[row] = seen.observation
            elif row in counted:
                self._in_cold_member(component, seen, health, counted, placed.own)
            elif rest := self._beyond_the_model(component, node, seen, health, placed.own):
                placed.own[row] = rest
            else:
                placed.gates.append((node, seen))
        placed.gates.sort(key=lambda pair: pair[0])
        return placed

    def _node(self, component: Component, time: float) -> int:
        """Return the node that a row observes: an assembly's down state, or a lowest-level item's own failure."""
        row = self._row[component]
        if component.parent is None or any(child.installed for child in component.children):
            node = latest_down(self._model, component, time)
            return self._tree.event(row) if node is None else node
        return self._tree.any_of(map(self._tree.event, {row, self._cause.get(row, row)}))

    def _in_cold_member(
        self, assembly: Component, seen: Seen, health: Health, counted: set[int], own: dict[int, Observation]
    ) -> None:
        """Share an observation among a cold member's parts, all in series: the tree only counts failures."""
        inside, source = self.rows_in(assembly), self._model.events[self._row[assembly]].source
        rows = [row for row in inside if row in counted]
        if seen.observation[0] and not set(self._rows_under(self._node(assembly, health.time))) <= set(inside):
            message = (
                f"{assembly.path} is in cold standby, so a failure found in it counts as its own and casts no doubt "
                "on its suppliers. Log what is known of those too."
            )
            self._log.add(Code.APPROXIMATED, message, source, assembly.path)
        now = _with(health.own_probabilities(health.state()), own)[:, rows]
        cum_hazards, free = cum_hazard_of(*now), np.array([row not in own and not health.held[row] for row in rows])
        wanted, known = float(cum_hazard_of(*np.array(seen.observation))), float(cum_hazards[~free].sum())
        if wanted < known * (1 - 1e-9):
            message = f"{assembly.path} cannot be likelier to work than its parts. Check their rows and their repairs."
            raise BadRowsError(Code.IMPOSSIBLE, message, seen.entries)
        total = cum_hazards[free].sum()
        if wanted == np.inf or not 0 < total < np.inf:
            shares = np.where(np.array(rows) == self._row[assembly], wanted - (known if known < np.inf else 0), 0.0)
            free &= (shares > 0) | (wanted < np.inf)
        else:
            shares = np.where(free, cum_hazards, 0.0) * (max(wanted - known, 0.0) / total)
        for row, share, is_free in zip(rows, shares.clip(0), free, strict=True):
            if is_free:
                own[row] = float(probabilities(share)[0]), float(probabilities(share)[1])

    def _beyond_the_model(
        self, component: Component, node: int, seen: Seen, health: Health, own: dict[int, Observation]
    ) -> Observation | None:
        """Return the part of an observed failure that only an item without data or age can explain."""
        if not seen.observation[0]:
            return None
        state = _with(health.state(), own)
        possible = state[0] > 0
        possible[list(own)] = state[1, list(own)] == 0
        if self._can_be_true(node, possible.tobytes()):
            return None
        events = self._model.events
        inside = (events[row] for row in self.rows_in(component) if row not in own and not possible[row])
        if not any(event.kind == "failure" and not event.cannot_fail for event in inside):
            return None
        down, up = (
            float(probability[0]) for probability in self._model.solve_node(node).circuit.evaluate(*state[:, :, None])
        )
        return (
            ((seen.observation[0] - down) / up, seen.observation[1] / up)
            if seen.observation[0] > down * (1 + 1e-9)
            else None
        )

    def _find_can_be_true(self, node: int, possible: bytes) -> bool:
        if node in (NEVER, ALWAYS):
            return node == ALWAYS
        return bool(Scenarios(self._tree, 1, possible.__getitem__).of_any([node]))

    def _find_rows_under(self, node: int) -> list[int]:
        return [self._tree.event_of[below] for below in self._tree.below(node) if below in self._tree.event_of]


def _with(state: Floats, own: dict[int, Observation]) -> Floats:
    state[:, list(own)] = np.array(list(own.values())).reshape(-1, 2).T
    return state
