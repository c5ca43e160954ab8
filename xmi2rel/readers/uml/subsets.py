"""Parts that only gather other parts, as Cameo's roll-up patterns make them."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Part
from xmi2rel.readers.uml.graph import Graph


def settle_collections(graph: Graph, parts: dict[str, Part]) -> None:
    """Remove roll-up collections from `parts`, and report collections with too few members."""
    members: dict[str, list[Part]] = defaultdict(list)
    for part in parts.values():
        for key in part.subsets:
            members[key].append(part)
    rollups = set()
    for key, gathered in members.items():
        collection = parts[key]
        if collection.block == collection.assembly and (collection.lower, collection.upper) == (0, None):
            # Every lowest-level item inherits it too, and has nothing to put in it.
            rollups.add(key)
            message = "Roll-up collections only gather other parts, and are no parts themselves."
            graph.remark(Code.SKIPPED, message, graph.nodes[key])
        elif any(
            _instances(graph, gathered, assembly) < collection.lower
            for assembly in {part.assembly for part in gathered}
        ):
            message = "These have more instances than the parts that subset them, and only those parts are counted."
            graph.remark(Code.BAD_MULTIPLICITY, message + " Add parts for the rest.", graph.nodes[key])
    if rollups:
        _remove(parts, rollups)


def _remove(parts: dict[str, Part], gone: set[str]) -> None:
    for key, part in list(parts.items()):
        if key in gone:
            del parts[key]
        elif part.redefines or part.subsets:
            parts[key] = part._replace(
                redefines=tuple(other for other in part.redefines if other not in gone),
                subsets=tuple(other for other in part.subsets if other not in gone),
            )


def _instances(graph: Graph, gathered: list[Part], assembly: str) -> int:
    lineage = graph.lineage(assembly)
    present = [part for part in gathered if part.assembly in lineage]
    replaced = {key for part in present for key in part.redefines}
    return sum(max(part.lower, 1) for part in present if part.id not in replaced and part.upper != 0)
