"""Formulas and expressions as flat lists, in which arguments come first and every name is resolved."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Container, Iterator, Mapping
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.fault_tree import Term
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.openpsa import grammar
from xmi2rel.readers.openpsa.definitions import EVENT_KINDS, Definition, Definitions

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_TRUTHS = {"true": 1.0, "1": 1.0, "false": 0.0, "0": 0.0}


class _Open(NamedTuple):
    """An operation or a definition whose arguments are being read."""

    owner: Element | Definition
    scope: str
    children: Iterator[Element]
    args: list[int]


def _opened(definition: Definition) -> _Open:
    # An event tree contains its branches and sequences.
    scope = f"{definition.name}." if definition.kind == "event-tree" else definition.scope
    return _Open(definition, scope, iter(definition.body), [])


class TermReader(ABC):
    """Reads nested operations and the definitions that they name, and refuses cycles."""

    what: str
    operations: Mapping[str, Container[int]]
    # The leaves that read their own content.
    with_content: tuple[str, ...] = ()

    def __init__(self, definitions: Definitions) -> None:
        self.terms: list[Term] = []
        # The arguments that their formula has named before.
        self.repeating: list[Element] = []
        self._named: set[tuple[Element | Definition, Definition | str]] = set()
        self._found = definitions
        self._places: dict[Definition, int] = {}

    def of(self, definition: Definition) -> int:
        """Return the index in `terms` of a definition's term."""
        if definition not in self._places:
            self._read(_opened(definition))
        return self._places[definition]

    def inside(self, element: Element, scope: str) -> int:
        """Return the index in `terms` of the single term that an element holds."""
        if len(element) != 1:
            raise self._found.error(Code.BAD_TREE, f"<{element.tag!s}> must hold exactly one {self.what}.", element)
        return self.first_in(element, scope)

    def first_in(self, element: Element, scope: str) -> int:
        """Return the index in `terms` of the first term that an element holds."""
        return self._read(_Open(element, scope, iter(element[:1]), []), wrapper=True)

    @abstractmethod
    def _leaf(self, element: Element, tag: str, scope: str) -> int | Definition: ...

    def _arguments(self, element: Element) -> Iterator[Element]:
        return iter(element)

    def _numbers(self, element: Element, count: int) -> tuple[float, ...]:
        return ()

    def _read(self, first: _Open, *, wrapper: bool = False) -> int:
        stack, begun = [first], {first.owner}
        while True:
            owner, scope, children, args = stack[-1]
            for element in children:
                tag = str(element.tag)
                if tag in self.operations:
                    stack.append(_Open(element, scope, self._arguments(element), []))
                    break
                leaf = self._leaf(element, tag, scope)
                if len(element) and tag not in self.with_content:
                    raise self._found.error(Code.BAD_TREE, f"<{tag}> must be empty. Close it with />.", element)
                if self.what == "formula":
                    argument = owner, element.get("value", "") if isinstance(leaf, int) else leaf
                    if argument in self._named:
                        self.repeating.append(element)
                    self._named.add(argument)
                if isinstance(leaf, int):
                    args.append(leaf)
                elif leaf in self._places:
                    args.append(self._places[leaf])
                else:
                    if leaf in begun:
                        self._refuse_cycle(leaf, stack, element)
                    begun.add(leaf)
                    stack.append(_opened(leaf))
                    break
            else:
                done = stack.pop()
                if not stack:
                    return args[0] if wrapper else self._close(done)
                stack[-1].args.append(self._close(done))

    def _close(self, done: _Open) -> int:
        owner, args = done.owner, done.args
        if isinstance(owner, Definition):
            self._places[owner] = self._define(owner, args)
            return self._places[owner]
        tag = str(owner.tag)
        if len(args) not in self.operations[tag]:
            message = f"<{tag}> has {len(args)} arguments, but takes {grammar.in_words(self.operations[tag])}."
            raise self._found.error(Code.BAD_TREE, message, owner)
        names = tuple(owner.get(key, "").strip() for key in grammar.NAMES.get(tag, ()))
        return self._add(Term(tag, tuple(args), self._found.source(owner), self._numbers(owner, len(args)), names))

    def _define(self, owner: Definition, args: list[int]) -> int:
        if owner.kind == "house-event" and not args:
            return self._constant(0.0, owner.element)
        if len(args) != 1:
            message = f"the {owner.kind} {owner.name} must hold exactly one {self.what}, not {len(args)}."
            raise self._found.error(Code.BAD_TREE, message, owner.element)
        return args[0]

    def _add(self, term: Term) -> int:
        self.terms.append(term)
        return len(self.terms) - 1

    def _constant(self, value: float, element: Element) -> int:
        return self._add(Term("constant", (), self._found.source(element), (value,)))

    def _truth(self, element: Element) -> int:
        text = element.get("value", "")
        if text.strip().lower() not in _TRUTHS:
            raise self._found.error(Code.BAD_VALUE, f"'{text}' is no truth value. Write true or false.", element)
        return self._constant(_TRUTHS[text.strip().lower()], element)

    def _refuse_cycle(self, again: Definition, stack: list[_Open], element: Element) -> None:
        chain = [entry.owner for entry in stack if isinstance(entry.owner, Definition)]
        through = some_of(entry.name for entry in chain[chain.index(again) :])
        message = f"the {again.kind} {again.name} depends on itself, in a cycle of {through}. Break the cycle."
        raise self._found.error(Code.BAD_TREE, message, element)


