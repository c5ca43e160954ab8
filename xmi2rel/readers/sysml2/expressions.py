"""Evaluate a value: literals, units, names, arithmetic and logic."""

import operator
from collections.abc import Callable
from fractions import Fraction

from xmi2rel.readers.sysml2.quantities import (
    Arguments,
    Quantity,
    UnknownValueError,
    Value,
    added,
    are_equal,
    as_flag,
    plain,
    raised,
    signed,
    times,
    truth_of,
)
from xmi2rel.readers.sysml2.syntax import Expression, Reference
from xmi2rel.readers.sysml2.tokens import END, is_name, unquoted

_MOST_VALUES = 10_000
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# From the operator that binds least.
_LOGIC: tuple[tuple[tuple[str, ...], Callable[[bool, bool], bool]], ...] = (
    (("implies",), operator.le),
    (("or", "|"), operator.or_),
    (("xor",), operator.xor),
    (("and", "&"), operator.and_),
)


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
        flat = tuple(inner for value in found for inner in ((value,) if isinstance(value, Quantity | str) else value))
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
        if truth_of(self._closed(self._logic(0), "?")):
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
            value = as_flag(_LOGIC[found[0]][1](truth_of(value), truth_of(self._logic(found[0] + 1))))
        return value

    def _equality(self) -> Value:
        value = self._order()
        while sign := self._take("==", "!=", "===", "!=="):
            value = as_flag(are_equal(value, self._order()) == (sign[0] == "="))
        return value

    def _order(self) -> Value:
        value = self._sum()
        if sign := self._take(*_ORDERS):
            return as_flag(_ORDERS[sign](added(value, signed(self._sum(), "-")).number, 0))
        return value

    def _sum(self) -> Value:
        value = self._product()
        while sign := self._take("+", "-"):
            value = added(value, signed(self._product(), sign))
        return value

    def _product(self) -> Value:
        value = self._power()
        while sign := self._take("*", "/"):
            value = times(value, raised(self._power(), Fraction(1 if sign == "*" else -1)))
        return value

    def _power(self, *, takes_unit: bool = True) -> Value:
        if self._take("not"):
            return as_flag(not truth_of(self._power()))
        if sign := self._take("+", "-"):
            return signed(self._power(takes_unit=takes_unit), sign)
        value = self._with_unit(self._primary()) if takes_unit else self._primary()
        if not self._take("**", "^"):
            return value
        # In `10 ** -6 [1/h]`, the unit can only be that of the whole.
        value = raised(value, plain(self._power(takes_unit=False)))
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
