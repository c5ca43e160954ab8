"""Warnings for what a model says and the analysis does not use. Left unsaid, each would overstate something."""

from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.elements import Block, Part
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.lives import LIFETIME_TAGS
from xmi2rel.reduce.root import wholes_above
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.sources import Sources
from xmi2rel.reduce.values import Values

_ON_A_LINE = ("nonEssential", "crossStrapped")


class Oversights:
    def __init__(self, catalogue: Catalogue, slots: list[Slot], findings: Findings) -> None:
        self._catalogue, self._slots, self._root, self._findings = catalogue, slots, slots[0], findings

    def lifetimes_outside(self, sources: Sources) -> None:
        above = wholes_above(self._catalogue, self._root.block) if self._root.block else []
        tagged = (one for one in self._blocks_outside(above) if one.tags)
        if outside := [one for one in tagged if any(tag in sources.of_block(one) for tag in LIFETIME_TAGS)]:
            message = (
                f"{len(outside)} blocks have a lifetime but are not parts of {self._root.path}, so they are not "
                f"counted: {some_of(block.name.strip() for block in outside)}. Add any that belong to it as parts."
            )
            self._findings.add(Code.OUTSIDE_SYSTEM, message, outside[0].source, outside[0].name.strip())

    def targets_outside(self, sources: Sources) -> None:
        inside = {part.id for slot in self._slots if slot.part for part in self._catalogue.versions(slot.part)}
        parts = (part for part in self._catalogue.model.parts if part.tags and part.id not in inside)
        elements: list[tuple[Block | Part, Values]] = [(part, sources.of_element(part)) for part in parts]
        elements += ((block, sources.of_block(block)) for block in self._blocks_outside(()))
        for element, values in elements:
            if own := next((layer for layer in values.layers if "reliabilityTarget" in layer.written), None):
                message = (
                    f"the reliabilityTarget of {own.owner} is not judged, as that is not in {self._root.path}. "
                    "Make it a part of the system, or check it with --system."
                )
                source = own.written["reliabilityTarget"][0][0].source
                self._findings.add(Code.UNUSED_VALUE, message, source, element.name.strip() or own.owner)

    def tags_on_uses(self, sources: Sources) -> None:
        """The system is a block, so what its uses say of it is left out."""
        block = self._root.block
        for part in (part for part in self._catalogue.model.parts if block and part.block == block.id):
            if tags := [tag for tag in LIFETIME_TAGS if tag in sources.of_element(part)]:
                name = self._catalogue.name_of(part)
                message = (
                    f"{some_of(tags)} of the part {name} is not counted: the system is the block {self._root.path}, "
                    "and not that use of it. Put it on the block, or analyse the whole above."
                )
                self._findings.add(Code.UNUSED_VALUE, message, part.source, name)

    def tags_on_lines(self, sources: Sources) -> None:
        for flow in self._catalogue.model.flows:
            for layer in sources.of_element(flow).layers:
                for name in (name for name in layer.written if name not in _ON_A_LINE):
                    message = (
                        f"{name} on the flow or connector {layer.owner} has no effect: a line cannot fail, and is "
                        "there whenever its ends are. Model a cable or a bus as a part."
                    )
                    self._findings.add(Code.UNUSED_VALUE, message, layer.written[name][0][0].source, layer.owner)

    def rival_generals(self, sources: Sources) -> None:
        """Two general blocks, of which neither specialises the other, may each give a value."""
        for block in {slot.block.id: slot.block for slot in self._slots if slot.block}.values():
            lineage = self._catalogue.lineage(block.id)
            if all(len(one.generals) < 2 for one in lineage):
                continue
            own = {one.id: sources.of_block_alone(one) for one in lineage}
            others = ((tag,) for tag in sources.of_block(block).given() if tag not in LIFETIME_TAGS)
            for tags in (LIFETIME_TAGS, *others):
                givers = [one for one in lineage if any(tag in own[one.id] for tag in tags)]
                above = {one.id for one in self._catalogue.lineage(givers[0].id)} if givers else set()
                for rival in (one for one in givers if one.id not in above):
                    if _said(own[rival.id], tags) != _said(own[givers[0].id], tags):
                        what = "its lifetime" if len(tags) > 1 else tags[0]
                        message = (
                            f"{block.name.strip()} inherits {what} from both {givers[0].name.strip()} and "
                            f"{rival.name.strip()}, which differ. The first is taken. Give it its own."
                        )
                        self._findings.add(Code.RIVAL_SOURCES, message, block.source, block.name.strip())

    def _blocks_outside(self, also_inside: Iterable[Block]) -> list[Block]:
        blocks = {*(slot.block.id for slot in self._slots if slot.block), *(block.id for block in also_inside)}
        inside = {general.id for block in blocks for general in self._catalogue.lineage(block)}
        return [block for block in self._catalogue.model.blocks if block.id not in inside]


def _said(values: Values, tags: Iterable[str]) -> dict[str, object]:
    return {tag: fact.value for tag in tags if (fact := values.fact(tag))}
