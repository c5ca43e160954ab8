"""Long paths cut to the last steps that still name one component, for places where many stand together."""

import re
from collections import Counter
from collections.abc import Iterable

from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.views import Box

COPY_NUMBER = re.compile(r"\[\d+\](?=/|$)")
_STEP = re.compile(r"(?:\\.|[^/\\])+")
_MOST_STEPS = 3
_LONG = 36


class ShortNames:
    """A callable that shortens component paths."""

    def __init__(self, paths: Iterable[str] = (), dots: str = "…") -> None:
        self._dots = dots
        self._steps = {path: tuple(_STEP.findall(path)) for path in paths}
        tails = (steps[-n:] for steps in self._steps.values() for n in range(1, min(len(steps), _MOST_STEPS) + 1))
        self._uses = Counter(tails)

    def __call__(self, text: str) -> str:
        """A path, or a text that starts with one, such as a gate's label. Any other text stays as it is."""
        if len(text) <= _LONG or "/" not in text:
            return text
        ends = reversed([found.start() for found in re.finditer("[ :]|$", text)])
        path = next((text[:end] for end in ends if text[:end] in self._steps), "")
        tail = self.tail(path)
        return text if tail == path else f"{self._dots}/{tail}{text[len(path) :]}"

    def tail(self, path: str) -> str:
        """Return the fewest last steps of the path that are unique."""
        steps = self._steps.get(path, ())
        return next(("/".join(steps[-n:]) for n in range(1, len(steps)) if self._uses[steps[-n:]] == 1), path)


def of(analysis: Analysis, dots: str = "…", boxes: Iterable[Box] = ()) -> ShortNames:
    """Return the short names for the paths of an analysis."""
    paths = [component.path for component in analysis.components]
    paths += [box.path for box in boxes if box.path]
    paths += [choice.path for choice in analysis.trade.choices] if analysis.trade else []
    return ShortNames({*paths, *(COPY_NUMBER.sub("", path) for path in paths)}, dots)
