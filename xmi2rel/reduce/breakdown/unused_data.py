"""Warnings for what a model says and the analysis does not use. Left unsaid, each would overstate something."""

from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.elements import Block, Part
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.model.top_events import TARGET_TAGS
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.system_selection import assemblies_above
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.values import TaggedValues


class UnusedData:
    """Reports model data that the analysis does not use."""

    def __init__(self, definitions: BlockDefinitions, usages: list[PartUsage], log: DiagnosticLog) -> None:
        self._definitions, self._usages, self._root, self._log = definitions, usages, usages[0], log

    def failure_models_outside(self, sources: Precedence, *, is_chosen: bool) -> None:
        """List the blocks that have failure data but are not in the system. That is harmless if the user chose it."""
        above = assemblies_above(self._definitions, self._root.block) if self._root.block else []
        reason = f"These blocks have failure data but are not parts of {self._root.path}, so they are not counted."
        effect: Effect = "none" if is_chosen else "too high"
        reason += "" if is_chosen else " Add any that belong to it as parts."
        for block in self._blocks_outside(above):
            if block.tags and any(tag in sources.of_block(block) for tag in FAILURE_MODEL_TAGS):
                name = block.name.strip() or block.id
                self._log.leave_out(LeftOut("block", name, block.source, reason, effect, Code.OUTSIDE_SYSTEM))

    def targets_outside(self, sources: Precedence) -> None:
        """Report targets on elements outside the system."""
        inside = {part.id for usage in self._usages if usage.part for part in self._definitions.versions(usage.part)}
        inside.update(*(usage.collection_ids for usage in self._usages))
        parts = (part for part in self._definitions.model.parts if part.tags and part.id not in inside)
        elements: list[tuple[Block | Part, TaggedValues]] = [(part, sources.of_element(part)) for part in parts]
        elements += ((block, sources.of_block(block)) for block in self._blocks_outside(()))
        for element, values in elements:
            for tag, own in ((tag, giver) for tag in TARGET_TAGS if (giver := values.giver(tag))):
                message = (
                    f"the {tag} of {own.owner} is not judged, as that is not in {self._root.path}. "
                    "Make it a part of the system, or check it with --system."
                )
                source = own.written[tag][0][0].source
                self._log.add(Code.UNUSED_VALUE, message, source, element.name.strip() or own.owner)

    def tags_on_uses(self, sources: Precedence) -> None:
        """Report failure data on uses of the system's block, as only the block itself is analysed."""
        block = self._root.block
        for part in (part for part in self._definitions.model.parts if block and part.block == block.id):
            if tags := [tag for tag in FAILURE_MODEL_TAGS if tag in sources.of_element(part)]:
                name = self._definitions.name_of(part)
                message = (
                    f"{some_of(tags)} of the part {name} is not counted: the system is the block {self._root.path}, "
                    "and not that use of it. Put it on the block, or analyse the assembly above."
                )
                self._log.add(Code.UNUSED_VALUE, message, part.source, name)

    def rival_supertypes(self, sources: Precedence) -> None:
        """Report values on which two supertypes differ, where neither specialises the other."""
        for block in {usage.block.id: usage.block for usage in self._usages if usage.block}.values():
            lineage = self._definitions.lineage(block.id)
            if all(len(ancestor.supertypes) < 2 for ancestor in lineage):
                continue
            own = {ancestor.id: sources.of_block_alone(ancestor) for ancestor in lineage}
            others = ((tag,) for tag in sources.of_block(block).given() if tag not in FAILURE_MODEL_TAGS)
            for tags in (FAILURE_MODEL_TAGS, *others):
                givers = [ancestor for ancestor in lineage if any(tag in own[ancestor.id] for tag in tags)]
                above = {ancestor.id for ancestor in self._definitions.lineage(givers[0].id)} if givers else set()
                for rival in (ancestor for ancestor in givers if ancestor.id not in above):
                    if _said(own[rival.id], tags) != _said(own[givers[0].id], tags):
                        what = "its failure data" if len(tags) > 1 else tags[0]
                        message = (
                            f"{block.name.strip()} inherits {what} from both {givers[0].name.strip()} and "
                            f"{rival.name.strip()}, which differ. The first is taken. Give it its own."
                        )
                        self._log.add(Code.RIVAL_SOURCES, message, block.source, block.name.strip())

    def _blocks_outside(self, also_inside: Iterable[Block]) -> list[Block]:
        blocks = {*(usage.block.id for usage in self._usages if usage.block), *(block.id for block in also_inside)}
        inside = {supertype.id for block in blocks for supertype in self._definitions.lineage(block)}
        return [block for block in self._definitions.model.blocks if block.id not in inside]


def _said(values: TaggedValues, tags: Iterable[str]) -> dict[str, object]:
    return {tag: tagged.value for tag in tags if (tagged := values.peek(tag))}
