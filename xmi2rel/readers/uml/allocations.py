"""Find what performs each activity and action, by «allocate» and by swimlanes."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from xmi2rel.model.elements import End
from xmi2rel.readers.uml.activities import SWIMLANE
from xmi2rel.readers.uml.actors import ends_at_actors
from xmi2rel.readers.uml.ends import resolve
from xmi2rel.readers.uml.graph import Graph, Item, Link, Node
from xmi2rel.readers.uml.needs import ends_below_path, kind_of_need
from xmi2rel.readers.uml.structure import UmlStructure


def owners_of(graph: Graph, node: Node) -> Iterator[Node]:
    """Yield what owns a node, innermost first."""
    seen = {node.id}
    while (owner := graph.node(node.owner)) and owner.id not in seen:
        seen.add(owner.id)
        yield (node := owner)


class Allocations:
    """The performers of the functions with these ids."""

    def __init__(self, structure: UmlStructure, functions: Collection[str]) -> None:
        self._structure, self._graph = structure, structure.graph
        self.performers: dict[str, dict[End, None]] = defaultdict(dict)
        # The allocations and swimlanes that lead to no block, part or actor, by function.
        self.lost: dict[str, list[Item]] = defaultdict(list)
        self.used_links: set[str] = set()
        lanes: dict[str, list[Node]] = defaultdict(list)
        for lane in (node for node in self._graph.nodes.values() if node.kind == SWIMLANE):
            for key in lane.grouped_with:
                lanes[key].append(lane)
        self._represented: dict[str, list[End]] = {}
        for link in self._graph.links.values():
            if kind_of_need(link) == "allocation":
                self._add_link(link, functions)
        for node in (self._graph.nodes[key] for key in functions):
            named = (*map(self._graph.node, node.grouped_with), self._graph.node(node.owner))
            self._add_lanes(
                node, [*lanes.get(node.id, ()), *(lane for lane in named if lane and lane.kind == SWIMLANE)]
            )

    def _add(self, key: str, ends: list[End]) -> None:
        self.performers[key].update((End(end.parts, end.block, may_start_outside=True), None) for end in ends)

    def _add_link(self, link: Link, functions: Collection[str]) -> None:
        clients = [path[-1] for path in link.sources if path and self._is_client(path[-1], functions)]
        for path in link.targets if clients else ():
            ends = ends_below_path(self._structure, link, (path,), "targetpropertypath")
            ends = ends_at_actors(self._structure, path) or ends
            for key in clients:
                if self._graph.nodes[key].kind == SWIMLANE:
                    self._represented.setdefault(key, []).extend(ends)
                elif ends:
                    self._add(key, ends)
                if not ends:
                    self.lost[key].append(link)
            if ends and len(clients) == len(link.sources):
                self.used_links.add(link.id)

    def _is_client(self, key: str, functions: Collection[str]) -> bool:
        return key in functions or (key in self._graph.nodes and self._graph.nodes[key].kind == SWIMLANE)

    def _add_lanes(self, node: Node, lanes: list[Node]) -> None:
        """Of nested swimlanes the innermost counts, and the outer ones say where its part is."""
        nests = [[lane, *(o for o in owners_of(self._graph, lane) if o.kind == SWIMLANE)] for lane in lanes]
        outer = {lane.id for nest in nests for lane in nest[1:]}
        for nest in (nest for nest in nests if nest[0].id not in outer):
            ends: list[End] = []
            for lane in reversed(nest):
                inner = self._ends_of(lane)
                ends = [self._joined(above, end) for end in inner for above in ends or [End()]] or ends
                is_meant = "allocateactivitypartition" in lane.stereotypes and not self.performers[node.id]
                if not inner and (lane.type or (is_meant and lane is nest[0] and not ends)):
                    self.lost[node.id].append(lane)
            self._add(node.id, ends)

    def _ends_of(self, lane: Node) -> list[End]:
        structure, meant = self._structure, self._graph.node(lane.type)
        ends = list(self._represented.get(lane.id, ()))
        if meant:
            keys = structure.parts_for(meant.subsets) if meant.id in structure.references else ()
            found = [end for key in keys or (meant.id,) for end in resolve(structure, (key,))]
            found = ends_at_actors(self._structure, (meant.id,)) or found
            # An activity may have a property of its own for a swimlane to represent.
            is_typed = meant.kind == "Property" and meant.type in structure.block_ids
            ends += found or ([End(block=meant.type)] if is_typed else [])
        return ends

    def _joined(self, above: End, end: End) -> End:
        parts = self._structure.parts
        holders = self._graph.lineage(parts[above.parts[-1]].block) if above.parts else []
        return End(above.parts + end.parts) if end.parts and parts[end.parts[0]].assembly in holders else end
