"""Numbers with units, and the operations on values. Times are in hours."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

_FUNCTIONS: dict[str, Callable[[float], float]] = {"exp": math.exp, "ln": math.log, "sqrt": math.sqrt, "abs": abs}
FUNCTIONS = (*_FUNCTIONS, "sum", "product", "min", "max")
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


def as_flag(truth: bool) -> str:
    """Return a truth as the value of a Boolean."""
    return "true" if truth else "false"


def truth_of(value: Value) -> bool:
    """Return whether a Boolean is true."""
    if value not in ("true", "false"):
        raise UnknownValueError
    return value == "true"


def are_equal(first: Value, second: Value) -> bool:
    """Return whether two texts, or two quantities of one kind, are equal."""
    first, second = as_number(first), as_number(second)
    if isinstance(first, str) and isinstance(second, str):
        return first == second
    return not added(first, signed(second, "-")).number


def as_number(value: Value) -> Value:
    """Return the number that an enumeration's value stands for, and any other value as it is."""
    return value.quantity if isinstance(value, EnumValue) and value.quantity else value


def _quantity(value: Value) -> Quantity:
    value = as_number(value)
    if not isinstance(value, Quantity) or max(map(int.bit_length, value.number.as_integer_ratio())) > _MOST_BITS:
        raise UnknownValueError
    return value


def plain(value: Value) -> Fraction:
    """Return a number that has no unit."""
    number, power, unit = _quantity(value)
    if power or unit:
        raise UnknownValueError
    return number


def signed(value: Value, sign: str) -> Value:
    """Return a value with the sign + or - before it."""
    return times(value, Quantity(Fraction(1 if sign == "+" else -1)))


def added(first: Value, second: Value) -> Quantity:
    """Return the sum of two quantities of one kind."""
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


def raised(value: Value, exponent: Fraction) -> Quantity:
    """Return a power."""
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
        return Quantity(Fraction(_FUNCTIONS[name](float(plain(argument)))))
    values = [_quantity(value) for value in ((argument,) if isinstance(argument, Quantity | str) else argument)]
    total = values[0]
    for value in values[1:]:
        total = times(total, value) if name == "product" else added(total, value)
    if name in ("sum", "product"):
        return total
    if name in ("min", "max"):
        return min(values) if name == "min" else max(values)
    raise UnknownValueError
