"""A variation whose variants have a cost or a mass, as a group of alternatives."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Part, Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.features import Path
from xmi2rel.readers.sysml2.syntax import Element

if TYPE_CHECKING:
    from xmi2rel.readers.sysml2.structure import Structure

_PRICES = ("alternativeCost", "alternativeMass")
_NOT_COMPARED = (
    "The variants of these parts are not compared, as the part subsets another, a tag outside it is worked out "
    "from its values, or a line names a variant or a part that only one has. "
    "Connect the variation itself, or write the variants as parts with an alternativeGroup."
)


class Variants:
    """Gives the part that a variation's usage is its other variants, as candidates."""

    def __init__(self, structure: "Structure") -> None:
        self._structure, self._scopes, self._features = structure, structure.scopes, structure.features
        self._rivals: dict[Element, tuple[Part, ...]] = {}
        self._wired: set[Element] = set()

    def add(self, feature: Element, part: Part) -> None:
        """Reach the blocks of the variants that a usage is not."""
        lineage = self._scopes.lineage(feature)
        variation = next((each for each in lineage if any("variant" in own.prefixes for own in each.members)), None)
        if variation and part.upper != 0 and not any("variant" in each.prefixes for each in lineage):
            variants, taken = list(_variants_of(variation)), self._features.variants(feature)
            if any(map(self._has_price, variants)):
                self._rivals[feature] = tuple(self._rival(feature, part, own) for own in variants if own not in taken)

    def note_line(self, wholes: Path) -> None:
        """Note the variations in which an end of a line means something that not all variants have."""
        for whole, step in pairwise(wholes):
            shared = self._scopes.lineage(whole)
            if "variant" in step.prefixes or not any(own.owner in shared for own in self._scopes.versions(step)):
                self._wired.add(self._scopes.versions(whole)[-1])

    def parts(self) -> Iterator[Part]:
        """Yield all parts, each with its variants."""
        for feature, part in self._structure.parts.items():
            if self._rivals.get(feature) and self._is_free(feature):
                yield part._replace(tags=_grouped(part), variants=self._rivals[feature])
            else:
                yield part

    def left_out(self) -> Iterator[LeftOut]:
        """Yield the variations whose variants cannot be compared."""
        for feature in (own for own, rivals in self._rivals.items() if rivals and not self._is_free(own)):
            ends = ((self._structure.parts[feature].id,),)
            yield LeftOut(
                "part", feature.label, feature.source, _NOT_COMPARED, "either", Code.ALTERNATIVE_IN_DOUBT, ends
            )

    def _is_free(self, feature: Element) -> bool:
        # A formula is evaluated once, with the chosen variant.
        read = {self._scopes.versions(part)[-1] for part in self._structure.attributes.entered}
        is_named = self._scopes.versions(feature)[-1] in self._wired | read
        return not is_named and not self._structure.parts[feature].subsets

    def _has_price(self, variant: Element) -> bool:
        tags = self._structure.attributes.of(self._features.subject(variant)).values()
        return any((recognise(tag.name) or ("",))[0] in _PRICES for tag in tags)

    def _rival(self, feature: Element, part: Part, variant: Element) -> Part:
        block = self._scopes.specialised(feature.owner, variant, feature, self._features.subject(variant))
        identity, counter = f"{part.id}::{variant.label}", self._features.counter(feature, [variant])
        lower, upper = self._structure.bounds(counter, identity) if counter else (1, 1)
        if counter is self._features.counter(feature):
            lower, upper = part.lower, part.upper
        tags = (*_grouped(part), Tag("candidate", "true", variant.source))
        name = f"{part.name}::{variant.label}"
        return Part(identity, name, part.assembly, self._structure.reach(block), variant.source, lower, upper, tags)


def _variants_of(variation: Element) -> Iterator[Element]:
    """A variant that is a variation itself stands for its own variants."""
    for variant in (member for member in variation.members if "variant" in member.prefixes):
        yield from list(_variants_of(variant)) or [variant]


def _grouped(part: Part) -> tuple[Tag, ...]:
    return (*part.tags, Tag("alternativeGroup", part.name or part.id, part.source))
