"""The trained file, the account of its training, and a classification as rows of the operating log."""

import json
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from xmi2rel.engine.condition.features import NAMES
from xmi2rel.passes.condition.classify import Classification
from xmi2rel.passes.condition.train import Training
from xmi2rel.readers.vibration.classifier import FORMAT, VERSION, Classifier, checksum
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.delimited import as_csv
from xmi2rel.reports.formats.table import Cell, Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table

if TYPE_CHECKING:
    from rich.console import Console


def trained_file(classifier: Classifier) -> str:
    """One key a line."""
    machine = classifier.machine
    content = {
        "format": FORMAT,
        "schema_version": VERSION,
        "states": classifier.states,
        "sample_rate_hz": classifier.rate_hz,
        "window": classifier.window,
        "features": NAMES,
        **{field.name: np.asarray(getattr(machine, field.name)).tolist() for field in fields(machine)},
        "selected": [NAMES[place] for place in machine.selected],
    }
    content["checksum"] = checksum(content)
    lines = (f' "{key}": {json.dumps(value, allow_nan=False)}' for key, value in content.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def log_rows(result: Classification) -> str:
    """For a pipe, not a spreadsheet: no byte-order mark, and plain line ends."""
    time = result.date or repr(result.time_h).removesuffix(".0")
    rows: list[tuple[Cell, ...]] = [("time", "component", "event", "value")]
    rows += [
        (time, result.component, f"state:{name}", _share(probability)) for name, probability in result.states.items()
    ]
    return "".join(as_csv([row]).removeprefix("\ufeff").removesuffix("\r\n") + "\n" for row in rows)


def _share(probability: float) -> str:
    return f"{probability:.15f}"


def classification_markdown(result: Classification) -> str:
    rows = [(name, f"{probability:.4f}") for name, probability in result.states.items()]
    return markdown.join(
        f"# Condition of {markdown.escape(result.component)}",
        markdown.facts([("Time", result.date or f"{result.time_h:g} h"), ("Windows", str(result.windows))]),
        markdown.table(Table("Health states", ("State", "Probability"), rows, (1,))),
        markdown.table(diagnostics_table(result.diagnostics)),
    )


def _facts(result: Training) -> list[tuple[str, str]]:
    return [
        ("Windows", f"{result.window} samples at {result.sample_rate_hz:g} Hz"),
        ("Features", ", ".join(result.features)),
        ("Tuned", f"C = {result.c:.3g}, gamma = {result.gamma:.3g}"),
        ("Cross-validation", f"{result.folds} folds, each with its own selection, scaling and tuning"),
    ]


def _confusion(result: Training) -> Table:
    # Columns go by number, since a header is not escaped and names would not fit.
    numbers = [str(number) for number in range(1, len(result.states) + 1)]
    rows = [
        (
            f"{number} {state.name}",
            *map(str, state.classified_as),
            f"{state.recall:.1%}",
            "by time: optimistic" if state.split_by_time else f"{state.recordings} whole recordings",
        )
        for number, state in zip(numbers, result.states, strict=True)
    ]
    headers = ("True state", *(f"as {number}" for number in numbers), "Recall", "Held out")
    return Table("Held-out windows", headers, rows, tuple(range(1, len(numbers) + 2)))


def print_training(result: Training, console: "Console", file: Path | None) -> None:
    print_facts(_facts(result), console)
    print_table(_confusion(result), console)
    if file:
        console.print(literal(f"Classifier: {file}", console), soft_wrap=True)


def training_markdown(result: Training) -> str:
    return markdown.join(
        "# Condition classifier",
        markdown.facts(_facts(result)),
        markdown.table(_confusion(result)),
        markdown.table(diagnostics_table(result.diagnostics)),
    )
