"""Connections, interfaces, flows and bindings as flows, and allocations between parts as needs."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow, Need
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.ends import Ends, Place
from xmi2rel.readers.sysml2.features import Path, references_in
from xmi2rel.readers.sysml2.line_ends import ends_of, pairs_in
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element, Reference, written
from xmi2rel.readers.sysml2.unread import can_fail

LINES = ("connection", "interface", "flow", "binding", "allocation", "dependency", "message")
_UNRESOLVED = "These lines have an end that cannot be found, and add no dependency. Correct the name, or add its file."
_REFERENCE = (
    "These lines end on a ref part that is bound to no part, and add no dependency. "
    "Bind it, as in `ref part :>> mains = grid;`, or use dependsOn."
)
_APART = "These lines join parts that lie in no common assembly, and add no dependency. Draw them inside the system."
_NO_MEANING = (
    "These relationships between parts add no dependency. Where one end needs the other, use a flow or dependsOn."
)
_HOSTED = (
    "These allocations put a part with failure data on the system, but that part lies outside it and is not counted. "
    "Make it a part of the system, or move its data to its host."
)
_FROM_ABOVE = (
    "These lines are written in an assembly round the system that has specialisations, and add no dependency. "
    "Move them into the system, or take that assembly as the system."
)
_BOUND_VALUE = (
    "These bindings bear on the value of a tag, and are not evaluated. Write the value after `=` in the attribute."
)


class Lines:
    """A line that means something else in a specialisation is replaced there by one of its own."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self._scopes, self._features = structure, structure.scopes, structure.features
        self._ends = Ends(structure)
        self._by_owner: dict[Element, dict[Element, list[Flow]]] = {}
        self._flows: list[Flow] = []
        self._replaced: dict[str, list[str]] = defaultdict(list)
        # The blocks whose lines a specialisation may replace.
        self._generals = {general for block in structure.elements for general in self._scopes.lineage(block)[1:]}
        self._allocations: set[tuple[Element, Element, End, End]] = set()
        self.needs: dict[tuple[object, object], Need] = {}
        self.left_out: dict[LeftOut, None] = {}
        # The allocations of actions: the action, and where it runs.
        self.allocated: list[tuple[Element, Place]] = []

    def flows(self) -> tuple[Flow, ...]:
        """Return all the flows that `add` has found."""
        return tuple(flow._replace(replaced_in=tuple(self._replaced.get(flow.id, ()))) for flow in self._flows)

    def add(self, owner: Element) -> None:
        """Add the lines of a block or a package. Those of a block's generals must have been added."""
        is_block = owner.kind != "package"
        inherited = {
            line: flows
            for general in reversed(self._scopes.lineage(owner)[1:] if is_block else [])
            for line, flows in self._by_owner.get(general, {}).items()
        }
        features = self._scopes.members(owner).features if is_block else dict.fromkeys(owner.members)
        lines = [line for line in features if not line.is_definition and self._is_line(line)]
        own = self._by_owner[owner] = {}
        for line in lines:
            found = list(self._flows_of(line, owner))
            before = inherited.get(line, [])
            own[line] = (
                before
                if [flow[1:-3] for flow in before] == [flow[1:-3] for flow in found]
                else self._added(found, line, owner)
            )
        kept = {flow.id for flows in own.values() for flow in flows}
        for flow in (flow for flows in inherited.values() for flow in flows if flow.id not in kept):
            self._replaced[flow.id].append(self._structure.ids.of_block(owner))

    def _is_line(self, line: Element) -> bool:
        kind = self._scopes.kind(line)
        if self._is_bound_port(line):
            return True
        if kind not in LINES or "variant" in line.prefixes or self._features.multiplicity(line) == ("0",):
            return False
        # One that is bound to a list of others is only their collection.
        return not self._features.giver(line) or self._features.chosen(line) is not None

    def _is_bound_port(self, feature: Element) -> bool:
        """An item with a direction is a port of its own."""
        kind = self._scopes.kind(feature)
        is_port = kind == "port" or (kind == "item" and self._features.has_prefix(feature, "in", "out"))
        return is_port and self._features.giver(feature) is not None and not self._features.chosen(feature)

    def _added(self, flows: list[Flow], line: Element, owner: Element) -> list[Flow]:
        identity = self._structure.ids.of_part(line)
        identity += "" if line.owner is owner else f" in {self._structure.ids.of_block(owner)}"
        found = [
            flow._replace(id=f"{identity}#{n}", copy_of=identity) if n else flow._replace(id=identity)
            for n, flow in enumerate(flows)
        ]
        self._flows += found
        return found

    def _flows_of(self, line: Element, owner: Element) -> Iterator[Flow]:
        subject, kind = self._features.subject(line), self._scopes.kind(line)
        ends = self._places(subject, owner)
        if ends is None or len(ends) < 2:
            return
        if kind in ("allocation", "dependency", "message"):
            self._relate(line, owner, ends)
            return
        tags = tuple(self._structure.attributes.of(subject).values())
        for first, second, directed, item in pairs_in(self._scopes, subject):
            for outer in product(ends[first], ends[second]):
                for source, target in [outer] if directed else self._ends.inner_pairs(*outer):
                    if kind == "binding" and self._binds_values(line, owner, source, target):
                        continue
                    if (depth := _shared_depth(source, target, owner)) is None:
                        self._leave_out(line, owner, _APART, "too high", (source, target))
                        continue
                    depth = self._holder(line, owner, source, _innermost(source, target, depth), depth)
                    pair = self._ends.end(source, depth), self._ends.end(target, depth)
                    context, items = self._ends.block(source, depth), (item,) if item else ()
                    yield Flow("", line.label, *pair, line.source, directed, context, items, tags)

    def _holder(self, line: Element, owner: Element, place: Place, inner: int, outer: int) -> int:
        """A line that a specialisation may replace stays with its owner, and is lost if the system lies within that."""
        if owner not in self._generals:
            return inner
        if inner != outer:
            within = Place(place.wholes[: inner + 1], ())
            self._leave_out(line, owner, _FROM_ABOVE, "too high", (within,), unless=self._ends.block(place, outer))
        return outer

    def _places(self, line: Element, owner: Element) -> list[list[Place]] | None:
        """Return the places of each end, or None for a line that does not join parts."""
        found, context = [], owner.path()
        located = [
            (reference, self._features.locate(reference, writer, context))
            for reference, writer in self._references(line)
        ]
        if self._is_bound_port(line):
            return [
                [place]
                for path in (line.path(), *(path for _, path in located))
                if path and (place := self._ends.place((*context, path[-1]) if path[-1] is line else path))
            ]
        for reference, path in located:
            paths = self._features.standing_for(path) if path else self._nearest(reference, line, context)
            places = [place for path in paths or () if (place := self._ends.place(path))]
            if not paths:
                self._leave_out(line, owner, _UNRESOLVED, "too high", name=written(reference))
                return None
            found.append(places)
            if (
                self._scopes.kind(line) == "allocation"
                and self._scopes.kind(paths[0][-1]) in ("action", "perform")
                and not found[1:]
            ):
                self._allocate(paths[0][-1], located[1:])
                return None
        for place in (place for places in found for place in places):
            self._structure.variants.note_line(place.wholes)
        found = [[place for place in places if not self._ends.is_absent(place)] for places in found]
        if not all(found):
            return None
        if any(self._ends.is_reference(place) for places in found for place in places):
            self._leave_out(line, owner, _REFERENCE, "too high")
            return None
        return found

    def _nearest(self, reference: Reference, line: Element, context: Path) -> list[Path] | None:
        """An item in a port whose definition is missing does not matter, as long as the port is known."""
        path = self._features.locate(reference[:-1], line, context) if reference[1:] else None
        return self._features.standing_for(path) if path and self._scopes.kind(path[-1]) != "part" else None

    def _references(self, line: Element) -> list[tuple[Reference, Element]]:
        """Return each end with the statement that gives it."""
        if self._is_bound_port(line) and (giver := self._features.giver(line)):
            return [(reference, giver) for reference in (references_in(giver.value) or ())[:1]]
        return ends_of(self._scopes, line)

    def _allocate(self, action: Element, hosts: list[tuple[Reference, Path | None]]) -> None:
        paths = (found for _, path in hosts if path for found in self._features.standing_for(path) or ())
        self.allocated += ((action, place) for path in paths if (place := self._ends.place(path)) and not place.rest)

    def _binds_values(self, line: Element, owner: Element, *places: Place) -> bool:
        kinds = {self._scopes.kind(place.rest[0]) if place.rest else "part" for place in places}
        bound = [place.rest[-1] for place in places if place.rest]
        if any(recognise(each.label) for each in bound) or self._are_operands(bound):
            self._leave_out(line, owner, _BOUND_VALUE, "either")
        elif kinds == {"part"}:
            self._leave_out(line, owner, _NO_MEANING, "either")
        return "port" not in kinds and "item" not in kinds

    def _are_operands(self, bound: list[Element]) -> bool:
        """Return whether a tag rests on one of these attributes, and they have values of their own."""
        return not self._structure.attributes.operands.isdisjoint(bound) and all(map(self._features.giver, bound))

    def _relate(self, line: Element, owner: Element, ends: list[list[Place]]) -> None:
        kind = self._scopes.kind(line)
        if kind != "allocation" or any(place.rest for places in ends for place in places):
            self._leave_out(
                line, owner, _NO_MEANING, "none" if kind == "message" else "too high", (ends[0][0], ends[-1][0])
            )
            return
        for client, host in product(ends[0], (place for places in ends[1:] for place in places)):
            depth = _shared_depth(client, host, owner) or 0
            key = line, self._ends.end(client, depth), self._ends.end(host, depth)
            is_inherited = any((general, *key) in self._allocations for general in self._scopes.lineage(owner))
            self._allocations.add((owner, *key))
            if not is_inherited:
                pair = self._ends.use(client, depth), self._ends.use(host, depth)
                identity = f"{self._structure.ids.of_part(line)}#{len(self.needs)}"
                self.needs.setdefault(pair, Need(identity, line.label, "allocation", *pair, line.source))
                if can_fail(self._structure, client.wholes[-1]):
                    own = self._ends.block(client, len(client.wholes) - 1)
                    unless = self._structure.ids.of_part(client.wholes[-1]) if client.wholes[1:] else own
                    self._leave_out(line, owner, _HOSTED, "too high", (host,), unless=unless)

    def _leave_out(
        self,
        line: Element,
        owner: Element,
        reason: str,
        effect: Effect,
        places: tuple[Place, ...] = (),
        name: str = "",
        unless: str = "",
    ) -> None:
        ends = tuple((self._ends.block(place, len(place.wholes) - 1),) for place in places)
        block = "" if owner.kind == "package" or unless else self._structure.ids.of_block(owner)
        label = line.label or name or " to ".join(written(reference) for reference, _ in self._references(line))
        self.left_out[
            LeftOut(
                self._scopes.kind(line),
                label,
                line.source,
                reason,
                effect,
                Code.RELATIONSHIP_UNUSED,
                ends,
                in_block=block,
                unless=unless,
            )
        ] = None


def _innermost(first: Place, second: Place, depth: int) -> int:
    """Go on to the innermost usage that has both ends among its parts, as that may be the system."""
    for whole, (ours, theirs) in enumerate(
        zip(first.wholes[depth + 1 : -1], second.wholes[depth + 1 : -1], strict=False), depth
    ):
        if (
            ours is not theirs
            or ours.owner is not first.wholes[whole]
            or not ours.members
            or "variant" in ours.prefixes
        ):
            break
        depth = whole + 1
    return depth


def _shared_depth(first: Place, second: Place, owner: Element) -> int | None:
    """Return the depth of the whole in which a line holds: its owner, or else the nearest that has both its ends."""
    shared = 0
    while shared < min(len(first.wholes), len(second.wholes)) and first.wholes[shared] is second.wholes[shared]:
        shared += 1
    if not shared:
        return None
    return first.wholes.index(owner) if owner in first.wholes[:shared] else shared - 1 if owner.kind != "package" else 0
