"""The hosts that a subsystem's deployed parts run on, where those are no parts of the subsystem."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

from xmi2rel.model.elements import Block, Part
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions


class OutsideHosts:
    """What a system borrows from the model round it. `parts` are the outermost hosts, or the assemblies round them."""

    def __init__(self, definitions: BlockDefinitions, system: Block | None, hosted: Mapping[str, list[Part]]) -> None:
        self._definitions = definitions
        self.parts: list[Part] = []
        self._owned: set[str] = set()
        # The system's parts and everything on the way to them. Of the latter, those that host something.
        self._wanted: set[str] = set()
        self._hosts: set[str] = set()
        # The system's block and the assemblies above it.
        self._above: set[str] = set()
        if hosted and system and system.id != definitions.model.root:
            self._borrow(system, hosted)

    def kept(self, assembly: Part, parts: Iterable[Part], hosted: Iterable[Part]) -> list[Part]:
        """Return what a borrowed part brings along: a host's own parts, but no software of others."""
        only_encloses = assembly.id in self._wanted and assembly.id not in self._hosts
        own = (part for part in parts if part.id in self._wanted or not (only_encloses or part.block in self._above))
        return [*own, *(part for part in hosted if part.id in self._wanted)]

    def owns(self, part: Part) -> bool:
        """Return whether a part belongs to the system itself."""
        return part.id in self._owned

    def _borrow(self, system: Block, hosted: Mapping[str, list[Part]]) -> None:
        definitions = self._definitions
        owners: dict[str, list[str]] = defaultdict(list)
        typed: dict[str | None, list[Part]] = defaultdict(list)
        for block in definitions.blocks:
            for part in definitions.parts_of(block):
                owners[part.id].append(block)
                typed[part.block].append(part)
        hosts: dict[str, list[Part]] = defaultdict(list)
        for host, parts in hosted.items():
            for part in parts:
                hosts[part.id].append(definitions.parts[host])
        above = [system.id]
        for block in above:
            above += {owner for part in typed[block] for owner in owners[part.id]}.difference(above)
        self._above = set(above)
        waiting = self._inside(system) if typed[system.id] else []
        self._owned = {part.id for part in waiting}
        self._wanted = set(self._owned)
        for part in waiting:
            outer = [host for host in hosts[part.id] if host.block != system.id]
            self._hosts.update(host.id for host in outer)
            if not hosts[part.id] and not self.owns(part):
                outer = [use for owner in owners[part.id] if owner not in self._above for use in typed[owner]]
                if not outer:
                    self.parts.append(part)
            waiting += [other for other in outer if other.id not in self._wanted]
            self._wanted.update(other.id for other in outer)

    def _inside(self, system: Block) -> list[Part]:
        found, seen = list(self._definitions.parts_of(system.id)), {system.id}
        for part in found:
            if part.block and part.block not in seen:
                seen.add(part.block)
                found += self._definitions.parts_of(part.block)
        return found
