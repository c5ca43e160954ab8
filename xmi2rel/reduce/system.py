"""The reduced system that every analysis starts from."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from xmi2rel.engine.arrays import Floats, chances
from xmi2rel.engine.circuit import Circuit
from xmi2rel.engine.diagram import TooLargeError
from xmi2rel.engine.faulttree import ALWAYS, NEVER, FaultTree
from xmi2rel.engine.lifetimes import Lifetime, Lifetimes
from xmi2rel.engine.modules import Module, split
from xmi2rel.engine.wiring import wire
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.structure import Structure


@dataclass(frozen=True, slots=True)
class Event:
    """Something that fails by itself. Its place in `System.events` is its row in the fault tree."""

    path: str
    source: Source
    component: Component | None = None
    missing: bool = False


@dataclass(frozen=True)
class Solved:
    """One node of a fault tree, compiled."""

    modules: list[Module]
    circuit: Circuit


@dataclass(frozen=True)
class System:
    name: str
    source: Source
    time_h: float
    events: list[Event]
    # Cumulative hazards at some times: a row per event and a column per time.
    hazards: Callable[[Floats], Floats]
    tree: FaultTree
    top: int
    max_nodes: int
    findings: Findings
    # None where the input is a fault tree and not a model.
    structure: Structure | None = None
    logic: Logic | None = None

    @cached_property
    def solved(self) -> Solved:
        return self.solve(self.top)

    @cached_property
    def hazards_at_end(self) -> Floats:
        return self.hazards(np.array([self.time_h]))

    @property
    def has_data(self) -> bool:
        return not all(event.missing for event in self.events) or self.top == ALWAYS

    def solve(self, node: int, tree: FaultTree | None = None) -> Solved:
        try:
            modules = split(tree or self.tree, node, self.max_nodes)
            return Solved(modules, wire(modules, self.max_nodes))
        except TooLargeError:
            message = (
                f"the decision diagram of {self.name} needs more than {self.max_nodes:,} nodes, the limit. "
                "Analyse a part of it with --system, or raise max_nodes under [limits] in xmi2rel.toml."
            )
            raise refuse(Code.LIMIT, message, self.source, self.name) from None

    def chances_at(self, times: Floats) -> tuple[Floats, Floats]:
        """The unreliability and the reliability."""
        circuit = self.solved.circuit
        pieces = [circuit.evaluate(*chances(self.hazards(times[some]))) for some in circuit.slices(len(times))]
        failed, working = np.concatenate(pieces, axis=1)
        return failed, working


def system_of(structure: Structure) -> System:
    outline, tree = structure.outline, FaultTree()
    lives = {component: life for component, life in structure.ratings.lives.items() if component.installed}
    events = [Event(one.path, one.slot.source, one, life is None) for one, life in lives.items()]
    nodes = {component: tree.event(row) for row, component in enumerate(lives)}
    tree.labels.update((node, component.path) for component, node in nodes.items())
    logic = Logic(structure, tree, lambda one: nodes.get(one, NEVER) if one.installed else ALWAYS, outline.findings)
    lifetimes = Lifetimes([life.lifetime if life else Lifetime() for life in lives.values()])
    return System(
        name=outline.root.path,
        source=outline.root.source,
        time_h=outline.mission.time_h,
        events=events,
        hazards=lambda times: lifetimes.hazard(times[None, :]),
        tree=tree,
        top=logic.down[structure.components[0]],
        max_nodes=outline.project.settings.max_nodes,
        findings=outline.findings,
        structure=structure,
        logic=logic,
    )