def number_in(element: Element, key: str, found: Definitions, *, integer: bool) -> float:
    """Return an attribute's finite number. With `integer`, refuse a fraction."""
    text = element.get(key, "").strip()
    value = float(text) if _NUMBER.fullmatch(text) else math.nan
    if not math.isfinite(value) or (integer and not value.is_integer()):
        kind = "whole number" if integer else "number. Write it like 1.5e-6"
        raise found.error(Code.BAD_VALUE, f"<{element.tag!s}> has {key}='{text}', which is no {kind}.", element)
    return value


class FormulaReader(TermReader):
    """Reads the Boolean formulas of gates and house events."""

    what = "formula"
    operations = grammar.FORMULAS

    def _leaf(self, element: Element, tag: str, scope: str) -> int | Definition:
        if tag == "constant":
            return self._truth(element)
        kind = element.get("type", tag).strip() if tag == "event" else tag
        if kind not in EVENT_KINDS and kind != "event":
            raise self._found.unknown(element, "a formula" if tag != "event" else f"a formula with type '{kind}'")
        found = self._found.find(element, kind, scope)
        if found.kind == "basic-event" and found not in self._places:
            self._places[found] = self._add(Term("basic-event", (), self._found.source(found.element), (found.place,)))
        return found

    def _numbers(self, element: Element, count: int) -> tuple[float, ...]:
        if element.tag not in ("atleast", "cardinality"):
            return ()
        least = number_in(element, "min", self._found, integer=True)
        most = number_in(element, "max", self._found, integer=True) if element.tag == "cardinality" else count
        if not 0 <= least <= min(most, count):
            message = f"<{element.tag!s}> has min={least:g}, which must be from 0 to {min(most, count):g}."
            raise self._found.error(Code.BAD_TREE, message, element)
        return least, most


class ExpressionReader(TermReader):
    """Reads the numerical expressions of parameters and basic events."""

    what = "expression"
    operations = grammar.EXPRESSIONS

    def _leaf(self, element: Element, tag: str, scope: str) -> int | Definition:
        if tag in ("float", "int"):
            return self._constant(number_in(element, "value", self._found, integer=tag == "int"), element)
        if tag == "bool":
            return self._truth(element)
        if tag != "parameter":
            raise self._found.unknown(element, "an expression")
        found = self._found.find(element, "parameter", scope)
        self._check_unit(element, found.name, found.element.get("unit"))
        return found

    def _arguments(self, element: Element) -> Iterator[Element]:
        if element.tag == "system-mission-time":
            self._check_unit(element, "the mission time", "hours")
        if element.tag not in ("switch", "histogram"):
            return iter(element)
        children = list(element)
        pair, pairs = ("case", children[:-1]) if element.tag == "switch" else ("bin", children[1:])
        for child in pairs:
            if child.tag != pair or len(child) != 2:
                raise self._found.error(Code.BAD_TREE, f"a <{pair}> with two expressions is expected here.", child)
        flat = [argument for child in pairs for argument in child]
        return iter(flat + children[-1:] if pair == "case" else children[:1] + flat)

    def _check_unit(self, element: Element, name: str, unit: str | None) -> None:
        if (asked := element.get("unit")) and asked.strip() != (unit or "").strip():
            message = f"{name} is used in {asked}, but defined in {unit or 'no unit'}. Use one unit: none is converted."
            raise self._found.error(Code.CONFLICT, message, element)
