"""Part definitions and usages as blocks and parts. A usage that adds anything to its type gets a block of its own."""

from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Part, Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.attributes import Attributes, is_literal
from xmi2rel.readers.sysml2.expressions import Quantity, UnknownValueError
from xmi2rel.readers.sysml2.features import Features
from xmi2rel.readers.sysml2.identities import Identities
from xmi2rel.readers.sysml2.syntax import Element

_NO_COMPONENTS = ("in", "out", "inout", "end", "variant", "snapshot", "timeslice")
# A life is given by these together, though each attribute is inherited by itself.
_TOGETHER = (
    {"weibullScale", "weibullShape", "weibullLocation"},
    {"MTTF", "weibullShape", "weibullLocation"},
    {"B10", "weibullShape", "weibullLocation"},
    {"lognormalMedian", "lognormalSigma"},
    {"bearingRating", "bearingLoad", "bearingSpeed"},
    {"insulationClassTemperature", "windingTemperature"},
    {"failureProbability", "failureRate"},
    {"failureProbability", "MTBF"},
)
_FOR_COPIES = ("requiredCount", "installedCount", "spareCost", "maxSpares", "spareMass")
_UNCHOSEN = (
    "No variant is chosen for these parts, so the first is taken. Choose one, as in `:>> drive = drive::electric;`."
)
_BOUNDS = "The multiplicities of these parts cannot be worked out, so each counts once. Give each a number."
_BOUND = "These parts have a value that is no part or list of parts, so each counts as a part of its own."


class Structure:
    """Blocks are added as they are reached. `elements` lists those that have become one."""

    def __init__(self, features: Features, attributes: Attributes) -> None:
        self.features, self.attributes, self.scopes = features, attributes, features.scopes
        self.ids = Identities()
        self.elements: list[Element] = []
        self.blocks: dict[Element, Block] = {}
        self.parts: dict[Element, Part] = {}
        self.left_out: list[LeftOut] = []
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
            if feature.owner is not element and self._depends_on(element, feature, members):
                feature, old = self.scopes.refine(element, feature), feature
                members[feature] = members.get(old, [])
            is_own = feature.owner is element or not (feature.owner and self.is_block(feature.owner))
            if is_own and self.is_component(feature):
                feature = feature if feature.owner is element else self.scopes.refine(element, feature)
                self.parts[feature] = part = self._part(feature, element, members.get(feature, []))
                removed += [part.id] if part.upper == 0 or (part.lower, part.upper) == (0, None) else []
            elif is_own:
                removed += (
                    self.ids.of_part(old) for old in self.scopes.versions(feature)[1:] if self.is_component(old)
                )
        generals = dict.fromkeys(self._general_blocks(element))
        supertypes = tuple(map(self.reach, generals))
        self.blocks[element] = Block(
            block,
            element.label,
            element.source,
            self._own_tags(element, list(generals)),
            supertypes,
            absent=tuple(removed),
        )
        self.left_out += (item._replace(ends=((block,),)) for item in self.attributes.left_out.get(element, ()))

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

    def _is_contextual(self, feature: Element) -> bool:
        if feature not in self._contextual:
            inside = self.scopes.versions(feature)
            for element in inside:
                inside += (member for member in element.members if member.kind in ("", "part", "attribute", "metadata"))
            values = (value for each in inside for value in (each.value, each.multiplicity) if value)
            self._contextual[feature] = not all(is_literal(value) or "::" in value[1:2] for value in values)
        return self._contextual[feature]

    def _part(self, feature: Element, owner: Element, bound: list[Element]) -> Part:
        scopes, identity = self.scopes, self.ids.of_part(feature)
        lower, upper = self._bounds(feature, identity)
        others = self.features.bound_to(feature.path())
        if others is None:
            self._leave_out(feature, _BOUND, "either", Code.CONNECTOR_DOUBT, identity)
        siblings = (general for general in scopes.generals(feature) if general not in scopes.versions(feature))
        collections = [own for general in siblings if (own := scopes.current(owner, general)) and own is not feature]
        block = self.block_of(feature)
        if variant := self.features.assumed.get(feature):
            self._leave_out(
                feature, _UNCHOSEN, "either", Code.VARIANT_ASSUMED, self.ids.of_block(block), f" as {variant.label}"
            )
        counts = (tag for tag in self.attributes.of(block).values() if (recognise(tag.name) or ("",))[0] in _FOR_COPIES)
        own_lines = {member.source for each in (feature, *feature.members) for member in each.members}
        return Part(
            identity,
            feature.label,
            self.ids.of_block(owner),
            self.reach(block),
            feature.source,
            *((0, 0) if others else (lower, upper)),
            tuple(tag for tag in counts if tag.source in own_lines),
            tuple(
                self.ids.of_part(old)
                for old in scopes.redefined.get(feature, ())
                if old.owner and self.is_block(old.owner) and self.is_component(old)
            ),
            ()
            if others
            else tuple(self.ids.of_part(each) for each in (*collections, *bound) if self.is_component(each)),
        )

    def _bounds(self, feature: Element, identity: str) -> tuple[int, int | None]:
        """A redefinition keeps the bounds. One that keeps `0..n` says that the part is there."""
        giver = next((version for version in self.scopes.versions(feature) if version.multiplicity), None)
        if giver is None:
            return 1, 1
        words = giver.multiplicity
        cut = words.index("..") if ".." in words else None
        try:
            upper = None if words[-1] == "*" else self._count(words[0 if cut is None else cut + 1 :], giver, feature)
            lower = (upper or 0) if cut is None else self._count(words[:cut], giver, feature)
        except UnknownValueError:
            self._leave_out(feature, _BOUNDS, "too high", Code.BAD_MULTIPLICITY, identity)
            return 1, 1
        return (
            (1, 1)
            if (lower, upper) == (0, 1) and feature.redefines and giver is not feature
            else (lower, upper and max(upper, lower))
        )

    def _count(self, words: tuple[str, ...], writer: Element, feature: Element) -> int:
        value = self.attributes.evaluate(words, writer, feature.path()[:-1])
        if not isinstance(value, Quantity) or any(value[1:]) or value.number < 0 or value.number.denominator > 1:
            raise UnknownValueError
        return int(value.number)

    def _own_tags(self, element: Element, generals: list[Element]) -> tuple[Tag, ...]:
        """Return the tags that no general has as they are here, with those that they go together with."""
        tags = self.attributes.of(element)
        inherited = [self.attributes.of(general) for general in generals]
        own = {key: tag for key, tag in tags.items() if all(other.get(key) != tag for other in inherited)}
        names = {key: (recognise(tag.name) or ("",))[0] for key, tag in tags.items()} if own and inherited else {}
        given, changed = set(names.values()), {names.get(key) for key in own}
        partners = {name for group in _TOGETHER if group & changed and len(group & given) > 1 for name in group}
        return (*own.values(), *(tags[key] for key, name in names.items() if name in partners - changed))

    def _leave_out(self, feature: Element, reason: str, effect: Effect, code: Code, end: str, more: str = "") -> None:
        names = (feature.label,)
        self.left_out.append(
            LeftOut("part", feature.label + more, feature.source, reason, effect, code, ((end,),), elements=names)
        )
