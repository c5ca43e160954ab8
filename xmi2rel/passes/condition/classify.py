"""The health states that a signal shows, and what makes a signal unfit to judge."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from xmi2rel.engine.condition.features import NAMES, features_of, length_at
from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, refuse
from xmi2rel.readers.vibration.classifier import Classifier
from xmi2rel.readers.vibration.signals import Signal

# In standard deviations beyond the range of the nearest state.
_UNUSUAL, _FAR = 3, 20
_UNUSUAL_SHARE = 0.1


@dataclass(frozen=True, slots=True)
class Classification:
    """The probability of each health state, as the mean over a signal's windows. One of `time_h` and `date` is None."""

    time_h: float | None
    date: str | None
    component: str
    states: Mapping[str, float]
    windows: int
    unfamiliar_windows: int
    diagnostics: tuple[Diagnostic, ...]


def classify(classifier: Classifier, signal: Signal, component: str, time: float | str) -> Classification:
    if signal.rate_hz < classifier.rate_hz * 0.999:
        message = (
            f"is sampled at {signal.rate_hz:g} Hz, so it lacks frequencies that the classifier learnt at "
            f"{classifier.rate_hz:g} Hz. Record at that rate or above, or train with a recording at this one."
        )
        raise refuse(Code.BAD_SIGNAL, message, Source(signal.file))
    rows = checked_features(signal, classifier.rate_hz, classifier.window)
    unfamiliar, warnings = _unfamiliar(classifier, rows, Source(signal.file))
    probabilities = classifier.machine.probabilities(rows).mean(axis=0)
    states = dict(zip(classifier.states, (probabilities / probabilities.sum()).tolist(), strict=True))
    hours, date = (None, time) if isinstance(time, str) else (time, None)
    return Classification(hours, date, component, states, len(rows), unfamiliar, warnings)


def checked_features(signal: Signal, rate_hz: float, window: int, least: int = 1, most: int | None = None) -> Floats:
    """The features of at `least` so many windows, and at `most` so many."""
    samples, source = signal.samples, Source(signal.file)
    if length_at(len(samples), signal.rate_hz, rate_hz) < least * window:
        message = (
            f"is too short: {len(samples):,} samples are {len(samples) / signal.rate_hz:.4g} s, and "
            f"{least * window / rate_hz:.4g} s are needed. Record for longer, or check the sample rate."
        )
        raise refuse(Code.BAD_SIGNAL, message, source)
    starts = np.flatnonzero(np.r_[True, samples[1:] != samples[:-1], True])
    longest = np.diff(starts).argmax()
    start, end = starts[longest : longest + 2] / signal.rate_hz
    if end - start >= window / rate_hz / 2:
        message = f"is constant from {start:.4g} s to {end:.4g} s. Check the sensor, or cut that stretch out."
        raise refuse(Code.BAD_SIGNAL, message, source)
    if (samples[1:] >= samples[:-1]).all():
        message = "only rises, as a time or a row number does. Choose the channel that holds the vibration."
        raise refuse(Code.BAD_SIGNAL, message, source)
    return features_of(samples, signal.rate_hz, rate_hz, window, most)


def _unfamiliar(classifier: Classifier, rows: Floats, source: Source) -> tuple[int, tuple[Diagnostic, ...]]:
    """A support vector machine names a state for anything, so what it never saw has to be caught beside it."""
    distance, feature = classifier.machine.strangeness(rows)
    count, worst = int((distance > _UNUSUAL).sum()), distance.argmax()
    if count <= _UNUSUAL_SHARE * len(rows) and distance[worst] <= _FAR:
        return count, ()
    cause = (
        f"is unlike the training recordings in {count} of {len(rows)} windows: {NAMES[feature[worst]]} is up to "
        f"{distance[worst]:.0f} standard deviations outside the range of the nearest state."
    )
    remedy = "Check the unit, the sensor and the sample rate, or train with recordings like this one."
    if np.median(distance) > _FAR:
        raise refuse(Code.UNFAMILIAR, f"{cause} No state is given. {remedy}", source)
    return count, (diagnose(Code.UNFAMILIAR, f"{cause} Do not trust its probabilities. {remedy}", source),)
