"""Evaluate a value: literals, units, names, arithmetic and logic. Times are in hours."""

import math
import operator
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from xmi2rel.readers.sysml2.syntax import Expression, Reference
from xmi2rel.readers.sysml2.tokens import END, is_name, unquoted

_FUNCTIONS: dict[str, Callable[[float], float]] = {"exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "abs": abs}
FUNCTIONS = (*_FUNCTIONS, "sum", "product", "min", "max")
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# From the operator that binds least.
_LOGIC: tuple[tuple[tuple[str, ...], Callable[[bool, bool], bool]], ...] = (
    (("implies",), operator.le),
    (("or", "|"), operator.or_),
    (("xor",), operator.xor),
    (("and", "&"), operator.and_),
)
_MOST_BITS = 4000


class UnknownValueError(Exception):
    """A value cannot be worked out."""


class Quantity(NamedTuple):
    """A number times hours to a power, or times a `unit` of another kind."""

    number: Fraction
    power: int = 0
    unit: str = ""


class EnumValue(str):
    """The name of an enumeration's value, with the number that it stands for, if any."""

    __slots__ = ("quantity",)
    quantity: Quantity | None


Value = Quantity | str | tuple["Value", ...]
# Each with the name of its parameter, or "".
Arguments = tuple[tuple[str, Value], ...]
_MOST_VALUES = 10_000


class Evaluator:
    """`name` gives the value of a reference, `unit` that of a unit's name, and `call` that of a function."""

    def __init__(
        self,
        expression: Expression,
        name: Callable[[Reference], Value],
        unit: Callable[[Reference], Quantity],
        call: Callable[[Reference, Arguments], Value],
    ) -> None:
        self._call = call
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
        found = [self._conditional()]
        while self._take(","):
            found.append(self._conditional())
        if not found[1:]:
            return found[0]
        # The language's sequences are flat. Lists of lists could otherwise double with each line.
        flat = tuple(inner for value in found for inner in (value if type(value) is tuple else (value,)))
        if len(flat) > _MOST_VALUES:
            raise UnknownValueError
        return flat

    def _arguments(self) -> Arguments:
        found: list[tuple[str, Value]] = []
        while not self._take(")"):
            if found and not self._take(","):
                raise UnknownValueError
            name = unquoted(self._words[self._place]) if self._words[self._place + 1] == "=" else ""
            self._place += 2 if name else 0
            found.append((name, self._conditional()))
        return tuple(found)

    def _conditional(self) -> Value:
        if not self._take("if"):
            return self._logic(0)
        if _truth(self._closed(self._logic(0), "?")):
            value = self._closed(self._conditional(), "else")
            self._skip_branch()
            return value
        self._skip_branch()
        if not self._take("else"):
            raise UnknownValueError
        return self._conditional()

    def _skip_branch(self) -> None:
        """The branch that is not taken need not have a value."""
        depth = 0
        while (word := self._words[self._place]) != END and (depth or word not in (")", "]", ",", "else")):
            depth += (word in ("(", "[", "if")) - (word in (")", "]", "else"))
            self._place += 1

    def _logic(self, level: int) -> Value:
        value = self._equality()
        while found := [
            rank for rank, (signs, _) in enumerate(_LOGIC) if rank >= level and self._words[self._place] in signs
        ]:
            self._place += 1
            value = _flag(_LOGIC[found[0]][1](_truth(value), _truth(self._logic(found[0] + 1))))
        return value

    def _equality(self) -> Value:
        value = self._order()
        while sign := self._take("==", "!=", "===", "!=="):
            value = _flag(_are_equal(value, self._order()) == (sign[0] == "="))
        return value

    def _order(self) -> Value:
        value = self._sum()
        if sign := self._take(*_ORDERS):
            return _flag(_ORDERS[sign](_added(value, _signed(self._sum(), "-")).number, 0))
        return value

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
        if self._take("not"):
            return _flag(not _truth(self._power()))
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
            return self._call(tuple(map(tuple, steps)), self._arguments())
        return self._name(tuple(map(tuple, steps)))


def _flag(truth: bool) -> str:
    return "true" if truth else "false"


def _truth(value: Value) -> bool:
    if value not in ("true", "false"):
        raise UnknownValueError
    return value == "true"


def _are_equal(first: Value, second: Value) -> bool:
    first, second = as_number(first), as_number(second)
    if isinstance(first, str) and isinstance(second, str):
        return first == second
    return not _added(first, _signed(second, "-")).number


def as_number(value: Value) -> Value:
    """Return the number that an enumeration's value stands for, and any other value as it is."""
    return value.quantity if isinstance(value, EnumValue) and value.quantity else value


def _quantity(value: Value) -> Quantity:
    value = as_number(value)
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


def called(name: str, arguments: Arguments) -> Value:
    """Return the result of a standard function."""
    argument = arguments[0][1] if len(arguments) == 1 else tuple(value for _, value in arguments)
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
