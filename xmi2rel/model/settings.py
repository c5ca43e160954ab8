"""A project's settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from xmi2rel.model.policy import Policy
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.model.top_events import DeclaredTopEvent

_WITH_UNIT = re.compile(r"([^\[(]+)[\[(](?:in )?(.*)[\])]\s*")


@dataclass(frozen=True, slots=True)
class Settings:
    """The contents of a settings file, with the defaults for what it leaves out."""

    file: str | None = None
    # The models that the system, layer, mission time and data are for. Empty is all.
    models: tuple[str, ...] = ()
    system: str | None = None
    layer: str | None = None
    mission_time: str | None = None
    data: tuple[str, ...] = ()
    # The user's own tag names, folded, to ours. None passes a name over.
    tag_names: Mapping[str, str | None] = field(default_factory=dict)
    # The unit of a bare number, by our tag name or by the user's folded one.
    units: Mapping[str, str] = field(default_factory=dict)
    # The user's own headers in tables, folded, to our columns or to "ignore".
    columns: Mapping[str, str] = field(default_factory=dict)
    decimal_mark: str | None = None
    # An assembly's failure model is the total of its parts', to be shown beside our result and not counted.
    # None where the settings do not say, so that it is counted with a warning.
    compare_rollups: bool | None = None
    # How performance indicators are ranked and weighted, and what A1, A2 and A3 are worth.
    indicator_order: str = "tdlr"
    rank_exponent: float = 1.0
    rewards: tuple[float, float, float] = (1.0, 1.0, 0.0)
    policy: Policy = field(default_factory=Policy)
    max_components: int = 250_000
    max_effort: int = 400_000_000
    max_nodes: int = 30_000_000
    top_events: tuple[DeclaredTopEvent, ...] = ()

    def own_name(self, written: str) -> tuple[str, str | None] | None:
        """Return the key in `tag_names` that a tag's name stands for and any unit in brackets after it, or None."""
        for name in (written, written.rpartition("::")[2]) if self.tag_names else ():
            if fold(name) in self.tag_names:
                return fold(name), None
            if (found := _WITH_UNIT.fullmatch(name)) and fold(found[1]) in self.tag_names:
                return fold(found[1]), found[2].strip() or None
        return None
