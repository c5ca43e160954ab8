"""Time a function or a program. Prefer CPU time, which other work on the machine changes least."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

# Linux counts a parent's memory into its child's peak, so the program is started by a parent that is small.
_LAUNCHER = """
import json, subprocess, sys, time
start = time.perf_counter()
status = subprocess.run(sys.argv[2:], stdout=subprocess.DEVNULL, timeout=json.loads(sys.argv[1])).returncode
wall, cpu, peak = time.perf_counter() - start, None, None
if sys.platform != "win32":
    import resource
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu, peak = used.ru_utime + used.ru_stime, used.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
print(json.dumps([status, cpu, wall, peak]))
"""


class Usage(NamedTuple):
    """On Windows `cpu_s` and `peak_mb` are None, which a `Row` shows as "not measured"."""

    cpu_s: float | None
    wall_s: float
    peak_mb: float | None

    @property
    def seconds(self) -> float:
        """CPU time where it is known, else wall time."""
        return self.wall_s if self.cpu_s is None else self.cpu_s


def best_time(work: Callable[[], object], runs: int = 3, clock: Callable[[], float] = time.process_time) -> float:
    """The least CPU time of several calls, in seconds."""
    times = []
    for _ in range(runs):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def run_child(
    command: Sequence[str | Path], runs: int = 1, timeout: float | None = None, statuses: Sequence[int] = (0,)
) -> Usage:
    """The least of each figure over several runs of a program. An exit status not in `statuses` is an error."""
    return least([_run_once(command, timeout, statuses) for _ in range(runs)])


def least(usages: Sequence[Usage]) -> Usage:
    return Usage._make(None if None in figures else min(figures) for figures in zip(*usages, strict=True))


def _run_once(command: Sequence[str | Path], timeout: float | None, statuses: Sequence[int]) -> Usage:
    launch = [sys.executable, "-S", "-c", _LAUNCHER, json.dumps(timeout), *map(str, command)]
    done = subprocess.run(launch, capture_output=True, text=True, errors="replace", check=False)
    if timeout is not None and "subprocess.TimeoutExpired" in done.stderr:
        raise subprocess.TimeoutExpired(command, timeout)
    status, *figures = json.loads(done.stdout) if done.returncode == 0 else [None]
    if status not in statuses:
        raise RuntimeError(f"{command[0]} ended with status {status}:\n{done.stderr[-2000:]}")
    return Usage(*figures)
