"""The values of classifiers, properties and instances, as tags with their units."""

from collections import defaultdict

from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.parsing import is_plain_type
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.uml.classifiers import find_blocks, is_owned
from xmi2rel.readers.uml.graph import Graph, Item, Node
from xmi2rel.readers.uml.unread import overriding
from xmi2rel.readers.uml.vsl import plain_tags, read_tuples

_DATA = {"DataType", "PrimitiveType", "Enumeration"}


class UmlValues:
    """The features of a graph's classifiers, and the values among them."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        read_tuples(graph)
        self.features: dict[str | None, list[Node]] = defaultdict(list)
        for node in graph.nodes.values():
            if node.kind in ("Property", "Port"):
                self.features[node.owner].append(node)
        self.block_ids = find_blocks(graph, self.features)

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

    def _is_value(self, node: Node) -> bool:
        kind = self.graph.node(node.type)
        if "valueproperty" in node.stereotypes:
            return True
        if node.instance and is_owned(node) and (node.type in self.block_ids or "partproperty" in node.stereotypes):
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


def _is_primitive(node: Node) -> bool:
    return (node.type_name or "").lower() in ("real", "integer", "string", "boolean", "unlimitednatural")
