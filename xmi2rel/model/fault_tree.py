"""What a fault-tree file holds, with its names resolved. Everything is flat, so nothing needs recursion."""

from dataclasses import dataclass
from typing import NamedTuple


class Term(NamedTuple):
    """A step of a formula or an expression. `op` is its name in Open-PSA, and `args` are earlier places in its list.

    A "constant" has its value in `numbers`, a k-out-of-n gate its bounds, and a "basic-event" its place among the
    events.
    """

    op: str
    args: tuple[int, ...]
    line: int | None
    numbers: tuple[float, ...] = ()


class Named(NamedTuple):
    """A definition. The name of a private one is its dotted path."""

    name: str
    path: str
    line: int | None
    # Among the formulas for a gate or a house event, else among the expressions. None where none is given.
    term: int | None
    label: str = ""
    unit: str | None = None


class CcfGroup(NamedTuple):
    """`members` are places among the events, and `total` and `factors` among the expressions."""

    name: str
    line: int | None
    model: str
    members: tuple[int, ...]
    total: int
    # By rising level, with no gap.
    factors: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class TreeFile:
    """The definitions of an Open-PSA file."""

    formulas: tuple[Term, ...]
    expressions: tuple[Term, ...]
    gates: tuple[Named, ...]
    events: tuple[Named, ...]
    house_events: tuple[Named, ...]
    parameters: tuple[Named, ...]
    groups: tuple[CcfGroup, ...]
    # The gates that no other gate uses.
    tops: tuple[Named, ...]
