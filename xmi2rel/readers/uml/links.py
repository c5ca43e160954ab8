"""What a connector says of itself as a link: its type's failure data, and the multiplicities of its ends."""

from collections.abc import Collection
from math import prod

from xmi2rel.model.codes import Code
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.ends import resolve
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.structure import UmlStructure, parse_multiplicity
from xmi2rel.readers.uml.unread import has_failure_data, overriding

_END_BOUNDS = (
    "The multiplicities on the ends of these connectors join each copy to only some copies at the other end, and are "
    "not used. Give the copies parts of their own and connect those, or remove the multiplicities."
)
_NO_CONNECTOR = (
    "These association blocks have failure data or parts, but no connector is read as having their type, so they are "
    "not counted. Move the data to the connectors between the parts, or make the block a part."
)


def inherit_from_types(structure: UmlStructure) -> set[str]:
    """Give each connector the tags of its association. Return the ids of the connectors and types that this covers."""
    graph, covered = structure.graph, set[str]()
    typed = [link for link in graph.links.values() if link.kind == "Connector" and link.type]
    # A connector property is the connector as a part, and counts as one.
    as_parts = {graph.nodes[key].tag("connector") for key in structure.parts} if typed else set()
    for link in typed:
        tags = structure.inherited_tags(link.type)
        is_utility = any((found := recognise(tag.name)) and found[0] == "utility" for tag in tags)
        if link.id not in as_parts and (has_failure_data(tags) or is_utility):
            link.tags = overriding(link.tags, tags)
            covered.update((link.id, *graph.lineage(link.type)))
    return covered


def list_association_blocks(structure: UmlStructure, counted: Collection[str]) -> None:
    """List the association blocks that can fail, and type neither a connector nor a part."""
    graph, parts = structure.graph, structure.parts.values()
    associations = (link for link in graph.links.values() if link.kind == "Association")
    found = [link for link in associations if (link.type or link.id) in structure.block_ids]
    # In a model without parts, every block is counted.
    if not found or not parts:
        return
    types = {part.block for part in parts} | {link.type for link in graph.links.values() if link.kind == "Connector"}
    used = {*counted, *(key for kind in types for key in graph.lineage(kind))}
    assemblies = {part.assembly for part in parts}
    for link in found:
        key = link.type or link.id
        can_fail = has_failure_data(structure.inherited_tags(key)) or not assemblies.isdisjoint(graph.lineage(key))
        if can_fail and key not in used:
            paths = link.sources + link.targets or [(end.type or "",) for end in map(graph.node, link.members) if end]
            ends = (end for path in paths for end in resolve(structure, path))
            near = tuple(end.parts[-1] if end.parts else end.block or "" for end in ends)
            block = graph.nodes[key]
            graph.leave_out("failure data", _NO_CONNECTOR, block, code=Code.DATA_UNUSED, ends=(near,) if near else ())


def report_end_bounds(structure: UmlStructure, link: Link) -> None:
    """List a connector whose ends' multiplicities mean neither each to each nor one to one."""
    paths = link.sources + link.targets
    if len(link.end_bounds) != 2 or len(paths) != 2 or not any(link.end_bounds):
        return
    parts = [[structure.parts[key] for key in structure.parts_for(path)] for path in paths]
    copies = [prod(max(part.lower, 1) for part in side) for side in parts]
    bounds = (parse_multiplicity(text or "*") for text in link.end_bounds)
    most = [min((bound and bound[1]) or count, count) for bound, count in zip(bounds, copies, strict=True)]
    if min(copies) > 1 and most != copies and not (copies[0] == copies[1] and 1 in most):
        ends = tuple((side[-1].id,) for side in parts)
        structure.graph.leave_out("connector", _END_BOUNDS, link, code=Code.CONNECTOR_DOUBT, ends=ends)
