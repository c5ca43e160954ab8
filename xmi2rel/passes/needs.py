"""The rows of a data sheet that would complete a model."""

from collections import defaultdict
from dataclasses import dataclass

from xmi2rel.reduce.components import Component
from xmi2rel.reduce.names import Names
from xmi2rel.reduce.structure import Structure


@dataclass(frozen=True, slots=True)
class Need:
    """`element` picks out one block, or one untyped part, and nothing else."""

    element: str
    name: str
    paths: tuple[str, ...]
    uses: int


def needs_of(structure: Structure) -> list[Need]:
    outline = structure.outline
    names = Names(outline.catalogue, outline.slots.slots)
    lacking: dict[object, list[Component]] = defaultdict(list)
    for component, life in structure.ratings.lives.items():
        if life is None and (component.installed or "spareCost" in component.values):
            slot = component.slot
            lacking[slot.block.id if slot.block else slot].append(component)
    needs = []
    for components in lacking.values():
        slot = components[0].slot
        name = slot.block.name.strip() if slot.block else slot.step
        element = _unambiguous(name, slot.block.id, names) if slot.block else f"path:{slot.path}"
        needs.append(Need(element, name, tuple(dict.fromkeys(one.slot.path for one in components)), len(components)))
    return needs


def _unambiguous(name: str, block: str, names: Names) -> str:
    # A spreadsheet would turn 007 or 1-2 into a number or a date, and # starts a comment.
    for text in (name, f"block:{name}") if name[:1].isalpha() else (f"block:{name}",):
        readings = [reading for reading in names.readings(text) if reading.slots] if name else []
        if len({reading.slots for reading in readings}) == 1 and readings[-1].ids == (block,):
            return text
    return f"block:{block}"
