"""The loops of a directed graph.

networkx has this too, but importing it would take a quarter of the time of `check`.
"""

from collections.abc import Callable, Iterable, Iterator


def strong_components(roots: Iterable[int], after: Callable[[int], Iterable[int]]) -> Iterator[list[int]]:
    """Yield the strongly connected components that the roots reach, by Tarjan's algorithm.

    `after` gives a node's successors. Each component comes after those it leads to, its nodes in post-order.
    """
    number: dict[int, int] = {}
    low: dict[int, int] = {}
    finished: list[int] = []
    for root in roots:
        if root in number:
            continue
        number[root] = low[root] = len(number)
        path = [(root, iter(after(root)), len(finished))]
        while path:
            node, rest, start = path[-1]
            for other in rest:
                if other not in number:
                    number[other] = low[other] = len(number)
                    path.append((other, iter(after(other)), len(finished)))
                    break
                if other in low:
                    low[node] = min(low[node], number[other])
            else:
                path.pop()
                finished.append(node)
                if low[node] < number[node]:
                    low[path[-1][0]] = min(low[path[-1][0]], low[node])
                    continue
                component = finished[start:]
                del finished[start:]
                for member in component:
                    del low[member]
                yield component
