"""What is being worked on, on standard error, once the work has taken long enough to wonder."""

import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from xmi2rel.api.boundary import PROGRESS
from xmi2rel.cli.output import printable

_PATIENCE_S = 2.0
# Where standard error is a log, lines pile up, so they come less often.
_BETWEEN_LINES_S = 5.0


@contextmanager
def progress() -> Iterator[None]:
    """Show the steps that the API takes within this context."""
    steps, done = ["Reading"], threading.Event()
    watcher = threading.Thread(target=_spin if sys.stderr.isatty() else _log, args=(steps, done), daemon=True)
    watcher.start()
    before = PROGRESS.set(lambda step: steps.__setitem__(0, step))
    try:
        yield
    finally:
        PROGRESS.reset(before)
        done.set()
        watcher.join()


def _spin(steps: list[str], done: threading.Event) -> None:
    start = time.monotonic()
    if done.wait(_PATIENCE_S / 2):
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("", spinner="line") as status:
        while not done.wait(0.1):
            status.update(Text(f"{printable(steps[0], sys.stderr.encoding)} ({time.monotonic() - start:.0f} s)"))


def _log(steps: list[str], done: threading.Event) -> None:
    start, wait = time.monotonic(), _PATIENCE_S
    while not done.wait(wait):
        print(
            f"xmi2rel: {printable(steps[0], sys.stderr.encoding)} ({time.monotonic() - start:.0f} s)", file=sys.stderr
        )
        wait = _BETWEEN_LINES_S
