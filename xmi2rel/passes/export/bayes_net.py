"""A system at one time as a Bayesian network: basic events give its priors, and gates its tables."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import product

from xmi2rel.engine.faulttree.graph import ALWAYS, CONSTANT, NOT
from xmi2rel.engine.probability import probabilities
from xmi2rel.passes.export.clusters import as_independent
from xmi2rel.passes.export.flat_tree import flat_events, member_views, not_static
from xmi2rel.passes.views.fault_tree import kind_of
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.lookup import latest_down
from xmi2rel.reduce.reliability_model import ReliabilityModel

STATES = ("working", "failed")
_MOST_PARENTS = 4


@dataclass(frozen=True, slots=True)
class NetNode:
    """`table` has each state's probability for each combination of the parents' states.

    Every table is symmetric in its parents, as readers of XDSL disagree on which parent changes fastest.
    """

    name: str
    parents: tuple[int, ...]
    table: tuple[float, ...]
    states: tuple[str, ...] = STATES
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class BayesNet:
    """A Bayesian network. Parents come before their children, and are indices into `nodes`."""

    name: str
    time_h: float
    phase: str
    nodes: tuple[NetNode, ...]


def bayes_net(model: ReliabilityModel, top_event: TopEvent) -> BayesNet:
    """Return the network of the current phase, with the probabilities at the time of the analysis."""
    if views := member_views(model, top_event):
        raise not_static(top_event, views[0])
    model = model.extended()
    tree, schedule = model.tree, model.event_model.schedule
    phase = schedule.occurrence_at(model.time_h) % len(schedule)
    named, net, place = _named(model, top_event, phase), _Builder(), {}
    events, taken = flat_events(model, top_event), {name for names in named.values() for name in names}
    working = probabilities(as_independent(model, top_event)[0])[1].tolist()
    for node in tree.below(*named, *tree.event_of):
        names = list(named.get(node, ()))
        if node in tree.event_of:
            row = tree.event_of[node]
            name, table = events[row].label, (working[row], events[row].probability or 0.0)
            name += " (itself)" if name in taken else ""
            place[node] = net.add(NetNode(name, (), table, remarks=events[row].remarks))
        else:
            name = names.pop(0) if names else tree.labels.get(node) or kind_of(tree, node).upper()
            name += " (gate)" if name in taken and node not in named else ""
            inputs = [place[child] for child in tree.inputs[node]]
            if tree.threshold[node] == NOT:
                place[node] = net.function(name, inputs, lambda failed: 1 - failed[0])
            else:
                threshold = int(node != ALWAYS) if tree.threshold[node] == CONSTANT else tree.threshold[node]
                place[node] = net.vote(name, threshold, inputs)
        for name in names:
            place[node] = net.vote(name, 1, [place[node]])
    return BayesNet(top_event.name, model.time_h, schedule.names[phase], tuple(net.nodes))


def _named(model: ReliabilityModel, top_event: TopEvent, phase: int) -> dict[int, list[str]]:
    """Return the names of the gates that a log row could refer to. Parts come before their assemblies."""
    named: dict[int, list[str]] = {}
    tree = model.tree
    causes = {row: group.cause for group in model.event_model.dependent_groups for row in group.rows}
    ways: dict[Component, list[int]] = {}
    for row, event in enumerate(model.events):
        cause = causes.get(row)
        if event.component and not event.component.children and event.stops and (event.mode or cause is not None):
            ways.setdefault(event.component, []).extend([row] if cause is None else [row, cause])
    for leaf, rows in ways.items():
        if len(rows) > 1:
            named[tree.any_of(map(tree.event, rows))] = [leaf.path]
    parts = model.components[1:]
    for component in reversed(parts):
        is_assembly = component.installed and any(child.installed for child in component.children)
        if is_assembly and (node := latest_down(model, component, model.time_h)) is not None:
            named.setdefault(node, []).append(component.path)
    has_namesake = any(component.path == top_event.name for component in parts)
    named.setdefault(top_event.nodes[phase], []).append(top_event.name + f" ({top_event.kind})" * has_namesake)
    return named


class _Builder:
    def __init__(self) -> None:
        self.nodes: list[NetNode] = []
        self._uses: Counter[str] = Counter()

    def add(self, node: NetNode) -> int:
        """Add a node and return its index. A repeated name is numbered, as pyAgrum uses names as keys."""
        self._uses[node.name] += 1
        uses = self._uses[node.name]
        self.nodes.append(node if uses == 1 else replace(node, name=f"{node.name} (no. {uses})"))
        return len(self.nodes) - 1

    def function(
        self,
        name: str,
        parents: Sequence[int],
        state_of: Callable[[tuple[int, ...]], int],
        states: Sequence[str] = STATES,
    ) -> int:
        """Add a node whose state is a function of its parents' states, and return its index."""
        cases = map(state_of, product(*(range(len(self.nodes[parent].states)) for parent in parents)))
        table = tuple(float(state == case) for case in cases for state in range(len(states)))
        return self.add(NetNode(name, tuple(parents), table, tuple(states)))

    def vote(self, name: str, threshold: int, inputs: list[int]) -> int:
        """Add a node that is failed when at least `threshold` inputs are, and return its index."""
        if len(set(inputs)) == len(inputs) <= _MOST_PARENTS:
            return self.function(name, inputs, lambda failed: sum(failed) >= threshold)
        if threshold not in (1, len(inputs)):
            return self._counted(name, threshold, inputs)
        # A chain, in the tree's order, keeps the cliques small where the inputs share causes.
        so_far, rest = inputs[0], inputs[1:]
        for start in range(0, len(rest), _MOST_PARENTS - 1):
            some, upto = [so_far, *rest[start : start + _MOST_PARENTS - 1]], start + _MOST_PARENTS
            title = name if upto >= len(inputs) else f"{name} (first {upto} inputs)"
            so_far = self.vote(title, 1 if threshold == 1 else len(some), some)
        return so_far

    def _counted(self, name: str, threshold: int, inputs: list[int]) -> int:
        """Add a voting gate that counts failed or working inputs, whichever needs fewer, up to that number."""
        enough, side = min((threshold, 1), (len(inputs) - threshold + 1, 0))

        def halves(span: range) -> list[int]:
            # Both have the same states, which keeps the table of their sum symmetric.
            middle = (len(span) + 1) // 2
            return [counter(half, min(middle, enough)) for half in (span[:middle], span[middle:])]

        def counter(span: range, most: int) -> int:
            title = f"{name} (count of inputs {span.start + 1} to {span.stop})"
            states, own = [f"{STATES[side]}_{found}" for found in range(most + 1)], inputs[span.start : span.stop]
            if len(set(own)) == len(own) <= _MOST_PARENTS:
                return self.function(title, own, lambda found: min(found.count(side), most), states)
            return self.function(title, halves(span), lambda counts: min(sum(counts), most), states)

        return self.function(name, halves(range(len(inputs))), lambda counts: (sum(counts) >= enough) == side)
