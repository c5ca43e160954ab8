"""The tags of repair that a subsystem, analysed alone, has from its uses and from the assemblies above it."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from xmi2rel.model.elements import Block, Part
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.tags.values import TaggedValues


class Use(NamedTuple):
    """A part of an assembly, with the part's block."""

    assembly: Block
    part: Part
    block: Block

    def values(self, sources: Precedence) -> list[TaggedValues]:
        """Return the part's values, then its block's."""
        return [sources.of_element(self.part), sources.of_block(self.block)]


Uses = dict[str, list[Use]]


class OuterTags(NamedTuple):
    """The values that give each tag that holds, and why each of the others does not."""

    taken: dict[str, TaggedValues]
    left: dict[str, str]


def outer_tags(
    block: Block | None, names: Iterable[str], definitions: BlockDefinitions, sources: Precedence
) -> OuterTags:
    """Return those of these tags that reach a block from above. One holds if all the block's uses agree on it."""
    found = OuterTags({}, {})
    if block is None:
        return found
    uses: Uses = defaultdict(list)
    for assembly in definitions.blocks.values():
        for part in definitions.parts_of(assembly.id):
            # A use of a subtype is a use too.
            if typed := definitions.blocks.get(part.block or ""):
                for used in definitions.lineage(typed.id):
                    uses[used.id].append(Use(assembly, part, typed))
    for name in names:
        givers = _nearest(name, block, uses, sources)
        given = [values for values in givers if values is not None]
        if not given:
            continue
        read = {tagged.value if (tagged := values.peek(name)) else None for values in given}
        if any(values.unfit(name) for values in given):
            found.left[name] = "its value cannot be read"
        elif len(given) < len(givers) or len(read) > 1:
            found.left[name] = "the uses differ in it"
        elif name == "repairCrews":
            found.left[name] = "the crews may have other work"
        elif name == "proofTestOffset" and any(isinstance(own, tuple) and own[1:] for own in read):
            found.left[name] = "it staggers several copies"
        else:
            found.taken[name] = given[0]
    return found


def _nearest(name: str, block: Block, uses: Uses, sources: Precedence) -> list[TaggedValues | None]:
    """Return the nearest values with the tag on each way up from the block, and None for a way without any."""
    found: list[TaggedValues | None] = []
    waiting, seen = list(uses[block.id]), {block.id}
    for use in waiting:
        assembly = use.assembly
        # On a use of the assembly, the part's tag ranks above the block's.
        for way in [outer.values(sources) for outer in uses[assembly.id]] or [[sources.of_block(assembly)]]:
            values = next((own for own in (*use.values(sources), *way) if _has(own, name)), None)
            if values is not None or not uses[assembly.id]:
                found.append(values)
            elif assembly.id not in seen:
                seen.add(assembly.id)
                waiting += uses[assembly.id]
    return found


def _has(values: TaggedValues, name: str) -> bool:
    return name in values or values.unfit(name) is not None
