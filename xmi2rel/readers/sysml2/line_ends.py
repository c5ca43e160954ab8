"""The ends of a line in the order of its definition, and the flows in it that join them."""

from itertools import combinations

from xmi2rel.readers.sysml2.features import references_in
from xmi2rel.readers.sysml2.scopes import Scopes
from xmi2rel.readers.sysml2.syntax import Element, Reference


def ends_of(scopes: Scopes, line: Element) -> list[tuple[Reference, Element]]:
    """Return each end with the statement that gives it. Ends that are named as in the definition take its order."""
    for each in scopes.lineage(line):
        named = list(zip(each.end_names or ("",) * len(each.ends), each.ends, strict=True))
        if not named and not each.is_definition:
            named = [
                (end.redefines[0][-1][-1] if end.redefines else end.label, found[0])
                for end in each.members
                if _is_end(scopes, end) and (found := end.references or references_in(end.value) or end.subsets)
            ]
        if named[1:]:
            positions = _positions(scopes, scopes.lineage(each)[1:]) if any(name for name, _ in named) else {}
            taken = {positions[name]: end for name, end in named if name in positions}
            if len(taken) != sum(name in positions for name, _ in named) or max(taken, default=0) >= len(named):
                return [(end, each) for _, end in named]
            rest = (end for name, end in named if name not in positions)
            return [(taken.get(place) or next(rest), each) for place in range(len(named))]
    return []


def pairs_in(scopes: Scopes, line: Element) -> list[tuple[int, int, bool, str]]:
    """Return which ends are joined, whether in that direction, and by what item."""
    lineage = scopes.lineage(line)
    if scopes.kind(line) == "flow":
        return [(0, 1, True, next((each.payload for each in lineage if each.payload), ""))]
    ends, found = [end for end, _ in ends_of(scopes, line)], []
    for owner in lineage:
        for flow in (member for member in owner.members if member.kind == "flow" and len(member.ends) == 2):
            positions = _positions(scopes, scopes.lineage(owner))
            first, second = (_position(end, positions, ends) for end in flow.ends)
            if first is not None and second is not None and max(first, second) < len(ends):
                found.append((first, second, True, flow.payload))
    return list(dict.fromkeys(found)) or [(*pair, False, "") for pair in combinations(range(max(len(ends), 2)), 2)]


def _is_end(scopes: Scopes, member: Element) -> bool:
    return any("end" in version.prefixes for version in scopes.versions(member))


def _position(reference: Reference, positions: dict[str, int], ends: list[Reference]) -> int | None:
    """A flow names an end, or else goes on from what that end stands for."""
    alike = (place for place, end in enumerate(ends) if reference[: len(end)] == end)
    return positions.get(reference[0][-1], next(alike, None))


def _positions(scopes: Scopes, lineage: list[Element]) -> dict[str, int]:
    """Return the position of each end by its names. An end that redefines none by name does so by position."""
    found: dict[str, int] = {}
    for owner in reversed(lineage):
        found = dict(zip(owner.end_names, range(len(owner.end_names)), strict=True)) | found
        for place, end in enumerate(member for member in owner.members if _is_end(scopes, member)):
            older = (old[-1][-1] for old in end.redefines)
            position = next((found[name] for name in (*older, end.label) if name in found), place)
            found |= dict.fromkeys((end.name, end.short_name), position)
    found.pop("", None)
    return {"source": 0, "target": 1} | found
