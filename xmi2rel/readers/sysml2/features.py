"""Follow a chain of features from where it is written, in the component that it is evaluated in."""

from xmi2rel.readers.sysml2.scopes import Scopes
from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

# From a file inwards: packages, a definition or a usage, and then each a feature of the one before.
Path = tuple[Element, ...]


def references_in(expression: Expression) -> list[Reference] | None:
    """Return the references of a value that is one reference or a list of them, or else None."""
    found: list[list[list[str]]] = []
    before = ","
    for word in (word for word in expression if word not in ("(", ")")):
        if is_name(word) != (before in (",", ".", "::")) or not (is_name(word) or word in (",", ".", "::")):
            return None
        if before == ",":
            found.append([])
        if is_name(word):
            found[-1] += [[]] if before != "::" else []
            found[-1][-1].append(unquoted(word))
        before = word
    return [tuple(map(tuple, steps)) for steps in found] if found and is_name(before) else None


class Features:
    """Knows which variant a usage is, and what a feature with a value stands for."""

    def __init__(self, scopes: Scopes) -> None:
        self.scopes = scopes
        self._subjects: dict[Element, Element] = {}
        self._standing: dict[Path, list[Path] | None] = {}
        # For each usage of a variation that chooses none: the variant that is taken.
        self.assumed: dict[Element, Element] = {}

    def giver(self, feature: Element) -> Element | None:
        """Return the newest version of a feature that has a value."""
        return next((version for version in self.scopes.versions(feature) if version.value), None)

    def has_prefix(self, feature: Element, *prefixes: str) -> bool:
        """Return whether a feature has one of these prefixes, or inherits it by redefinition without a kind."""
        for version in self.scopes.versions(feature):
            if not version.prefixes.isdisjoint(prefixes):
                return True
            if version.kind and prefixes == ("ref",) and not version.value:
                break
        return False

    def multiplicity(self, feature: Element) -> Expression:
        """Return the multiplicity that holds for a feature, as it is written."""
        return giver.multiplicity if (giver := self.counter(feature)) else ()

    def counter(self, feature: Element, taken: list[Element] | None = None) -> Element | None:
        """Return what gives a feature its multiplicity. Its variant, or `taken`, ranks above the variation."""
        versions = [each for each in self.scopes.versions(feature) if each.multiplicity]
        variants = [each for each in taken or self.variants(feature) if each.multiplicity]
        return next(iter([each for each in versions if "variation" not in each.prefixes] + variants + versions), None)

    def variants(self, usage: Element) -> list[Element]:
        """Return the variants that a usage is."""
        return [each for each in self.scopes.lineage(self.subject(usage)) if "variant" in each.prefixes]

    def pattern(self, usage: Element) -> Element | None:
        """Return the part outside its assembly that a composite part is bound to, as to an entry in a catalogue."""
        giver = next((each for each in self.scopes.versions(usage) if each.value or each.references), None)
        if (
            not giver
            or self.chosen(usage)
            or self.scopes.kind(usage) != "part"
            or self.has_prefix(usage, "ref", "variant", "in", "out", "end")
        ):
            return None
        if not any(version.kind == "part" for version in self.scopes.versions(usage)):
            return None
        references, scope = references_in(giver.value) or giver.references, giver.written_in or giver.owner
        first = self.scopes.resolve(references[0][:1], scope, giver) if len(references) == 1 else None
        top = next((step for step in first.path() if step.kind != "package"), None) if first else None
        if not top or any(top in self.scopes.lineage(step) for step in usage.path()[:-1]):
            return None
        found = self.scopes.resolve(references[0], scope, giver)
        return found if found and self.scopes.kind(found) == "part" else None

    def subject(self, usage: Element) -> Element:
        """Return the element whose members a usage has: itself, or itself as a variant or as its `pattern`."""
        if usage not in self._subjects:
            self._subjects[usage] = usage
            lineage = self.scopes.lineage(usage)
            variations = [each for each in lineage if "variation" in each.prefixes]
            taken = [each for each in lineage if "variant" in each.prefixes]
            if variations and not usage.is_definition:
                if chosen := self.chosen(usage):
                    taken += (each for each in self.scopes.lineage(chosen) if "variant" in each.prefixes)
                for variation in variations:
                    variants = [member for member in variation.members if "variant" in member.prefixes]
                    if variants and not any(variant.owner in (variations[0], variation) for variant in taken):
                        taken.append(self.assumed.setdefault(usage, variants[0]))
                if further := [self.subject(variant) for variant in self._innermost(taken) if variant not in lineage]:
                    self._subjects[usage] = self.scopes.specialised(usage.owner, usage, usage, *further)
            elif pattern := self.pattern(usage):
                self._subjects[usage] = self.scopes.specialised(usage.owner, usage, usage, self.subject(pattern))
        return self._subjects[usage]

    def _innermost(self, variants: list[Element]) -> list[Element]:
        """A variant that is a variation itself is settled by the variant that is taken of it."""
        return [outer for outer in variants if all(inner.owner is not outer for inner in variants)]

    def chosen(self, usage: Element) -> Element | None:
        """Return the variant that a usage's value names."""
        giver = self.giver(usage)
        references = references_in(giver.value) if giver else None
        if not giver or not references or references[1:]:
            return None
        found = self.scopes.resolve(references[0], giver.written_in or giver.owner)
        found = found or self.scopes.member(usage, references[0][-1][-1])
        if found and "variant" not in found.prefixes:
            variants = (each for each in self.scopes.members(usage).features if "variant" in each.prefixes)
            found = next((variant for variant in variants if found in self.scopes.generals(variant)[:1]), None)
        return found

    def locate(self, reference: Reference, writer: Element, context: Path) -> Path | None:
        """Return the path that a reference leads to, or None. `writer` is the statement that holds it."""
        if writer.written_in:
            context = context[: max(1, len(context) - len(writer.path()) + 1 + len(writer.written_in.path()))]
        if (path := self._start(reference[0], writer, context)) is None:
            return None
        for step in reference[1:]:
            if not self.scopes.member(self.subject(path[-1]), step[-1]) and self.giver(path[-1]):
                # A feature without a type has the members of what it is bound to.
                path = next(iter(self.bound_to(path) or ()), path)
            if (inner := self.scopes.member(self.subject(path[-1]), step[-1])) is None:
                return None
            path += (inner,)
        return path

    def _start(self, name: tuple[str, ...], writer: Element, context: Path) -> Path | None:
        scope = writer.written_in or writer.owner
        found = self.scopes.resolve((name,), scope, writer)
        if found is None and not name[1:]:
            # The owner may have it only as a variant, or only in a specialisation.
            found = self.scopes.member(self.subject(context[-1]), name[0], writer)
        if found is None:
            return context if name in (("self",), ("this",)) else None
        if not found.owner or found.owner.kind == "package":
            return found.path()
        # `spare::pump` means the pump of that usage, also where it inherits the pump.
        outer = self._start(name[:-1], writer, context) if name[1:] else None
        if outer and not any(outer[-1] in self.scopes.lineage(step) for step in context):
            own = self.scopes.current(self.subject(outer[-1]), found)
            return (*outer, own) if own else found.path()
        for depth in range(len(context), 0, -1):
            if context[depth - 1].kind != "package" and (
                own := self.scopes.current(self.subject(context[depth - 1]), found)
            ):
                return (*context[:depth], own)
        return found.path()

    def standing_for(self, path: Path, depth: int = 0) -> list[Path] | None:
        """Return the path with each part or port that is bound to others replaced by those. None if one is unknown."""
        for place, feature in enumerate(path):
            if feature.kind == "package" or feature.is_definition or self.scopes.kind(feature) not in ("part", "port"):
                continue
            if (bound := self.bound_to(path[: place + 1])) is None or depth > 20:
                return None
            if bound:
                if path not in self._standing:
                    found = [self._continued(start, path[place + 1 :], depth) for start in bound]
                    distinct = dict.fromkeys(own for paths in found for own in paths or ())
                    self._standing[path] = None if None in found else list(distinct)
                return self._standing[path]
        return [path]

    def bound_to(self, path: Path) -> list[Path] | None:
        """Return what the last feature is another name for: nothing, or paths, or None if that cannot be read."""
        feature = path[-1]
        for version in self.scopes.versions(feature):
            if version.value and not self.chosen(feature):
                references = references_in(version.value)
            elif version.references and "variant" not in version.prefixes:
                references = list(version.references)
            else:
                continue
            if self.pattern(feature):
                return []
            found = [self.locate(reference, version, path[:-1]) for reference in references or ()]
            return [own for own in found if own] if references and None not in found else None
        return []

    def _continued(self, path: Path, rest: Path, depth: int) -> list[Path] | None:
        for feature in rest:
            if (own := self.scopes.member(self.subject(path[-1]), feature.label)) is None:
                return None
            path += (own,)
        return self.standing_for(path, depth + 1)
