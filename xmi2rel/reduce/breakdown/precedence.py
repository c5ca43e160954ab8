"""Where each element's values come from: sheet rows, its own tags and its supertypes, in that order."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.elements import Block, Flow, Part, Route, TaggedElement
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.sheets import TOTALS, Sheet, SheetRow
from xmi2rel.model.tags.headers import total_of
from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.model.top_events import TARGET_TAGS, TOP_EVENT_TAGS
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.name_resolution import Copies, Names, Reading
from xmi2rel.reduce.breakdown.subsetting import COUNT_TAGS
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.coverages import INHERITED_TAGS
from xmi2rel.reduce.tags.failure_tags import DEMAND, FAILURE_MODEL_TAGS
from xmi2rel.reduce.tags.mode_rows import source_of_rows
from xmi2rel.reduce.tags.values import TaggedValues, TagParser, ValueSource

# Which sheet, then how closely the row names its component. The highest wins.
Rank = tuple[int, int]
# A row with only these tags means such an element, whatever else has its name.
_ONLY_TAGS = {"link": {"nonEssential", "crossStrapped"}, "requirement": {*TARGET_TAGS}}
_HIDDEN_SUBTYPE = (
    "These parts take their failure data from a part that they subset or redefine, so that of their own type is not "
    "used. Give them failure data of their own, or move the other part's to its block."
)


def _has_failure_data(layers: Iterable[ValueSource]) -> bool:
    return any(not layer.written.keys().isdisjoint((*FAILURE_MODEL_TAGS, DEMAND)) for layer in layers)


def _may_have(what: str, tags: set[str]) -> bool:
    is_top_event = not tags.isdisjoint(TOP_EVENT_TAGS)
    return (what != "requirement" and is_top_event == (what in ("function", "chain"))) or tags == {"redundancyGroup"}


class Precedence:
    """Collects each element's value sources, highest first."""

    def __init__(self, definitions: BlockDefinitions, parser: TagParser) -> None:
        self._definitions = definitions
        self.parser = parser
        self._log = parser.log
        self._rows: dict[Hashable, dict[tuple[Rank, Copies], list[SheetRow]]] = defaultdict(lambda: defaultdict(list))
        self._sources: dict[object, ValueSource] = {}
        self._values: dict[Hashable, TaggedValues] = {}
        self._both: dict[Reading, Reading] = {}
        self._unmet: dict[SheetRow, Reading] = {}
        self._late: list[tuple[int, SheetRow]] = []

    def add_sheets(self, sheets: Iterable[Sheet], names: Names, *, blocks_only: bool = False) -> None:
        """Attach each row to its element. `blocks_only` is for choosing the system, when no paths exist yet."""
        for number, sheet in enumerate(sheets):
            for row in sheet.rows:
                # The system's own path is its block's name.
                readings = names.readings(row.element.removeprefix("path:") if blocks_only else row.element)
                if blocks_only:
                    for reading in readings:
                        if reading.kind == "block":
                            self._file(row, number, reading)
                elif not readings and row.element.startswith("path:") and self._only_fits(row):
                    self._late.append((number, row))
                elif not readings:
                    if not self._passes_as_total(row, sheet):
                        self._unmatched(row, names)
                elif row.tags and (chosen := self._choose(row, readings)):
                    self._file(row, number, chosen)

    def add_late_rows(self, usages: list[PartUsage]) -> None:
        """Attach the rows that fit a twin or spares to one use of a link or an actor, which gets its path last."""
        if self._late:
            names = Names(self._definitions, usages)
            for number, row in self._late:
                if not (readings := names.readings(row.element)):
                    self._unmatched(row, names)
                elif chosen := self._choose(row, readings):
                    self._file(row, number, chosen)
            self._log.stop_on_errors()

    def _only_fits(self, row: SheetRow) -> bool:
        tags = {(self.parser.name_of(tag) or ("",))[0] for tag in row.tags}
        return bool(tags) and tags <= {"twinFitted", "sparesFitted"}

    def of_block(self, block: Block) -> TaggedValues:
        """Return a block's values, inherited ones included."""
        return self._shared(self._block_sources(block))

    def of_block_alone(self, block: Block) -> TaggedValues:
        """Return a block's values without those that it inherits."""
        return self._shared([*self._row_sources(block.id, {}), self._tag_source(block)])

    def of_element(self, element: TaggedElement) -> TaggedValues:
        """Return the values of an element that inherits none."""
        return self._shared([*self._row_sources(element.id, {}), self._tag_source(element)])

    def of_usage(self, usage: PartUsage, copies: Mapping[PartUsage, int]) -> TaggedValues:
        """Return a part usage's values. `copies` has the known copy numbers of the usages down to it."""
        if usage.stands_for:
            return self._shared([*self._row_sources(usage, copies), *self.of_element(usage.stands_for).sources])
        layers = self._part_sources(usage, usage.part, copies)
        for collection in usage.collections:
            layers += map(self._without_counts, self._part_sources(usage, collection, copies))
        if usage.part and usage.block and (usage.part.redefines or usage.collections):
            self._report_hidden_subtype(usage, usage.part, usage.block, copies)
        return self._shared(layers + self._block_sources(usage.block) if usage.block else layers)

    def parts_giving(self, tag: str, usage: PartUsage, copies: Mapping[PartUsage, int]) -> list[Part]:
        """Return those of a usage's part and the parts that it subsets whose own tags or rows give a tag."""
        parts = filter(None, (usage.part, *usage.collections))
        return [
            part for part in parts if any(tag in layer.written for layer in self._part_sources(usage, part, copies))
        ]

    def tags_in_rows(self, usage: PartUsage) -> set[str]:
        """Return the tags that sheets give to all copies of a usage by its path or its part."""
        return {tag for layer in self._row_sources(usage, {}) for tag in layer.written}

    def block_gives(self, tag: str, block: str | None) -> bool:
        """Return whether the block with this id has a tag, or inherits it."""
        return block is not None and tag in self.of_block(self._definitions.blocks[block])

    def numbers_copies(self, usage: PartUsage) -> bool:
        """Return whether some row gives one instance values of its own."""
        targets = (usage, *((usage, collection.id) for collection in usage.collections))
        return any(copies for target in targets for _, copies in self._rows.get(target, ()))

    def report_unmet_copies(self, is_absent: Callable[[PartUsage], bool]) -> None:
        """Report the rows that name an instance that does not exist, other than in an absent alternative."""
        for row in (row for row, reading in self._unmet.items() if not all(map(is_absent, reading.usages))):
            message = f"'{row.element}' names a copy that does not exist. Check its number against the multiplicity."
            self._log.add(Code.UNMATCHED_ROW, message, row.source, row.element)

    def _part_sources(self, usage: PartUsage, part: Part | None, copies: Mapping[PartUsage, int]) -> list[ValueSource]:
        """The rows and tags of a usage's own part, or of one that it subsets."""
        rows = self._row_sources(usage if part is None or part is usage.part else (usage, part.id), copies)
        return [*rows, *map(self._tag_source, self._definitions.versions(part) if part else ())]

    def _report_hidden_subtype(
        self, usage: PartUsage, part: Part, block: Block, copies: Mapping[PartUsage, int]
    ) -> None:
        """Either value may be the one that is meant: the place may be harsh, or the subtype another make."""
        if _has_failure_data((*self._row_sources(usage, copies), self._tag_source(part))):
            return
        inherited = [(older, [self._tag_source(older)]) for older in self._definitions.versions(part)]
        inherited += [(other, self._part_sources(usage, other, copies)) for other in usage.collections]
        if giver := next((other for other, layers in inherited if _has_failure_data(layers)), None):
            general = {kind.id for kind in self._definitions.lineage(giver.block)} if giver.block else set()
            special = (kind for kind in self._definitions.lineage(block.id) if kind.id not in general)
            if any(_has_failure_data(self.of_block_alone(kind).sources) for kind in special):
                name = self._definitions.name_of(part)
                reason, names = _HIDDEN_SUBTYPE, (usage.path, part.id)
                self._log.leave_out(
                    LeftOut("failure data", name, part.source, reason, "either", Code.DATA_UNUSED, elements=names)
                )

    def _without_counts(self, layer: ValueSource) -> ValueSource:
        if layer.written.keys().isdisjoint(COUNT_TAGS):
            return layer
        if layer not in self._sources:
            self._sources[layer] = layer.without(COUNT_TAGS)
        return self._sources[layer]

    def _block_sources(self, block: Block) -> list[ValueSource]:
        lineage = self._definitions.lineage(block.id)
        return [
            value_source
            for ancestor in lineage
            for value_source in (*self._row_sources(ancestor.id, {}), self._tag_source(ancestor))
        ]

    def _shared(self, layers: list[ValueSource]) -> TaggedValues:
        key = tuple(layers)
        if key not in self._values:
            self._values[key] = TaggedValues(layers)
        return self._values[key]

    def _tag_source(self, element: Block | TaggedElement) -> ValueSource:
        # A physical link is a flow and a route, with one set of tags.
        key = (Flow if isinstance(element, Route) else type(element), element.id) if element.tags else None
        if key not in self._sources:
            name = self._definitions.name_of(element) if isinstance(element, Part) else element.name.strip()
            self._sources[key] = ValueSource(name or element.id, element.tags, self.parser)
        return self._sources[key]

    def _row_sources(self, target: Hashable, copies: Mapping[PartUsage, int]) -> list[ValueSource]:
        layers = []
        ranked = sorted(self._rows.get(target, {}).items(), key=lambda entry: entry[0][0], reverse=True)
        for (_, wanted), rows in ranked:
            if all(copies.get(usage) == number for usage, number in wanted):
                key = tuple(map(id, rows))
                if key not in self._sources:
                    self._sources[key] = source_of_rows(rows, self.parser)
                    for row in rows:
                        self._unmet.pop(row, None)
                layers.append(self._sources[key])
        return layers

    def _file(self, row: SheetRow, sheet: int, reading: Reading) -> None:
        closeness = 2 * (1 + len(reading.copies)) - reading.indirect if reading.kind == "path" else 0
        targets = (self._target(usage, reading) for usage in reading.usages)
        for target in dict.fromkeys(targets if reading.kind in ("path", "part") else reading.ids):
            self._rows[target][(sheet, closeness), reading.copies].append(row)
        if reading.copies:
            self._unmet[row] = reading

    def _target(self, usage: PartUsage, reading: Reading) -> Hashable:
        """A row for a subsetted part ranks with that part's tags, below those of the parts that subset it."""
        for part in filter(None, (usage.part, *usage.collections)) if usage.collections else ():
            if any(older.id in reading.ids for older in self._definitions.versions(part)):
                return usage if part is usage.part else (usage, part.id)
        return usage

    def _choose(self, row: SheetRow, readings: list[Reading]) -> Reading | None:
        inside = [reading for reading in readings if reading.usages]
        if not inside:
            if all(reading.kind != "other" for reading in readings):
                message = f"'{row.element}' is not in the system, so its row has no effect."
                if any((self.parser.name_of(tag) or ("",))[0] in INHERITED_TAGS for tag in row.tags):
                    message += " Only its tags of repair and test count, if the system is a part of it."
                self._log.add(Code.UNUSED_VALUE, message, row.source, row.element)
            return self._outside(row, readings)
        if len({reading.usages for reading in inside}) > 1:
            ways = "; ".join(
                f"as a {option.kind}, {some_of(sorted(s.path for s in option.usages), 3)}" for option in inside
            )
            message = f"'{row.element}' can be read in several ways: {ways}. Put block: or path: before it."
            self._log.add(Code.AMBIGUOUS_ROW, message, row.source, row.element)
            return None
        if inside[0].kind == "block" and len(inside[0].ids) > 1:
            message = (
                f"{len(inside[0].ids)} blocks are called '{row.element}', and the row holds for them all. "
                "To tell them apart, use their ids or paths."
            )
            self._log.add(Code.READ_ASSUMPTION, message, row.source, row.element)
        # A name that is a block and a path alike ranks as a path. So must a later row for that block, to win.
        if inside[-1].kind == "block":
            return (
                self._both.setdefault(inside[-1], inside[0])
                if len(inside) > 1
                else self._both.get(inside[0], inside[0])
            )
        return inside[0]

    def _passes_as_total(self, row: SheetRow, sheet: Sheet) -> bool:
        """List a row that is the total of the sheet or of one of its elements. One with a target would lose it."""
        subject = total_of(row.element)
        if subject is None or (subject and all(fold(other.element) != subject for other in sheet.rows)):
            return False
        if any((self.parser.name_of(tag) or ("",))[0] in TARGET_TAGS for tag in row.tags):
            return False
        self._log.leave_out(LeftOut("row", row.element, row.source, TOTALS, "none", Code.ROW_UNUSED))
        return True

    def _outside(self, row: SheetRow, readings: list[Reading]) -> Reading | None:
        """Of several elements that are no components, a row means those that can have its tags."""
        others = [reading for reading in readings if reading.kind == "other"]
        tags = {known[0] for tag in row.tags if (known := self.parser.name_of(tag))}
        for what, fitting in _ONLY_TAGS.items():
            if tags <= fitting and (found := next((reading for reading in others if reading.what == what), None)):
                return found
        able = [reading for reading in others if _may_have(reading.what, tags)] or others
        if able[1:]:
            kinds = [reading.what for reading in able]
            message = f"'{row.element}' can be read in several ways. Put {': or '.join(kinds)}: before it."
            self._log.add(Code.AMBIGUOUS_ROW, message, row.source, row.element)
            return None
        if able and len(able[0].ids) > 1:
            message = (
                f"{len(able[0].ids)} elements are called '{row.element}', and the row holds for them all. "
                "To tell them apart, use their ids."
            )
            self._log.add(Code.READ_ASSUMPTION, message, row.source, row.element)
        return able[0] if able else readings[-1]

    def _unmatched(self, row: SheetRow, names: Names) -> None:
        # Looking for near names is slow, and a wholly wrong sheet does not need it on every row.
        near = names.nearest(row.element) if self._log.count(Code.UNMATCHED_ROW) < 20 else []
        advice = f"Nearest: {', '.join(near)}." if near else "`xmi2rel inspect` lists the names."
        message = f"row {row.source.line}: '{row.element}' matches no id, block, path or part. {advice}"
        self._log.add(Code.UNMATCHED_ROW, message, row.source, row.element)
