"""Where the end of a line lies: on which parts, at which port, and in which direction."""

from itertools import pairwise
from typing import NamedTuple

from xmi2rel.model.elements import Direction, End
from xmi2rel.readers.sysml2.features import Path
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element

_OPPOSITE = {"in": "out", "out": "in", "inout": "inout"}


class Place(NamedTuple):
    """`wholes` starts at a definition or a usage and goes on through parts. `rest` are ports, items and the like."""

    wholes: Path
    rest: Path


class Ends:
    """Turns the paths of features into the ends of flows."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self._scopes, self._features = structure, structure.scopes, structure.features

    def place(self, path: Path) -> Place | None:
        """Return where a path lies, or None if it does not start at a part."""
        start = max(depth for depth, step in enumerate(path) if step.kind == "package" or step.is_definition)
        start += path[start].kind == "package"
        if start == len(path) or self._scopes.kind(path[start]) != "part":
            return None
        end = start + 1
        while end < len(path) and (self._structure.is_component(path[end]) or "variant" in path[end].prefixes):
            end += 1
        return Place(path[start:end], path[end:])

    def is_reference(self, place: Place) -> bool:
        """Return whether the path leaves the system through a part that is only referred to."""
        return bool(place.rest) and self._scopes.kind(place.rest[0]) == "part"

    def block(self, place: Place, depth: int) -> str:
        """Return the id of the block of the whole at this depth."""
        return self._structure.reach(self._structure.block_of(place.wholes[depth]))

    def is_absent(self, place: Place) -> bool:
        """Return whether the path goes through a variant that is not the one taken."""
        steps = pairwise(place.wholes)
        return any("variant" in step.prefixes and step not in self._features.variants(whole) for whole, step in steps)

    def use(self, place: Place, depth: int = 0) -> End:
        """Return an end that needs no context: it names each part as this assembly redefines it."""
        end = self.end(place._replace(rest=()), depth)
        self.block(place, 0)
        steps = (step for step in place.wholes[depth + 1 :] if "variant" not in step.prefixes)
        return end._replace(parts=tuple(map(self._structure.ids.of_part, steps)), may_start_outside=True)

    def end(self, place: Place, depth: int) -> End:
        """Return the end as the whole at this depth sees it."""
        steps = [step for step in place.wholes[depth + 1 :] if "variant" not in step.prefixes]
        parts = tuple(self._structure.ids.of_part(self._oldest(step)) for step in steps)
        block = None if parts else self.block(place, depth)
        ports = [step for step in place.rest if self._scopes.kind(step) == "port"]
        if not ports and place.rest and self._features.has_prefix(place.rest[0], *_OPPOSITE):
            # An item or an attribute with a direction is a port of its own.
            ports = [place.rest[0]]
        if not ports:
            return End(parts, block)
        *outer, port = (self._structure.ids.of_part(self._scopes.versions(each)[-1]) for each in ports)
        return End(parts, block, port, ports[-1].label, self._direction(place.rest), tuple(outer))

    def _oldest(self, part: Element) -> Element:
        """A part is also a use of each part that it redefines, so the first of them names them all."""
        return [
            version for version in self._scopes.versions(part) if version in self._structure.parts or version is part
        ][-1]

    def _direction(self, features: Path) -> Direction | None:
        ways = self._ways(features, 0)
        return "inout" if len(ways) > 1 or "inout" in ways else "in" if "in" in ways else "out" if ways else None

    def _ways(self, features: Path, depth: int) -> set[str]:
        """A port's own direction holds as it is written, whatever its conjugation."""
        first = features[0]
        written = (version.prefixes.intersection(_OPPOSITE) for version in self._scopes.versions(first))
        own = set(next(filter(None, written), ()))
        if own or self._scopes.kind(first) != "port" or depth > 5:
            return own
        inner = [features[1:]] if features[1:] else [(member,) for member in self._scopes.members(first).features]
        lineage = self._scopes.lineage(first)
        typed = next((each for each in lineage if each.types and not each.is_definition), first)
        # Conjugation reverses what the type has, and not what the port writes in its own body.
        bodies, ways = lineage[: lineage.index(typed) + 1], set[str]()
        for path in inner:
            versions = self._scopes.versions(path[0])
            giver = next((each for each in versions if not each.prefixes.isdisjoint(_OPPOSITE)), versions[-1])
            is_reversed = typed.is_conjugated and giver.owner not in bodies
            ways.update(_OPPOSITE[way] if is_reversed else way for way in self._ways(path, depth + 1))
        return ways

    def inner_pairs(self, first: Place, second: Place) -> list[tuple[Place, Place]]:
        """Joining two ports joins the ports of the same names in them, and whatever else they hold."""
        if not (first.rest and second.rest) or len(first.rest) > 4:
            return [(first, second)]
        ours, theirs = (self._scopes.members(place.rest[-1]) for place in (first, second))
        like = [
            (port, other)
            for port in ours.features
            if self._scopes.kind(port) == "port" and (other := theirs.named.get(port.label))
        ]
        found = [
            pair
            for port, other in like
            for pair in self.inner_pairs(
                first._replace(rest=(*first.rest, port)), second._replace(rest=(*second.rest, other))
            )
        ]
        return found if like and len(like) == len(ours.features) else [(first, second), *found]
