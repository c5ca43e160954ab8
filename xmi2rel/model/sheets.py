"""A data sheet: tags for elements, kept beside the model."""

from dataclasses import dataclass

from xmi2rel.model.diagnostics import Diagnostic, Source
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import LeftOut


@dataclass(frozen=True, slots=True)
class SheetRow:
    """The tags of one element.

    `element` is as written, with any `block:` or `path:` prefix. Empty cells give no tag.
    """

    element: str
    source: Source
    tags: tuple[Tag, ...]


@dataclass(frozen=True, slots=True)
class Sheet:
    """The rows of a data sheet, and the diagnostics from reading it."""

    file: str
    rows: tuple[SheetRow, ...]
    # Semicolons between cells suggest a decimal comma, which puts "50.000" in doubt.
    semicolons: bool = False
    diagnostics: tuple[Diagnostic, ...] = ()
    left_out: tuple[LeftOut, ...] = ()
