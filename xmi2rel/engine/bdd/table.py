"""A decision diagram as a plain table, and how to get one out of oxidd."""

import os
import tempfile
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from xmi2rel.engine.probability import Ints

# Below this, walking the diagram from Python is quicker than a file.
_SMALL = 150
# Just under the most that Windows gives a thread.
_STACK_BYTES = 255 << 20
# This many levels fit in the smallest usual stack, of half a megabyte.
_SHALLOW = 1000
_WAKE_S = 0.1

_Result = TypeVar("_Result")

# One of oxidd's functions, plain or zero-suppressed.
Function = Any


@dataclass(frozen=True, slots=True)
class Diagram:
    """Node i + 2 is `high[i]` if variable `order[level[i]]` is true, else `low[i]`. 0 and 1 are the constants.

    Nodes are listed from the deepest level up.
    """

    order: tuple[int, ...]
    level: Ints
    high: Ints
    low: Ints
    top: int


def prepare_managers() -> None:
    """Limit the stack that oxidd's managers reserve. Call this before making one."""
    # Left alone, each manager reserves 1 GiB for its stack.
    os.environ.setdefault("OXIDD_STACK_SIZE", str(_STACK_BYTES))


def cache_for(cap: int) -> int:
    """Return the number of entries for the apply cache.

    Too few make an operation take exponential time; each costs time to clear.
    """
    return min(max(cap // 3, 1 << 14), 1 << 22)


def with_stack_for(levels: int, work: Callable[[], _Result]) -> _Result:
    """Return the result of `work`, run with a stack deep enough for a diagram of so many levels. oxidd recurses once
    per level on its caller's stack, so deep work gets a thread with a large one.
    """
    if levels <= _SHALLOW:
        return work()
    from concurrent.futures import Future, wait

    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    usual = threading.stack_size(_STACK_BYTES)
    try:
        # A daemon, so that Ctrl-C ends the program without waiting for it.
        threading.Thread(target=run, daemon=True).start()
    finally:
        threading.stack_size(usual)
    # On Windows, Ctrl-C does not end a wait that has no time limit.
    while not outcome.done():
        wait([outcome], timeout=_WAKE_S)
    return outcome.result()


def export(function: Function, order: Sequence[int]) -> Diagram:
    """Return one of oxidd's functions as a table. `order` gives the variable at each level."""
    if function.node_level() is None:
        nothing = np.zeros(0, np.int64)
        return Diagram(tuple(order), nothing, nothing, nothing, int(function.satisfiable()))
    level, high, low = _walk(function) if function.node_count() < _SMALL else _dump(function)
    return Diagram(tuple(order), level, high, low, len(level) + 1)


def _walk(function: Function) -> tuple[Ints, Ints, Ints]:
    children: dict[Function, tuple[Function, Function]] = {}
    waiting = [function]
    while waiting:
        node = waiting.pop()
        if node not in children and (pair := node.cofactors()):
            children[node] = pair
            waiting.extend(pair)
    nodes = sorted(children, key=lambda node: -(node.node_level() or 0))
    ends = (child for pair in children.values() for child in pair if child not in children)
    number = {child: int(child.satisfiable()) for child in ends}
    number.update((node, place + 2) for place, node in enumerate(nodes))
    rows = np.array([(node.node_level(), *(number[child] for child in children[node])) for node in nodes])
    return rows[:, 0], rows[:, 1], rows[:, 2]


def _dump(function: Function) -> tuple[Ints, Ints, Ints]:
    """oxidd's only bulk export is a DDDMP file: the two constants, then a row per node, deepest level first."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "diagram"
        function.manager.export_dddmp(path, [function], ascii=True)
        with path.open(encoding="ascii") as stream:
            header = {}
            while (line := stream.readline().split()) != [".nodes"]:
                header[line[0]] = line[1:]
            constants = [int(stream.readline().split()[1] in "TB") for _ in range(2)]
            rows = np.loadtxt(stream, np.int32, comments=".", usecols=(1, 2, 3), ndmin=2)
    number = np.concatenate([[0, *constants], np.arange(2, len(rows) + 2)]).astype(np.int32)
    return np.array(header[".ids"], np.int32)[rows[:, 0]], number[rows[:, 1]], number[rows[:, 2]]
