"""Part definitions and usages as blocks and parts. A usage that adds anything to its type gets a block of its own."""

from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Part
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.attributes import NOTHING, Attributes
from xmi2rel.readers.sysml2.features import Features, Path, references_in
from xmi2rel.readers.sysml2.identities import Identities
from xmi2rel.readers.sysml2.multiplicities import bounds_of, shares_redefinition
from xmi2rel.readers.sysml2.own_tags import own_tags
from xmi2rel.readers.sysml2.quantities import UnknownValueError
from xmi2rel.readers.sysml2.syntax import Element
from xmi2rel.readers.sysml2.values import is_literal
from xmi2rel.readers.sysml2.variants import Variants

_NO_COMPONENTS = ("in", "out", "inout", "end", "variant", "snapshot", "timeslice")
_FOR_COPIES = ("requiredCount", "installedCount", "spareCost", "maxSpares", "spareMass")
_UNCHOSEN = (
    "No variant is chosen for these parts, so the first is taken. Choose one, as in `:>> drive = drive::electric;`."
)
_BOUNDS = "The multiplicities of these parts cannot be worked out, so each counts once. Give each a number."
_BOUND = (
    "These parts have a value that is no part or list of parts in their assembly, so each counts as a part of its own."
)
_SHARED = "Several of these parts redefine one part that has copies, so each counts once. Give each a multiplicity."
_TWICE = (
    "These parts stand for a part elsewhere in the system, and are counted besides it. "
    "Make each a `ref part` if it is that very part."
)


