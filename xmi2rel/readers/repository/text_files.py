"""Which SysML v2 files make one model. They refer to each other by the names that they declare, not by their paths."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from xmi2rel.model.settings import Settings
from xmi2rel.readers.repository.outline import outline_of

Files = tuple[Path, ...]


class TextFiles:
    """Groups files into models, each with the file of its system first. `is_named` says if settings name a file."""

    def __init__(
        self, files: Iterable[Path], is_named: Callable[[Path], bool], settings_of: Callable[[Path], Settings]
    ) -> None:
        self._is_named, self._settings_of = is_named, settings_of
        self.outlines = {file: outline_of(file) for file in files}
        self._declaring: dict[str, list[Path]] = defaultdict(list)
        for file, outline in self.outlines.items():
            for name in outline.tops:
                self._declaring[name].append(file)
        self._uses = {file: self._used_by(file) for file in self.outlines}
        self._touches = {file: set(used) for file, used in self._uses.items()}
        for file, used in self._uses.items():
            for other in used:
                self._touches[other].add(file)
        self._reach, self._models = cache(lambda file: _closure(file, self._uses)), cache(self._models_of_group)

    def users_of(self, file: Path) -> list[Path]:
        """Return the files that use this one, directly or through others."""
        return [other for other in self._group(file) if other != file and file in self._reach(other)]

    def models_with(self, file: Path) -> list[Files]:
        """Return the models that a change to this file may have changed."""
        models = self._models(self._group(file))
        own = [model for model in models if file in self._read_for(model)] or models
        # The file may have lost a name that another model needs, and then nothing links the two.
        is_alone = not any(self.outlines[other].assemblies for other in self._group(file))
        groups = dict.fromkeys(map(self._group, self.outlines))
        broken = (
            model
            for group in groups
            if self._lacks_names(group) and (is_alone or any(file.is_relative_to(other.parent) for other in group))
            for model in self._models(group)
        )
        return list(dict.fromkeys((*own, *broken)))

    def holds_a_system(self, model: Files) -> bool:
        """Return whether a model is more than definitions, requirements or behaviour."""
        return any(self.outlines[file].assemblies or self.outlines[file].is_marked for file in model)

    def _used_by(self, file: Path) -> set[Path]:
        """Of the files that declare a name, those in the nearest folder count."""
        used: set[Path] = set()
        for name in (self.outlines[file].words & self._declaring.keys()) - self.outlines[file].tops:
            near = ([other for other in self._declaring[name] if other.is_relative_to(up)] for up in file.parents)
            found: list[Path] = next(filter(None, near), [])
            is_own = name in self.outlines[file].declared
            used.update(other for other in found if not is_own or name in self.outlines[file].qualifiers)
        return used

    def _group(self, file: Path) -> Files:
        return tuple(sorted(_closure(file, self._touches)))

    def _read_for(self, model: Files) -> set[Path]:
        return set[Path]().union(*map(self._reach, model))

    def _lacks_names(self, group: Files) -> bool:
        outlines = [self.outlines[file] for file in group]
        return bool(set[str]().union(*(each.needs for each in outlines)).difference(*(o.declared for o in outlines)))

    def _models_of_group(self, group: Files) -> list[Files]:
        systems = self._systems(group)
        if not systems:
            return [group]
        if not any(map(self._is_named, systems)):
            settings, marked = (
                self._settings_of(systems[0]),
                [each for each in systems if self.outlines[each].is_marked],
            )
            is_shared = all(self._settings_of(each) is settings for each in systems)
            if is_shared and not marked[1:] and (settings.system or settings.data) and not settings.models:
                # The system and the rows of these settings may lie in any of the files.
                return [tuple(dict.fromkeys((*marked, *systems, *group)))]
        return [self._completed(system, systems, group) for system in systems]

    def _systems(self, group: Files) -> list[Path]:
        """Return the files to check: those that are named, have a mission or a target, or are inside no other."""
        named = [file for file in group if self._is_named(file)]
        built = [file for file in group if self.outlines[file].assemblies]
        marked = [file for file in built if self.outlines[file].is_marked]
        if named:
            return [*named, *(file for file in marked if not any(file in self._reach(each) for each in named))]
        outermost = [file for file in built if not any(self._contains(other, file) for other in built)]
        return list(dict.fromkeys((*marked, *outermost))) or built[:1]

    def _contains(self, outer: Path, inner: Path) -> bool:
        is_used = inner in self._reach(outer) and outer not in self._reach(inner)
        return is_used and not self.outlines[inner].assemblies.isdisjoint(self.outlines[outer].types)

    def _completed(self, system: Path, systems: list[Path], group: Files) -> Files:
        """Add the files that say more about a system, and the imports that its own folder does not supply."""
        read = self._reach(system)
        adding = [
            file
            for file in group
            if file not in read
            and self.outlines[file].adds
            and not (file in systems and self.outlines[file].is_marked)
            and (
                system in self._reach(file)
                or (self._reach(file) & read and self._reach(file).isdisjoint(set(systems) - read))
            )
        ]
        far = sorted(file for file in self._read_for((system, *adding)) if not file.is_relative_to(system.parent))
        return tuple(dict.fromkeys((system, *adding, *far)))


def _closure(start: Path, edges: dict[Path, set[Path]]) -> set[Path]:
    found, waiting = {start}, [start]
    while waiting:
        fresh = edges[waiting.pop()] - found
        found |= fresh
        waiting += fresh
    return found
