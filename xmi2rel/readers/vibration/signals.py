"""One channel of a recording in .npy, .csv, .wav or .mat."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.tags.numerals import BadValue, Marks, quoted, split_number, tidy
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.vibration.channels import choose_channel, read_columns

_MOST_BYTES = 256 * 2**20
_HERTZ = {"": 1, "hz": 1, "khz": 1000}


class Signal(NamedTuple):
    """The samples of one channel, shape (n,), with their rate."""

    file: str
    samples: Floats
    rate_hz: float


def parse_rate(text: str, marks: Marks = Marks.DOUBTFUL) -> float:
    """Return in hertz a sample rate such as 12000 or 25.6 kHz, or raise `BadValue`."""
    try:
        number, unit = split_number(tidy(text), marks)
    except BadValue as error:
        if error.code is Code.AMBIGUOUS_NUMBER:
            message = f"the sample rate {quoted(text)} is ambiguous. Write it without a thousands mark, as in 12000."
            raise BadValue(message, error.code) from None
    else:
        if 1e-3 <= (rate := float(number * _HERTZ.get(unit.lower(), 0))) <= 1e9:
            return rate
    raise BadValue(f"{quoted(text)} is no sample rate. Give one above 0, such as 12000 or 25.6 kHz.")


def read_bytes(path: Path, what: str) -> bytes:
    """Return a file's content. Refuse an empty or huge file, and ask for `what`."""
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from error
    if len(data) > _MOST_BYTES:
        raise refuse(Code.LIMIT, f"is past the limit of {_MOST_BYTES >> 20} MiB for {what}.", Source(str(path)))
    if not data:
        raise refuse(Code.UNREADABLE, f"is empty. Give {what}.", Source(str(path)))
    return data


def read_signal(path: Path, rate_hz: float, channel: str | None = None) -> Signal:
    """Return one channel of a recording. Refuse samples that are not finite."""
    source, kind = Source(str(path)), path.suffix.lower()
    data = read_bytes(path, "a signal of some seconds")
    if kind in (".csv", ".tsv", ".txt"):
        samples = read_columns(data, source.file, channel)
    elif kind in (".npy", ".wav", ".mat"):
        channels = dict(_channels("", _content(data, kind, rate_hz, source)))
        values = list(channels.values())[choose_channel(list(channels), channel, source)]
        with np.errstate(all="ignore"):
            samples = values.astype(np.float64)
    else:
        raise refuse(Code.FOREIGN, "is not read as a signal. Save it as .npy, .csv, .wav or .mat.", source)
    if len(bad := np.flatnonzero(~np.isfinite(samples))):
        message = f"sample {bad[0] + 1:,} is {samples[bad[0]]}, not a finite number. Give a stretch without gaps."
        raise refuse(Code.BAD_SIGNAL, message, source)
    return Signal(source.file, samples, rate_hz)


def _content(data: bytes, kind: str, rate_hz: float, source: Source) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            warnings.filterwarnings("error", "Reached EOF")
            if kind == ".npy":
                return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)
            return _wave(data, rate_hz, source) if kind == ".wav" else _matlab(data, source)
    except InputError:
        raise
    except Exception as error:
        # These parsers raise whatever they run into, MemoryError too where a header states an absurd size.
        what = "holds pickled objects, which are never loaded" if "allow_pickle" in str(error) else "is damaged"
        message = f"{what}, or is no {kind} file of plain numbers. Save the samples again."
        raise refuse(Code.MALFORMED, message, source) from error


def _wave(data: bytes, rate_hz: float, source: Source) -> Any:
    from scipy.io import wavfile

    stated, samples = wavfile.read(io.BytesIO(data))
    # The header holds whole hertz only.
    if not math.isclose(stated, rate_hz, abs_tol=0.999):
        message = f"was recorded at {stated} Hz by its header, but {rate_hz:g} Hz is given. Correct one of them."
        raise refuse(Code.CONFLICT, message, source)
    if samples.dtype.kind == "f":
        return samples
    # Full scale is 1, whatever the bit depth. Eight bits are unsigned.
    return samples / 2.0 ** (8 * samples.itemsize - 1) - (samples.dtype.kind == "u")


def _matlab(data: bytes, source: Source) -> Any:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise refuse(Code.FOREIGN, "is a MATLAB 7.3 file, which is not read. Save it with the option -v7.", source)
    return {name: value for name, value in loadmat(source.file, simplify_cells=True).items() if name[:2] != "__"}


def _channels(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """Every run of real numbers, by name. A single number, such as a shaft speed, is none."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping):
        for key, item in value.items():
            yield from _channels(f"{name}.{key}" if name else key, item)
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.size > 1:
        value = value.squeeze()
        if value.ndim == 1:
            yield name or "1", value
        elif value.ndim == 2:
            for number, row in enumerate(value if len(value) < value.shape[1] else value.T, 1):
                yield f"{name}:{number}" if name else str(number), row
