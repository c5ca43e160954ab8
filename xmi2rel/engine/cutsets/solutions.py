"""From a decision diagram to the zero-suppressed diagram of its minimal solutions (after Rauzy, 1993)."""

from collections.abc import Callable, Iterator
from functools import partial

from xmi2rel.engine.bdd.builder import TooLargeError
from xmi2rel.engine.bdd.table import Diagram, cache_for, export, prepare_managers, with_stack_for

# A large closure takes far longer per node than any other diagram, so a node of it counts as this many against the cap.
_CLOSURE_COST = 30
_QUICK_NODES = 500_000


def minimal_solutions(diagram: Diagram, max_nodes: int, *, monotone: bool) -> Diagram:
    """Return the zero-suppressed diagram of the minimal solutions, or raise `TooLargeError` past `max_nodes`."""
    if diagram.top <= 1:
        return diagram
    if not monotone:
        cap = min(max(max_nodes // _CLOSURE_COST, _QUICK_NODES), max_nodes)
        if len(diagram.level) > cap:
            raise TooLargeError
        diagram = with_stack_for(len(diagram.order), partial(_under_a_cap, _closure, diagram, cap))
    return with_stack_for(len(diagram.order), partial(_under_a_cap, _minimal, diagram, max_nodes))


def _under_a_cap(build: Callable[[Diagram, int], Diagram], diagram: Diagram, max_nodes: int) -> Diagram:
    from oxidd.util import DDMemoryError

    prepare_managers()
    cap = 16 * len(diagram.level) + 4096 + 4 * len(diagram.order)
    while True:
        try:
            return build(diagram, min(cap, max_nodes))
        except DDMemoryError:
            if cap >= max_nodes:
                raise TooLargeError from None
        cap *= 8


def _rows(diagram: Diagram) -> Iterator[tuple[int, int, int]]:
    return zip(diagram.level.tolist(), diagram.high.tolist(), diagram.low.tolist(), strict=True)


def _closure(diagram: Diagram, cap: int) -> Diagram:
    """Return the diagram that is true wherever this is for some subset: monotone, with the same minimal solutions."""
    from oxidd.bdd import BDDManager

    manager = BDDManager(cap, cache_for(cap), 1)
    variables = [manager.var(number) for number in manager.add_vars(len(diagram.order))]
    built = [manager.false(), manager.true()]
    for level, high, low in _rows(diagram):
        built.append(variables[level].ite(built[high] | built[low], built[low]))
    return export(built[diagram.top], diagram.order)


def _minimal(diagram: Diagram, cap: int) -> Diagram:
    """In a monotone function, a minimal solution that does not need the variable is one of the low branch too."""
    from oxidd.zbdd import ZBDDManager

    manager = ZBDDManager(cap, cache_for(cap), 1)
    variables = [manager.singleton(number) for number in manager.add_vars(len(diagram.order))]
    built = [manager.empty(), manager.base()]
    for level, high, low in _rows(diagram):
        built.append(variables[level].make_node(built[low].imp_strict(built[high]), built[low]))
    return export(built[diagram.top], diagram.order)
