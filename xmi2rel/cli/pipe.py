"""Both ends of `monitor --log -`."""

import errno
import io
import os
import sys
from collections import deque
from collections.abc import Iterable
from typing import cast

from xmi2rel.cli.output import print_warnings
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, refuse
from xmi2rel.passes.monitor.monitor import Monitor
from xmi2rel.passes.monitor.results import Step
from xmi2rel.reports.formats.json_text import line

_MOST_PER_LINE = 100


def standard_input() -> io.BufferedReader:
    if sys.stdin is None:
        raise refuse(Code.USAGE, "--log - reads standard input, which is closed. Pipe the rows in, or give a file.")
    # A reader of its own: Python aborts at exit if a thread is still waiting on sys.stdin's.
    raw = io.FileIO(os.dup(0)) if sys.stdin is sys.__stdin__ else cast(io.RawIOBase, sys.stdin.buffer)
    return io.BufferedReader(raw)


def print_lines(answers: Iterable[Step | Diagnostic], system: Monitor) -> None:
    """Each line has the diagnostics that have come up since the line before."""
    told, logged = set(system.diagnostics), len(system.log.found)
    pending = deque(system.diagnostics, _MOST_PER_LINE)
    print_warnings(pending)
    complete = system.complete
    for answer in answers:
        if isinstance(answer, Diagnostic):
            print_warnings([answer])
            pending.append(answer)
            continue
        new = [found for found in system.diagnostics if found not in told] if len(system.log.found) > logged else []
        told.update(new)
        logged = len(system.log.found)
        print_warnings(new)
        try:
            sys.stdout.write(line(answer, complete=complete, diagnostics=[*pending, *new]))
            sys.stdout.flush()
        except OSError as error:
            # Windows says EINVAL when the reader has gone.
            if error.errno not in (errno.EPIPE, errno.EINVAL):
                raise refuse(Code.UNWRITABLE, f"standard output cannot be written: {error.strerror}.") from error
            # Or the flush at exit would fail too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return
        pending.clear()
