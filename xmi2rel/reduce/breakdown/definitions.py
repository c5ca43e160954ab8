"""The model's blocks and parts by id, with inheritance worked out."""

from collections import defaultdict

from xmi2rel.model.elements import Block, Model, Part


class BlockDefinitions:
    """An index of the model's blocks and parts that resolves inheritance."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.blocks = {block.id: block for block in model.blocks}
        self.parts = {part.id: part for part in model.parts}
        self._own_parts: dict[str, list[Part]] = defaultdict(list)
        for part in model.parts:
            self._own_parts[part.assembly].append(part)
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
        """Return inherited parts, then its own, without those that are redefined or only collect others."""
        if block is None:
            return []
        if block not in self._parts_of:
            parts = [
                part for assembly in reversed(self.lineage(block)) for part in self._own_parts.get(assembly.id, ())
            ]
            gone = {
                other
                for part in parts
                for other in (*(older.id for older in self.versions(part)), *part.subsets)
                if other != part.id
            }
            self._parts_of[block] = [part for part in parts if part.id not in gone]
        return self._parts_of[block]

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
