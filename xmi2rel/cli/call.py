"""Hand a command's options to its function in the API. The parameters of both have the same names."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeVar

import xmi2rel
from xmi2rel.cli.options import Format
from xmi2rel.cli.progress import progress

Result = TypeVar("Result")


def keywords(options: Mapping[str, Any], *but: str) -> dict[str, Any]:
    """Return a command's `locals()` without those that only the command line has, and without those in `but`."""
    return {name: value for name, value in options.items() if name not in ("output_format", "no_report", *but)}


def with_report(function: Callable[..., Result], kind: str, options: Mapping[str, Any]) -> tuple[Result, Path | None]:
    """Return the result and where its report went. Unless the format is text, one is written only on request."""
    with progress():
        reading = {name: options[name] for name in ("data", "layer", "config")}
        project = xmi2rel.load(options["model"], **reading)
        from xmi2rel.readers.io.locate import stem_of

        usual = Path(f"{stem_of(Path(project.model.file))}-{kind}.html")
        report = options["report"] or (usual if options["output_format"] is Format.TEXT else None)
        report = None if options["no_report"] else report
        return function(project, report=report, **keywords(options, "model", "report", *reading)), report
