"""Decide which classifiers are blocks, and which of their properties are parts or values."""

import re
from collections import defaultdict
from functools import cached_property

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Block, Part, Tag
from xmi2rel.model.tags.parsing import is_plain_type
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.graph import Graph, Item, Node
from xmi2rel.readers.uml.subsets import report_lost_copies, settle_collections
from xmi2rel.readers.uml.unread import has_failure_data, overriding
from xmi2rel.readers.uml.vsl import plain_tags, read_tuples

_CLASSES = {"Class", "Component", "AssociationClass", "Node", "Device", "ExecutionEnvironment"}
_DATA = {"DataType", "PrimitiveType", "Enumeration"}
_KINDS_OF_BLOCK = {"block", "system", "subsystem", "external", "systemcontext", "domain"}
_NOT_BLOCKS = {"constraintblock", "interfaceblock", "flowspecification", "valuetype", "enumeration", "faulttree"}
# These are blocks only where the Block stereotype says so too.
_BYSTANDERS = {"actor", "view", "viewpoint"}
_NOT_PARTS = {"constraintproperty", "flowproperty", "participantproperty", "constraintparameter"}
_BOUNDS = re.compile(r"(\d{1,18}|\*|-1|n)(?:\.{2,3}(\d{1,18}|\*|-1|n))?")


def is_requirement(node: Node) -> bool:
    """Return whether a node has a requirement stereotype and is not a block."""
    return "block" not in node.stereotypes and any(name.endswith("requirement") for name in node.stereotypes)


def parse_multiplicity(text: str) -> tuple[int, int | None] | None:
    """Return the lower and upper bound, or None if the text is neither a number nor a range."""
    match = _BOUNDS.fullmatch("".join(text.split()).strip("[]").lower() or "1")
    if not match:
        return None
    lower, upper = (int(bound) if bound.isdigit() else None for bound in (match[1], match[2] or match[1]))
    if upper is not None and (lower is None or lower > upper):
        return None
    return lower or 0, upper


