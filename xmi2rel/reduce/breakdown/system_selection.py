"""Which block is the system."""

from collections import defaultdict
from difflib import get_close_matches

from xmi2rel.engine.graphs import strong_components
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, Source, refuse, some_of
from xmi2rel.model.elements import Block, Part
from xmi2rel.model.qualified_names import ids_named
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.name_resolution import exact, loose
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.usages import PartUsage, escape

MISSION_TAGS = ("missionTime", "missionPhases")


def choose_system(
    definitions: BlockDefinitions, sources: Precedence, name: str | None, log: DiagnosticLog
) -> tuple[PartUsage, list[Part]]:
    """Return the system's part usage and its parts."""
    model = definitions.model
    if not model.blocks:
        message = "holds no blocks or components. Export the package that has the system's structure."
        raise refuse(Code.NO_BLOCKS, message, Source(model.file))
    if name is not None:
        block = _named(definitions, name)
    elif model.root is not None:
        block = definitions.blocks[model.root]
    else:
        marked = [
            candidate for candidate in model.blocks if any(tag in sources.of_block(candidate) for tag in MISSION_TAGS)
        ]
        if model.qualified_names:
            # A usage of a definition is a specialisation of it, and is what the modeller has configured.
            general = {above.id for candidate in marked for above in definitions.lineage(candidate.id)[1:]}
            marked = [candidate for candidate in marked if candidate.id not in general]
            marked = _of_given_file(definitions, marked)
        if not model.parts:
            return _in_series(definitions, marked, log)
        block = _largest(definitions, marked, log)
    return _usage(block.name.strip() or "System", block, block.source), definitions.parts_of(block.id)


def assemblies_above(definitions: BlockDefinitions, block: Block) -> list[Block]:
    """Return a block and the assemblies that contain it, nearest first."""
    used_in: dict[str | None, list[str]] = defaultdict(list)
    for assembly in definitions.blocks:
        for part in definitions.parts_of(assembly):
            used_in[part.block].append(assembly)
    found = {block.id: block}
    level = {block.id}
    while level:
        level = {assembly for inner in level for assembly in used_in[inner]} - found.keys()
        found.update((assembly, definitions.blocks[assembly]) for assembly in sorted(level))
    return list(found.values())


def _usage(name: str, block: Block | None, source: Source) -> PartUsage:
    return PartUsage(escape(name), name, None, block, source)


def _named(definitions: BlockDefinitions, name: str) -> Block:
    blocks, source = definitions.model.blocks, Source(definitions.model.file)
    if name in definitions.blocks:
        return definitions.blocks[name]
    named = ids_named(definitions.model.qualified_names, name)
    typed = [definitions.parts[own].block for own in named if own in definitions.parts]
    # A name that is a definition's and a part's means the definition.
    qualified = [own for own in named if own in definitions.blocks] or list(dict.fromkeys(filter(None, typed)))
    for key in (exact, loose):
        found = [definitions.blocks[own] for own in qualified] or [
            block for block in blocks if key(block.name) == key(name)
        ]
        if len(found) == 1:
            return found[0]
        if found:
            ids = some_of(f"{block.id} (line {block.source.line})" for block in found)
            raise refuse(Code.UNKNOWN_SYSTEM, f"several blocks are called '{name}'. Give one's id: {ids}.", source)
    known = (*blocks, *(instance.block for instance in definitions.model.instances))
    near = get_close_matches(name, {block.name for block in known}, 3, 0.4)
    advice = f"Nearest: {', '.join(near)}." if near else "`xmi2rel inspect` lists the blocks."
    raise refuse(Code.UNKNOWN_SYSTEM, f"no block is called '{name}', so it cannot be the system. {advice}", source)


def _in_series(definitions: BlockDefinitions, marked: list[Block], log: DiagnosticLog) -> tuple[PartUsage, list[Part]]:
    model = definitions.model
    system = marked[0] if marked else None
    if system and any(tag.type_name == "resMult" for tag in system.tags):
        # A block with copies is a component. It only lends its mission to the system that holds them.
        mission = tuple(tag for tag in system.tags if (recognise(tag.name) or ("",))[0] in MISSION_TAGS)
        system = Block(f"system of {system.id}", model.name, system.source, mission)
        definitions.blocks[system.id] = system
    blocks = [block for block in model.blocks if block is not system]
    if blocks:
        message = f"no block has parts, so the {len(blocks)} blocks are taken to be in series."
        log.add(Code.NO_COMPOSITION, message, Source(model.file))
    parts = [Part(f"use of {block.id}", "", block.id, block.id, block.source) for block in blocks]
    name = (system.name if system else model.name).strip() or "System"
    return _usage(name, system, system.source if system else Source(model.file)), parts


def _of_given_file(definitions: BlockDefinitions, marked: list[Block]) -> list[Block]:
    """Another file's system may be reached, as by a `satisfy`, and must not take the place of this file's."""
    model = definitions.model
    foreign = [block for block in marked if block.source.file != model.file]
    own = [
        block
        for block in model.blocks
        if foreign and block.source.file == model.file and definitions.parts_of(block.id)
    ]
    if not own or len(foreign) < len(marked):
        return [block for block in marked if block not in foreign] or marked
    return [block for block in foreign if any(above in own for above in assemblies_above(definitions, block))]


def _largest(definitions: BlockDefinitions, marked: list[Block], log: DiagnosticLog) -> Block:
    if len(marked) == 1:
        return marked[0]
    size, inner = _sizes(definitions)
    roots = [block for block in definitions.model.blocks if size[block.id] and block.id not in inner]
    if definitions.model.qualified_names:
        roots = [root for root in roots if root.source.file == definitions.model.file] or roots
    first, *others = sorted(marked or roots or definitions.model.blocks, key=lambda block: -size[block.id])
    why = "the largest of the blocks that have a mission time" if marked else "the root of the largest tree"
    parts = some_of(map(definitions.name_of, definitions.parts_of(first.id)), 8)
    rivals = f" Runners-up: {some_of(block.name.strip() for block in others)}." if others else ""
    message = (
        f"{first.name.strip()} is taken as the system, as {why}. Its parts: {parts or 'none'}.{rivals} "
        "It may be only the system's context. To confirm or change it, set system in xmi2rel.toml, use --system, "
        "or give the right block a missionTime."
    )
    log.add(Code.SYSTEM_GUESSED, message, first.source, first.name.strip())
    return first


def _sizes(definitions: BlockDefinitions) -> tuple[dict[str, int], set[str]]:
    """How many components each block has below it, and which blocks are inside one that they do not contain."""
    ids = list(definitions.blocks)
    number = {block: place for place, block in enumerate(ids)}

    def typed(place: int) -> list[int]:
        return [number[part.block] for part in definitions.parts_of(ids[place]) if part.block]

    size: dict[str, int] = {}
    inner: set[str] = set()
    for loop in strong_components(range(len(ids)), typed):
        for place in loop:
            parts = definitions.parts_of(ids[place])
            size[ids[place]] = min(sum(max(p.lower, 1) * (1 + size.get(p.block or "", 0)) for p in parts), 10**18)
        inner.update(ids[child] for child in {child for place in loop for child in typed(place)}.difference(loop))
    return size, inner
