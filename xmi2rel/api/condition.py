"""The two steps of condition monitoring. They are not part of the public API."""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

from xmi2rel.api.arguments import File, Time
from xmi2rel.api.boundary import PROGRESS, command
from xmi2rel.api.extras import require
from xmi2rel.api.files import write_file
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.tags.numerals import BadValue
from xmi2rel.model.tags.parsing import Marks, parse_value
from xmi2rel.model.tags.vocabulary import VOCABULARY, Range
from xmi2rel.passes.condition import classify as classifying
from xmi2rel.passes.condition import train as training
from xmi2rel.readers.config.settings import find_settings, read_settings
from xmi2rel.readers.vibration.classifier import read_classifier
from xmi2rel.readers.vibration.labels import read_labels
from xmi2rel.readers.vibration.signals import parse_rate, read_signal
from xmi2rel.reports.commands.condition import trained_file


@command()
def train(labels: File, *, output: File, channel: str | None = None, seed: int = 0) -> training.Training:
    """Train a classifier on the recordings in `labels`, write it to `output`, and return its cross-validation."""
    require("sklearn", "training")
    require("pymoo", "training")
    config = find_settings(Path(labels).parent)
    recordings, notes = read_labels(Path(labels), channel, read_settings(config) if config else None)
    result, classifier = training.train(recordings, Source(str(labels)), seed, notes, PROGRESS.get())
    inputs = [str(labels), *(recording.signal.file for recording in recordings)]
    write_file(Path(output), trained_file(classifier), inputs)
    return result


@command()
def classify(
    file: File, signal: File, *, sample_rate: str | float, component: str, time: Time, channel: str | None = None
) -> classifying.Classification:
    """Return the probability of each health state that the classifier in `file` finds in the recording `signal`."""
    when = _when(str(time).strip())
    try:
        rate = parse_rate(str(sample_rate))
    except BadValue as error:
        raise refuse(Code.USAGE, f"--sample-rate: {error}") from None
    if not component.strip() or any(letter < " " or "\ud800" <= letter <= "\udfff" for letter in component):
        raise refuse(Code.USAGE, "--component is empty or is not one line of text. Give the component's path.")
    return classifying.classify(read_classifier(Path(file)), read_signal(Path(signal), rate, channel), component, when)


def _when(text: str) -> float | str:
    """Hours, or a date in the form that the log takes."""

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
