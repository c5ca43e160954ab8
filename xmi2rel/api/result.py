"""What every result can do. A result is that of a pass, with these methods and the details that they need."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass, fields
from functools import partial
from pathlib import Path
from typing import Any, Generic, NamedTuple, Self, TypeVar, cast

from xmi2rel.api.arguments import File
from xmi2rel.api.boundary import command
from xmi2rel.reports.formats.seal import sealed

Details = TypeVar("Details")
Value = TypeVar("Value")


@dataclass(frozen=True, kw_only=True)
class Result(Generic[Details]):
    # What the report and the terminal show beyond the JSON. It is no field, so that `==`, `repr` and `asdict` leave
    # it out, while `replace` hands it on.
    _details: InitVar[Any] = None

    def __post_init__(self, _details: Any) -> None:
        vars(self)["_details"] = _details

    def __reduce__(self) -> tuple[Callable[[], Self], tuple[()]]:
        return partial(type(self), **fields_of(self), _details=details_of(self)), ()

    def to_dict(self) -> dict[str, Any]:
        """Return what the command prints with `--format json`, as dicts, lists, strings, numbers and None."""
        from xmi2rel.reports.formats.json_text import content

        return content(self)


class Report(NamedTuple):
    """`files` are those that were read, the model first. `templates` is the folder that the function was given."""

    files: list[str]
    templates: File | None


@dataclass(frozen=True, kw_only=True)
class ResultWithReport(Result[tuple[Report, Details]]):
    @command()
    def to_html(self, templates: File | None = None) -> str:
        """Return the command's report, as one offline page. The files in the folder `templates` replace ours."""
        report, details = details_of(self)
        folder = templates or report.templates
        return sealed(self._page(details, Path(folder) if folder else None, report.files)).decode()

    def _page(self, details: Details, templates: Path | None, files: list[str]) -> str:
        raise NotImplementedError


class Lazy(Generic[Value]):
    """A value that is computed when it is first needed, or pickled."""

    def __init__(self, compute: Callable[[], Value]) -> None:
        self._compute: Callable[[], Value] | None = compute

    def __call__(self) -> Value:
        if self._compute:
            self._value, self._compute = self._compute(), None
        return self._value

    def __getstate__(self) -> dict[str, object]:
        self()
        return vars(self)


def fields_of(result: Any) -> dict[str, Any]:
    """Return a dataclass's public fields by name, without copying them."""
    return {field.name: getattr(result, field.name) for field in fields(result) if not field.name.startswith("_")}


def details_of(result: Result[Details]) -> Details:
    """Return what a result holds beyond its JSON."""
    return cast(Details, vars(result)["_details"])
