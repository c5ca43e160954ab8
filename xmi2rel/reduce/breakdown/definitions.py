"""The model's blocks and parts by id, with inheritance worked out."""

from collections import defaultdict
from collections.abc import Collection

from xmi2rel.model.elements import Block, Model, Part
from xmi2rel.reduce.breakdown.subsetting import collections_among, used_up


class BlockDefinitions:
    """An index of the model's blocks and parts that resolves inheritance."""

    def __init__(self, model: Model, recounted: Collection[str] = ()) -> None:
        """`recounted` has the ids of the parts whose number of copies a tag or a row may change."""
        self._recounted = recounted
        self._collections: dict[str | None, dict[str, tuple[Part, ...]]] = {}
        self.model = model
        self.blocks = {block.id: block for block in model.blocks}
        self.parts = {part.id: part for part in model.parts}
        self.actors = {actor.id: actor for actor in model.actors}
        self._own_parts: dict[str, list[Part]] = defaultdict(list)
        for part in model.parts:
            self._own_parts[part.assembly].append(part)
        # By block: its parts of open multiplicity that nothing fills.
        self.unfilled: dict[str, list[Part]] = {}
        self._lineage: dict[str, list[Block]] = {}
        self._parts_of: dict[str, list[Part]] = {}

    def lineage(self, block: str | None) -> list[Block]:
        """Return a block and its supertypes, nearest first."""
        if block is None:
            return []
        if block not in self._lineage:
            found = [block]
            for known in found:
                found.extend(supertype for supertype in self.blocks[known].supertypes if supertype not in found)
            self._lineage[block] = self._specific_first([self.blocks[known] for known in found])
        return self._lineage[block]

    def parts_of(self, block: str | None) -> list[Part]:
        """Return inherited parts, then its own, without those that are redefined or wholly subsetted."""
        if block is None:
            return []
        if block not in self._parts_of:
            parts = [
                part for assembly in reversed(self.lineage(block)) for part in self._own_parts.get(assembly.id, ())
            ]
            redefined = {older.id for part in parts for older in self.versions(part)[1:]}
            parts = [part for part in parts if part.id not in redefined]
            if collections := collections_among(parts, self.versions):
                self._collections[block] = collections
                recounted = [part.id for part in parts if self._is_recounted(part)]
                gone = used_up(parts, collections, recounted)
                parts = [_typed(part, collections.get(part.id, ())) for part in parts if part.id not in gone]
            absent = {key for assembly in self.lineage(block) for key in assembly.absent}
            if absent := {part.id for part in parts if part.id in absent and not self._is_recounted(part)}:
                self.unfilled[block] = [part for part in parts if part.id in absent and part.upper != 0]
            self._parts_of[block] = [part for part in parts if part.id not in absent]
        return self._parts_of[block]

    def _is_recounted(self, part: Part) -> bool:
        return any(old.id in self._recounted for old in self.versions(part))

    def collections_in(self, block: str | None) -> dict[str, tuple[Part, ...]]:
        """Return, by id, the parts that each part of a block subsets, directly or not, nearest first."""
        self.parts_of(block)
        return self._collections.get(block, {})

    def versions(self, part: Part) -> list[Part]:
        """Return a part and those that it redefines, nearest first."""
        found = [part]
        for known in found:
            older = (self.parts.get(other) for other in known.redefines)
            found.extend(other for other in older if other and other not in found)
        return found

    def name_of(self, part: Part) -> str:
        """Return the part's name, or else that of its block."""
        typed = self.blocks[part.block].name.strip() if part.block else ""
        return part.name.strip() or typed or "(unnamed)"

    @staticmethod
    def _specific_first(blocks: list[Block]) -> list[Block]:
        """In a diamond, a supertype may be nearer than one that specialises it. It still yields."""
        ordered, waiting = blocks[:1], blocks[1:]
        if all(len(block.supertypes) < 2 for block in blocks):
            return blocks
        while waiting:
            supertypes = {supertype for block in waiting for supertype in block.supertypes}
            ordered.append(next((block for block in waiting if block.id not in supertypes), waiting[0]))
            waiting.remove(ordered[-1])
        return ordered


def _typed(part: Part, collections: tuple[Part, ...]) -> Part:
    """A part without a type has that of the part whose copy it is."""
    return (
        part if part.block else part._replace(block=next((other.block for other in collections if other.block), None))
    )
