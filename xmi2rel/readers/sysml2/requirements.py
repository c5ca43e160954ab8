"""Requirements, with what satisfies them and their reliability targets."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Requirement, Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.field_terms import is_field_term
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.ends import Ends
from xmi2rel.readers.sysml2.features import Path
from xmi2rel.readers.sysml2.quantities import Quantity, UnknownValueError
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

_CONSTRAINT = (
    "These constraints seem to concern reliability, and are not judged. Write one as `x.reliability >= 0.99`, "
    "or give the requirement a reliabilityTarget."
)
_UNRESOLVED = "These satisfy statements name something that cannot be found. Correct the name, or add its file."


class Requirements:
    """Collects the requirements and the satisfy statements among some elements."""

    def __init__(self, structure: Structure, elements: Iterable[Element]) -> None:
        self._structure, self._scopes, self._ends = structure, structure.scopes, Ends(structure)
        self._satisfiers: dict[Element, list[str]] = defaultdict(list)
        self.left_out: list[LeftOut] = []
        for element in elements:
            if (
                element.kind == "requirement"
                and not element.is_definition
                and not any(owner.is_definition and owner.kind == "requirement" for owner in element.path())
            ):
                self._satisfiers.setdefault(element, [])
            elif element.kind == "satisfy" and "not" not in element.prefixes:
                self._satisfy(element)

    def all(self) -> tuple[Requirement, ...]:
        """Return the requirements. A short name that is unique is the id."""
        found, ids = [], set[str]()
        for element, satisfiers in self._satisfiers.items():
            satisfiers.extend(() if satisfiers else self._subject(element))
            lineage = self._scopes.lineage(element)
            short = next((each.short_name for each in lineage if each.short_name), "")
            identity = short if short and short not in ids else self._structure.ids.of_part(element)
            ids.add(identity)
            name = next((each.label for each in lineage if each.label), "")
            text = next((each.text for each in lineage if each.text), "")
            tags = (*self._structure.attributes.of(element).values(), *self._targets(element))
            found.append(Requirement(identity, name, text, element.source, tuple(dict.fromkeys(satisfiers)), tags))
        return tuple(found)

    def _satisfy(self, statement: Element) -> None:
        context, features = statement.path()[:-1], self._structure.features
        named = (
            self._scopes.resolve(statement.references[0], statement.owner, statement)
            if statement.references
            else statement
        )
        paths = [features.locate(end, statement, context) for end in statement.ends] or [context]
        if named is None or None in paths:
            label = statement.label or (statement.references[0][-1][-1] if statement.references else "satisfy")
            has_target = named is not None and bool(self._structure.attributes.of(named))
            self.left_out.append(
                LeftOut(
                    "relationship",
                    label,
                    statement.source,
                    _UNRESOLVED,
                    "too high" if has_target else "none",
                    Code.UNRESOLVED,
                )
            )
        if named is None:
            return
        ids = self._ids(paths)
        # What satisfies a requirement satisfies those in it.
        for requirement in (inside := [statement if statement.members else named]):
            self._satisfiers[requirement] += ids
            inner = self._scopes.members(requirement).features
            inside += (
                member
                for member in inner
                if member.kind == "requirement" and not member.is_definition and member not in inside
            )

    def _ids(self, paths: Iterable[Path | None]) -> list[str]:
        features = self._structure.features
        places = (self._ends.place(found) for path in paths if path for found in features.standing_for(path) or ())
        ends = (self._ends.use(place) for place in places if place and not self._ends.is_reference(place))
        return [end.parts[-1] if end.parts else end.block or "" for end in ends]

    def _subject(self, requirement: Element) -> list[str]:
        """Return the ids of the parts that a requirement's subject is bound to."""
        members = (each for each in self._scopes.members(requirement).features if self._scopes.kind(each) == "subject")
        features, path = self._structure.features, requirement.path()
        return self._ids(found for each in members for found in features.bound_to((*path, each)) or ())

    def _is_about_satisfiers(self, names: list[str], writer: Element, requirement: Element) -> bool:
        """Return whether the steps before `.reliability` lead to what satisfies the requirement."""
        reference = tuple((name,) for name in names)
        path = self._structure.features.locate(reference, writer, requirement.path()) if names else None
        if path and requirement not in path and self._scopes.kind(path[-1]) == "part":
            satisfiers, ids = self._satisfiers[requirement], self._ids([path])
            satisfiers += () if satisfiers else ids
            return set(satisfiers) == set(ids)
        return not names[1:]

    def _targets(self, requirement: Element) -> Iterator[Tag]:
        members = self._scopes.members(requirement).features
        constraints = (each for each in members if each.kind == "constraint" and "assume" not in each.prefixes)
        for member, words in ((each, words) for each in constraints for words in _conditions(each.value)):
            names = [unquoted(word) for word in words if is_name(word)]
            if (tag := self._comparison(words, member, requirement)) is not None:
                yield tag
            elif any(recognise(name) and is_field_term(name) for name in names) and not any(
                recognise(name) == ("reliabilityTarget", None) for name in names
            ):
                name = requirement.label or member.label
                self.left_out.append(
                    LeftOut("constraint", name, member.source, _CONSTRAINT, "either", Code.NO_INPUT, elements=(name,))
                )

    def _comparison(self, words: tuple[str, ...], writer: Element, requirement: Element) -> Tag | None:
        signs = [place for place, word in enumerate(words) if word in (">=", ">", "<=", "<")]
        if len(signs) != 1:
            return None
        sides = [words[: signs[0]], tuple(word for word in words[signs[0] + 1 :] if word != ";")]
        higher, lower = sides if words[signs[0]][0] == ">" else reversed(sides)
        named = self._scopes.members(requirement).named.get(unquoted(higher[0])) if len(higher) == 1 else None
        if named and (giver := self._structure.features.giver(named)) and "." in giver.value:
            # As in `actual >= least`, where `actual = x.reliability`.
            higher = giver.value
        if not re.fullmatch(r"(?:\w+\.)*(?:mission)?reliability", "".join(higher), re.IGNORECASE):
            return None
        if not self._is_about_satisfiers(list(higher[:-1:2]), writer, requirement):
            return None
        try:
            value = self._structure.attributes.evaluate(lower, writer, requirement.path())
        except UnknownValueError:
            return None
        if not isinstance(value, Quantity) or value.power:
            return None
        return Tag("reliabilityTarget", repr(float(value.number)), writer.source, value.unit or None, numeric=True)


def _conditions(words: tuple[str, ...]) -> list[tuple[str, ...]]:
    """Return the conditions that a constraint joins with `and`, each of which must hold."""
    if not {"or", "|", "xor", "implies", "if", "("}.isdisjoint(words):
        return [words]
    return [tuple(each) for is_joint, each in groupby(words, ("and", "&").__contains__) if not is_joint]
