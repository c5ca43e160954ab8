"""Orders of a core's variables. The size of its decision diagram depends on little else."""

from collections.abc import Callable, Iterator

from xmi2rel.engine.core import Core


def orders(core: Core) -> Iterator[list[int]]:
    """Different orders, the likeliest to be good first."""
    size = [1.0] * core.variables
    for _, inputs in core.gates:
        size.append(min(sum(size[child] for child in inputs), 1e300))
    keys: list[Callable[[int], float]] = [lambda node: -size[node], lambda node: 0, lambda node: size[node]]
    tried = []
    for key in keys:
        order = _depth_first(core, key)
        if core.kin:
            order = _with_kin_together(order, core.kin)
        if order not in tried:
            tried.append(order)
            yield order


def _with_kin_together(order: list[int], kin: tuple[int, ...]) -> list[int]:
    first: dict[int, int] = {}
    return sorted(order, key=lambda variable: (first.setdefault(kin[variable], len(first)), variable))


def _depth_first(core: Core, key: Callable[[int], float]) -> list[int]:
    seen: dict[int, None] = {}
    waiting = [core.top]
    while waiting:
        node = waiting.pop()
        if node not in seen:
            seen[node] = None
            waiting.extend(sorted(core.inputs(node), key=key)[::-1])
    return [node for node in seen if node < core.variables]
