"""xmi2rel condition train, and xmi2rel condition classify"""

import io
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from xmi2rel.cli.options import Format, OutputFormat, Seed
from xmi2rel.cli.output import print_diagnostics, write_file
from xmi2rel.cli.progress import progress
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse

app = Typer(no_args_is_help=True, rich_markup_mode=None, help="Turn vibration signals into health states for monitor.")

Channel = Annotated[
    str | None, Option("--channel", metavar="NAME", help="The channel, column or variable, in a file of several.")
]


@app.command()
def train(
    labels: Annotated[Path, Argument(metavar="LABELS", help="A table of file, state and sample_rate_hz.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to write the classifier.")],
    channel: Channel = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Train and cross-validate a classifier on recordings."""
    if find_spec("sklearn") is None:
        message = 'training needs scikit-learn. In your clone of xmi2rel, run: pip install -e ".[condition]"'
        raise refuse(Code.MISSING_EXTRA, message)
    from rich.console import Console

    from xmi2rel.passes.condition import train as condition_training
    from xmi2rel.readers.vibration.labels import read_labels
    from xmi2rel.reports.commands import condition
    from xmi2rel.reports.formats import json_text

    with progress() as working_on:
        recordings, notes = read_labels(labels, channel)
        result = condition_training.train(recordings, Source(str(labels)), seed, notes, working_on)
    inputs = [str(labels), *(one.signal.file for one in recordings)]
    write_file(output, condition.trained_file(result._classifier), inputs)
    print_diagnostics(result.diagnostics)
    if output_format is Format.TEXT:
        condition.print_training(result, Console(), output)
    else:
        sys.stdout.write((json_text.document if output_format is Format.JSON else condition.training_markdown)(result))


@app.command()
def classify(
    file: Annotated[Path, Argument(metavar="FILE", help="A classifier from 'condition train'.")],
    signal: Annotated[Path, Argument(metavar="SIGNAL", help="A recording: .npy, .csv, .wav or .mat.")],
    sample_rate: Annotated[str, Option("--sample-rate", metavar="HZ", help="The recording's sample rate.")],
    component: Annotated[str, Option("--component", metavar="PATH", help="The component, as the log names it.")],
    time: Annotated[str, Option("--time", metavar="H", help="When it was recorded: hours, or an ISO date.")],
    channel: Channel = None,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Give a recording's health states, as rows for monitor."""
    from xmi2rel.model.tags.numerals import BadValue
    from xmi2rel.passes.condition.classify import classify
    from xmi2rel.readers.vibration.classifier import read_classifier
    from xmi2rel.readers.vibration.signals import parse_rate, read_signal
    from xmi2rel.reports.commands import condition
    from xmi2rel.reports.formats import json_text

    when = _when(time.strip())
    try:
        rate = parse_rate(sample_rate)
    except BadValue as error:
        raise refuse(Code.USAGE, f"--sample-rate: {error}") from None
    if not component.strip() or any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in component):
        raise refuse(Code.USAGE, "--component is empty or is not one line of text. Give the component's path.")
    result = classify(read_classifier(file), read_signal(signal, rate, channel), component, when)
    print_diagnostics(result.diagnostics)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows a pipe would get the local code page, which monitor cannot know.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    shown = {Format.JSON: json_text.document, Format.MARKDOWN: condition.classification_markdown}
    sys.stdout.write(shown[output_format](result) if output_format in shown else condition.log_rows(result))


def _when(text: str) -> float | str:
    """Hours, or a date in the form that the log takes."""
    import re
    from dataclasses import replace
    from datetime import datetime

    from xmi2rel.model.tags.parsing import Marks, parse_value
    from xmi2rel.model.tags.vocabulary import VOCABULARY, Range

    try:
        if re.match(r"\d{4}-\d\d-\d\d", text):
            return datetime.fromisoformat(text).isoformat()
        spec = replace(VOCABULARY["missionTime"], range=Range(0))
        hours = parse_value(spec, text, unit=None, marks=Marks.UNKNOWN, mission_h=None)
    except ValueError as error:
        message = f"--time: {str(error).rstrip('.')}. It takes hours from 0, or a date such as 2025-03-01T08:00."
        raise refuse(Code.USAGE, message) from None
    assert isinstance(hours, float)
    return hours
