"""The system's composition before instances are made: a part usage per path without copy numbers."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from xmi2rel.engine.graphs import strong_components
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, InputError, Source, refuse
from xmi2rel.model.elements import Actor, Block, Flow, Part
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.outside_hosts import OutsideHosts

MAX_DEPTH = 1000


@dataclass(eq=False, slots=True)
class PartUsage:
    """A part at one path. The system's own has no part and no parent, and its path is the system's name."""

    step: str
    path: str
    part: Part | None
    block: Block | None
    source: Source
    parent: "PartUsage | None" = None
    depth: int = 0
    # Deployed on its parent, as opposed to being built into it.
    deployed: bool = False
    # Its parts are all deployed elsewhere, so it is a folder and not a lowest-level item.
    emptied: bool = False
    # No part of the system, but there because it hosts one.
    borrowed: bool = False
    children: list["PartUsage"] = field(default_factory=list)
    # The parts that it subsets, nearest first.
    collections: tuple[Part, ...] = ()
    # The ids of the subsetted parts that it is a copy of, with those of the parts that they redefine.
    collection_ids: frozenset[str] = frozenset()
    # Other parts subset it, so it stands only for the copies that they leave over.
    is_subsetted: bool = False
    # The link or actor that it is, where that has failure data.
    stands_for: Flow | Actor | None = None
    # For an actor: the ids of the actors in it and round it, which need it. For a variant: its variation's.
    aliases: frozenset[str] = frozenset()

    @property
    def is_actor(self) -> bool:
        return isinstance(self.stands_for, Actor)

    @property
    def is_interface(self) -> bool:
        """Whether it is a port, a link or an actor, which says nothing of how the rest of its assembly fails."""
        return bool(self.stands_for or (self.part and self.part.port))


def escape(name: str) -> str:
    """Return a name as a step of a path, with slashes and backslashes escaped."""
    return name.replace("\\", "\\\\").replace("/", "\\/")


def too_many(limit: int, source: Source, element: str) -> InputError:
    """Return the error for a system with more components than the limit."""
    message = (
        f"the system expands to more than {limit:,} components, the limit, at {element[:200]}. Check the "
        "multiplicities, choose a smaller --system, or raise max_components under [limits] in xmi2rel.toml."
    )
    return refuse(Code.LIMIT, message, source, element)


class UsageTree:
    """The system's part usages. `usages` lists each before its children."""

    def __init__(
        self, definitions: BlockDefinitions, root: PartUsage, root_parts: list[Part], limit: int, log: DiagnosticLog
    ) -> None:
        self._definitions = definitions
        self._log = log
        self._hosted = _hosted(definitions)
        self.moved = {part.id for parts in self._hosted.values() for part in parts}
        self._outside = OutsideHosts(definitions, root.block, self._hosted)
        self.usages: list[PartUsage] = []
        if self._at_least(root_parts) > limit:
            raise too_many(limit, root.source, root.path)
        waiting = [root]
        while waiting:
            usage = waiting.pop()
            self.usages.append(usage)
            self._fill(usage, root_parts if usage is root else self._parts_in(usage))
            self._mark_subsets(usage)
            waiting.extend(reversed(usage.children))
            if len(self.usages) + len(waiting) > limit + 1:
                raise too_many(limit, usage.source, usage.path)

    def _at_least(self, parts: list[Part]) -> int:
        """How many part usages these parts make, counted block by block, so that an explosion is refused unbuilt."""
        ids = list(self._definitions.blocks)
        number = {block: place for place, block in enumerate(ids)}

        def blocks_in(inside: list[Part]) -> list[int]:
            return [number[part.block] for part in inside if part.block and part.id not in self.moved]

        size: dict[int, int] = {}
        for loop in strong_components(
            blocks_in(parts), lambda index: blocks_in(self._definitions.parts_of(ids[index]))
        ):
            inner = {index: blocks_in(self._definitions.parts_of(ids[index])) for index in loop}
            size.update({index: 1 + sum(size.get(other, 0) for other in inner[index]) for index in loop})
        return sum(size[index] for index in blocks_in(parts)) - len(size)

    def _parts_in(self, usage: PartUsage) -> list[Part]:
        return self._definitions.parts_of(usage.block.id if usage.block else None)

    def _fill(self, usage: PartUsage, parts: list[Part]) -> None:
        hosted = self._hosted.get(usage.part.id, []) if usage.part else self._on_the_system(usage)
        if not parts and not hosted:
            return
        if usage.depth >= MAX_DEPTH:
            message = f"parts are nested more than {MAX_DEPTH:,} deep, the limit. Choose a smaller --system."
            raise refuse(Code.LIMIT, message, usage.source)
        staying = [part for part in parts if part.id not in self.moved]
        usage.emptied = bool(parts) and not staying and not hosted
        borrowed = [] if usage.parent else self._outside.parts
        inside = self._outside.kept(usage.part, staying, hosted) if usage.borrowed and usage.part else staying + hosted
        variant_of = {variant.id: part for part in inside for variant in part.variants}
        kept = self._without_recursion(usage, [own for part in inside + borrowed for own in (part, *part.variants)])
        for part, step in zip(kept, self._steps(kept), strict=True):
            path = f"{usage.path}/{step}" if usage.parent else step
            block = self._definitions.blocks[part.block] if part.block else None
            usage.children.append(
                PartUsage(step, path, part, block, part.source, usage, usage.depth + 1, part.id in self.moved)
            )
            if part.id in variant_of:
                usage.children[-1].aliases = frozenset(
                    own.id for own in self._definitions.versions(variant_of[part.id])
                )
            usage.children[-1].borrowed = part in borrowed or (usage.borrowed and not self._outside.owns(part))

    def _mark_subsets(self, usage: PartUsage) -> None:
        collections = self._definitions.collections_in(usage.block.id if usage.block else None)
        subsetted = {collection.id for found in collections.values() for collection in found}
        for child in usage.children if collections else ():
            assert child.part
            child.collections = collections.get(child.part.id, ())
            child.is_subsetted = child.part.id in subsetted
            parts = (child.part, *child.collections) if child.is_subsetted else child.collections
            child.collection_ids = frozenset(older.id for part in parts for older in self._definitions.versions(part))

    def _on_the_system(self, root: PartUsage) -> list[Part]:
        """Deployment is on a part. A system that is a block used once is that part."""
        uses = [part for part in self._definitions.model.parts if root.block and part.block == root.block.id]
        if deployed := next((part for part in uses if part.id in self.moved), None):
            message = (
                f"{root.path} is deployed on a host outside it, which is taken to work. "
                "To count the host, analyse the assembly above."
            )
            self._log.add(Code.OUTSIDE_SYSTEM, message, deployed.source, root.path)
        hosts = [part for part in uses if self._hosted.get(part.id)]
        if len(uses) > 1 and hosts:
            message = (
                f"{root.path} is used {len(uses)} times, so what is deployed on those uses is not counted. "
                "To count it, analyse the assembly above."
            )
            self._log.add(Code.OUTSIDE_SYSTEM, message, hosts[0].source, root.path)
        return self._hosted[hosts[0].id] if len(uses) == 1 and hosts else []

    def _without_recursion(self, usage: PartUsage, parts: list[Part]) -> list[Part]:
        around: set[str] = set()
        above: PartUsage | None = usage
        while above:
            around.update(element.id for element in (above.block, above.part) if element)
            above = above.parent
        kept = []
        for part in parts:
            if part.id in around or (part.block in around and part.id not in self.moved):
                if part.upper == 0:
                    continue
                name, assembly = self._definitions.name_of(part), self._definitions.blocks[part.assembly].name
                message = (
                    f"part {name} of {assembly} would contain itself, so the composition is cut there. "
                    "If it is only a reference, make it not composite."
                )
                self._log.add(Code.RECURSION, message, part.source, name)
            else:
                kept.append(part)
        return kept

    def _steps(self, parts: list[Part]) -> list[str]:
        names = [escape(self._definitions.name_of(part)) for part in parts]
        uses, taken, numbers = Counter(names), set(names), Counter[str]()
        # One that is called "Pump[1]" would share its path with a copy of its sibling "Pump".
        copied = {name for name, part in zip(names, parts, strict=True) if part.upper != 1}
        uses.update(name for name in names if name.endswith("]") and name.rpartition("[")[0] in copied)
        for place in sorted((place for place, name in enumerate(names) if uses[name] > 1), key=lambda i: parts[i].id):
            name = names[place]
            numbers[name] += 1
            # A sibling may really be called "Pump#1".
            while f"{name}#{numbers[name]}" in taken:
                numbers[name] += 1
            names[place] = f"{name}#{numbers[name]}"
        return names


def _hosted(definitions: BlockDefinitions) -> dict[str, list[Part]]:
    """The parts deployed on each part. A deployment that would take its own host with it is passed over."""
    hosted: dict[str, list[Part]] = defaultdict(list)
    for deployment in definitions.model.deployments:
        deployed = definitions.parts[deployment.deployed]
        inside = [deployed]
        for part in inside:
            more = (*definitions.parts_of(part.block), *hosted.get(part.id, ()))
            inside.extend(other for other in more if other not in inside)
        if all(part.id != deployment.host for part in inside) and deployed not in hosted[deployment.host]:
            hosted[deployment.host].append(deployed)
    return hosted
