"""Actors, and the properties that are typed by one."""

from collections import defaultdict
from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Actor, End, Flow, Tag
from xmi2rel.readers.uml.ends import resolve, steps_of
from xmi2rel.readers.uml.graph import Node
from xmi2rel.readers.uml.inventory import HARMLESS
from xmi2rel.readers.uml.ports import direction_of, identity
from xmi2rel.readers.uml.structure import UmlStructure, parse_multiplicity
from xmi2rel.readers.uml.syntax import fold
from xmi2rel.readers.uml.unread import has_failure_data, overriding

_NO_FLOW = (
    "These relationships join the system to an actor with failure data, and add no dependency. "
    "Where the system needs the actor, draw an item flow from it. Otherwise make it a «trace»."
)
_COPIES = "These properties stand for several actors, and count as one. Give each actor a property of its own."


class Actors:
    """An actor counts once, unless a block has several properties of its type. Each of those is then an actor."""

    def __init__(self, structure: UmlStructure) -> None:
        self._structure, graph = structure, structure.graph
        self.found: list[Actor] = []
        self.ids = structure.actors
        uses: dict[str | None, list[Node]] = defaultdict(list)
        for node in graph.nodes.values() if structure.actor_ids else ():
            if node.kind == "Property" and node.type in structure.actor_ids and self._is_use(node):
                uses[node.type].append(node)
        kinds = [node for node in graph.nodes.values() if node.id in structure.actor_ids]
        generals = {key for kind in kinds for key in kind.supertypes}
        generals -= {key for link in graph.links.values() for path in link.sources + link.targets for key in path}
        for kind in kinds:
            self.ids[kind.id] = ()
            if uses[kind.id] or kind.id not in generals:
                self._add_kind(kind, uses[kind.id])
        for node in graph.nodes.values() if self.ids else ():
            if node.same_as and node.type in structure.actor_ids:
                self.ids[node.id] = tuple(key for same in node.same_as for key in self.ids.get(same, ()))

    def _is_use(self, node: Node) -> bool:
        """The far end of a plain association is no use of the actor, unless it is drawn or tagged as one."""
        is_drawn = node.id in self._structure.connected
        is_meant = is_drawn or node.aggregation == "composite" or not node.association or has_failure_data(node.tags)
        return is_meant and not node.same_as

    def _add_kind(self, kind: Node, uses: list[Node]) -> None:
        owners = {use.owner for use in uses}
        is_apart = len(owners) < len(uses) or (len(uses) > 1 and any(has_failure_data(use.tags) for use in uses))
        for group in [[use] for use in uses] if is_apart else [uses]:
            self._add(kind, group, is_apart=is_apart)

    def _add(self, kind: Node, uses: list[Node], *, is_apart: bool) -> None:
        structure = self._structure
        parts = tuple(use.id for use in uses if use.id in structure.parts)
        # A part's tags are the part's business, until they say how the actor fails.
        own = tuple(tag for use in uses if use.id not in parts or has_failure_data(use.tags) for tag in use.tags)
        tags: tuple[Tag, ...] = overriding(own, structure.inherited_tags(kind.id))
        actor = Actor(kind.id, kind.name, kind.source, tags, parts=parts)
        if is_apart:
            key = f"{uses[0].id} actor" if parts else uses[0].id
            actor = actor._replace(id=key, name=uses[0].name or kind.name, source=uses[0].source)
        self.found.append(actor)
        self.ids[kind.id] += (actor.id,)
        for use in uses:
            self.ids[use.id] = (actor.id,)
            if (parse_multiplicity(use.multiplicity) or (1, 1))[0] > 1:
                structure.graph.leave_out("actor", _COPIES, use, code=Code.BAD_MULTIPLICITY, ends=((actor.id,),))

    def split(self, flows: Iterable[Flow]) -> tuple[tuple[Flow, ...], tuple[Flow, ...]]:
        """Return the flows between blocks and parts, and those with an actor at an end.

        A flow to a part that is typed by an actor is in both, as only the choice of the system says which that is.
        """
        inside, outside, actors = [], [], {actor.id for actor in self.found}
        for flow in flows:
            source, target = self._seen_from_outside(flow.source), self._seen_from_outside(flow.target)
            is_inside = actors.isdisjoint((flow.source.block, flow.target.block))
            if is_inside:
                inside.append(flow)
            if not actors.isdisjoint((source.block, target.block)):
                outside.append(
                    (_twin(flow) if is_inside else flow)._replace(source=source, target=target, context=None)
                )
        return tuple(inside), tuple(outside)

    def list_relationships(self, flows: Iterable[Flow]) -> None:
        """List what joins an actor to a block or part, and is no flow. That matters only once the actor can fail."""
        structure, graph = self._structure, self._structure.graph
        joined = {frozenset(map(self._block_at, (flow.source, flow.target))) for flow in flows}
        for link in graph.links.values() if self.ids else ():
            if link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes:
                continue
            members = [end for end in map(graph.node, link.members) if end]
            if link.is_composition or any(end.aggregation == "composite" for end in members):
                continue
            paths = link.sources + link.targets or [(end.type or "",) for end in members]
            actors = [end for path in paths for end in ends_at_actors(structure, path)]
            others = [end for path in paths for end in resolve(structure, path)]
            is_beside = any(frozenset((a.block, self._block_at(b))) in joined for a in actors for b in others)
            is_harmless = not HARMLESS.isdisjoint((fold(link.metaclass), *link.stereotypes))
            if actors and others and not is_harmless and not (is_beside and link.kind == "Association"):
                ends = tuple(
                    tuple(e.parts[-1] if e.parts else e.block or "" for e in side) for side in (actors, others)
                )
                graph.leave_out("relationship", _NO_FLOW, link, code=Code.RELATIONSHIP_UNUSED, ends=ends)

    def _block_at(self, end: End) -> str | None:
        return self._structure.parts[end.parts[-1]].block if end.parts else end.block

    def _seen_from_outside(self, end: End) -> End:
        if end.parts and self.ids.get(end.parts[-1]):
            return end._replace(parts=(), block=self.ids[end.parts[-1]][0])
        return end._replace(may_start_outside=True) if self.ids else end


def ends_at_actors(structure: UmlStructure, path: tuple[str, ...]) -> list[End]:
    """Return the ends at the actors that a path of ids leads to, or at their port."""
    steps = steps_of(structure, path) if structure.actors else []
    ports = [step for step in steps if step.kind == "Port"]
    holders = [step.id for step in steps if step.kind != "Port"] or [port.owner or "" for port in ports[:1]]
    keys = next((structure.actors[key] for key in holders if key in structure.actors), ())
    if not keys or not ports:
        return [End(block=key) for key in keys]
    port, direction = identity(structure, ports), direction_of(structure, ports)
    return [End((), key, port, ports[-1].name, direction) for key in keys]


def _twin(flow: Flow) -> Flow:
    def renamed(key: str) -> str:
        return f"{key} actor"

    copy_of = flow.copy_of and renamed(flow.copy_of)
    return flow._replace(id=renamed(flow.id), copy_of=copy_of, runs_on=tuple(map(renamed, flow.runs_on)))
