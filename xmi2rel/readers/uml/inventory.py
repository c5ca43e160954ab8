"""List every relationship and all failure data that the file holds and the model does not use.

Nothing here depends on knowing a metaclass or a stereotype. What is not known to be used or harmless is a warning.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cached_property

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Flow, Tag
from xmi2rel.model.left_out import Effect
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.classifiers import is_requirement
from xmi2rel.readers.uml.graph import Item, Link, Node
from xmi2rel.readers.uml.needs import is_structural_allocation, kind_of_need
from xmi2rel.readers.uml.ports import read_ports
from xmi2rel.readers.uml.structure import UmlStructure
from xmi2rel.readers.uml.syntax import fold
from xmi2rel.readers.uml.unread import HARMLESS_FEATURES, findings, has_failure_data, is_failure_data

HARMLESS = frozenset(
    """trace refine verify satisfy derivereqt derive copy import elementimport packageimport expose conform notelink
    nesting comment note text diagram package model""".split()  # noqa: SIM905
)
# Their numbers are terms of a calculation, and belong to nothing that could fail.
_CALCULATIONS = {"constraintblock", "constraintproperty", "faulttree", "valuetype"}
_RELATIONSHIP = (
    "These relationships join blocks or parts of the system, and add no dependency. Where one end needs the other, "
    "draw an item flow, «use» or «allocate» in its place. Otherwise make it a «trace», or accept it in the settings."
)
_TRACE = "These relationships only document the model, and add no dependency."
_BESIDE_FLOW = "These associations and references add nothing to the flows between their ends."
_BEHAVIOUR = "Allocations are read only from an activity, an action, a block or a part, and these are not."
_NO_HOST = (
    "These allocations put a connector on a part, or a part on something that is no block, and add no dependency. "
    "Make the host a part of the system, and allocate to it the parts that need it."
)
_LOOSE_END = "These relationships have an end that is not in the files read. Export the package that holds it too."
_NO_COMPONENT = (
    "These are no blocks or parts, so their failure data, or their type's, is not counted. "
    "Make each a part of the system, or move the data to the block that fails."
)
_NO_FAILURE = "These have failure data, or their type has, but they only describe the system or calculate with it."


def list_unused(
    structure: UmlStructure, flows: Sequence[Flow], used_links: Collection[str], counted: Collection[str]
) -> None:
    """Record in the graph what is left out.

    `used_links` have become needs or allocations, and the failure data of `counted` are an actor's or a link's.
    """
    inventory = _Inventory(structure, flows)
    inventory.list_links(used_links)
    inventory.list_references()
    inventory.list_stereotype_references()
    inventory.list_unread()
    inventory.list_failure_data(counted)


class _Inventory:
    def __init__(self, structure: UmlStructure, flows: Sequence[Flow]) -> None:
        self._structure, self._graph, self._flows = structure, structure.graph, flows
        self._structural = {*structure.block_ids, *structure.parts, *structure.references}
        for features in structure.features.values():
            self._structural.update(n.id for n in features if n.kind == "Port" or n.same_as or self._is_drawn_in(n))

    def _is_drawn_in(self, node: Node) -> bool:
        return node.owner in self._structure.parts

    def _stands_for(self, key: str | None) -> tuple[str, ...]:
        """Return the ids of the blocks or parts that an element is, or is a port or a copy of."""
        structure, seen = self._structure, set()
        while key in self._structural and key not in seen and (node := self._graph.node(key)):
            seen.add(key)
            if node.id in structure.block_ids:
                return (node.id,)
            if parts := structure.parts_for((node.id,)):
                return parts
            key = node.type if node.id in structure.references else node.owner
        return ()

    def _all(self, keys: Iterable[str | None]) -> tuple[str, ...]:
        return tuple({found: None for key in keys for found in self._stands_for(key)})

    def _relate(self, item: Item, first: Iterable[str | None], second: Iterable[str | None]) -> None:
        ends = self._all(first), self._all(second)
        if not all(ends):
            return
        kind = (item.metaclass if isinstance(item, Link) else "") or item.kind
        reason = _RELATIONSHIP
        if not HARMLESS.isdisjoint((fold(kind), *item.stereotypes)):
            reason = _TRACE
        elif item.kind in ("Association", "Property") and frozenset(ends[0] + ends[1]) in self._joined_blocks:
            reason = _BESIDE_FLOW
        if not item.name:
            names = (self._graph.label(self._graph.nodes[ids[0]]) for ids in ends if ids[0] in self._graph.nodes)
            item = Item(item.id, kind, f"{kind} {' to '.join(names)}".strip(), item.source)
        effect: Effect = "too high" if reason == _RELATIONSHIP else "none"
        self._graph.leave_out("relationship", reason, item, effect=effect, code=Code.RELATIONSHIP_UNUSED, ends=ends)

    def _relate_each(self, item: Item, keys: Sequence[str | None]) -> None:
        """List an element with any number of ends, which concerns the system if any two of them are in it."""
        keys = [key for key in keys if self._stands_for(key)]
        if len(keys) > 1:
            self._relate(item, keys[:-1], keys[1:])

    @cached_property
    def _joined_blocks(self) -> set[frozenset[str | None]]:
        parts = self._structure.parts
        pairs = ((flow.source, flow.target) for flow in self._flows)
        return {frozenset(parts[end.parts[-1]].block if end.parts else end.block for end in pair) for pair in pairs}

    @cached_property
    def _realisers(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = defaultdict(list)
        for link in self._graph.links.values():
            if link.metaclass.endswith(("Realization", "Realisation")):
                for path in link.targets:
                    found[path[-1]] += _last(link.sources)
        return found

    def list_links(self, used: Collection[str]) -> None:
        """List the links that are no flow, need or composition."""
        graph = self._graph
        composing = {node.association for node in graph.nodes.values() if node.aggregation == "composite"}
        for link in graph.links.values():
            is_flow = link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes
            if is_flow or link.id in used or link.id in composing or link.is_composition:
                continue
            if link.sources or link.targets:
                self._list_link(link, _last(link.sources), _last(link.targets))
            else:
                self._relate_each(link, [end.type for end in map(graph.node, link.members) if end])

    def _list_link(self, link: Link, sources: list[str], targets: list[str]) -> None:
        graph, need = self._graph, kind_of_need(link)
        known = self._all(sources + targets)
        if self._all(sources) and self._all(targets):
            self._relate(link, sources, targets)
        elif not known or not HARMLESS.isdisjoint((fold(link.metaclass), *link.stereotypes)):
            return
        elif need and self._all(sources) and not all(map(self._is_read, targets)):
            graph.leave_out("relationship", _LOOSE_END, link, code=Code.UNRESOLVED, ends=(known,))
        elif need == "allocation" and is_structural_allocation(self._structure, link):
            graph.leave_out("relationship", _NO_HOST, link, code=Code.RELATIONSHIP_UNUSED, ends=(known,))
        elif need == "allocation":
            code = Code.RELATIONSHIP_UNUSED
            graph.leave_out("relationship", _BEHAVIOUR, link, effect="none", code=code, ends=(known,))
        elif not link.metaclass.endswith(("Realization", "Realisation")):
            # Who uses an interface may need whoever provides it.
            self._relate(link, sources, (key for target in targets for key in self._realisers.get(target, ())))

    def _is_read(self, key: str) -> bool:
        node = self._graph.node(key)
        return node.kind != "Stub" if node else key in self._graph.links or key in self._unread_ids

    @cached_property
    def _unread_ids(self) -> set[str]:
        elements = (element for unread in self._graph.unread for element in unread.element.iter("*"))
        return {text for element in elements for name, text in element.items() if name.endswith("}id")}

    def list_references(self) -> None:
        """List the references that no association stands for and no connector ends on."""
        graph, connected = self._graph, self._structure.connected | self._structure.followed
        for node in [node for node in graph.nodes.values() if node.id in self._structure.references]:
            if node.association not in graph.links and node.id not in connected:
                self._relate(node, (node.owner,), (node.type,))

    def list_stereotype_references(self) -> None:
        """List the tags that point from one block, part or port to another, or to several."""
        for item in (*self._graph.nodes.values(), *self._graph.links.values()):
            keys = [key for tag in item.tags for key in self._pointed_at(tag) if key != item.id]
            if (
                not keys
                or (isinstance(item, Node) and is_requirement(item))
                or (isinstance(item, Link) and item.kind == "Connector")
            ):
                continue
            if isinstance(item, Link) and (kind_of_need(item) or item.kind == "InformationFlow"):
                continue
            name = next(tag.name for tag in item.tags if self._pointed_at(tag))
            label = f"{name} of {self._graph.label(item)}"
            pointing = Item(f"{item.id} {name}", "tag", label, item.source, stereotypes=item.stereotypes)
            if fold(item.kind) not in HARMLESS:
                self._relate_each(pointing, list(dict.fromkeys((item.id, *keys))))

    def _pointed_at(self, tag: Tag) -> list[str]:
        text = tag.text
        if text.startswith("{"):
            # Enterprise Architect refers to elements by their GUIDs.
            text = text.replace("{", " EAID_").replace("}", " ").replace("-", "_")
        keys = [key for key in text.split() if key in self._structural]
        return keys if keys and tag.name not in HARMLESS_FEATURES and not recognise(tag.name) else []

    def list_unread(self) -> None:
        """List the relationships and the failure data in what the scan has not understood."""
        for item, keys in findings(self._graph, self._structural):
            if item.id not in self._graph.links and item.id not in self._structural:
                self._relate_each(self._graph.nodes.get(item.id, item), keys)
            if any(tag.text for tag in item.tags):
                self._leave_out_data(item, (*keys, *self._owners(item)))

    def list_failure_data(self, counted: Collection[str]) -> None:
        """List what is no block or part, and has failure data or a type that has."""
        graph, structure = self._graph, self._structure
        holders = {item.id for item in (*graph.nodes.values(), *graph.links.values()) if self._data_of(item)}
        holders.difference_update(counted)
        if not holders and not counted:
            return
        for node in graph.nodes.values():
            if node.id in structure.block_ids or node.id in structure.parts or node.same_as or is_requirement(node):
                continue
            if node.id in holders and not self._is_drawn_in(node) and not self._is_counted(node):
                self._leave_out_data(node, (*self._owners(node), *self._neighbours.get(node.id, ())))
            elif node.type and not holders.isdisjoint(graph.lineage(node.type)):
                self._list_typed(node)
        for link in graph.links.values():
            is_flow = link.kind in ("Connector", "InformationFlow") or "itemflow" in link.stereotypes
            has_own = link.id in holders and not is_flow and link.id not in graph.nodes
            if has_own or (link.kind == "Connector" and link.id not in counted and self._has_failing_type(link)):
                self._leave_out_data(link, self._ends_of(link))

    def _has_failing_type(self, link: Link) -> bool:
        return has_failure_data(self._structure.inherited_tags(link.type))

    def _list_typed(self, node: Node) -> None:
        if node.kind == "InstanceSpecification" and node.type in self._structure.block_ids:
            self._leave_out_data(node, (node.type,), is_harmless=True)
        elif node.id in self._structure.references and node.type not in self._installed:
            self._leave_out_data(node, (node.owner,))

    @cached_property
    def _installed(self) -> set[str]:
        """Return the blocks that type a part or have one, with their supertypes."""
        used = {key for part in self._structure.parts.values() for key in (part.block, part.assembly)}
        return {key for block in used for key in self._graph.lineage(block)}

    def _data_of(self, item: Item) -> list[Tag]:
        features = self._structure.features.get(item.id, ())
        values = [f.default for f in features if f.default and f.default.text and is_failure_data(f.name)]
        return values + [tag for tag in item.tags if tag.text and is_failure_data(tag.name)]

    def _is_counted(self, node: Node) -> bool:
        """Return whether a block or a part has taken over the data, as a port may from its type."""
        return all(id(tag.source) in self._counted_sources for tag in self._data_of(node))

    @cached_property
    def _counted_sources(self) -> set[int]:
        # By identity, as a whole file may be on one line.
        holders = (self._structure.blocks, self._structure.parts.values(), read_ports(self._structure))
        tags = [holder.tags for kind in holders for holder in kind]
        return {id(tag.source) for held in tags for tag in held}

    def _owners(self, item: Item) -> Iterator[str]:
        seen = set()
        while (owner := self._graph.node(item.owner)) and owner.id not in seen:
            seen.add(owner.id)
            yield owner.id
            item = owner

    def _ends_of(self, link: Link) -> list[str | None]:
        members = (end.type for end in map(self._graph.node, link.members) if end)
        return [*_last(link.sources), *_last(link.targets), *members]

    @cached_property
    def _neighbours(self) -> dict[str | None, list[str | None]]:
        """Return for each element those that it is linked to, or that have a feature of its type."""
        found: dict[str | None, list[str | None]] = defaultdict(list)
        for link in self._graph.links.values():
            for key in (ends := self._ends_of(link)):
                found[key] += ends
        for node in self._graph.nodes.values():
            for key in self._graph.lineage(node.type):
                found[key].append(node.owner)
        return found

    def _leave_out_data(self, item: Item, near: Iterable[str | None], *, is_harmless: bool = False) -> None:
        ids = self._all(near)
        # The values in a structured value of a block may well be meant as that block's.
        is_held = bool(ids) and "valuetype" in item.stereotypes
        is_harmless = is_harmless or not (is_held or _CALCULATIONS.isdisjoint(item.stereotypes))
        self._graph.leave_out(
            "failure data",
            _NO_FAILURE if is_harmless else _NO_COMPONENT,
            item,
            effect="none" if is_harmless else "too high",
            code=Code.DATA_UNUSED,
            ends=(ids,) if ids else (),
        )


def _last(paths: tuple[tuple[str, ...], ...]) -> list[str]:
    return [path[-1] for path in paths if path]