class UmlStructure:
    """The blocks and parts of a graph."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        read_tuples(graph)
        self.features: dict[str | None, list[Node]] = defaultdict(list)
        for node in graph.nodes.values():
            if node.kind in ("Property", "Port"):
                self.features[node.owner].append(node)
        self.block_ids = self._find_blocks()
        self.actor_ids = {key for key, node in graph.nodes.items() if _is_actor(node) and key not in self.block_ids}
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

    def own_tags(self, item: Item) -> tuple[Tag, ...]:
        """Return the tags of something that need not be a block, with the defaults of its value properties."""
        features = (node for node in self.features.get(item.id, ()) if node.kind == "Property")
        values = (self.value_of(node, node.default) for node in features if node.default and self._is_value(node))
        return (*item.tags, *values)

    def inherited_tags(self, key: str | None) -> tuple[Tag, ...]:
        """Return the same for a classifier or an association, with those of its supertypes."""
        tags: tuple[Tag, ...] = ()
        for kind in self.graph.lineage(key):
            if item := self.graph.nodes.get(kind) or self.graph.links.get(kind):
                tags = overriding(tags, self.own_tags(item))
        return tags

    def _find_blocks(self) -> set[str]:
        classes = {node.id: node for node in self.graph.nodes.values() if _could_be_block(node)}
        for node in self.graph.nodes.values():
            if node.kind in _CLASSES and node.id not in classes and not _is_read_otherwise(node):
                message = "Constraint and interface blocks, fault trees, views and actors are no components."
                self.graph.remark(Code.SKIPPED, message, node)
        if not any("block" in node.stereotypes for node in classes.values()):
            for node in classes.values():
                message = "There is no SysML block, so UML classes and components are read as blocks."
                self.graph.remark(Code.UML_FALLBACK, message, node)
            return set(classes)
        queue = [node for node in classes.values() if _KINDS_OF_BLOCK.intersection(node.stereotypes)]
        found = {node.id for node in queue}
        for block in queue:
            # Leaving these out would drop their failures from the system.
            types = [p.type for p in self.features.get(block.id, ()) if _is_owned(p) and not p.default]
            for key in (*block.supertypes, *types):
                if key in classes and key not in found:
                    found.add(key)
                    queue.append(classes[key])
                    message = "Classes that type a part or generalise a block are read as blocks."
                    self.graph.remark(Code.READ_ASSUMPTION, message, classes[key])
        for key, node in classes.items():
            if key not in found:
                self.graph.remark(Code.SKIPPED, "Classes without the block stereotype are left out.", node)
        return found

    def _sort_property(self, node: Node) -> None:
        owner = self.graph.node(node.owner)
        if owner is None:
            if _is_owned(node):
                message = "Parts whose assembly is not in the file are left out. Export the package that holds it too."
                self.graph.leave_out("part", message, node, code=Code.UNRESOLVED)
        elif owner.id not in self.block_ids:
            if owner.kind != "Property" and _is_owned(node) and node.type in self.block_ids:
                self.graph.remark(Code.SKIPPED, "Parts of something that is no block are left out.", node)
        elif _NOT_PARTS.intersection(node.stereotypes):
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
        elif _is_owned(node):
            self._add_part(node, owner)
        else:
            self._add_reference(node)

    def _fails_as_actor(self, node: Node) -> bool:
        return _is_owned(node) and not has_failure_data(node.tags) and has_failure_data(self.inherited_tags(node.type))

    def _add_reference(self, node: Node) -> None:
        if node.type in self.block_ids:
            self.references.add(node.id)
        if node.name or not node.association or node.aggregation == "shared":
            message = "References and shared aggregations are not parts; use composition for a part."
            self.graph.remark(Code.SKIPPED, message, node)

    def _is_value(self, node: Node) -> bool:
        kind = self.graph.node(node.type)
        if "valueproperty" in node.stereotypes:
            return True
        if node.instance and _is_owned(node) and (node.type in self.block_ids or "partproperty" in node.stereotypes):
            return False
        if node.type in self.block_ids:
            # With no SysML profile in the file, a unit may be a plain class.
            return bool(node.default and kind and "block" not in kind.stereotypes and not node.association)
        if node.default or (kind and (kind.kind in _DATA or "valuetype" in kind.stereotypes)):
            return True
        return not node.association and (node.aggregation != "composite" or _is_primitive(node))

    def value_of(self, node: Node, default: Tag) -> Tag:
        """Return a value of a property as a tag, with the property's name and unit."""
        unit, type_name = self._measure(node)
        chosen = self.graph.node(node.instance) if default is node.default else None
        if chosen and chosen.default:
            default = chosen.default
        elif chosen and chosen.kind == "EnumerationLiteral":
            default = default._replace(text=chosen.name)
        elif default is node.default and node.instance and recognise(node.name):
            # Left empty it would be absent, and an inherited value would take its place in silence.
            default = default._replace(text=(chosen and chosen.name) or "(an instance without a value)")
        return default._replace(name=node.name, unit=unit or None, type_name=type_name or None, is_property=True)

    def _measure(self, node: Node) -> tuple[str, str | None]:
        """A value's unit and type. One that names neither keeps those of the property that it redefines or hides."""
        versions = [node]
        for version in versions:
            unit, type_name = self._own_measure(version)
            if unit or (type_name and not is_plain_type(type_name)):
                return unit, type_name
            older = [*filter(None, map(self.graph.node, version.redefines))] or self._named(version.owner, version.name)
            versions.extend(other for other in older if other not in versions)
        return self._own_measure(node)

    def _own_measure(self, node: Node) -> tuple[str, str | None]:
        kind = self.graph.node(node.type)
        kinds = filter(None, map(self.graph.node, self.graph.lineage(kind.id) if kind else ()))
        unit = node.tag("unit") or next(filter(None, (supertype.tag("unit") for supertype in kinds)), "")
        type_name = kind.name if kind else node.type_name
        if declared := self.graph.node(unit):
            unit = declared.name
        elif unit.startswith("_"):
            # The id of a unit in a library that is not at hand. The type's name may still tell.
            unit = ""
            if is_plain_type(type_name or ""):
                type_name = f"{type_name or ''}, whose unit is not in the files read".lstrip(", ")
        return unit, type_name

    def _named(self, block: str | None, name: str) -> list[Node]:
        """Return the properties of that name in a block and its supertypes, nearest first."""
        features = (feature for key in self.graph.lineage(block) for feature in self.features.get(key, ()))
        return [feature for feature in features if feature.kind == "Property" and feature.name == name]

    def _run_state(self, block: str | None, tag: Tag) -> Tag:
        """It sets a value property of the block, and so has that property's unit."""
        found = self._named(block, tag.name)
        unit, type_name = self._measure(found[0]) if found else ("", None)
        return tag._replace(unit=unit or None, type_name=type_name or None)

    def instance_values(self, instance: Node | None) -> tuple[Tag, ...]:
        """Return an instance's tags and the values in its slots, each with the unit of its property."""
        if instance is None:
            return ()
        slots = list(instance.slots)
        for key, held in instance.slot_instances:
            feature, chosen = self.graph.node(key), self.graph.node(held)
            if feature and self._is_value(feature):
                text = (chosen and chosen.name) or "(an instance without a value)"
                slots.append((key, (chosen and chosen.default) or Tag("", text, instance.source)))
        tags = [self.value_of(feature, value) for key, value in slots if (feature := self.graph.node(key))]
        block = next(iter(instance.classifiers), None)
        tags += (self._run_state(block, tag) if tag in instance.run_state else tag for tag in instance.tags)
        return tuple(plain for tag in tags for plain in plain_tags(self.graph, instance, tag))

    def _compare_copies(self, part: Node, lower: int) -> None:
        holders = (part, *filter(None, map(self.graph.node, self.graph.lineage(part.type)))) if lower > 1 else ()
        copies = next((tag.text for holder in holders for tag in holder.tags if tag.type_name == "resMult"), None)
        if copies not in (None, str(lower)):
            message = "The multiplicity of these parts differs from their resMult, which is taken. Make them agree."
            self.graph.remark(Code.BAD_MULTIPLICITY, message, part)

    def _add_part(self, node: Node, owner: Node) -> None:
        kind = self.graph.node(node.type)
        if kind and (_NOT_BLOCKS.intersection(kind.stereotypes) or is_requirement(kind)):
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


def _could_be_block(node: Node) -> bool:
    if node.kind in ("Property", "Port", "Stub") or _NOT_BLOCKS.intersection(node.stereotypes):
        return False
    if "block" in node.stereotypes:
        return True
    return node.kind in _CLASSES and not is_requirement(node) and _BYSTANDERS.isdisjoint(node.stereotypes)


def _is_actor(node: Node) -> bool:
    return node.kind == "Actor" or (node.kind in _CLASSES and "actor" in node.stereotypes)


def _is_read_otherwise(node: Node) -> bool:
    return is_requirement(node) or not {"valuetype", "enumeration"}.isdisjoint(node.stereotypes)


def _is_owned(node: Node) -> bool:
    if node.kind != "Property" or node.aggregation != "composite":
        return False
    return _NOT_PARTS.isdisjoint(node.stereotypes) and "valueproperty" not in node.stereotypes


def _is_primitive(node: Node) -> bool:
    return (node.type_name or "").lower() in ("real", "integer", "string", "boolean", "unlimitednatural")
