"""Features of a signal's windows. Trained files depend on each formula here: a change needs a new file version."""

import numpy as np

from xmi2rel.engine.probability import Floats

SHORTEST_WINDOW = 256
# Near half the sample rate, a spectrum shows the recorder's filter more than the machine.
_PASSED, _STOPPED = 0.375, 0.4
_BANDS, _ENVELOPE_BANDS, _FRAME_BANDS, _FRAME = 12, 6, 6, 32
_FLOOR = 1e-10
_AT_ONCE = 256

NAMES = (
    *("rms", "kurtosis", "skewness", "crest_factor", "shape_factor", "centroid", "bandwidth", "spectral_entropy"),
    *(f"band_{n + 1}" for n in range(_BANDS)),
    *(f"envelope_band_{n + 1}" for n in range(_ENVELOPE_BANDS)),
    *(f"spectral_kurtosis_{n + 1}" for n in range(_FRAME_BANDS)),
)


def features_of(signal: Floats, rate_hz: float, target_hz: float, window: int, most: int | None = None) -> Floats:
    """Return the features (windows, len(NAMES)) of a signal resampled to `target_hz`.

    Windows have `window` samples and do not overlap. With `most`, only that many are taken, evenly spread.
    """
    peak = np.abs(signal).max()
    samples = resampled(signal / peak, rate_hz, target_hz)
    windows = samples[: len(samples) // window * window].reshape(-1, window)
    if most is not None and len(windows) > most:
        windows = windows[np.linspace(0, len(windows) - 1, most).round().astype(int)]
    rows = np.vstack([_features(windows[start : start + _AT_ONCE]) for start in range(0, len(windows), _AT_ONCE)])
    rows[:, 0] += np.log(peak)
    return rows


def length_at(samples: int, rate_hz: float, target_hz: float) -> int:
    """Return the number of samples that a signal has after resampling to `target_hz`."""
    return round(samples * (target_hz / rate_hz))


def resampled(signal: Floats, rate_hz: float, target_hz: float) -> Floats:
    """Return the signal at `target_hz`, which is the same rate or a lower one.

    Both pass the same filter, so no feature can tell the original rate.
    """
    size = length_at(len(signal), rate_hz, target_hz)
    spectrum = np.fft.rfft(signal - signal.mean())[: size // 2 + 1]
    gain = np.clip((_STOPPED - np.arange(len(spectrum)) / size) / (_STOPPED - _PASSED), 0, 1)
    return np.fft.irfft(spectrum * np.sin(gain * np.pi / 2) ** 2, size) * (size / len(signal))


def _features(windows: Floats) -> Floats:
    centred = windows - windows.mean(axis=1, keepdims=True)
    rms = np.sqrt((centred**2).mean(axis=1, keepdims=True)) + 1e-30
    unit = centred / rms
    return np.column_stack([np.log(rms), *_in_time(unit), *_in_frequency(unit), _envelope(unit), _bursts(unit)])


def _in_time(unit: Floats) -> list[Floats]:
    size, squares = np.abs(unit), unit * unit
    kurtosis, skewness = (squares * squares).mean(axis=1), (squares * unit).mean(axis=1)
    return [_log(kurtosis), np.arcsinh(skewness), _log(size.max(axis=1)), -_log(size.mean(axis=1))]


def _in_frequency(unit: Floats) -> list[Floats]:
    power = _power(unit)
    shares = power / (power.sum(axis=1, keepdims=True) + _FLOOR)
    frequency = np.arange(1, power.shape[1] + 1) / unit.shape[1]
    centroid = (shares * frequency).sum(axis=1)
    variance = (shares * (frequency - centroid[:, None]) ** 2).sum(axis=1)
    entropy = -(shares * _log(shares)).sum(axis=1)
    return [_log(centroid), _log(variance) / 2, entropy, _log(_in_bands(shares, _BANDS)) / 2]


def _envelope(unit: Floats) -> Floats:
    """Return how strongly the amplitude beats, by octave. A damaged race rings the bearing at a steady rate."""
    size = unit.shape[1]
    envelope = np.abs(np.fft.ifft(2 * np.fft.rfft(unit), size))
    power = _power(envelope - envelope.mean(axis=1, keepdims=True)) / size**2
    edges = [0, *(size >> shift for shift in range(_ENVELOPE_BANDS + 2, 2, -1))]
    return _log(np.add.reduceat(power, edges, axis=1)[:, :-1]) / 2


def _bursts(unit: Floats) -> Floats:
    """Return the kurtosis over time of each band of a short-time spectrum. It is high where there are impacts."""
    frames = np.lib.stride_tricks.sliding_window_view(unit, _FRAME, axis=1)[:, :: _FRAME // 2]
    energy = _in_bands(_power(frames), _FRAME_BANDS) + _FLOOR
    return _log((energy**2).mean(axis=1) / energy.mean(axis=1) ** 2)


def _power(rows: Floats) -> Floats:
    size = rows.shape[-1]
    return np.abs(np.fft.rfft(rows * np.hanning(size))[..., 1 : int(size * _STOPPED) + 1]) ** 2


def _in_bands(power: Floats, count: int) -> Floats:
    return np.add.reduceat(power, np.arange(count) * power.shape[-1] // count, axis=-1)


def _log(values: Floats) -> Floats:
    return np.log(values + _FLOOR)
