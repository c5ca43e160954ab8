"""What a name stands for, and which members an element has once inheritance and redefinition are worked out."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.readers.sysml2.files import Files
from xmi2rel.readers.sysml2.syntax import Element, Reference

_NO_FEATURES = ("package", "alias")
MOST_GENERATIONS = 200


class Members(NamedTuple):
    """An element's features, own and inherited, without those that are redefined."""

    features: dict[Element, None]
    # Also by the names of the features that they redefine.
    named: dict[str, Element]
    # For each redefined feature, the one that stands in its place.
    newest: dict[Element, Element]


_NONE = Members({}, {}, {})


class Scopes:
    """Resolves names. Each answer is worked out once, and a question that leads back to itself has an empty one."""

    def __init__(self, files: Files) -> None:
        self._files = files
        self._own: dict[Element, dict[str, Element]] = {}
        self._members: dict[Element, Members] = {}
        self._generals: dict[Element, list[Element]] = {}
        self._lineages: dict[Element, list[Element]] = {}
        self._heights: dict[Element, int] = {}
        self._climbing: list[Element] = []
        self._imported: dict[Element, list[tuple[Element, Element]]] = {}
        self._found: dict[tuple[Element, str], Element | None] = {}
        self._tops: dict[str, list[Element]] = defaultdict(list)
        for root in files.own:
            for name, member in self.own(root).items():
                self._tops[name].append(member)
        self.redefined: dict[Element, list[Element]] = defaultdict(list)
        self.unresolved: dict[Element, list[Reference]] = defaultdict(list)
        # The top members that were taken although another file has one of that name.
        self.clashes: dict[Element, Element] = {}
        # The imported names that have a second meaning, and for each statement those that it uses.
        self._rivalled: set[tuple[Element, str]] = set()
        self.ambiguous: dict[Element, dict[str, Element]] = defaultdict(dict)

    def own(self, element: Element) -> dict[str, Element]:
        """Return an element's own members by name and short name."""
        if element not in self._own:
            self._own[element] = found = dict[str, Element]()
            for member in element.members:
                if not member.label and (
                    named := member.redefines or (member.references if member.kind != "satisfy" else ())
                ):
                    member.name = named[0][-1][-1]
                found.setdefault(member.name, member)
                found.setdefault(member.short_name, member)
            found.pop("", None)
        return self._own[element]

    def resolve(self, reference: Reference, scope: Element | None, asker: Element | None = None) -> Element | None:
        """Return what a reference that is written in a scope stands for. The `asker` itself is never meant."""
        first, *rest = chain.from_iterable(reference)
        if first == "$" and rest:
            first, scope = rest.pop(0), scope and scope.path()[0]
        found = self.lookup(
            first, scope, None if rest and asker and asker.kind != "import" and asker.members else asker
        )
        if self._rivalled and scope:
            self._note_rivals(scope.path(), first, found, asker or scope)
        for name in rest:
            outer, found = found, found and self.member(found, name)
            if self._rivalled and outer and scope:
                self._note_rivals((outer,), name, found, asker or scope)
        return found

    def _note_rivals(self, scopes: tuple[Element, ...], name: str, found: Element | None, writer: Element) -> None:
        for key in self._rivalled.intersection((scope, name) for scope in scopes):
            if found and (taken := self._found.get(key)) and self._through_alias(taken) is found:
                self.ambiguous[writer][name] = found

    def lookup(self, name: str, scope: Element | None, asker: Element | None = None) -> Element | None:
        """Return what a name stands for in a scope or the scopes round it."""
        while scope:
            if (found := self.member(scope, name, asker)) is not None:
                return found
            scope = scope.owner
        tops = self._tops.get(name) or [
            self.own(root)[name] for root in self._files.declaring(name) if name in self.own(root)
        ]
        tops = [top for top in tops if top is not asker]
        if tops[1:]:
            self.clashes[tops[0]] = tops[1]
        return self._through_alias(tops[0]) if tops else None

    def member(self, scope: Element, name: str, asker: Element | None = None) -> Element | None:
        """Return a scope's own, inherited or imported member."""
        found = self.own(scope).get(name)
        if (found is None or found is asker) and scope.kind != "package":
            found = self.members(scope).named.get(name)
        if (
            (found is None or found is asker)
            and scope.imports
            and (self._inner_names is None or name in self._inner_names)
        ):
            if (scope, name) not in self._found:
                found, is_complete = self._import(scope, name), len(self._imports(scope)) == len(scope.imports)
                self._found.update({(scope, name): found} if found or is_complete else {})
            else:
                found = self._found[scope, name]
        return None if found is None or found is asker else self._through_alias(found)

    @cached_property
    def _inner_names(self) -> set[str] | None:
        """All that an import could add to the top members, or None if files that are not parsed may have more."""
        if next(self._files.unread(), None):
            return None
        names: set[str] = set()
        for element in (waiting := [top for root in self._files.parsed.values() for top in root.members]):
            names.update(self.own(element))
            waiting += (member for member in element.members if member.members)
        return names

    def _through_alias(self, element: Element) -> Element | None:
        return next(iter(self.generals(element)), None) if element.kind == "alias" else element

    def _imports(self, scope: Element) -> list[tuple[Element, Element]]:
        if scope not in self._imported:
            self._imported[scope] = found = list[tuple[Element, Element]]()
            # An import may name what a later one brings in.
            for _ in range(2):
                done = {statement for statement, _ in found}
                for statement in scope.imports:
                    if statement not in done and statement.references:
                        target = self.resolve(statement.references[0], scope, statement)
                        found += [(statement, target)] if target else []
        return self._imported[scope]

    def _import(self, scope: Element, name: str) -> Element | None:
        found = list(self._offers(scope, name))
        if found[1:] and len(set(map(self._through_alias, found)) - {None}) > 1:
            self._rivalled.add((scope, name))
        return next(iter(found), None)

    def _offers(self, scope: Element, name: str) -> Iterator[Element]:
        """Yield what a scope's imports supply. An own member, or an import by name, hides what a wildcard brings."""
        waiting, seen = [(scope, False)], {(scope, False)}
        for namespace, is_recursive in waiting:
            if namespace is not scope and (found := self.own(namespace).get(name)) and _is_public(found):
                yield found
                continue
            named = []
            further = [(inner, True) for inner in namespace.members if is_recursive and inner.members]
            for statement, target in self._imports(namespace) if namespace.imports else ():
                if namespace is not scope and not _is_public(statement):
                    continue
                if statement.text in ("", "**") and name in (
                    target.name,
                    target.short_name,
                    statement.references[0][-1][-1],
                ):
                    named.append(target)
                further += [(target, "**" in statement.text)] if statement.text else []
            yield from named
            if not named:
                waiting += (entry for entry in further if entry not in seen)
                seen.update(further)

    def generals(self, element: Element) -> list[Element]:
        """Return what an element is typed by, specialises, redefines or stands for."""
        if element not in self._generals:
            self._generals[element] = found = []
            owner = element.owner
            if owner and owner.kind != "package":
                self.members(owner)
            for reference in (*element.references, *element.types, *element.subsets):
                general = self.resolve(reference, owner, element)
                if general:
                    found.append(general)
                else:
                    self.unresolved[element].append(reference)
            found += self.redefined.get(element, ())
            if element.redefines and element not in self.redefined:
                self.unresolved[element] += element.redefines
            found += self._base_types(element) if element.annotations else ()
            found += [owner] if owner and ("variant" in element.prefixes or is_enum_value(element)) else []
        return self._generals[element]

    def specialised(self, owner: Element | None, like: Element, *generals: Element) -> Element:
        """Return a usage that the text implies, with the name and the place of `like`."""
        element = Element(like.tokens, like.place, owner, name=like.name, short_name=like.short_name)
        self._generals[element] = list(generals)
        return element

    def _base_types(self, element: Element) -> Iterator[Element]:
        """Semantic metadata make what they annotate a specialisation of their baseType."""
        for annotation in element.annotations:
            definition = self.resolve(annotation, element.owner)
            base = definition and self.members(definition).named.get("baseType")
            names = (
                tuple(word.strip("'") for word in base.value[: (*base.value, "meta").index("meta")] if word != "::")
                if base
                else ()
            )
            if base and names and (found := self.resolve((names,), base.owner)):
                yield found

    def lineage(self, element: Element) -> list[Element]:
        """Return an element and all its generals, each before those that it specialises."""
        if element not in self._lineages:
            self._lineages[element], generals = [element], self.generals(element)
            self._climbing.append(element)
            above = [each for general in generals for each in self.lineage(general) if each is not element]
            self._climbing.pop()
            self._heights[element] = 1 + max([self._heights.get(general, 0) for general in generals], default=-1)
            if self._heights[element] > MOST_GENERATIONS:
                message = "this ends a chain of more than 200 specialisations, the limit. Shorten the chain."
                raise refuse(Code.LIMIT, message, element.source)
            self._lineages[element] = [element, *(reversed(dict.fromkeys(reversed(above))) if generals[1:] else above)]
        elif element not in self._heights and element in self._climbing:
            self._note_circle(self._climbing[self._climbing.index(element) :])
        return self._lineages[element]

    def _note_circle(self, circle: list[Element]) -> None:
        """Those in a circle do not inherit all that they should, as if a general were missing."""
        for element, general in zip(circle, (*circle[1:], circle[0]), strict=True):
            self.unresolved[element].append(((f"{general.label} (in a circle of specialisations)",),))

    def kind(self, element: Element) -> str:
        """Return an element's kind, which one without a keyword takes from its generals."""
        return element.kind or next((each.kind for each in self.lineage(element) if each.kind), "")

    def members(self, element: Element) -> Members:
        """Return the features of a definition or a usage."""
        if element not in self._members:
            self._members[element] = _NONE
            inherited = [self.members(general) for general in self.generals(element) if general.kind != "package"]
            inherited = [members for members in inherited if members.features]
            if element.members or inherited[1:]:
                self._members[element] = self._merged(element, inherited)
            elif inherited:
                self._members[element] = inherited[0]
        return self._members[element]

    def _merged(self, element: Element, inherited: list[Members]) -> Members:
        found = Members({}, {}, {})
        for members in inherited:
            found.features.update(members.features)
        # The first general has the last word.
        for members in (*inherited, *inherited[-2::-1]):
            found.named.update(members.named)
            found.newest.update(members.newest)
        if inherited[1:]:
            self._join_rivals(element, found, inherited)
        self.own(element)
        before = dict(found.named)
        for member in (member for member in element.members if member.kind not in _NO_FEATURES):
            self.replace(found, self._replaced(member, before) if before else [], member)
        return found

    def _replaced(self, member: Element, inherited: dict[str, Element]) -> list[Element]:
        if member.redefines:
            names = (reference[-1][-1] for reference in member.redefines)
            return list(dict.fromkeys(inherited[name] for name in names if name in inherited))
        if member.is_definition or not (old := inherited.get(member.name)):
            return []
        # The same name again is a redefinition too, but only a part takes the place of a part.
        is_part = member.kind == "part" or not (member.kind or member.references)
        return [old] if is_part or all(version.kind != "part" for version in self.versions(old)) else []

    def _join_rivals(self, element: Element, found: Members, inherited: list[Members]) -> None:
        """A member that is reached in several ways counts once, with all that each way says of it."""
        for old in [feature for feature in found.features if feature in found.newest]:
            del found.features[old]
        for name in list(found.named):
            ways = (_newest(found, members.named[name]) for members in inherited if name in members.named)
            rivals = [rival for rival in dict.fromkeys(ways) if rival in found.features]
            if rivals[1:] and not rivals[0].is_definition:
                self.replace(found, rivals, self.specialised(element, rivals[0], *rivals))
            elif rivals:
                found.named[name] = rivals[0]

    def replace(self, members: Members, olds: list[Element], new: Element) -> None:
        """Add a feature in place of those that it redefines."""
        members.features[new] = None
        for old in olds:
            members.features.pop(old, None)
            for older in self.versions(old):
                members.newest[older] = new
                members.named[older.name] = members.named[older.short_name] = new
        members.named[new.name] = members.named[new.short_name] = new
        members.named.pop("", None)
        if olds:
            self.redefined[new] = olds

    def versions(self, feature: Element) -> list[Element]:
        """Return a feature and those that it redefines, the newest first."""
        if feature not in self.redefined:
            return [feature]
        found = {feature}
        for version in (waiting := [feature]):
            for old in self.redefined.get(version, ()):
                if old not in found:
                    found.add(old)
                    waiting.append(old)
        return waiting

    def refine(self, owner: Element, feature: Element, *generals: Element) -> Element:
        """Redefine an inherited feature in this owner, where the owner changes what it means."""
        members = self._members[owner] = Members._make(own.copy() for own in self.members(owner))
        self.replace(members, [feature], new := self.specialised(owner, feature, feature, *generals))
        return new

    def current(self, owner: Element, feature: Element) -> Element | None:
        """Return the feature of this owner that is or redefines the given one, or None."""
        members = self.members(owner)
        return found if (found := _newest(members, feature)) in members.features else None


def is_enum_value(element: Element) -> bool:
    """Return whether an element is one of the values of an enumeration."""
    owner = element.owner
    return bool(
        owner
        and owner.kind == "enum"
        and owner.is_definition
        and element.kind in ("", "enum")
        and not element.redefines
    )


def _is_public(element: Element) -> bool:
    return element.prefixes.isdisjoint(("private", "protected"))


def _newest(members: Members, feature: Element) -> Element:
    for _ in range(len(members.newest)):
        if feature not in members.newest:
            break
        feature = members.newest[feature]
    return feature
