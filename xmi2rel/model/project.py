"""Everything that an analysis reads."""

from dataclasses import dataclass, field

from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.model.elements import Model
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.settings import Settings
from xmi2rel.model.sheets import Sheet


@dataclass(frozen=True, slots=True)
class Project:
    """A model with its data sheets, the later winning, and its settings."""

    model: Model
    sheets: tuple[Sheet, ...] = ()
    settings: Settings = field(default_factory=Settings)

    @property
    def files(self) -> list[str]:
        """Return the paths of all the files that were read."""
        files = [self.model.file, *self.model.other_files, *(sheet.file for sheet in self.sheets)]
        return [*files, self.settings.file] if self.settings.file else files

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return the diagnostics from reading the files."""
        return (*self.model.diagnostics, *(found for sheet in self.sheets for found in sheet.diagnostics))

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """What the readers met and did not use."""
        return (*self.model.left_out, *(item for sheet in self.sheets for item in sheet.left_out))
