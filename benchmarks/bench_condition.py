"""Recall on Case Western Reserve University's bearings, at a load or a fault size that training never saw."""

import csv
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.table import Row
from xmi2rel.model.diagnostics import InputError, Source
from xmi2rel.passes.condition.classify import checked_features, classify
from xmi2rel.passes.condition.train import train
from xmi2rel.readers.vibration.labels import read_labels

FAULTS = ("ball", "inner_race", "outer_race")
HEALTHY_SEEN = 0.7


class Outcome(NamedTuple):
    """Windows by true and given state; and for each recording whether it was right, and whether that was in silence."""

    windows: Counter[tuple[str, str]]
    recordings: list[tuple[bool, bool]]

    def of(self, state: str) -> int:
        return sum(count for (true, _), count in self.windows.items() if true == state)


def held_out(labels: Path, column: str, value: str) -> Outcome:
    """Train without the faults that have this value. The one healthy recording can only be split by time."""
    with labels.open(encoding="utf-8", newline="") as stream:
        values = [row[column] for row in csv.DictReader(stream)]
    seen, held = [], []
    for one, own in zip(read_labels(labels)[0], values, strict=True):
        if one.state in FAULTS:
            (held if own == value else seen).append(one)
            continue
        cut = int(len(one.signal.samples) * HEALTHY_SEEN)
        seen.append(one._replace(signal=one.signal._replace(samples=one.signal.samples[:cut])))
        held.append(one._replace(signal=one.signal._replace(samples=one.signal.samples[cut:])))
    classifier, outcome = train(seen, Source(str(labels)), 0)[1], Outcome(Counter(), [])
    for one in held:
        rows = checked_features(one.signal, classifier.rate_hz, classifier.window)
        given = classifier.machine.probabilities(rows).argmax(axis=1)
        outcome.windows.update((one.state, classifier.states[state]) for state in given)
        try:
            result = classify(classifier, one.signal, "Bearing", 0.0)
            outcome.recordings.append((max(result.states, key=result.states.get) == one.state, not result.diagnostics))
        except InputError:
            outcome.recordings.append((False, False))
    return outcome


def run(folder: Path) -> Iterator[Row]:
    labels = Path(os.environ.get("XMI2REL_CORPUS", folder), "bearings", "labels.csv")
    if not labels.exists():
        yield Row("Bearings: set XMI2REL_CORPUS to a folder with bearings/labels.csv", None, None)
        return
    for what, column, values, unit, goal in (
        ("load", "load_hp", ("0", "1", "2"), "hp", 0.9),
        ("fault size", "fault_size_mil", ("7", "14", "21"), "mil", None),
    ):
        outcomes = [held_out(labels, column, value) for value in values]
        for value, outcome in zip(values, outcomes, strict=True):
            for state in FAULTS:
                title = f"Unseen {what}, {value} {unit}: {state}"
                yield Row(title, outcome.windows[state, state], outcome.of(state), goal, "", at_least=True)
        yield from _totals(f"Unseen {what}, all three", outcomes)


def _totals(title: str, outcomes: list[Outcome]) -> Iterator[Row]:
    total = Outcome(sum((one.windows for one in outcomes), Counter()), [r for one in outcomes for r in one.recordings])
    wrong = [silent for right, silent in total.recordings if not right]
    faulty, missed = sum(map(total.of, FAULTS)), sum(total.windows[state, "healthy"] for state in FAULTS)
    for what, ours, of in (
        ("healthy, split by time", total.windows["healthy", "healthy"], total.of("healthy")),
        ("faulty windows called healthy", missed, faulty),
        ("recordings with a warning or refused", sum(not silent for _, silent in total.recordings), None),
        ("recordings wrong or refused", len(wrong), None),
        ("recordings wrong with no warning", sum(wrong), None),
    ):
        yield Row(f"{title}: {what}", ours, of or len(total.recordings), unit="")
