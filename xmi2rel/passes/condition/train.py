"""A classifier from labelled recordings, and how well such a one does on recordings that it never saw."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.condition.features import NAMES, SHORTEST_WINDOW, length_at
from xmi2rel.engine.condition.folds import Windows, splits
from xmi2rel.engine.probability import Ints
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, refuse, some_of
from xmi2rel.passes.condition.classify import checked_features
from xmi2rel.readers.vibration.classifier import Classifier
from xmi2rel.readers.vibration.labels import Recording

_FOLDS = 5
_WINDOW_S = 1 / 6
# A recording must leave windows to train on when it is split by time, and then again for tuning.
_LEAST_WINDOWS = 4
# Training time grows with the square of the windows, and more of one recording add little.
_MOST_EACH, _AIM_IN_ALL, _MOST_RECORDINGS = 60, 1500, 2000
_MOST_STATES = 50
_POOR_RECALL = 0.8


@dataclass(frozen=True, slots=True)
class StateScore:
    """`classified_as` counts this state's held-out windows by the state that they were given, in the order of `states`.

    `split_by_time` marks a state of one recording, whose `recall` is optimistic.
    """

    name: str
    recordings: int
    split_by_time: bool
    recall: float
    classified_as: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Training:
    """A trained classifier, and a cross-validation that repeats selection, scaling and tuning in each fold."""

    sample_rate_hz: float
    window: int
    features: tuple[str, ...]
    c: float
    gamma: float
    folds: int
    states: tuple[StateScore, ...]
    diagnostics: tuple[Diagnostic, ...]


def train(
    recordings: Sequence[Recording],
    labels: Source,
    seed: int,
    read: Sequence[Diagnostic] = (),
    working_on: Callable[[str], object] = str,
) -> tuple[Training, Classifier]:
    """Return the cross-validation, and a classifier that is trained on all the recordings."""
    from xmi2rel.engine.condition import training

    names = _states(recordings, labels)
    rate = min(recording.signal.rate_hz for recording in recordings)
    window, notes = _window(recordings, rate)
    windows, seed = _windows(recordings, names, rate, window), seed % 2**32
    folds, given = splits(windows, _FOLDS, seed), np.zeros_like(windows.states)
    for number, (seen, held) in enumerate(folds, 1):
        working_on(f"Cross-validating, fold {number} of {len(folds)}")
        given[held] = training.train(windows.only(seen), seed)[0].probabilities(windows.rows[held]).argmax(axis=1)
    working_on("Training on all recordings")
    machine, cost = training.train(windows, seed)
    scores = tuple(_scores(names, windows, given))
    diagnostics = (*read, *notes, *_caveats(scores, recordings, rate, labels))
    features, classifier = tuple(NAMES[place] for place in machine.selected), Classifier(names, rate, window, machine)
    return Training(rate, window, features, cost, machine.gamma, len(folds), scores, diagnostics), classifier


def _states(recordings: Sequence[Recording], labels: Source) -> tuple[str, ...]:
    names = tuple(sorted({recording.state for recording in recordings}))
    if len(names) < 2:
        raise refuse(Code.BAD_TABLE, "has fewer than two states. List recordings of each state to tell apart.", labels)
    if len(names) > _MOST_STATES or len(recordings) > _MOST_RECORDINGS:
        message = f"is past the limit of {_MOST_STATES} states and {_MOST_RECORDINGS:,} recordings. List fewer."
        raise refuse(Code.LIMIT, message, labels)
    return names


def _window(recordings: Sequence[Recording], rate: float) -> tuple[int, list[Diagnostic]]:
    """A power of two: the first of a sixth of a second or more, or a shorter one for short recordings."""
    shortest = min(recordings, key=lambda recording: len(recording.signal.samples) / recording.signal.rate_hz)
    room = length_at(len(shortest.signal.samples), shortest.signal.rate_hz, rate) // _LEAST_WINDOWS
    wanted = max(2 ** math.ceil(math.log2(rate * _WINDOW_S)), SHORTEST_WINDOW)
    if room >= wanted:
        return wanted, []
    window = 2 ** (max(room, SHORTEST_WINDOW).bit_length() - 1)
    message = f"this recording is so short that all windows have {window} samples, not {wanted}. Prefer a longer one."
    return window, [diagnose(Code.TRAINING_LIMITED, message, shortest.source)]


def _windows(recordings: Sequence[Recording], names: Sequence[str], rate: float, window: int) -> Windows:
    shares, blocks, first = Counter(recording.state for recording in recordings), [], dict[bytes, Recording]()
    for recording in recordings:
        most = min(_MOST_EACH, max(_LEAST_WINDOWS, _AIM_IN_ALL // len(names) // shares[recording.state]))
        blocks.append(checked_features(recording.signal, rate, window, _LEAST_WINDOWS, most))
        other = first.setdefault(hashlib.sha256(recording.signal.samples.tobytes()).digest(), recording)
        if other is not recording:
            message = f"the samples are those of line {other.source.line}, so neither can be held out. Remove one."
            raise refuse(Code.CONFLICT, message, recording.source)
    owners = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks])
    return Windows(
        np.vstack(blocks), np.array([names.index(recording.state) for recording in recordings])[owners], owners
    )


def _scores(names: Sequence[str], windows: Windows, given: Ints) -> Iterator[StateScore]:
    for state, name in enumerate(names):
        own = windows.states == state
        counts, recordings = np.bincount(given[own], minlength=len(names)).tolist(), len(set(windows.recordings[own]))
        yield StateScore(name, recordings, recordings == 1, counts[state] / sum(counts), tuple(counts))


def _caveats(
    scores: Sequence[StateScore], recordings: Sequence[Recording], rate: float, labels: Source
) -> Iterator[Diagnostic]:
    if faster := sum(recording.signal.rate_hz != rate for recording in recordings):
        message = f"{faster} of {len(recordings)} recordings were resampled to {rate:g} Hz, the lowest rate listed."
        yield diagnose(Code.TRAINING_LIMITED, message, labels)
    if lone := [score.name for score in scores if score.split_by_time]:
        message = f"only one recording of {some_of(lone)}: it is split by time, so its recall is optimistic. Add more."
        yield diagnose(Code.SPLIT_BY_TIME, message, labels)
    if poor := [f"{score.name} ({score.recall:.0%})" for score in scores if score.recall < _POOR_RECALL]:
        message = f"the held-out recall is low for {some_of(poor)}. Check the labels, or add recordings."
        yield diagnose(Code.POOR_RECALL, message, labels)
