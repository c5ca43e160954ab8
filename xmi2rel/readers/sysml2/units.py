"""The units that a value names: those that the model defines, and those that xmi2rel knows."""

from collections.abc import Callable
from fractions import Fraction

from xmi2rel.model.tags.units import Kind, find_unit
from xmi2rel.readers.sysml2.features import Path
from xmi2rel.readers.sysml2.quantities import Quantity, Value, times
from xmi2rel.readers.sysml2.scopes import Scopes
from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference

NAMES = {"°C_abs": "°C", "°F_abs": "°F", "degree celsius (absolute temperature scale)": "°C", "one": ""}


class Units:
    """`evaluate` gives the value of an expression, from its statement and its component."""

    def __init__(self, scopes: Scopes, evaluate: Callable[[Expression, Element, Path], Value]) -> None:
        self._scopes, self._evaluate = scopes, evaluate
        self._open: set[Element] = set()

    def conversion(self, reference: Reference, writer: Element) -> Element | None:
        """Return the conversion of a unit that the model defines."""
        unit = self._scopes.resolve(reference, writer.owner)
        return self._scopes.members(unit).named.get("unitConversion") if unit else None

    def value(self, writer: Element, reference: Reference) -> Quantity:
        """Return one of a unit."""
        name = reference[-1][-1]
        conversion = self.conversion(reference, writer)
        parts = self._scopes.members(conversion).named if conversion else {}
        base, factor = (parts.get(key) for key in ("referenceUnit", "conversionFactor"))
        if base and factor and base.value and factor.value and base not in self._open:
            self._open.add(base)
            try:
                unit_value = self._evaluate(("1", "[", *base.value, "]"), base, base.path()[:-1])
                return times(self._evaluate(factor.value, factor, factor.path()[:-1]), unit_value)
            finally:
                self._open.remove(base)
        if name in ("%", "percent"):
            return Quantity(Fraction(1, 100))
        for kind, power in ((Kind.TIME, 1), (Kind.RATE, -1)):
            unit = find_unit(kind, {"Hz": "/s", "hertz": "/s"}.get(name, name))
            if unit and not unit.missions and name != "one":
                return Quantity(Fraction(unit.scale), power)
        return Quantity(Fraction(1), 0, NAMES.get(name, name))
