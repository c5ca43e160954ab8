"""The values that hold for one element, from its sources in order of precedence."""

from collections.abc import Collection, Iterable
from typing import TypeVar

from xmi2rel.model.values import Chance
from xmi2rel.reduce.facts import Fact, Layer

T = TypeVar("T")


class Values:
    def __init__(self, layers: Iterable[Layer]) -> None:
        self.layers = tuple(layers)
        self._giver = {name: layer for layer in reversed(self.layers) for name in layer.written}

    def __contains__(self, name: str) -> bool:
        return name in self._giver

    def given(self) -> Collection[str]:
        return self._giver

    def fact(self, name: str) -> Fact | None:
        layer = self._giver.get(name)
        return layer.fact(name) if layer else None

    def highest_with(self, names: Collection[str]) -> "Values":
        """The one highest source that gives any of these tags, for values that are taken whole."""
        giving = (layer for layer in self.layers if any(name in names for name in layer.written))
        highest = next(giving, None)
        return Values([highest] if highest else [])

    def number(self, name: str) -> float | None:
        return self._typed(name, float)

    def count(self, name: str) -> int | None:
        return self._typed(name, int)

    def chance(self, name: str) -> Chance | None:
        return self._typed(name, Chance)

    def text(self, name: str) -> str | None:
        return self._typed(name, str)

    def flag(self, name: str) -> bool:
        return bool(self._typed(name, bool))

    def _typed(self, name: str, kind: type[T]) -> T | None:
        fact = self.fact(name)
        return fact.value if fact and isinstance(fact.value, kind) else None
