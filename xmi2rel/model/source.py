"""Where in a file something stands."""

from typing import NamedTuple


class WorksheetRow(int):
    """A row's number that knows its worksheet, so that whatever is said of the row can name that too."""

    worksheet: str

    def __eq__(self, other: object) -> bool:
        """Rows of two worksheets differ, whatever their numbers."""
        return int(self) == other if not isinstance(other, WorksheetRow) else self._key == other._key

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return int.__hash__(self)

    @property
    def _key(self) -> tuple[str, int]:
        return self.worksheet, int(self)


def row_of(worksheet: str, number: int) -> WorksheetRow:
    """Return the line of a row in a workbook."""
    row = WorksheetRow(number)
    row.worksheet = worksheet
    return row


class Source(NamedTuple):
    """A place in a file. `line` is a row in a table, and None where the format has no lines."""

    file: str
    line: int | None = None

    def __str__(self) -> str:
        if isinstance(self.line, WorksheetRow):
            return f"{self.file}:{self.line} of '{self.line.worksheet}'"
        return self.file if self.line is None else f"{self.file}:{self.line}"
