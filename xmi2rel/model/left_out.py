"""What a reader or the reducer met and did not use."""

from typing import Literal, NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.source import Source

# Which way the reliability may be off because something was left out.
Effect = Literal["too high", "too low", "either", "none"]

# A reader and the reducer both meet this cause, and one reason makes it one warning.
OPEN_DIRECTION = (
    "These connectors have no direction, or a flow in only one of their ports' two directions, and add no dependency "
    "beyond their flows. Where one end needs the other, give it a direction or use dependsOn. Otherwise mark it "
    "nonEssential. For two-way ports, draw a flow the other way too, nonEssential if it is not needed."
)


class LeftOut(NamedTuple):
    """One thing that could bear on the result and does not. It becomes an entry of `unused`.

    All with the same code, reason and effect make one diagnostic, so `reason` gives the cause and the remedy in whole
    sentences and names no element. That diagnostic is a warning if the reliability may be too high, else a note.
    """

    kind: str
    name: str
    source: Source
    reason: str
    effect: Effect = "too high"
    code: Code = Code.LEFT_OUT
    # For a reader, which cannot know the system: the ids of the blocks and parts that each end stands for.
    # It is listed only if every end has one in the system. With no ends, it always is.
    ends: tuple[tuple[str, ...], ...] = ()
    # Parts or their tags may be missing with it, so the result is incomplete and meets no target.
    loses_structure: bool = False
    # The names by which the settings can accept it, besides `name`. The first is the diagnostic's `element`.
    elements: tuple[str, ...] = ()
    # The id of a block. It is listed only if a component has that very block, as a specialisation may settle it.
    in_block: str = ""
    # The id of a block or a part. It is not listed if the system has that.
    unless: str = ""
