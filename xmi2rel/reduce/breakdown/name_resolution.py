"""What a name in a data sheet, a tag or a log stands for: an id, a block, a path or a part."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from typing import Literal

from xmi2rel.model.qualified_names import ids_named
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.usages import PartUsage, escape

_STEP = re.compile(r"(?:\\.|[^/])+", re.DOTALL)
_COPY = re.compile(r"(.*?)\s*\[(\d{1,9})\]", re.DOTALL)
_PREFIX = re.compile(r"(block|path|function|chain|link|actor)\s*:(.*)", re.IGNORECASE | re.DOTALL)

_OTHERS = ("link", "requirement", "actor", "function", "chain")

# The copy that a path asks for at each part usage where it names one.
Copies = tuple[tuple[PartUsage, int], ...]


@dataclass(frozen=True, slots=True)
class Reading:
    """One way to take a name. `ids` are the elements that it names."""

    kind: Literal["path", "part", "block", "other"]
    usages: frozenset[PartUsage]
    ids: tuple[str, ...] = ()
    copies: Copies = ()
    # The path leads through a part that others subset, and so names them less closely than their own paths do.
    indirect: bool = False
    # For the kind "other": function, chain, link, actor or requirement.
    what: str = ""


def exact(name: str) -> str:
    """Return a name with its Unicode form and its spaces normalised."""
    return " ".join(unicodedata.normalize("NFC", name).split())


def loose(name: str) -> str:
    """Return a normalised name without letter case."""
    return exact(name).casefold()


class Names:
    """Resolves ids, block names, part names and paths to part usages."""

    def __init__(self, definitions: BlockDefinitions, usages: list[PartUsage]) -> None:
        self._definitions = definitions
        self._usages = usages
        self._uses: dict[str, set[PartUsage]] = defaultdict(set)
        for usage in usages:
            for block in definitions.lineage(usage.block.id if usage.block else None):
                self._uses[block.id].add(usage)
            for part in definitions.versions(usage.part) if usage.part else ():
                self._uses[part.id].add(usage)
            for collection in usage.collection_ids:
                self._uses[collection].add(usage)
        self._indexes: dict[Callable[[str], str], _Index] = {}

    def readings(self, text: str) -> list[Reading]:
        """Return the readings that match, most specific first. Letter case counts unless nothing matches with it."""
        prefixed = _PREFIX.fullmatch(text.strip())
        for key in (exact, loose):
            found = self._readings(prefixed[2] if prefixed else text, key)
            if prefixed:
                wanted = prefixed[1].lower()
                found = [reading for reading in found if (reading.what or reading.kind) == wanted] or self._readings(
                    text, key
                )
            if found:
                return found
        # SysML v2 also has quoted, partly qualified and short names.
        ids = ids_named(self._definitions.model.qualified_names, prefixed[2] if prefixed else text)
        return [reading for identity in ids for reading in self._readings(identity, exact) if reading.kind != "path"]

    def key_of(self, kind: str, key: str, name: str) -> str:
        """Return a prefix with the name of a link, an actor or a chain, or with its id where the name repeats."""
        text = f"{kind}:{name.strip()}"
        return text if name.strip() and [found.ids for found in self.readings(text)] == [(key,)] else f"{kind}:{key}"

    def nearest(self, text: str) -> list[str]:
        """Return up to three known names that resemble the text."""
        model = self._definitions.model
        known = [usage.path for usage in self._usages] + [block.name for block in model.blocks]
        others = (model.parts, model.chains, model.functions, model.actors, model.routes)
        known += [element.name for elements in others for element in elements]
        by_key = {loose(name): name.strip() for name in known[:20_000] if name.strip()}
        prefixed = _PREFIX.fullmatch(text.strip())
        return [by_key[key] for key in get_close_matches(loose(prefixed[2] if prefixed else text), by_key, 3, 0.5)]

    def _readings(self, text: str, key: Callable[[str], str]) -> list[Reading]:
        if key not in self._indexes:
            self._indexes[key] = _Index(self._definitions, self._usages, key)
        index, name = self._indexes[key], key(text)
        found = list(index.paths(name))
        kinds: tuple[Literal["part", "block"], ...] = ("part", "block")
        for kind in kinds:
            if ids := index.ids[kind].get(name):
                usages = frozenset(usage for element_id in ids for usage in self._uses.get(element_id, ()))
                found.append(Reading(kind, usages, tuple(dict.fromkeys(ids))))
        for what in _OTHERS:
            if ids := index.ids[what].get(name):
                found.append(Reading("other", frozenset(), tuple(dict.fromkeys(ids)), what=what))
        return found


class _Index:
    """Names under one way of comparing them."""

    def __init__(self, definitions: BlockDefinitions, usages: list[PartUsage], key: Callable[[str], str]) -> None:
        model = definitions.model
        self._root = usages[0]
        self._root_name = key(self._root.step)
        self._children: dict[tuple[PartUsage | None, str], list[PartUsage]] = defaultdict(list)
        for usage in usages[1:]:
            self._children[usage.parent, key(usage.step)].append(usage)
        # By assembly and the name of a subsetted part: the usages that subset it, and its id.
        self._members: dict[tuple[PartUsage | None, str], dict[PartUsage, str]] = defaultdict(dict)
        for usage in usages[1:]:
            for collection in usage.collections:
                place = usage.parent, key(escape(definitions.name_of(collection)))
                if collection.name.strip() or place in self._children:
                    self._members[place][usage] = collection.id
        self.ids: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
        kinds = (
            ("block", model.blocks),
            ("part", model.parts),
            ("link", model.all_flows),
            ("link", model.routes),
            ("requirement", model.requirements),
            ("actor", model.actors),
            ("function", model.functions),
            ("chain", model.chains),
        )
        for kind, elements in kinds:
            for element in elements:
                self.ids[kind][key(element.id)].append(element.id)
                self.ids[kind][key(element.name)].append(element.id)

    def paths(self, text: str) -> Iterable[Reading]:
        """Return the readings of the text as a path, which may start with the system's name."""
        steps = [step.strip() for step in _STEP.findall(text)]
        found = self._walk(steps) if steps else []
        if not found and steps and steps[0] == self._root_name:
            found = self._walk(steps[1:])
        return found

    def _walk(self, steps: list[str]) -> list[Reading]:
        reached = [Reading("path", frozenset([self._root]))]
        for step in steps:
            reached = [further for reading in reached for further in self._further(reading, step)]
        return reached

    def _further(self, reading: Reading, step: str) -> list[Reading]:
        children = [found for usage in reading.usages for found in self._step(usage, step)]
        members = {
            member: key for usage in reading.usages for member, key in self._members.get((usage, step), {}).items()
        }
        # A copy's number under several parts is ambiguous, and so makes several readings.
        if (not members and not reading.indirect) or (len(children) > 1 and any(more for _, more in children)):
            return [Reading("path", frozenset([child]), copies=reading.copies + more) for child, more in children]
        usages = frozenset([*members, *(child for child, _ in children)])
        copies = reading.copies + tuple(number for _, more in children for number in more)
        return [Reading("path", usages, tuple(sorted(set(members.values()))), copies, True)] if usages else []

    def _step(self, usage: PartUsage, step: str) -> list[tuple[PartUsage, Copies]]:
        if (usage, step) not in self._children and (numbered := _COPY.fullmatch(step)):
            return [(child, ((child, int(numbered[2])),)) for child in self._children.get((usage, numbered[1]), ())]
        return [(child, ()) for child in self._children.get((usage, step), ())]
