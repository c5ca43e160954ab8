"""An instance as the system: it specialises its block, and the instances in its slots are its parts."""

from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.elements import Instance, Model
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.name_resolution import exact, loose
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.values import TagParser

_NOT_CHOSEN = (
    "Reliability values on instances are not used. Choose the instance with --system, make the values defaults, "
    "or give them in a data sheet."
)
_NO_PART = (
    "These instances have reliability values and belong to the system, but are in the slot of no part. "
    "Put each in the slot of the part that it stands for."
)
_ELSEWHERE = "These instances have reliability values, but are not in the system."


def with_instance(project: Project, system: str | None) -> tuple[Project, str | None]:
    """Return the project with the instance tree that `system` names as blocks and parts, and its root's id.

    Both come back unchanged where `system` is None or names a block.
    """
    model = project.model
    root = _named(model, system) if system is not None and model.instances else None
    if root is None:
        return project, system
    instances = {instance.block.id: instance for instance in model.instances}
    tree, seen = [root], {root.block.id}
    for instance in tree:
        inside = [part.block for part in instance.parts if part.block and part.block not in seen]
        seen.update(inside)
        tree.extend(instances[key] for key in inside)
    # The slots of the others are their parts' tags, which rank above the tags of the parts that they stand for.
    blocks = (root.block, *(instance.block._replace(tags=()) for instance in tree[1:]))
    parts = tuple(part for instance in tree for part in instance.parts)
    model = replace(model, blocks=model.blocks + blocks, parts=model.parts + parts)
    return replace(project, model=model), root.block.id


def _named(model: Model, name: str) -> Instance | None:
    # Cameo names an instance like its block, but for the first letter's case.
    for key in (exact, loose):
        if any(name == block.id or key(name) == key(block.name) for block in model.blocks):
            return None
        found = [item for item in model.instances if name == item.block.id or key(name) == key(item.block.name)]
        if len(found) > 1:
            ids = some_of(f"{item.block.id} (line {item.block.source.line})" for item in found)
            message = f"several instances are called '{name}'. Give one's id: {ids}."
            raise refuse(Code.UNKNOWN_SYSTEM, message, Source(model.file))
        if found:
            return found[0]
    return None


def list_unused_instances(definitions: BlockDefinitions, usages: list[PartUsage], parser: TagParser) -> None:
    """List the instances that have tags and are not analysed."""
    instances = definitions.model.instances
    if not instances:
        return
    inside = {block.id for usage in usages if usage.block for block in definitions.lineage(usage.block.id)}
    chosen = [instance for instance in instances if instance.block.id in inside]
    held = {key for instance in chosen for key in instance.holds}
    for instance in instances:
        block = instance.block
        if block.id in inside or instance.is_default or not any(tag.text and parser.name_of(tag) for tag in block.tags):
            continue
        entry = LeftOut("instance", block.name or block.id, block.source, _ELSEWHERE, "none", Code.OUTSIDE_SYSTEM)
        if block.id in held:
            entry = entry._replace(reason=_NO_PART, effect="too high", code=Code.UNUSED_VALUE)
        elif not chosen and any(known.id in inside for key in block.supertypes for known in definitions.lineage(key)):
            entry = entry._replace(reason=_NOT_CHOSEN, effect="either", code=Code.UNUSED_VALUE)
        parser.log.leave_out(entry)
