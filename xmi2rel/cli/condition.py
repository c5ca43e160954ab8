"""xmi2rel condition train, and xmi2rel condition classify"""

import io
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option, Typer

from xmi2rel.cli.options import Format, OutputFormat, Seed
from xmi2rel.cli.output import as_file, clear_of, print_diagnostics, print_result
from xmi2rel.cli.progress import progress

app = Typer(no_args_is_help=True, rich_markup_mode=None, help="Turn vibration signals into health states for monitor.")

Channel = Annotated[
    str | None, Option("--channel", metavar="NAME", help="The channel, column or variable, in a file of several.")
]


@app.command()
def train(
    labels: Annotated[Path, Argument(metavar="LABELS", help="A table of file, state and sample_rate_hz.")],
    output: Annotated[
        Path, Option("--output", "-o", metavar="FILE", help="Where to write the classifier; - is standard output.")
    ],
    channel: Channel = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Train and cross-validate a classifier on recordings."""
    from xmi2rel.api.condition import train
    from xmi2rel.reports.commands.condition import print_training, training_markdown

    with progress():
        result = train(labels, output=output, channel=channel, seed=seed)
    print_diagnostics(result.diagnostics)
    with clear_of(output):
        print_result(
            result, output_format, training_markdown, lambda console: print_training(result, console, as_file(output))
        )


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
    from xmi2rel.api.condition import classify
    from xmi2rel.reports.commands.condition import classification_markdown, log_rows

    result = classify(file, signal, sample_rate=sample_rate, component=component, time=time, channel=channel)
    print_diagnostics(result.diagnostics)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows a pipe would get the local code page, which monitor cannot know.
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    print_result(result, output_format, classification_markdown, lambda _: print(log_rows(result), end=""))
