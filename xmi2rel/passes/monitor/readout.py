"""From what is known at one time to the figures of its step."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from xmi2rel.engine.life.dependent_groups import DependentGroup
from xmi2rel.engine.monitoring.health import Health
from xmi2rel.engine.monitoring.inference import JointPosterior
from xmi2rel.engine.probability import Floats, probabilities
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.passes.monitor.results import Step
from xmi2rel.passes.performability.indicators import indicators_of
from xmi2rel.passes.performability.levels import LevelNodes, level_nodes
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel

MOST_CAUSES = 20


class Known(NamedTuple):
    """What the monitor knows at one time."""

    health: Health
    # The latest reading of each indicator, by its component and its folded name.
    performance: dict[tuple[Component, str], float]


class Readout:
    """Computes the figures of a step from what is known."""

    def __init__(self, model: ArchitectureModel, top_event: TopEvent) -> None:
        self._model, self._root = model, model.architecture.components[0]
        self._rewards = model.architecture.outline.project.settings.rewards
        self._top_event = top_event
        self._row = model.row_of
        self._is_cause = np.array(
            [not (e.kind == "placeholder" and e.component and e.component.children) for e in model.events]
        )
        self._nodes = lru_cache(len(model.phases))(self._level_nodes)
        self._indicators = lru_cache(len(model.phases))(self._indicators_in)

    def step(self, known: Known, marginals: Floats, joint: JointPosterior | None) -> Step:
        """Return the step. `marginals` is (Q, R) of shape (2, events); `joint` is given if events are dependent."""
        model, health = self._model, known.health
        schedule = model.event_model.schedule
        phase = schedule.occurrence_at(health.time) % len(schedule)
        design = probabilities(model.event_model.cum_hazards(np.array([health.time])))
        # One sweep serves the monitor and the design.
        both = np.stack([marginals, np.array(design)[:, :, 0]], axis=2)
        swept = cache(lambda node: np.array(model.solve_node(node).circuit.evaluate(*both)).T.tolist())
        with model.within_limits():
            probability_of = cache(joint.probabilities if joint else lambda node: swept(node)[0])
            nodes = self._nodes(phase, tuple(health.cold))
            (a3, up), a2, full = (
                probability_of(nodes.down),
                probability_of(nodes.not_a2)[1],
                probability_of(nodes.not_full)[1],
            )
            phases = {
                name: (joint.probabilities(top, held=True) if joint and top != nodes.down else probability_of(top))[1]
                for name, top in zip(schedule.names, self._top_event.nodes, strict=True)
            }
        levels, (failed, working) = (max(up - a2, 0.0), a2, a3), health.own_probabilities(marginals)
        performance = self._performance(known, working, phase)
        return Step(
            time_h=health.time,
            phase=schedule.names[phase] or None,
            design_reliability=swept(nodes.down)[1][1],
            design_unreliability=swept(nodes.down)[1][0],
            reliability=up,
            a1=levels[0],
            a2=a2,
            a3=a3,
            full_reserve=full,
            performance=performance,
            eip=performance
            * sum(reward * probability for reward, probability in zip(self._rewards, levels, strict=True)),
            failed=self._causes(failed),
            down=tuple(model.events[row].path for row in np.flatnonzero(health.held)),
            phases=phases if schedule.names[0] else None,
        )

    def unreliability(self, health: Health) -> float:
        """Return the system's unreliability with the events taken as independent, as they are from now on."""
        model, schedule = self._model, self._model.event_model.schedule
        down = self._top_event.nodes[schedule.occurrence_at(health.time) % len(schedule)]
        return float(model.solve_node(down).circuit.evaluate(*health.state()[:, :, None])[0][0])

    def _causes(self, failed: Floats) -> dict[str, float]:
        failed = failed * self._is_cause
        least = np.partition(failed, -MOST_CAUSES)[-MOST_CAUSES] if len(failed) > MOST_CAUSES else 0.0
        likely = np.flatnonzero(failed >= least)
        rows = likely[np.argsort(-failed[likely], kind="stable")[:MOST_CAUSES]].tolist()
        return {self._model.events[row].path: float(failed[row]) for row in rows if failed[row] > 0}

    def _performance(self, known: Known, working: Floats, phase: int) -> float:
        """Return the weighted performance. An indicator is 1 until reported, and 0 while its item is failed.

        The item counts as failed when it, or an assembly above it, is known to have failed.
        """
        lost = 0.0
        for key, rows, weight in self._indicators(phase):
            lost += weight * (1.0 if working[rows].min() == 0 else 1 - known.performance.get(key, 1.0))
        return max(1 - lost, 0.0)

    def _indicators_in(self, phase: int) -> list[tuple[tuple[Component, str], list[int], float]]:
        return [
            (
                (indicator.component, fold(indicator.name)),
                [self._row[assembly] for assembly in indicator.component.upwards()],
                indicator.system_weight,
            )
            for indicator in indicators_of(self._model.phases[phase].architecture)
        ]

    def _level_nodes(self, phase: int, cold: tuple[DependentGroup, ...]) -> LevelNodes:
        model = self._model
        return level_nodes(model.tree, model.phases[phase], self._root, model.components_in(cold))
