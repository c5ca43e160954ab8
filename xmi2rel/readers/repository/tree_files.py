"""Which Open-PSA files make one model: those that include each other, or that define the names which another uses."""

from collections.abc import Callable, Collection, Iterable
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.xml import Element, local_name, parse_file
from xmi2rel.readers.openpsa.documents import INCLUDES, Documents, included_file

_HEAD = 1 << 16
_EVENTS = ("gate", "basic-event", "house-event", "event", "set-house-event")
# The kinds of name, by the tags that define or use them.
_SPACES = dict.fromkeys(_EVENTS, "event") | {kind: kind for kind in ("parameter", "rule", "event-tree")}
_SPACES |= {"fault-tree": "container", "component": "container"}
Name = tuple[str, str]
Files = tuple[Path, ...]


class _Names(NamedTuple):
    """The public names of a file with its includes, and those that it uses but lacks."""

    offers: frozenset[Name] = frozenset()
    needs: frozenset[Name] = frozenset()
    has_logic: bool = False


def includes_of(file: Path) -> list[Path]:
    """Return the local files that an XML file includes directly. Damage is reported when the file itself is read."""
    try:
        if not file.is_file() or b"/XInclude" not in file.read_bytes().replace(b"\0", b""):
            return []
        found = (included_file(include, file) for include in parse_file(file).iter(*INCLUDES))
    except (OSError, InputError):
        return []
    return [path for path in found if path]


def _is_tree_file(file: Path) -> bool:
    try:
        with file.open("rb") as stream:
            return b"opsa-mef" in stream.read(_HEAD).replace(b"\0", b"")
    except OSError:
        return False


def _names_in(file: Path) -> _Names:
    try:
        (root,) = Documents({file: parse_file(file)}).roots.values()
    except InputError:
        return _Names(has_logic=True)
    own, public, used = set[Name](), set[Name](), set[Name]()
    for element in root.iter(*_SPACES, *(f"define-{kind}" for kind in _SPACES)):
        tag, name, parent = local_name(str(element.tag)), element.get("name", "").strip(), element.getparent()
        space = _SPACES[tag.removeprefix("define-")]
        if tag.startswith("define-") or (parent is not None and parent.tag == "members"):
            own.add((space, name))
            if tag != "define-component" and not _is_private(element):
                public.add((space, name))
        else:
            used.add(("container", name.partition(".")[0]) if "." in name else (space, name))
    starts = [each.get("event-tree", "").strip() for each in root.iter("define-initiating-event")]
    used.update(("event-tree", name) for name in starts if name)
    return _Names(frozenset(public), frozenset(used - own), any(starts) or root.find(".//define-gate") is not None)


def _is_private(element: Element) -> bool:
    roles = (each.get("role") for each in (element, *element.iterancestors()))
    return next(filter(None, roles), "").strip() == "private"


def _likeness(first: Path, second: Path) -> int:
    """Return how many characters two paths start with alike. A tree's data is often named after it."""
    return len(list(takewhile(lambda pair: pair[0] == pair[1], zip(str(first), str(second), strict=False))))


class TreeFiles:
    """Groups files into models. `around` lists the files near one, and the `given` ones are preferred."""

    def __init__(self, around: Callable[[Path], Iterable[Path]], given: Collection[Path]) -> None:
        self._around, self._given = around, given
        self._names, self._is_tree, self._includes = cache(_names_in), cache(_is_tree_file), cache(includes_of)

    def includers(self, file: Path) -> list[Path]:
        """Return the Open-PSA files that include this one, directly or not, and that no other includes."""
        found = [other for other in self._others(file) if file in self._reach(other)]
        return [outer for outer in found if not any(outer in self._reach(other) for other in found)] or found

    def models_with(self, file: Path) -> list[Files]:
        """Return the files of each model that a file is a part of. Any other kind of model stands alone."""
        if file.suffix.lower() != ".xml" or not self._is_tree(file):
            return [(file,)]
        return [model for outer in self.includers(file) or [file] for model in self._with_users(outer)]

    def _with_users(self, file: Path) -> list[Files]:
        own, others = self._names(file), [other for other in self._others(file) if not self._reach(other) & {file}]
        if own.has_logic and not own.needs:
            # It is a model by itself, which is no reason to parse every tree in the repository.
            others = [other for other in others if other.parent == file.parent or other in self._given]
        needy = [other for other in others if self._names(other).needs]
        models = [model for other in needy for model in self._completed((other,)) if file in model]
        if not models and not own.has_logic:
            # It holds other data for a model, or it has lost the names that a model needs.
            users = (other for other in needy if self._names(other).needs & own.offers and self._fits(file, [other]))
            models = [model for other in users for model in self._completed((other, file))]
            beside = (other for other in needy if other.parent == file.parent)
            models = models or [model for other in beside for model in self._completed((other,)) if self._lacks(model)]
        return models or self._completed((file,))

    def _completed(self, files: Files) -> list[Files]:
        """Return the files with those that define what they lack. Where several fit equally, each gives a model."""
        while lacking := self._lacks(files):
            ranks = {
                other: (len(found), other in self._given, _likeness(other, files[0]))
                for other in self._others(files[0])
                if (found := lacking & self._names(other).offers) and other not in files and self._fits(other, files)
            }
            if not ranks:
                break
            best, *equal = (other for other, rank in ranks.items() if rank == max(ranks.values()))
            if rivals := [other for other in equal if not self._fits(other, [best])]:
                return [model for other in (best, *rivals) for model in self._completed((*files, other))]
            files = (*files, best)
        return [files]

    def _lacks(self, files: Files) -> set[Name]:
        names = [self._names(file) for file in files]
        return set[Name]().union(*(each.needs for each in names)).difference(*(each.offers for each in names))

    def _fits(self, file: Path, files: Iterable[Path]) -> bool:
        twice = (self._names(file).offers & self._names(other).offers for other in files)
        return all(space == "container" for names in twice for space, _ in names)

    def _others(self, file: Path) -> list[Path]:
        near = (path for path in (*self._given, *self._around(file)) if path.suffix.lower() == ".xml")
        found = dict.fromkeys(path.resolve() for path in near if path.is_file() and self._is_tree(path))
        return [path for path in found if path != file]

    def _reach(self, file: Path) -> set[Path]:
        reached = [file]
        for outer in reached:
            reached += {inner.resolve() for inner in self._includes(outer)}.difference(reached)
        return set(reached[1:])
