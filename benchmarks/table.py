"""A benchmark's results as a Markdown table, and the machine that they come from."""

import os
import platform
import re
from dataclasses import dataclass
from pathlib import Path

HEADER = "| What | Ours | Baseline | Ratio | Goal | Result |\n|---|--:|--:|--:|--:|---|"


@dataclass(frozen=True)
class Row:
    """`goal` is the most that ours / baseline may be, or with `at_least` the least. None is "could not measure"."""

    what: str
    ours: float | None
    baseline: float | None
    goal: float | None = None
    unit: str = "s"
    at_least: bool = False

    @property
    def ratio(self) -> float | None:
        return self.ours / self.baseline if self.ours is not None and self.baseline else None

    @property
    def result(self) -> str:
        if self.ratio is None:
            return "not measured"
        if self.goal is None:
            return ""
        return "met" if (self.ratio >= self.goal if self.at_least else self.ratio <= self.goal) else "missed"

    def __str__(self) -> str:
        goal = "" if self.goal is None else f"{'at least' if self.at_least else 'at most'} {self.goal:g}"
        figures = (_figure(self.ours, self.unit), _figure(self.baseline, self.unit), _figure(self.ratio))
        return "| " + " | ".join((self.what.replace("|", "\\|"), *figures, goal, self.result)) + " |"


def hardware() -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text(encoding="utf-8")) if info.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _figure(value: float | None, unit: str = "") -> str:
    if value is None:
        return ""
    return f"{value:{',.0f' if abs(value) >= 100 else '.3g'}} {unit}".strip()
