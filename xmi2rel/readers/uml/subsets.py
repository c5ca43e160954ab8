"""Parts that gather other parts, as Cameo's roll-up patterns make them, or whose copies others take over."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Part
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Graph


def settle_collections(graph: Graph, parts: dict[str, Part]) -> None:
    """Remove roll-up collections from `parts`."""
    rollups = set()
    for key in dict.fromkeys(key for part in parts.values() for key in part.subsets):
        collection = parts[key]
        if collection.block == collection.assembly and (collection.lower, collection.upper) == (0, None):
            # Every lowest-level item inherits it too, and has nothing to put in it.
            rollups.add(key)
            message = "Roll-up collections only gather other parts, and are no parts themselves."
            graph.remark(Code.SKIPPED, message, graph.nodes[key])
            if any(tag.text and recognise(tag.name) for tag in collection.tags):
                reason = "The tags of a roll-up collection are not used. Move them to the parts that it gathers."
                graph.leave_out(
                    "value", reason, graph.nodes[key], code=Code.UNUSED_VALUE, ends=((collection.assembly,),)
                )
    if rollups:
        _remove(parts, rollups)


def report_lost_copies(graph: Graph, parts: dict[str, Part]) -> None:
    """List the parts that state no multiplicity, and so count as fewer than the part that they redefine."""
    heirs: dict[tuple[str, str], list[Part]] = defaultdict(list)
    for part in parts.values():
        for key in part.redefines:
            heirs[part.assembly, key].append(part)
    for (_, key), found in heirs.items():
        if len(found) < parts[key].lower and not any(graph.nodes[part.id].multiplicity for part in found):
            reason = "These parts redefine one with several copies, and count as 1. Give them a multiplicity."
            first = graph.nodes[found[0].id]
            graph.leave_out("multiplicity", reason, first, code=Code.BAD_MULTIPLICITY, ends=((first.id,),))


def _remove(parts: dict[str, Part], gone: set[str]) -> None:
    for key, part in list(parts.items()):
        if key in gone:
            del parts[key]
        elif part.redefines or part.subsets:
            parts[key] = part._replace(
                redefines=tuple(other for other in part.redefines if other not in gone),
                subsets=tuple(other for other in part.subsets if other not in gone),
            )
