"""What the profiles at hand say of each stereotype: what it specialises, and its defaults."""

from dataclasses import dataclass, field

from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.uml.syntax import attributes, children, fold, library_name, references

# Cameo's exports name SysML's Block by this id alone.
_KNOWN_IDS = {"_11_5EAPbeta_be00301_1147424179914_458922_958": "block"}


@dataclass(slots=True)
class Profiles:
    """Stereotypes go by their folded names, since an application gives no more than that."""

    _names: dict[str, str] = field(default_factory=_KNOWN_IDS.copy)
    # Each supertype as its id, and the name that the reference itself gives.
    _supertypes: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    _defaults: dict[str, dict[str, str]] = field(default_factory=dict)
    _lineages: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def add(self, holder: Element) -> None:
        """Record the stereotypes that are defined below an element."""
        for element in holder.iter("packagedElement", "ownedStereotype"):
            values = attributes(element)
            if element.tag == "ownedStereotype" or values.get(":type", "").endswith(":Stereotype"):
                name = fold(values.get("name", ""))
                self._names[values.get(":id") or values.get("ID", "")] = name
                self._define(name, element)

    def lineage(self, name: str) -> tuple[str, ...]:
        """Return a stereotype and all that it specialises."""
        if name not in self._lineages:
            found = [name]
            for known in found:
                supertypes = (self._names.get(key) or hint for key, hint in self._supertypes.get(known, ()))
                found.extend(supertype for supertype in supertypes if supertype and supertype not in found)
            self._lineages[name] = tuple(found)
        return self._lineages[name]

    def defaults(self, name: str) -> dict[str, str]:
        """Return a stereotype's default values by tag, including those that it inherits."""
        return {
            tag: text
            for stereotype in self.lineage(name)[::-1]
            for tag, text in self._defaults.get(stereotype, {}).items()
        }

    def _define(self, name: str, element: Element) -> None:
        for link in element.iterchildren("generalization"):
            inner = children(link)
            hint = fold(library_name(inner["general"][0])) if "general" in inner else ""
            keys = references(attributes(link), inner, "general")
            self._supertypes.setdefault(name, []).extend((key, hint) for key in keys)
        for feature in element.iterchildren("ownedAttribute"):
            for default in feature.iterchildren("defaultValue"):
                self._defaults.setdefault(name, {})[feature.get("name", "")] = default.get("value", "")
