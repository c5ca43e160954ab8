"""Calls of a `calc` whose result is one expression over its parameters."""

from collections.abc import Callable
from functools import partial

from xmi2rel.readers.sysml2.cursor import UnexpectedError
from xmi2rel.readers.sysml2.expressions import Evaluator
from xmi2rel.readers.sysml2.features import Features, Path
from xmi2rel.readers.sysml2.quantities import Arguments, Quantity, UnknownValueError, Value, called
from xmi2rel.readers.sysml2.statements import Statements
from xmi2rel.readers.sysml2.syntax import Element, Reference

_MOST_CALLS, _MOST_DEPTH = 1000, 12
_RESULT = "result"


def body_of(element: Element) -> Statements | None:
    """Return a cursor at the `{` of a statement, or None if it has no body."""
    cursor = Statements(element.tokens)
    cursor.place = element.place
    try:
        cursor.read(Element(element.tokens, element.place, element.owner))
    except UnexpectedError:
        return None
    return cursor if cursor.texts[cursor.place] == "{" else None


def _statements_in(calc: Element) -> list[Element]:
    """Return the parameters and attributes of a calculation. An expression at its end becomes a `return`."""
    found: list[Element] = []
    if (cursor := body_of(calc)) is None:
        return found
    cursor.place += 1
    while cursor.texts[cursor.place] != "}":
        if cursor.take(";"):
            continue
        element = Element(calc.tokens, cursor.place, calc)
        if _declares(cursor, element):
            found += [element] if element.kind not in ("doc", "comment") else []
            continue
        cursor.place = element.place
        cursor.take("return")
        found.append(Element(calc.tokens, cursor.place, calc, prefixes=frozenset(["return"])))
        found[-1].value = cursor.expression()
        cursor.take(";")
        cursor.expect("}")
        break
    return found


def _declares(cursor: Statements, element: Element) -> bool:
    try:
        cursor.read(element)
    except UnexpectedError:
        return False
    if element.kind in ("doc", "comment"):
        return True
    if element.kind not in ("", "attribute", "metadata"):
        return False
    return cursor.take(";") or (cursor.texts[cursor.place] == "{" and cursor.skip_body())


class Calculations:
    """`named` gives the value of a reference from its statement and its component, and `unit` that of a unit."""

    def __init__(
        self,
        features: Features,
        named: Callable[[Element, Path, Reference], Value],
        unit: Callable[[Element, Reference], Quantity],
    ) -> None:
        self._features, self._scopes, self._named, self._unit = features, features.scopes, named, unit
        self._bodies: dict[Element, tuple[list[str], dict[str, Element]]] = {}
        self._calls = self._depth = 0

    def call(self, writer: Element, context: Path, reference: Reference, arguments: Arguments) -> Value:
        """Return the result of a calculation of the model, or else of a standard function."""
        path = self._features.locate(reference, writer, context)
        if path and self._scopes.kind(path[-1]) == "calc" and _RESULT in self._body(path[-1])[1]:
            return self.output(path[-1], context if path[-1].is_definition else path[:-1], _RESULT, arguments)
        return called(reference[-1][-1], arguments)

    def output(self, calc: Element, context: Path, name: str, arguments: Arguments = ()) -> Value:
        """Return the value of a calculation's member, or raise `UnknownValueError`."""
        parameters, givers = self._body(calc)
        values = {key or parameters[place]: value for place, (key, value) in enumerate(arguments)}
        self._calls = self._calls + 1 if self._depth else 0
        is_sound = len(values) == len(arguments) and values.keys() <= {*parameters} and name in givers
        if (
            not is_sound
            or self._is_bound(calc, context, parameters)
            or self._calls > _MOST_CALLS
            or self._depth > _MOST_DEPTH
        ):
            raise UnknownValueError
        self._depth += 1
        try:
            return self._local(calc, context, values, (), ((name,),))
        finally:
            self._depth -= 1

    def _is_bound(self, calc: Element, context: Path, parameters: list[str]) -> bool:
        """Return whether a `bind` gives a parameter its value, which is not followed."""
        owners = () if calc.is_definition else (owner for step in context for owner in self._scopes.lineage(step))
        ends = (end for owner in owners for each in owner.members if each.kind == "binding" for end in each.ends)
        steps = ([name for step in end for name in step][-2:] for end in ends)
        return any(names[0] == calc.label and names[-1] in parameters for names in steps)

    def _local(
        self, calc: Element, context: Path, values: dict[str, Value], asking: tuple[str, ...], reference: Reference
    ) -> Value:
        parameters, givers = self._body(calc)
        name = reference[0][0]
        # In `in k = k`, the second is the attribute round the calculation.
        if asking and (name == asking[-1] or not (name in givers or name in parameters)):
            return self._outer(givers[asking[-1]].owner or calc, context, reference)
        if reference != ((name,),) or name in asking or len(asking) > 40 or not (name in values or name in givers):
            raise UnknownValueError
        if name not in values:
            writer = givers[name].owner or calc
            local = partial(self._local, calc, context, values, (*asking, name))
            unit, call = partial(self._unit, writer), partial(self.call, givers[name], context)
            values[name] = Evaluator(givers[name].value, local, unit, call).value()
        return values[name]

    def _outer(self, writer: Element, context: Path, reference: Reference) -> Value:
        """A total over the parts must not hide in a calculation, as it would be counted besides them."""
        path = self._features.locate(reference, writer, context) or ()
        if path[: len(context)] == context and any(self._scopes.kind(step) == "part" for step in path[len(context) :]):
            raise UnknownValueError
        return self._named(writer, context, reference)

    def _body(self, calc: Element) -> tuple[list[str], dict[str, Element]]:
        """Return the names of the parameters in their order, and what gives each name its value."""
        if calc not in self._bodies:
            parameters: list[str] = []
            givers: dict[str, Element] = {}
            results = [_RESULT]
            for owner in reversed(self._scopes.lineage(calc)):
                try:
                    statements = _statements_in(owner)
                except UnexpectedError as error:
                    raise UnknownValueError from error
                inherited = list(parameters)
                for each in statements:
                    name = each.redefines[0][-1][-1] if each.redefines else each.label
                    if "in" in each.prefixes and name not in parameters:
                        if inherited:
                            # It would redefine a parameter by its position.
                            raise UnknownValueError
                        parameters.append(name)
                    results += [name] if name and "return" in each.prefixes else []
                    if each.value:
                        givers |= dict.fromkeys(
                            results if "return" in each.prefixes or name in results else [name], each
                        )
                if _RESULT in givers:
                    givers |= dict.fromkeys(results, givers[_RESULT])
            self._bodies[calc] = parameters, givers
        return self._bodies[calc]
