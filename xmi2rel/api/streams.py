"""Outputs that are no files: standard output, devices and pipes."""

import os
import sys
from pathlib import Path

_DASH = Path("-")
_DESCRIPTORS = (Path("/dev/fd"), Path("/proc/self/fd"))


def is_standard_output(path: Path) -> bool:
    """Return whether an output's name stands for standard output."""
    return path in (_DASH, Path("/dev/stdout"), *(folder / "1" for folder in _DESCRIPTORS))


def is_stream(path: Path) -> bool:
    """Return whether a name stands for something that can be written to, but not replaced."""
    if is_standard_output(path) or path == Path("/dev/stderr") or path.parent in _DESCRIPTORS:
        return True
    return os.path.exists(path) and not os.path.isfile(path)  # noqa: PTH110, PTH113 (pathlib raises on some names)


def write_standard_output(data: bytes) -> None:
    """Write the very bytes that a file would get, whatever the console's encoding and ends of lines."""
    sys.stdout.flush()
    if hasattr(sys.stdout, "buffer"):
        sys.stdout.buffer.write(data)
    else:
        # A notebook's output takes only text.
        sys.stdout.write(data.decode())
    sys.stdout.flush()
