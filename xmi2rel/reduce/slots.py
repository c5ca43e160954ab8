"""The system's composition before copies are made: a slot per path without copy numbers."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from xmi2rel.engine.loops import strong_components
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.elements import Block, Part
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.findings import Findings

MAX_DEPTH = 1000


@dataclass(eq=False, slots=True)
class Slot:
    """The system's own slot has no part and no parent, and its path is the system's name."""

    step: str
    path: str
    part: Part | None
    block: Block | None
    source: Source
    parent: "Slot | None" = None
    depth: int = 0
    # Deployed on its parent, as opposed to being built into it.
    deployed: bool = False
    # Its parts are all deployed elsewhere, so it is a folder and not a leaf.
    emptied: bool = False
    children: list["Slot"] = field(default_factory=list)


def escape(name: str) -> str:
    return name.replace("\\", "\\\\").replace("/", "\\/")


def too_many(limit: int, source: Source, element: str) -> InputError:
    message = (
        f"the system expands to more than {limit:,} components, the limit, at {element[:200]}. Check the "
        "multiplicities, choose a smaller --system, or raise max_components under [limits] in xmi2rel.toml."
    )
    return refuse(Code.LIMIT, message, source, element)


class SlotTree:
    """`slots` lists each slot before its children."""

    def __init__(
        self, catalogue: Catalogue, root: Slot, root_parts: list[Part], limit: int, findings: Findings
    ) -> None:
        self._catalogue = catalogue
        self._findings = findings
        self._hosted = _hosted(catalogue)
        self.moved = {part.id for parts in self._hosted.values() for part in parts}
        self.slots: list[Slot] = []
        if self._at_least(root_parts) > limit:
            raise too_many(limit, root.source, root.path)
        waiting = [root]
        while waiting:
            slot = waiting.pop()
            self.slots.append(slot)
            self._fill(slot, root_parts if slot is root else self._parts_in(slot))
            waiting.extend(reversed(slot.children))
            if len(self.slots) + len(waiting) > limit + 1:
                raise too_many(limit, slot.source, slot.path)

    def _at_least(self, parts: list[Part]) -> int:
        """How many slots these parts make, counted block by block, so that an explosion is refused unbuilt."""
        ids = list(self._catalogue.blocks)
        number = {block: place for place, block in enumerate(ids)}

        def blocks_in(inside: list[Part]) -> list[int]:
            return [number[part.block] for part in inside if part.block and part.id not in self.moved]

        size: dict[int, int] = {}
        for loop in strong_components(blocks_in(parts), lambda one: blocks_in(self._catalogue.parts_of(ids[one]))):
            inner = {one: blocks_in(self._catalogue.parts_of(ids[one])) for one in loop}
            size.update({one: 1 + sum(size.get(other, 0) for other in inner[one]) for one in loop})
        return sum(size[one] for one in blocks_in(parts)) - len(size)

    def _parts_in(self, slot: Slot) -> list[Part]:
        return self._catalogue.parts_of(slot.block.id if slot.block else None)

    def _fill(self, slot: Slot, parts: list[Part]) -> None:
        hosted = self._hosted.get(slot.part.id, []) if slot.part else self._on_the_system(slot)
        if not parts and not hosted:
            return
        if slot.depth >= MAX_DEPTH:
            message = f"parts are nested more than {MAX_DEPTH:,} deep, the limit. Choose a smaller --system."
            raise refuse(Code.LIMIT, message, slot.source)
        staying = [part for part in parts if part.id not in self.moved]
        slot.emptied = bool(parts) and not staying and not hosted
        kept = self._without_recursion(slot, staying + hosted)
        for part, step in zip(kept, self._steps(kept), strict=True):
            path = f"{slot.path}/{step}" if slot.parent else step
            block = self._catalogue.blocks[part.block] if part.block else None
            slot.children.append(
                Slot(step, path, part, block, part.source, slot, slot.depth + 1, part.id in self.moved)
            )

    def _on_the_system(self, root: Slot) -> list[Part]:
        """Deployment is on a part. A system that is a block used once is that part."""
        uses = [part for part in self._catalogue.model.parts if root.block and part.block == root.block.id]
        hosts = [part for part in uses if self._hosted.get(part.id)]
        if len(uses) > 1 and hosts:
            message = (
                f"{root.path} is used {len(uses)} times, so what is deployed on those uses is not counted. "
                "To count it, analyse the whole above."
            )
            self._findings.add(Code.OUTSIDE_SYSTEM, message, hosts[0].source, root.path)
        return self._hosted[hosts[0].id] if len(uses) == 1 and hosts else []

    def _without_recursion(self, slot: Slot, parts: list[Part]) -> list[Part]:
        around: set[str] = set()
        above: Slot | None = slot
        while above:
            around.update(element.id for element in (above.block, above.part) if element)
            above = above.parent
        kept = []
        for part in parts:
            if part.id in around or (part.block in around and part.id not in self.moved):
                if part.upper == 0:
                    continue
                name, whole = self._catalogue.name_of(part), self._catalogue.blocks[part.whole].name
                message = (
                    f"part {name} of {whole} would contain itself, so the composition is cut there. "
                    "If it is only a reference, make it not composite."
                )
                self._findings.add(Code.RECURSION, message, part.source, name)
            else:
                kept.append(part)
        return kept

    def _steps(self, parts: list[Part]) -> list[str]:
        names = [escape(self._catalogue.name_of(part)) for part in parts]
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


def _hosted(catalogue: Catalogue) -> dict[str, list[Part]]:
    """The parts deployed on each part. A deployment that would take its own host with it is passed over."""
    hosted: dict[str, list[Part]] = defaultdict(list)
    for deployment in catalogue.model.deployments:
        deployed = catalogue.parts[deployment.deployed]
        inside = [deployed]
        for part in inside:
            more = (*catalogue.parts_of(part.block), *hosted.get(part.id, ()))
            inside.extend(other for other in more if other not in inside)
        if all(part.id != deployment.host for part in inside) and deployed not in hosted[deployment.host]:
            hosted[deployment.host].append(deployed)
    return hosted
