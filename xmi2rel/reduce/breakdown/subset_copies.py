"""How many copies subsetted parts have left, and which redundancy group their members make."""

import re
from collections.abc import Mapping

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.elements import Part, Tag
from xmi2rel.model.project import Project
from xmi2rel.reduce.breakdown.name_resolution import loose
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.subsetting import COUNT_TAGS
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.values import TagParser


def recounted_parts(project: Project, parser: TagParser) -> set[str]:
    """Return the ids of the parts whose number of copies a tag or a row may change, if any part subsets another."""
    parts = project.model.parts
    if not any(part.subsets for part in parts):
        return set()

    def counts(tags: tuple[Tag, ...]) -> bool:
        return any(tag.text and (known := parser.name_of(tag)) and known[0] in COUNT_TAGS for tag in tags)

    rows = (loose(row.element) for sheet in project.sheets for row in sheet.rows if counts(row.tags))
    names = {name.strip() for row in rows for name in (row, re.split("[/:]", row)[-1])}
    blocks = {block.id for block in project.model.blocks if counts(block.tags) or loose(block.name) in names}
    return {
        part.id
        for part in parts
        if counts(part.tags) or part.block in blocks or not names.isdisjoint((loose(part.name), loose(part.id)))
    }


def pool_of(usage: PartUsage, sources: Precedence, copies: Mapping[PartUsage, int], log: DiagnosticLog) -> Part | None:
    """Return the subsetted part whose requiredCount makes one group of this usage and its other copies, or None."""
    if not usage.collections and not usage.is_subsetted:
        return None
    giving = sources.parts_giving("requiredCount", usage, copies)
    pools = [part for part in giving if part is not usage.part or usage.is_subsetted]
    if not giving:
        return _pool_by_block(usage, sources)
    if pools and len([part for part in giving if part.upper != 1]) > 1:
        message = (
            f"{usage.path} takes a requiredCount from each of {some_of(part.name for part in giving)}, but can be in "
            f"only one group, that of {pools[-1].name}. Make the inner group an assembly of its own."
        )
        log.add(Code.NESTED_COUNTS, message, usage.source, usage.path, cause="nested counts")
    return pools[-1] if pools else None


def _pool_by_block(usage: PartUsage, sources: Precedence) -> Part | None:
    """A block's requiredCount holds for the copies of a part. Members with several copies each keep their own group."""
    assert usage.parent and usage.part
    for collection in reversed((usage.part, *usage.collections) if usage.is_subsetted else usage.collections):
        members = (other for other in usage.parent.children if collection.id in other.collection_ids)
        if sources.block_gives("requiredCount", collection.block) and all(
            other.is_subsetted or (other.part and other.part.upper == 1) for other in members
        ):
            return collection
    return None
