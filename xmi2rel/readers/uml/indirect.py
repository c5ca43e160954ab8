"""List the relationships that reach the system only through an instance, a feature, a package or a connector's type."""

from collections import defaultdict
from collections.abc import Collection

from xmi2rel.model.codes import Code
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.inventory import HARMLESS
from xmi2rel.readers.uml.needs import kind_of_need
from xmi2rel.readers.uml.structure import UmlStructure
from xmi2rel.readers.uml.syntax import attributes, fold
from xmi2rel.readers.uml.unread import is_failure_data

_INDIRECT = (
    "These relationships end on an instance, an operation, a value, a nested port or a package, and add no "
    "dependency. Where one end needs the other, draw it between their blocks or parts. Otherwise make it a «trace»."
)
_LINE_PARTS = "The parts of these connectors' association block are not counted. Model the cable or the bus as a part."
_NEED_TAGS = "Tags on an allocation or a usage have no effect. Remove them, or draw an item flow in its place."


def list_indirect(structure: UmlStructure, needs: Collection[str]) -> None:
    """Record those relationships in the graph. `needs` are the ids of the links that have become needs."""
    graph, code = structure.graph, Code.RELATIONSHIP_UNUSED
    holders, assemblies = _holders(structure), {part.assembly for part in structure.parts.values()}
    for link in graph.links.values():
        if link.id in needs:
            if any(tag.text and recognise(tag.name) and not is_failure_data(tag.name) for tag in link.tags):
                clients = tuple(path[-1] for path in link.sources if path)
                graph.leave_out("value", _NEED_TAGS, link, effect="either", code=Code.UNUSED_VALUE, ends=(clients,))
        elif link.kind == "Connector" and link.type and not assemblies.isdisjoint(graph.lineage(link.type)):
            graph.leave_out("part", _LINE_PARTS, link, code=Code.DATA_UNUSED, ends=((link.owner or "",),))
        elif HARMLESS.isdisjoint((fold(link.metaclass), *link.stereotypes)) and (
            ends := _ends(structure, link, holders)
        ):
            graph.leave_out("relationship", _INDIRECT, link, code=code, ends=ends)


def _holders(structure: UmlStructure) -> dict[str | None, list[str]]:
    """Return the blocks that each operation, value, nested port and package stands for."""
    graph = structure.graph
    found: dict[str | None, list[str]] = defaultdict(list)
    for unread in graph.unread:
        if unread.element.tag in ("ownedOperation", "ownedReception") and unread.owner in structure.block_ids:
            found[attributes(unread.element).get(":id")].append(unread.owner or "")
    for block in structure.blocks:
        if (package := graph.node(graph.nodes[block.id].owner)) and package.kind == "Package":
            found[package.id].append(block.id)
        for node in structure.features.get(block.id, ()):
            if node.kind == "Port":
                for key in set(graph.lineage(node.type)) - structure.block_ids:
                    for inner in (inner for inner in structure.features.get(key, ()) if inner.kind == "Port"):
                        found[inner.id].append(block.id)
            elif node.id not in structure.references and not structure.parts_for((node.id,)):
                found[node.id].append(block.id)
    return found


def _ends(structure: UmlStructure, link: Link, holders: dict[str | None, list[str]]) -> tuple[tuple[str, ...], ...]:
    """Return what each end stands for, if one of them is indirect and they are not the same."""
    graph, need = structure.graph, kind_of_need(link)
    keys = [[path[-1] for path in side if path] for side in (link.sources, link.targets)]
    kinds = {key: node.kind for side in keys for key in side if (node := graph.node(key))}
    # An allocated operation is behaviour, and connectors to features are reported as flows.
    is_dependency = need == "use" or (link.metaclass == "Dependency" and not need)
    is_indirect, ends = False, []
    for side in keys:
        found: list[str] = []
        for key in side:
            if key in structure.block_ids or key in structure.parts:
                found.append(key)
            elif kinds.get(key) == "InstanceSpecification":
                is_indirect = True
                found.append(key)
            elif is_dependency and key in holders and (kinds.get(key) != "Package" or (need and side is keys[1])):
                is_indirect = True
                found += holders[key]
            elif kinds.get(key) == "Port":
                found.append(graph.nodes[key].owner or "")
        ends.append(tuple(dict.fromkeys(found)))
    return tuple(ends) if is_indirect and all(ends) and ends[0] != ends[1] else ()