class Structure:
    """Blocks are added as they are reached. `elements` lists those that have become one."""

    def __init__(self, features: Features, attributes: Attributes) -> None:
        self.features, self.attributes, self.scopes = features, attributes, features.scopes
        self.ids = Identities(features)
        self.elements: list[Element] = []
        self.blocks: dict[Element, Block] = {}
        self.parts: dict[Element, Part] = {}
        self.left_out: list[LeftOut] = []
        self.variants = Variants(self)
        self._reached: set[Element] = set()
        self._contextual: dict[Element, bool] = {}

    def reach(self, element: Element) -> str:
        """Return the id of an element's block, which `build` will add."""
        for each in reversed(self.scopes.lineage(element)) if element not in self._reached else ():
            if each not in self._reached and (each is element or self.is_block(each)):
                self._reached.add(each)
                self.elements.append(each)
        return self.ids.of_block(element)

    def is_block(self, element: Element) -> bool:
        """Return whether an element can give parts and tags to a part that specialises it."""
        return self.scopes.kind(element) in ("part", "item", "occurrence") and not self._is_plain(element)

    def _is_plain(self, usage: Element) -> bool:
        """It is just a use of one definition."""
        is_nested = usage.owner and usage.owner.kind != "package" and not usage.is_definition
        adds = usage.members or usage.annotations or usage.faults or usage in self.attributes.about
        generals = self.scopes.generals(usage)
        return bool(
            is_nested
            and not adds
            and len(generals) == 1
            and generals[0].is_definition
            and usage not in self.scopes.unresolved
        )

    def block_of(self, usage: Element) -> Element:
        """Return the element whose block a usage has."""
        subject = self.features.subject(usage)
        return self.scopes.generals(subject)[0] if self._is_plain(subject) else subject

    def build(self) -> None:
        """Add the blocks that have been reached, and all that those reach."""
        for element in self.elements:
            if element not in self.blocks:
                self._add(element)

    def is_component(self, feature: Element) -> bool:
        """Return whether a feature is a composite part."""
        if feature.is_definition or self.scopes.kind(feature) != "part" or feature.kind not in ("", "part"):
            return False
        if not feature.kind and not self.scopes.redefined.get(feature) and not feature.annotations:
            # A usage without a keyword is a reference.
            return False
        return not self.features.has_prefix(feature, *_NO_COMPONENTS) and not self.features.has_prefix(feature, "ref")

    def _add(self, element: Element) -> None:
        block, removed = self.ids.of_block(element), []
        members = self._subsetters(element)
        for feature in list(self.scopes.members(element).features):
            if feature.owner is not element and (
                (newer := self._newer_collections(element, feature)) or self._depends_on(element, feature, members)
            ):
                feature, old = self.scopes.refine(element, feature, *newer), feature
                members[feature] = members.get(old, [])
            is_own = feature.owner is element or not (feature.owner and self.is_block(feature.owner))
            if is_own and self.is_component(feature):
                feature = feature if feature.owner is element else self.scopes.refine(element, feature)
                self.parts[feature] = part = self._part(feature, element, members.get(feature, []))
                self.variants.add(feature, part)
                removed += [part.id] if part.upper == 0 or (part.lower, part.upper) == (0, None) else []
            elif is_own:
                removed += (
                    self.ids.of_part(old) for old in self.scopes.versions(feature)[1:] if self.is_component(old)
                )
        generals = dict.fromkeys(self._general_blocks(element))
        supertypes = tuple(map(self.reach, generals))
        self.blocks[element] = Block(
            block,
            f"{element.label} (type)" if self.ids.is_base(element) else element.label,
            element.source,
            own_tags(self.attributes, element, list(generals)),
            supertypes,
            absent=tuple(removed),
        )
        self.left_out += (item._replace(in_block=block) for item in self.attributes.left_out.get(element, ()))

    def _general_blocks(self, element: Element, depth: int = 0) -> Iterator[Element]:
        for general in self.scopes.generals(element):
            # Of definitions that specialise each other in a circle, none inherits from the others.
            if self.is_block(general) and element not in self.scopes.lineage(general):
                yield general
            elif self._is_plain(general) and not depth:
                yield from self._general_blocks(general, 1)

    def _subsetters(self, element: Element) -> dict[Element, list[Element]]:
        """Return, for each part that an own part is bound to, those own parts."""
        found: dict[Element, list[Element]] = {}
        for feature in (
            own for own in element.members if (own.value or own.references) and self.scopes.kind(own) == "part"
        ):
            for path in self.features.bound_to(feature.path()) or ():
                if path[:-1] == element.path() and self.is_component(feature):
                    found.setdefault(path[-1], []).append(feature)
        return found

    def _depends_on(self, owner: Element, feature: Element, subsetters: dict[Element, list[Element]]) -> bool:
        """Return whether an inherited part may be another thing here, since the owner changes what it refers to."""
        is_changed = feature in subsetters or (
            (owner.members or not owner.is_definition) and self._is_contextual(feature)
        )
        return bool(is_changed) and self.is_component(feature)

    def _newer_collections(self, owner: Element, feature: Element) -> list[Element]:
        """Return the owner's redefinitions of the parts that an inherited part subsets."""
        scopes = self.scopes
        versions = scopes.versions(feature) if owner.members else []
        olds = (
            old for version in versions if version.subsets for old in scopes.generals(version) if old not in versions
        )
        news = (scopes.current(owner, old) for old in olds if self.is_component(feature))
        return [new for new in news if new and new.owner is owner and new.members and new not in versions]

    def _is_contextual(self, feature: Element) -> bool:
        if feature not in self._contextual:
            inside = self.scopes.versions(feature)
            for element in inside:
                inside += (member for member in element.members if member.kind in ("", "part", "attribute", "metadata"))
            self._contextual[feature] = not all(
                is_literal(each.multiplicity) and (is_literal(each.value) or self._is_choice(each)) for each in inside
            )
        return self._contextual[feature]

    def _is_choice(self, element: Element) -> bool:
        """Return whether a value is a variant or the literal of an enumeration, which are the same everywhere."""
        references = references_in(element.value) if "::" in element.value else None
        if not references or references[1:]:
            return False
        found = self.scopes.resolve(references[0], element.written_in or element.owner)
        return not found or "variant" in found.prefixes or bool(found.owner and found.owner.kind == "enum")

    def _part(self, feature: Element, owner: Element, bound: list[Element]) -> Part:
        scopes, identity = self.scopes, self.ids.of_part(feature)
        is_alias = self._is_alias(feature, identity)
        siblings = (general for general in scopes.generals(feature) if general not in scopes.versions(feature))
        collections = [own for general in siblings if (own := scopes.current(owner, general)) and own is not feature]
        block = self.block_of(feature)
        if variant := self.features.assumed.get(feature):
            self._leave_out(
                feature,
                _UNCHOSEN,
                "either",
                Code.VARIANT_ASSUMED,
                self.ids.of_block(block),
                more=f" as {variant.label}",
            )
        counts = (tag for tag in self.attributes.of(block).values() if (recognise(tag.name) or ("",))[0] in _FOR_COPIES)
        holders = (each for version in scopes.versions(feature) for each in (version, *version.members))
        own_lines = {member.source for each in holders for member in each.members}
        return Part(
            identity,
            feature.label,
            self.ids.of_block(owner),
            self.reach(block),
            feature.source,
            *((0, 0) if is_alias else self.bounds(feature, identity)),
            tuple(tag for tag in counts if tag.source in own_lines),
            tuple(
                self.ids.of_part(old)
                for old in scopes.redefined.get(feature, ())
                if old.owner and self.is_block(old.owner) and self.is_component(old)
            ),
            ()
            if is_alias
            else tuple(self.ids.of_part(each) for each in (*collections, *bound) if self.is_component(each)),
        )

    def _is_alias(self, feature: Element, identity: str) -> bool:
        """Return whether a part adds nothing, as it is bound to other parts of its assembly or to none."""
        features, path = self.features, feature.path()
        if (giver := features.giver(feature)) and giver.value in NOTHING:
            return True
        if (pattern := features.pattern(feature)) and pattern.owner and pattern.owner.kind != "package":
            self._leave_out(feature, _TWICE, "either", Code.CONNECTOR_DOUBT, identity, self.ids.of_part(pattern.owner))
        for reference in (reference for reference in feature.subsets if reference[1:]):
            if (found := features.locate(reference, feature, path[:-1])) and feature.owner in found:
                self._leave_out(feature, _TWICE, "either", Code.CONNECTOR_DOUBT, identity)
        others = features.bound_to(path)
        if others is None or (
            others and (features.standing_for(path) is None or any(self._is_apart(other, path) for other in others))
        ):
            self._leave_out(feature, _BOUND, "either", Code.CONNECTOR_DOUBT, identity)
            return False
        return bool(others)

    def _is_apart(self, first: Path, second: Path) -> bool:
        return not any(step in second for step in first if step.kind != "package")

    def bounds(self, feature: Element, identity: str) -> tuple[int, int | None]:
        """Return the bounds of a part or a port. One that is in doubt counts once, and is listed."""
        try:
            found = bounds_of(self.features, self.attributes, feature)
        except UnknownValueError:
            self._leave_out(feature, _BOUNDS, "too high", Code.BAD_MULTIPLICITY, identity)
            return 1, 1
        if found[0] > 1 and not feature.multiplicity and shares_redefinition(feature):
            self._leave_out(feature, _SHARED, "either", Code.BAD_MULTIPLICITY, identity)
            return 1, 1
        return found

    def _leave_out(self, feature: Element, reason: str, effect: Effect, code: Code, *ids: str, more: str = "") -> None:
        names, ends = (feature.label,), tuple((each,) for each in ids)
        self.left_out.append(
            LeftOut("part", feature.label + more, feature.source, reason, effect, code, ends, elements=names)
        )
