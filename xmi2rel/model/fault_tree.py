"""What Open-PSA files hold, with their names resolved. Everything is flat, so nothing needs recursion."""

from dataclasses import dataclass
from typing import NamedTuple

from xmi2rel.model.diagnostics import Source

TESTS = ("test-initiating-event", "test-functional-event")


class Term(NamedTuple):
    """A step of a formula, an expression or an event tree. `op` is its name in Open-PSA; `args` are earlier places.

    A "constant" has its value in `numbers`, a k-out-of-n gate its bounds, and a "basic-event" its place among the
    events. An instruction has there the place of its formula or expression, and "set-house-event" then the value.
    """

    op: str
    args: tuple[int, ...]
    source: Source
    numbers: tuple[float, ...] = ()
    # A fork's functional event, a path's state, what a test asks for, or the name of a sequence or an event tree.
    names: tuple[str, ...] = ()


class Named(NamedTuple):
    """A definition. The name of a private one is its dotted path."""

    name: str
    path: str
    source: Source
    # Among the formulas for a gate or a house event, among the instructions for an initiating event, and else among the
    # expressions. None where none is given.
    term: int | None
    label: str = ""
    unit: str | None = None


class CcfGroup(NamedTuple):
    """`members` are places among the events, and `total` and `factors` among the expressions."""

    name: str
    source: Source
    model: str
    members: tuple[int, ...]
    total: int
    # By rising level, with no gap.
    factors: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class TreeFile:
    """The definitions of one model's Open-PSA files."""

    formulas: tuple[Term, ...]
    expressions: tuple[Term, ...]
    gates: tuple[Named, ...]
    events: tuple[Named, ...]
    house_events: tuple[Named, ...]
    parameters: tuple[Named, ...]
    groups: tuple[CcfGroup, ...]
    # The gates that no other gate uses.
    tops: tuple[Named, ...]
    instructions: tuple[Term, ...]
    initiators: tuple[Named, ...]
    # The files that were given, without those that they include.
    files: tuple[str, ...]
