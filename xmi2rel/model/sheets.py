"""A data sheet: tags for elements, kept beside the model."""

from dataclasses import dataclass

from xmi2rel.model.diagnostics import Diagnostic, Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut

TOTALS = "These rows are totals, and were passed over."


@dataclass(frozen=True, slots=True)
class SheetRow:
    """The tags of one element.

    `element` is as written, with any `block:` or `path:` prefix. Empty cells give no tag.
    """

    element: str
    source: Source
    tags: tuple[Tag, ...]
    # None where the table has no such column. Where it has, the rows of one element are its bill of materials.
    part_number: str | None = None
    # The columns whose cells are merged down from the row above.
    merged: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True)
class Sheet:
    """The rows of a data sheet, and the diagnostics from reading it."""

    file: str
    rows: tuple[SheetRow, ...]
    # Semicolons between cells suggest a decimal comma, which puts "50.000" in doubt.
    semicolons: bool = False
    diagnostics: tuple[Diagnostic, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
