"""The layer vector: the sizes of the layers in series, where each is single components in parallel."""

from collections.abc import Sequence

from xmi2rel.engine.bdd.modules import Module
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel


def layer_vector(model: ReliabilityModel, top_event: TopEvent) -> tuple[int, ...] | None:
    """Return the size of each layer in flow order, or None if the system is not such a series of layers."""
    if len(set(top_event.nodes)) > 1:
        return None
    modules = model.solve_node(top_event.nodes[0]).modules
    layers = []
    for place in _spread(modules, len(modules) - 1, "or"):
        members = [modules[member] for member in _spread(modules, place, "and")]
        components = [model.events[member.number].component for member in members if member.kind == "event"]
        layers.append([component for component in components if component])
        if len(layers[-1]) < len(members):
            return None
    if model.components and len({len(layer) for layer in layers}) > 1:
        layers = _in_flow_order(layers, model)
    return tuple(len(layer) for layer in layers)


def _spread(modules: Sequence[Module], top: int, kind: str) -> list[int]:
    """Return the inputs of a gate of this kind, looking through gates of the same kind below it."""
    found, waiting = [], [top]
    while waiting:
        place = waiting.pop()
        if modules[place].kind == kind:
            waiting.extend(modules[place].inputs)
        else:
            found.append(place)
    return found


def _in_flow_order(layers: list[list[Component]], model: ReliabilityModel) -> list[list[Component]]:
    """Sort the layers with suppliers before receivers. Ties and loops keep the model's order."""
    number = {component: place for place, component in enumerate(model.components)}
    layers = sorted(layers, key=lambda layer: min(number[component] for component in layer))
    if not model.dependencies:
        return layers
    import networkx as nx

    # A flow leaves a component after all that is in it, and enters one before. Layers are the plain numbers.
    graph: nx.DiGraph[object] = nx.DiGraph()
    for component, place in number.items():
        graph.add_edge(("in", place), ("out", place))
        if component.parent:
            above = number[component.parent]
            graph.add_edges_from([(("in", above), ("in", place)), (("out", place), ("out", above))])
    for index, layer in enumerate(layers):
        graph.add_edges_from((("in", number[component]), index) for component in layer)
        graph.add_edges_from((index, ("out", number[component])) for component in layer)
    for dependency in model.dependencies:
        graph.add_edges_from((("out", number[supplier]), dependency) for supplier in dependency.suppliers)
        graph.add_edges_from((dependency, ("in", number[receiver])) for receiver in dependency.receivers)
    loops = nx.condensation(graph)
    inside = {loop: sorted(node for node in loops.nodes[loop]["members"] if isinstance(node, int)) for loop in loops}
    order = nx.lexicographical_topological_sort(loops, key=lambda loop: min(inside[loop], default=-1))
    return [layers[index] for loop in order for index in inside[loop]]
