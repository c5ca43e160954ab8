"""The settings and the data sheet that `init` writes."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.passes.missing_data import StarterRow
from xmi2rel.reports.formats.delimited import as_csv

_TAG_COLUMNS = ("MTBF", "failureRate", "requiredCount", "redundancyGroup", "twinCost", "twinRateFactor", "spareCost")
_CHAIN_COLUMNS = ("utility", "severity", "reliabilityTarget", "maxFailureRate", "minCutSetOrder")
_HINTS = {
    "component": "",
    "assembly": " (an assembly: give only failures that are not its parts', or leave it empty)",
    "link": " (a link: leave it empty if its failures do not count)",
    "actor": " (an actor that supplies the system: leave it empty if its failures do not count)",
    "chain": " (a chain: it takes a severity and targets, and no failure data)",
}


class StarterFiles(NamedTuple):
    """A fault tree gets no `sheet`. `unlisted` is the sheet's name, where settings that were kept do not list it."""

    model: Path
    sheet: Path | None
    settings: Path
    unlisted: str | None
    # The sheet has rows for links, actors or chains too.
    has_offers: bool = False


def next_steps(files: StarterFiles, kept: Sequence[str], rows: int, config: Path | None) -> Iterator[str]:
    """Yield the lines that say what was written, and what to do next."""
    for path in filter(None, (files.sheet, files.settings)):
        yield f"{'Kept' if str(path) in kept else 'Wrote'} {path}"
    if files.unlisted:
        remedy = f"Add {toml_text(files.unlisted)} to `data`, or use --data."
        yield f"{files.settings} does not list the sheet for this model. {remedy}"
    each = "component" if files.has_offers else "row"
    todo = (
        f"Fill in the MTBF or the failureRate of each {each} in {files.sheet}" if rows else "Nothing lacks failure data"
    )
    if files.has_offers:
        todo += ". The rows for links, actors and chains may stay empty"
    if files.sheet is None:
        todo = "A fault tree takes no data sheet. Check the top gate and the mission time in the settings"
    yield f'{todo}. Next, run: xmi2rel analyze "{files.model}"' + (f' --config "{config}"' if config else "")


def starter_sheet(needs: Sequence[StarterRow]) -> str:
    columns = (*_TAG_COLUMNS, *(_CHAIN_COLUMNS if any(row.kind == "chain" for row in needs) else ()))
    header, blank = ["element", "MTBF [h]", *columns[1:], "name", "uses", "used as"], [None] * len(columns)
    rows = (
        [row.element, *blank, row.name, row.uses, (some_of(row.paths, 3) + _HINTS[row.kind]).strip()] for row in needs
    )
    return as_csv([header, *rows])


def starter_settings(model: str, sheets: Sequence[str], given: dict[str, str | None], examples: dict[str, str]) -> str:
    """What was only guessed stays a comment, so that its warning lasts until someone confirms it."""
    lines = ["version = 1", f"model = {toml_text(model)}", f"data = [{', '.join(map(toml_text, sheets))}]"]
    for key, value in given.items():
        if value or key in examples:
            lines.append(f"{'' if value else '# '}{key} = {toml_text(value or examples[key])}")
    lines += ["", "# Your own names for tags, and the units of bare numbers:"]
    lines += ["# [tags]", '# lambda = "failureRate"', "# [units]", '# lambda = "FIT"', ""]
    return "\n".join(lines)


def toml_text(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
