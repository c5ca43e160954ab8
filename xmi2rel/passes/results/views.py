"""The drawings and tables that only the HTML report shows, as plain data."""

from dataclasses import asdict, dataclass
from typing import Literal

from xmi2rel.model.diagnostics import Source
from xmi2rel.passes.results.analysis import TopEventResult
from xmi2rel.passes.results.fmea import FmeaRow
from xmi2rel.passes.results.trade import TradePoint


@dataclass(frozen=True, slots=True, kw_only=True)
class Box:
    """A piece of the block diagram. Boxes refer to each other by their place in `Views.boxes`.

    component: one failure model (for an assembly with its own, this is its first child).
    assembly: needs all of its essential children.
    group: needs `required` of its children.
    network: needs one path along `links`, which are places in `children`.
    """

    kind: Literal["component", "assembly", "group", "network"]
    name: str
    # Empty for a group, a network and the system.
    path: str = ""
    # The path without copy numbers, as the trade study names it.
    choice: str = ""
    children: tuple[int, ...] = ()
    required: int | None = None
    links: tuple[tuple[int, int], ...] = ()
    essential: bool = True
    missing: bool = False
    # From the component's own failure model.
    unreliability: float | None = None
    # False for a candidate: none is there, but the trade study may buy some.
    installed: bool = True
    # Bought spares are marked at one copy of a part only.
    last_copy: bool = True
    # For a link or an actor with failure data, which of the two it is.
    role: Literal["", "link", "actor"] = ""
    # Standby, load sharing, a common cause and phases, in words.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Law:
    """Exponential (rate) or Weibull (scale, shape, onset), in hours of the mission."""

    name: str
    numbers: tuple[float, ...]


@dataclass(frozen=True, slots=True, kw_only=True)
class TreeNode:
    """A gate or an event. Several gates may share an input."""

    kind: Literal["or", "and", "vote", "not", "event", "never", "always"]
    label: str
    inputs: tuple[int, ...] = ()
    # For a vote: this many of its inputs make it happen.
    at_least: int | None = None
    probability: float | None = None
    # For an export: the law of a basic event over time, and what a reader must know about its probability.
    law: Law | None = None
    remarks: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class TreeView:
    """A fault tree. Its top and the inputs are places in `nodes`, which several trees may share."""

    title: str
    time_h: float
    nodes: tuple[TreeNode, ...]
    top: int = 0
    # What holds for the whole tree.
    remark: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class DependencyRow:
    """The receiver needs the supplier, or one of its alternatives. Paths carry no copy numbers."""

    supplier: str
    receiver: str
    items: tuple[str, ...]
    source: Source


@dataclass(frozen=True, slots=True, kw_only=True)
class Input:
    """A value that was used, as written, and where. `element` is a path without copy numbers."""

    element: str
    tag: str
    text: str
    source: Source


@dataclass(frozen=True, slots=True, kw_only=True)
class Activity:
    """The phases in which a part is active, or how many members of a group each phase requires."""

    path: str
    cells: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class ComparedDesign:
    """A design, with the result of each top event where there are several. `problem` says why those are missing."""

    point: TradePoint
    top_events: tuple[TopEventResult, ...] = ()
    problem: str = ""


@dataclass(frozen=True, slots=True, kw_only=True)
class Views:
    """The drawings and tables of one HTML report."""

    model_file: str
    dialect: str
    # The system is `boxes[0]`. Empty where the input was a fault tree and not a model.
    boxes: tuple[Box, ...] = ()
    trees: tuple[TreeView, ...]
    # Where there are several top events, the trees of each, in the order of `Analysis.top_events`.
    top_event_trees: tuple[tuple[TreeView, ...], ...] = ()
    # The paths of the components that have a basic event, or of a fault-tree file's basic events.
    failing: tuple[str, ...] = ()
    dependencies: tuple[DependencyRow, ...] = ()
    inputs: tuple[Input, ...]
    activities: tuple[Activity, ...] = ()
    # With --only, what is absent was not computed, whatever the model holds.
    partial: bool = False
    fmea: tuple[FmeaRow, ...] = ()
    # The designs that can be compared side by side, by cost.
    designs: tuple[ComparedDesign, ...] = ()

    @property
    def failure_modes(self) -> list[dict[str, object]]:
        """The FMEA as copies of the template of release 0.1 read it."""
        return [asdict(row) | {"starved": row.inputs_lost, "criticality": row.fussell_vesely} for row in self.fmea]
