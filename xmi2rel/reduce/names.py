"""What a name in a data sheet, a tag or a log stands for: an id, a block, a path or a part."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TYPE_CHECKING, Literal

from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.slots import Slot

if TYPE_CHECKING:
    # Components get their values from the sheets, whose rows are matched here.
    from xmi2rel.reduce.components import Component

_STEP = re.compile(r"(?:\\.|[^/])+", re.DOTALL)
_COPY = re.compile(r"(.*?)\s*\[(\d{1,9})\]", re.DOTALL)
_PREFIX = re.compile(r"(block|path)\s*:(.*)", re.IGNORECASE | re.DOTALL)

# The copy that a path asks for at each slot where it names one.
Copies = tuple[tuple[Slot, int], ...]


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to take a name. `ids` are the blocks that it names, or the flows and requirements."""

    kind: Literal["path", "part", "block", "other"]
    slots: frozenset[Slot]
    ids: tuple[str, ...] = ()
    copies: Copies = ()


def components_meant(readings: Iterable[Reading], copies: Mapping[Slot, list["Component"]]) -> list["Component"]:
    """Those of `copies` that the readings name. A reading with copy numbers names only those copies."""
    found = (
        component
        for reading in readings
        for slot in sorted(reading.slots, key=lambda slot: slot.path)
        for component in copies.get(slot, ())
        if all(component.at_depth(step.depth).copy == number for step, number in reading.copies)
    )
    return list(dict.fromkeys(found))


def exact(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).split())


def loose(name: str) -> str:
    return exact(name).casefold()


class Names:
    def __init__(self, catalogue: Catalogue, slots: list[Slot]) -> None:
        self._catalogue = catalogue
        self._slots = slots
        self._uses: dict[str, set[Slot]] = defaultdict(set)
        for slot in slots:
            for block in catalogue.lineage(slot.block.id if slot.block else None):
                self._uses[block.id].add(slot)
            for part in catalogue.versions(slot.part) if slot.part else ():
                self._uses[part.id].add(slot)
        self._indexes: dict[Callable[[str], str], _Index] = {}

    def readings(self, text: str) -> list[Reading]:
        """The readings that match, most specific first. Letter case counts unless nothing matches with it."""
        prefixed = _PREFIX.fullmatch(text.strip())
        for key in (exact, loose):
            found = self._readings(prefixed[2] if prefixed else text, key)
            if prefixed:
                wanted = prefixed[1].lower()
                found = [reading for reading in found if reading.kind == wanted] or self._readings(text, key)
            if found:
                return found
        return []

    def nearest(self, text: str) -> list[str]:
        model = self._catalogue.model
        known = [slot.path for slot in self._slots] + [block.name for block in model.blocks]
        known += [part.name for part in model.parts]
        by_key = {loose(name): name.strip() for name in known[:20_000] if name.strip()}
        prefixed = _PREFIX.fullmatch(text.strip())
        return [by_key[key] for key in get_close_matches(loose(prefixed[2] if prefixed else text), by_key, 3, 0.5)]

    def _readings(self, text: str, key: Callable[[str], str]) -> list[Reading]:
        if key not in self._indexes:
            self._indexes[key] = _Index(self._catalogue, self._slots, key)
        index, name = self._indexes[key], key(text)
        found = list(index.paths(name))
        kinds: tuple[Literal["part", "block", "other"], ...] = ("part", "block", "other")
        for kind in kinds:
            if ids := index.ids[kind].get(name):
                slots = frozenset(slot for one in ids for slot in self._uses.get(one, ()))
                found.append(Reading(kind, slots, tuple(dict.fromkeys(ids))))
        return found


class _Index:
    """Names under one way of comparing them."""

    def __init__(self, catalogue: Catalogue, slots: list[Slot], key: Callable[[str], str]) -> None:
        model = catalogue.model
        self._root = slots[0]
        self._root_name = key(self._root.step)
        self._children: dict[tuple[Slot | None, str], list[Slot]] = defaultdict(list)
        for slot in slots[1:]:
            self._children[slot.parent, key(slot.step)].append(slot)
        self.ids: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        kinds = (
            ("block", model.blocks),
            ("part", model.parts),
            ("other", model.flows),
            ("other", model.requirements),
        )
        for kind, elements in kinds:
            for element in elements:
                self.ids[kind][key(element.id)].append(element.id)
                self.ids[kind][key(element.name)].append(element.id)

    def paths(self, text: str) -> Iterable[Reading]:
        steps = [step.strip() for step in _STEP.findall(text)]
        found = self._walk(steps) if steps else []
        if not found and steps and steps[0] == self._root_name:
            found = self._walk(steps[1:])
        return (Reading("path", frozenset([slot]), copies=copies) for slot, copies in found)

    def _walk(self, steps: list[str]) -> list[tuple[Slot, Copies]]:
        reached: list[tuple[Slot, Copies]] = [(self._root, ())]
        for step in steps:
            reached = [(child, copies + more) for slot, copies in reached for child, more in self._step(slot, step)]
        return reached

    def _step(self, slot: Slot, step: str) -> list[tuple[Slot, Copies]]:
        if (slot, step) not in self._children and (numbered := _COPY.fullmatch(step)):
            return [(child, ((child, int(numbered[2])),)) for child in self._children.get((slot, numbered[1]), ())]
        return [(child, ()) for child in self._children.get((slot, step), ())]
