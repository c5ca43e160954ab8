"""Evaluate a value: literals, units, names and arithmetic. Times are in hours."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from xmi2rel.readers.sysml2.syntax import Expression, Reference
from xmi2rel.readers.sysml2.tokens import END, is_name, unquoted

_FUNCTIONS: dict[str, Callable[[float], float]] = {"exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "abs": abs}
_MOST_BITS = 4000


class UnknownValueError(Exception):
    """A value cannot be worked out."""


class Quantity(NamedTuple):
    """A number times hours to a power, or times a `unit` of another kind."""

    number: Fraction
    power: int = 0
    unit: str = ""


Value = Quantity | str | tuple["Value", ...]
_MOST_VALUES = 10_000


class Evaluator:
    """`name` gives the value of a reference, and `unit` that of a unit's name."""

    def __init__(
        self, expression: Expression, name: Callable[[Reference], Value], unit: Callable[[Reference], Quantity]
    ) -> None:
        self._words, self._place, self._name, self._unit = (*expression, END), 0, name, unit

    def value(self) -> Value:
        """Return the value, or raise `UnknownValueError`."""
        try:
            found = self._list()
        except (ArithmeticError, ValueError, IndexError) as error:
            raise UnknownValueError from error
        if self._words[self._place] != END:
            raise UnknownValueError
        return found

    def _take(self, *words: str) -> str:
        word = self._words[self._place]
        self._place += word in words
        return word if word in words else ""

    def _list(self) -> Value:
        found = [self._sum()]
        while self._take(","):
            found.append(self._sum())
        if not found[1:]:
            return found[0]
        # The language's sequences are flat. Lists of lists could otherwise double with each line.
        flat = tuple(inner for value in found for inner in (value if type(value) is tuple else (value,)))
        if len(flat) > _MOST_VALUES:
            raise UnknownValueError
        return flat

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = _added(value, _signed(self._product(), sign))
        return value

    def _product(self) -> Value:
        value = self._power()
        while sign := self._take("*", "/"):
            value = times(value, _raised(self._power(), Fraction(1 if sign == "*" else -1)))
        return value

    def _power(self, *, takes_unit: bool = True) -> Value:
        if sign := self._take("+", "-"):
            return _signed(self._power(takes_unit=takes_unit), sign)
        value = self._with_unit(self._primary()) if takes_unit else self._primary()
        if not self._take("**", "^"):
            return value
        # In `10 ** -6 [1/h]`, the unit can only be that of the whole.
        value = _raised(value, _plain(self._power(takes_unit=False)))
        return self._with_unit(value) if takes_unit else value

    def _with_unit(self, value: Value) -> Value:
        if self._take("["):
            outer, self._name = self._name, self._unit
            value, self._name = times(value, self._closed(self._product(), "]")), outer
        return value

    def _closed(self, value: Value, bracket: str) -> Value:
        if not self._take(bracket):
            raise UnknownValueError
        return value

    def _primary(self) -> Value:
        word = self._words[self._place]
        self._place += 1
        if word == "(":
            return self._closed(self._list(), ")")
        if word[:1] == '"' or word in ("true", "false"):
            return unquoted(word)
        if not is_name(word):
            if not 1e-300 < float(word) < 1e300 and float(word.lower().partition("e")[0]):
                raise UnknownValueError
            return Quantity(Fraction(word) if float(word) else Fraction(0))
        steps = [[unquoted(word)]]
        while mark := self._take(".", "::"):
            steps += [[]] if mark == "." else []
            steps[-1].append(unquoted(self._words[self._place]))
            self._place += 1
        if self._take("("):
            return _called(steps[-1][-1], self._closed(self._list(), ")"))
        return self._name(tuple(map(tuple, steps)))


def _quantity(value: Value) -> Quantity:
    if not isinstance(value, Quantity) or max(map(int.bit_length, value.number.as_integer_ratio())) > _MOST_BITS:
        raise UnknownValueError
    return value


def _plain(value: Value) -> Fraction:
    number, power, unit = _quantity(value)
    if power or unit:
        raise UnknownValueError
    return number


def _signed(value: Value, sign: str) -> Value:
    return times(value, Quantity(Fraction(1 if sign == "+" else -1)))


def _added(first: Value, second: Value) -> Quantity:
    first, second = _quantity(first), _quantity(second)
    if first[1:] != second[1:]:
        raise UnknownValueError
    return first._replace(number=first.number + second.number)


def times(first: Value, second: Value) -> Quantity:
    """Return a product. A unit that is no time may only be scaled."""
    first, second = _quantity(first), _quantity(second)
    if (first.unit and any(second[1:])) or (second.unit and any(first[1:])):
        raise UnknownValueError
    return Quantity(first.number * second.number, first.power + second.power, first.unit or second.unit)


def _raised(value: Value, exponent: Fraction) -> Quantity:
    number, power, unit = base = _quantity(value)
    if exponent == 1:
        return base
    if unit or (power * exponent).denominator > 1:
        raise UnknownValueError
    is_exact = exponent.denominator == 1 and abs(exponent) <= 40
    return Quantity(
        number ** int(exponent) if is_exact else Fraction(math.pow(number, exponent)), int(power * exponent)
    )


def _called(name: str, argument: Value) -> Value:
    if name in _FUNCTIONS:
        return Quantity(Fraction(_FUNCTIONS[name](float(_plain(argument)))))
    values = [_quantity(value) for value in ((argument,) if isinstance(argument, Quantity | str) else argument)]
    total = values[0]
    for value in values[1:]:
        total = times(total, value) if name == "product" else _added(total, value)
    if name in ("sum", "product"):
        return total
    if name in ("min", "max"):
        return min(values) if name == "min" else max(values)
    raise UnknownValueError
