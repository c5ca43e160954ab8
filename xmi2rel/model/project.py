"""Everything that an analysis reads."""

from dataclasses import dataclass, field
from pathlib import Path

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
    # The current folder when it was read, where its relative paths start.
    folder: Path = field(default_factory=Path.cwd, repr=False, compare=False, kw_only=True)

    def path(self, name: str) -> Path:
        """Return the path of one of its files, which still holds if the current folder has changed since."""
        return Path(name) if self.folder == Path.cwd() else self.folder / name

    @property
    def files(self) -> list[str]:
        """Return the paths of all the files that were read."""
        files = [self.model.file, *self.model.other_files, *(sheet.file for sheet in self.sheets)]
        files += [self.settings.file] if self.settings.file else []
        return files if self.folder == Path.cwd() else [str(self.path(name)) for name in files]

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return the diagnostics from reading the files."""
        return (*self.model.diagnostics, *(found for sheet in self.sheets for found in sheet.diagnostics))

    @property
    def left_out(self) -> tuple[LeftOut, ...]:
        """What the readers met and did not use."""
        return (*self.model.left_out, *(item for sheet in self.sheets for item in sheet.left_out))
