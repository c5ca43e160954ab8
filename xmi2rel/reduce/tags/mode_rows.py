"""The rows of a sheet that each describe one failure mode of their element."""

from dataclasses import replace

from xmi2rel.model.elements import Tag
from xmi2rel.model.sheets import SheetRow
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.tags.coverages import COVERAGE_TAGS
from xmi2rel.reduce.tags.failure_tags import FAILURE_MODEL_TAGS
from xmi2rel.reduce.tags.parser import TagParser
from xmi2rel.reduce.tags.sheet_rows import RowSource
from xmi2rel.reduce.tags.values import TaggedValues

MODE_TAGS = ("failureMode", "modeShare", "modeEffect", "detectionMethod", *COVERAGE_TAGS)
# In a bill of materials these are of the row, and elsewhere of the element.
_OF_ITEMS = ("quantity", "dutyCycle")


class ModeSource(RowSource):
    """What one sheet says of one failure mode. It has several rows only as a bill of materials, or by mistake."""

    def __init__(self, name: str, rows: list[SheetRow], parser: TagParser) -> None:
        self.name, self.rows = name, rows
        self.is_bill = all(row.part_number is not None for row in rows)
        # The tags in its rows that hold for the whole element.
        self.of_element: list[tuple[str, Tag]] = []
        super().__init__(rows, parser)
        self.owner = f"{self.owner}/{name}"

    def _set_aside(self, name: str, why: str) -> None:
        # In a mode's row, a share can mean nothing else, so a bad one is an error.
        if name != "modeShare":
            super()._set_aside(name, why)


class RowsWithModes(RowSource):
    """The tags that one sheet gives one element, and its failure modes. Its `failureMode` sums those up."""

    def __init__(self, rows: list[SheetRow], modes: list[ModeSource], parser: TagParser) -> None:
        super().__init__(rows, parser)
        self.modes = modes
        summary = "; ".join(_summary(mode) for mode in modes)
        self.written["failureMode"] = [(Tag("failureMode", summary, modes[0].rows[0].source), None)]

    def voice_doubts(self) -> None:
        super().voice_doubts()
        for mode in self.modes:
            mode.voice_doubts()


def source_of_rows(rows: list[SheetRow], parser: TagParser) -> RowSource:
    """Return what an element's rows in one sheet say. In a mode's row, the failure data are those of the mode."""
    plain = []
    by_mode: dict[str, tuple[str, list[SheetRow], list[tuple[str, Tag]]]] = {}
    for row in rows:
        named = [((parser.name_of(tag) or ("",))[0], tag) for tag in row.tags]
        mode = next((tag.text.strip() for name, tag in named if name == "failureMode"), "")
        if not mode:
            plain.append(row)
            continue
        is_item = row.part_number is not None and any(name in FAILURE_MODEL_TAGS for name, _ in named)
        own = (*MODE_TAGS, *FAILURE_MODEL_TAGS, *(_OF_ITEMS if is_item else ()))
        # A cell without a tag's name may give the unit of either.
        kept = tuple(tag for name, tag in named if name in (*own, "quantity", "") and name != "failureMode")
        others = [(name, tag) for name, tag in named if name not in own]
        _, mode_rows, of_element = by_mode.setdefault(fold(mode), (mode, [], []))
        mode_rows.append(replace(row, tags=kept, part_number=row.part_number if is_item else None))
        of_element += others
        if any(name for name, _ in others):
            plain.append(replace(row, tags=tuple(tag for _, tag in others), part_number=None))
    if not by_mode:
        return RowSource(rows, parser)
    modes = []
    for mode, mode_rows, of_element in by_mode.values():
        modes.append(ModeSource(mode, mode_rows, parser))
        modes[-1].of_element = of_element
    return RowsWithModes(plain or [replace(rows[0], tags=())], modes, parser)


def mode_sources(values: TaggedValues, name: str | None = None) -> list[ModeSource]:
    """Return what the sheets say of an element's modes, or of the one with this name, the highest first."""
    modes = (mode for source in values.sources if isinstance(source, RowsWithModes) for mode in source.modes)
    return [mode for mode in modes if name is None or fold(mode.name) == fold(name)]


def _summary(mode: ModeSource) -> str:
    names = (name for name in ("modeShare", *FAILURE_MODEL_TAGS, "modeEffect", *COVERAGE_TAGS) if name in mode.written)
    cells = [f"{name} {tag.text.strip()} {unit or ''}".strip() for name in names for tag, unit in mode.written[name]]
    return f"{mode.name} ({', '.join(cells)})" if cells else mode.name
