"""The value of an attribute in the component that has it."""

from dataclasses import replace
from functools import partial

from xmi2rel.readers.sysml2.calculations import Calculations
from xmi2rel.readers.sysml2.expressions import Evaluator
from xmi2rel.readers.sysml2.features import Features, Path
from xmi2rel.readers.sysml2.quantities import EnumValue, Quantity, UnknownValueError, Value, times
from xmi2rel.readers.sysml2.scopes import is_enum_value
from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference
from xmi2rel.readers.sysml2.tokens import is_name
from xmi2rel.readers.sysml2.units import Units


def is_literal(expression: Expression) -> bool:
    """Return whether a value names nothing outside its unit."""
    before = expression[: expression.index("[")] if "[" in expression and expression[-1] == "]" else expression
    return not any(is_name(word) and word not in ("true", "false") for word in before) and expression.count("[") < 2


class Values:
    """`named` collects the attributes that the evaluated expressions have named, and `entered` their other parts."""

    def __init__(self, features: Features) -> None:
        self._features, self._scopes = features, features.scopes
        self.units = Units(self._scopes, self.evaluate)
        self._calculations = Calculations(features, self._named, self.units.value)
        self._open: set[Path] = set()
        self._values: dict[Path, Value] = {}
        self.named: set[Element] = set()
        self.entered: set[Element] = set()
        self._entered_by: dict[Path, set[Element]] = {}

    def giver(self, feature: Element) -> Element | None:
        """Return what gives an attribute its value, which may be a variant."""
        if self._features.has_prefix(feature, "variation") and (
            self._features.chosen(feature) or not self._features.giver(feature)
        ):
            return next((variant for variant in self._features.variants(feature) if variant.value), None)
        versions = self._scopes.versions(feature)
        return self._spelt_out(versions) if any(each.members for each in versions) else self._features.giver(feature)

    def _spelt_out(self, versions: list[Element]) -> Element | None:
        """A quantity may give its number and its unit in its body, as in `{ :>> num = 5; :>> mRef = h; }`."""
        unit = self._unit_in_body(versions[0])
        for version in versions:
            number = self._scopes.own(version).get("num")
            if value := version.value or (number.value if number else ()):
                if unit and "[" not in value and (not version.value or is_literal(value)):
                    value = (*(("(", *value, ")") if value[1:] else value), "[", *unit, "]")
                return version if value is version.value else replace(version, value=value)
        return None

    def _unit_in_body(self, feature: Element) -> Expression:
        members = self._scopes.members(feature).named
        unit = next((members[name].value for name in ("mRef", "unit") if name in members and members[name].value), ())
        return tuple(f"'{word[1:-1]}'" if word[0] == '"' else word for word in unit)

    def of(self, path: Path, expression: Expression, writer: Element) -> Value:
        """Return the value of the attribute at a path. A bare number takes the unit in the attribute's body."""
        value = self.evaluate(expression, writer, path[:-1])
        is_bare = isinstance(value, Quantity) and not (value.power or value.unit or "[" in expression)
        if is_bare and (unit := self._unit_in_body(path[-1])):
            return times(value, self.evaluate(("1", "[", *unit, "]"), writer, path[:-1]))
        return value

    def evaluate(self, expression: Expression, writer: Element, context: Path) -> Value:
        """Return the value of an expression in a component, or raise `UnknownValueError`."""
        name, call = partial(self._named, writer, context), partial(self._calculations.call, writer, context)
        return Evaluator(expression, name, partial(self.units.value, writer), call).value()

    def _named(self, writer: Element, context: Path, reference: Reference) -> Value:
        located = self._features.locate(reference, writer, context)
        if not located and (listed := self._scopes.member(writer, reference[0][0])) and is_enum_value(listed):
            # Many models leave out the name of the attribute's own enumeration.
            located = listed.path() if reference == ((listed.label,),) else None
        calc = located or (self._features.locate(reference[:-1], writer, context) if reference[1:] else None)
        if calc and self._scopes.kind(calc[-1]) == "calc":
            return self._calculations.output(calc[-1], calc[:-1], "result" if located else reference[-1][-1])
        paths = self._features.standing_for(located) if located else None
        if not paths or paths[1:] or (path := self._through_values(paths[0])) in self._open or len(self._open) > 40:
            raise UnknownValueError
        if is_enum_value(path[-1]):
            found = EnumValue(path[-1].label)
            number = self._value(path, giver) if (giver := self.giver(path[-1])) else None
            found.quantity = number if isinstance(number, Quantity) else None
            return found
        if self._scopes.kind(path[-1]) == "part":
            return "/".join(step[-1] for step in reference)
        beyond = [step for step in path[:-1] if step not in context]
        if (giver := self.giver(path[-1])) is None or any(
            self._features.multiplicity(step) not in ((), ("1",)) for step in beyond
        ):
            raise UnknownValueError
        self.named.add(path[-1])
        self.entered.update(beyond)
        return self._value(path, giver)

    def _through_values(self, path: Path) -> Path:
        """A member of an attribute that has a value is that of the value, and not the default of its type."""
        for _ in range(20):
            kinds = (self._scopes.kind(step) if self._features.giver(step) else "none" for step in path[:-1])
            place = next((place for place, kind in enumerate(kinds, 1) if kind in ("attribute", "enum", "item", "")), 0)
            if not place or self._scopes.own(path[place - 1]).get(path[place].label):
                return path
            chosen = self._features.chosen(path[place - 1])
            bound = [(*path[: place - 1], chosen)] if chosen else self._features.bound_to(path[:place])
            if not bound or bound[1:]:
                break
            rest, path = path[place:], bound[0]
            for step in rest:
                if (inner := self._scopes.member(path[-1], step.label)) is None:
                    raise UnknownValueError
                path += (inner,)
        raise UnknownValueError

    def _value(self, path: Path, giver: Element) -> Value:
        if path not in self._values:
            self._open.add(path)
            outer, self.entered = self.entered, self._entered_by.setdefault(path, set())
            try:
                self._values[path] = self.of(path, giver.value, giver)
            finally:
                self._open.remove(path)
                self.entered = outer
        self.entered.update(self._entered_by[path])
        return self._values[path]
