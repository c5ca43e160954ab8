"""Sort the properties of the blocks into parts, references and values."""

import re
from collections import defaultdict
from functools import cached_property

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Part, Tag
from xmi2rel.readers.uml.classifiers import NOT_BLOCKS, NOT_PARTS, is_actor, is_owned, is_requirement
from xmi2rel.readers.uml.graph import Graph, Node
from xmi2rel.readers.uml.subsets import report_lost_copies, settle_collections
from xmi2rel.readers.uml.unread import has_failure_data
from xmi2rel.readers.uml.values import UmlValues
from xmi2rel.readers.uml.vsl import plain_tags

_BOUNDS = re.compile(r"(\d{1,18}|\*|-1|n)(?:\.{2,3}(\d{1,18}|\*|-1|n))?")


def parse_multiplicity(text: str) -> tuple[int, int | None] | None:
    """Return the lower and upper bound, or None if the text is neither a number nor a range."""
    match = _BOUNDS.fullmatch("".join(text.split()).strip("[]").lower() or "1")
    if not match:
        return None
    lower, upper = (int(bound) if bound.isdigit() else None for bound in (match[1], match[2] or match[1]))
    if upper is not None and (lower is None or lower > upper):
        return None
    return lower or 0, upper


class UmlStructure(UmlValues):
    """The blocks and parts of a graph."""

    def __init__(self, graph: Graph) -> None:
        super().__init__(graph)
        self.actor_ids = {key for key, node in graph.nodes.items() if is_actor(node) and key not in self.block_ids}
        # The ids of the actors that each classifier and property stands for, once they are known.
        self.actors: dict[str, tuple[str, ...]] = {}
        self.parts: dict[str, Part] = {}
        # Properties that refer to a block without owning it.
        self.references: set[str] = set()
        # Those of them whose connectors have been redrawn to the part that they mean.
        self.followed: set[str] = set()
        self._values: dict[str, list[Tag]] = defaultdict(list)
        for node in graph.nodes.values():
            if node.kind == "Property" and not node.same_as:
                self._sort_property(node)
        for part in list(self.parts.values()):
            if part.redefines or part.subsets:
                self.parts[part.id] = part._replace(
                    redefines=self.parts_for(part.redefines), subsets=self.parts_for(part.subsets)
                )
        settle_collections(graph, self.parts)
        report_lost_copies(graph, self.parts)
        self.blocks = tuple(self._block(node) for node in graph.nodes.values() if node.id in self.block_ids)

    def parts_for(self, keys: tuple[str, ...]) -> tuple[str, ...]:
        """Return the ids of the parts that these properties are, or duplicate."""
        nodes = filter(None, map(self.graph.node, keys))
        return tuple({key: None for node in nodes for key in node.same_as or (node.id,) if key in self.parts})

    @cached_property
    def connected(self) -> set[str]:
        """Return the ids of all that a connector or an information flow ends on, or passes through."""
        links = (link for link in self.graph.links.values() if link.kind in ("Connector", "InformationFlow"))
        return {key for link in links for path in link.sources + link.targets for key in path}

    def _sort_property(self, node: Node) -> None:
        owner = self.graph.node(node.owner)
        if owner is None:
            if is_owned(node):
                message = "Parts whose assembly is not in the file are left out. Export the package that holds it too."
                self.graph.leave_out("part", message, node, code=Code.UNRESOLVED)
        elif owner.id not in self.block_ids:
            if owner.kind != "Property" and is_owned(node) and node.type in self.block_ids:
                self.graph.remark(Code.SKIPPED, "Parts of something that is no block are left out.", node)
        elif NOT_PARTS.intersection(node.stereotypes):
            self.graph.remark(Code.SKIPPED, "Flow and constraint properties are not parts.", node)
        elif self._is_value(node):
            if node.default:
                self._values[owner.id].append(self.value_of(node, node.default))
                # A redefinition replaces the inherited value under that one's name too.
                older = (other for other in map(self.graph.node, node.redefines) if other and other.name != node.name)
                self._values[owner.id] += [
                    self.value_of(node, node.default)._replace(name=redefined.name) for redefined in older
                ]
        elif node.type in self.actor_ids and self._fails_as_actor(node):
            self.graph.remark(Code.READ_ASSUMPTION, "Parts typed by an actor with failure data are that actor.", node)
        elif is_owned(node):
            self._add_part(node, owner)
        else:
            self._add_reference(node)

    def _fails_as_actor(self, node: Node) -> bool:
        return is_owned(node) and not has_failure_data(node.tags) and has_failure_data(self.inherited_tags(node.type))

    def _add_reference(self, node: Node) -> None:
        if node.type in self.block_ids:
            self.references.add(node.id)
        if node.name or not node.association or node.aggregation == "shared":
            message = "References and shared aggregations are not parts; use composition for a part."
            self.graph.remark(Code.SKIPPED, message, node)

    def _compare_copies(self, part: Node, lower: int) -> None:
        holders = (part, *filter(None, map(self.graph.node, self.graph.lineage(part.type)))) if lower > 1 else ()
        copies = next((tag.text for holder in holders for tag in holder.tags if tag.type_name == "resMult"), None)
        if copies not in (None, str(lower)):
            message = "The multiplicity of these parts differs from their resMult, which is taken. Make them agree."
            self.graph.remark(Code.BAD_MULTIPLICITY, message, part)

    def _add_part(self, node: Node, owner: Node) -> None:
        kind = self.graph.node(node.type)
        if kind and (NOT_BLOCKS.intersection(kind.stereotypes) or is_requirement(kind)):
            self.graph.remark(Code.SKIPPED, "Constraints, interfaces and requirements are not parts.", node)
            return
        block = node.type if node.type in self.block_ids else None
        if block is None and kind and kind.kind != "Stub":
            message = "These parts are typed by an actor, an activity or the like, whose parts and tags are not read."
            self._unresolved("type", message + " Make the type a block, or tag the part.", node)
        elif block is None and (node.type or node.type_name):
            message = "The type of these parts is no block of this file, so its parts and tags are unknown."
            self._unresolved("type", message + " Export the package that holds it too.", node, is_lost=bool(node.type))
        if node.instance:
            block = self._type_of_default(node) or block
        if node.redefines and not any(map(self.graph.node, node.redefines)):
            self._unresolved("redefinition", "These parts redefine one that is not in the file. Export it too.", node)
        bounds = parse_multiplicity(node.multiplicity)
        if bounds is None:
            message = f"The multiplicity {node.multiplicity!r} is read as 1. Write a number or a range."
            self.graph.remark(Code.BAD_MULTIPLICITY, message, node)
        name = node.name or ("" if block else kind.name if kind else node.type_name or "")
        lower, upper = bounds or (1, 1)
        tags = node.tags + self.instance_values(self.graph.node(node.instance)) if node.instance else node.tags
        self._compare_copies(node, lower)
        if node.run_state:
            tags = tuple(self._run_state(node.type, tag) if tag in node.run_state else tag for tag in tags)
        self.parts[node.id] = Part(
            node.id, name, owner.id, block, node.source, lower, upper, tags, node.redefines, node.subsets
        )

    def _type_of_default(self, node: Node) -> str | None:
        """A part whose default is an instance of a subtype is of that subtype."""
        default = self.graph.node(node.instance)
        if default is None:
            reason = "The default of these parts is an instance that is not in the files read. Export it too."
            self._unresolved("instance", reason, node, is_lost=True)
        kinds = (key for key in (default.classifiers if default else ()) if key in self.block_ids)
        return next((key for key in kinds if node.type in self.graph.lineage(key)[1:]), None)

    def _unresolved(self, kind: str, reason: str, node: Node, *, is_lost: bool = False) -> None:
        self.graph.leave_out(kind, reason, node, code=Code.UNRESOLVED, ends=((node.id,),), loses_structure=is_lost)

    def _block(self, node: Node) -> Block:
        supertypes = tuple(key for key in dict.fromkeys(node.supertypes) if key in self.block_ids)
        if len(supertypes) < len(set(node.supertypes)):
            message = "These specialise something that is no block of this file, and inherit nothing from it."
            generals = map(self.graph.node, set(node.supertypes) - self.graph.patterns)
            is_lost = any(general is None or general.kind == "Stub" for general in generals)
            remedy = " Make it a block, or export the package that holds it too."
            self._unresolved("supertype", message + remedy, node, is_lost=is_lost)
        values = (plain for tag in self._values.get(node.id, ()) for plain in plain_tags(self.graph, node, tag))
        return Block(node.id, node.name, node.source, (*node.tags, *values), supertypes)
