"""Which SysML v2 files make one model. They refer to each other by the names that they declare, not by their paths."""

import os
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

from xmi2rel.model.settings import Settings
from xmi2rel.readers.io.locate import is_itself_a_model
from xmi2rel.readers.repository.outline import outline_of
from xmi2rel.readers.sysml2.files import files_in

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
        self._groups: dict[Path, Files] = {}
        self._read_for, self._lacks_names = cache(self._find_read), cache(self._has_missing_names)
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
        groups = {group[0]: group for group in map(self._group, self.outlines)}.values()
        broken = (
            model
            for group in groups
            if self._lacks_names(group) and (is_alone or any(file.is_relative_to(other.parent) for other in group))
            for model in self._models(group)
        )
        return list(dict.fromkeys((*own, *broken)))

    def holds_a_system(self, model: Files) -> bool:
        """Return whether a model is more than definitions, requirements or behaviour."""
        outlines = (self.outlines[file] for file in model)
        return any(each.assemblies or (each.is_marked and each.words & {"part", "satisfy"}) for each in outlines)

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
        if file not in self._groups:
            group = tuple(sorted(_closure(file, self._touches)))
            self._groups |= dict.fromkeys(group, group)
        return self._groups[file]

    def _find_read(self, model: Files) -> set[Path]:
        files = (file for path in model for file in (files_in(path) if path.is_dir() else [path]))
        return set[Path]().union(*map(self._reach, files))

    def _has_missing_names(self, group: Files) -> bool:
        outlines = [self.outlines[file] for file in group]
        return bool(set[str]().union(*(each.needs for each in outlines)).difference(*(o.declared for o in outlines)))

    def _models_of_group(self, group: Files) -> list[Files]:
        systems = self._systems(group)
        if not systems:
            return [group]
        models = [self._completed(system, systems, group) for system in systems]
        if any(map(self._is_named, systems)):
            return models
        settings, marked = self._settings_of(systems[0]), [each for each in systems if self.outlines[each].is_marked]
        if any(self._settings_of(each) is not settings for each in systems):
            return models
        # The system and the rows of such settings may lie in any of the files.
        is_one = (settings.system or settings.data or settings.top_events) and not settings.models and not marked[1:]
        # Without numbers, nothing tells a second system from a list of hazards or stakeholders.
        rated = [model for model in models if any(map(self._has_numbers, self._read_for(model)))]
        return [self._whole((*marked, *systems, *group))] if is_one or not rated else rated

    def _has_numbers(self, file: Path) -> bool:
        return self.outlines[file].has_data or self.outlines[file].is_marked

    def _whole(self, files: Files) -> Files:
        """Return the files, or their folder where other commands would read that as the same model."""
        files, folder = tuple(dict.fromkeys(files)), Path(os.path.commonpath(files))
        is_same = files[1:] and is_itself_a_model(folder) and set(files_in(folder)) == set(files)
        return (folder,) if is_same and self._settings_of(folder) is self._settings_of(files[0]) else files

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
            and self._is_about(file, system, set(systems) - read)
        ]
        far = sorted(file for file in self._read_for((system, *adding)) if not file.is_relative_to(system.parent))
        return tuple(dict.fromkeys((system, *adding, *far)))

    def _is_about(self, file: Path, system: Path, rivals: set[Path]) -> bool:
        """A file that shares only plain definitions with a system is about it, unless it uses another system."""
        shared = self._reach(file) & self._reach(system)
        is_close = system in shared or any(self.outlines[each].assemblies for each in shared & self._uses[file])
        return is_close or (bool(shared) and self._reach(file).isdisjoint(rivals))


def _closure(start: Path, edges: dict[Path, set[Path]]) -> set[Path]:
    found, waiting = {start}, [start]
    while waiting:
        fresh = edges[waiting.pop()] - found
        found |= fresh
        waiting += fresh
    return found
