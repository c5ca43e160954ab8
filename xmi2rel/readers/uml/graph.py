"""UML elements as a file states them, before we decide what is a block or a part."""

from dataclasses import dataclass, field
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, some_of
from xmi2rel.model.elements import Tag
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.uml.profiles import Profiles
from xmi2rel.readers.uml.syntax import fold


class Reference(NamedTuple):
    """Another file, as an href names it. `contained` says that it holds a piece of the model itself."""

    file: str
    written_in: str
    contained: bool


class Unread(NamedTuple):
    """XML that the scan has not understood. `is_deep` says that it has not entered it either."""

    element: Element
    file: str
    owner: str | None
    is_deep: bool = True


@dataclass(slots=True)
class Item:
    """What nodes and links share. `kind` is a UML metaclass, and `stereotypes` are folded."""

    id: str
    kind: str
    name: str
    source: Source
    owner: str | None = None
    stereotypes: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()

    def tag(self, folded_name: str) -> str:
        """Return the text of a tag, which is empty if the tag is absent."""
        return next((tag.text for tag in self.tags if fold(tag.name) == folded_name), "")


@dataclass(slots=True)
class Node(Item):
    """A classifier, property or port. An association's end is owned by the class at the other end."""

    type: str | None = None
    # For a type that is only a name, or lies in a library.
    type_name: str | None = None
    type_file: str = ""
    aggregation: str = ""
    association: str | None = None
    # As text, such as "4" or "1..*". Empty where the file states none.
    multiplicity: str = ""
    default: Tag | None = None
    # The instance or the enumeration literal that is its default.
    instance: str | None = None
    # For an instance: the value of each feature, by the feature's id.
    slots: tuple[tuple[str, Tag], ...] = ()
    # For an instance: the instances in its slots, each after its feature's id, and what it is an instance of.
    slot_instances: tuple[tuple[str, str], ...] = ()
    classifiers: tuple[str, ...] = ()
    # Those of a part's tags that set a value property of its type.
    run_state: tuple[Tag, ...] = ()
    supertypes: tuple[str, ...] = ()
    redefines: tuple[str, ...] = ()
    subsets: tuple[str, ...] = ()
    conjugated: bool = False
    # For a port or part shown inside a part: the one in the part's type that it repeats.
    copy_of: str | None = None
    # For a second record of some parts: those parts.
    same_as: tuple[str, ...] = ()
    notes: str = ""
    # The swimlanes of an action, or the actions of a swimlane. Their `type` is what they call or represent.
    grouped_with: tuple[str, ...] = ()


@dataclass(slots=True)
class Link(Item):
    """A relationship. Each source and target is a path of ids, outermost first."""

    sources: tuple[tuple[str, ...], ...] = ()
    targets: tuple[tuple[str, ...], ...] = ()
    # None where the file does not say.
    directed: bool | None = None
    both_ways: bool = False
    # The ends of an association or a connector.
    members: tuple[str, ...] = ()
    conveyed: tuple[str, ...] = ()
    realised_by: tuple[str, ...] = ()
    redefines: tuple[str, ...] = ()
    # As the file names it, where `kind` is its family.
    metaclass: str = ""
    # The association that types a connector, or the class of an association where that is an element of its own.
    type: str | None = None
    is_composition: bool = False
    # The multiplicities of a connector's ends, as text.
    end_bounds: tuple[str, ...] = ()


@dataclass(slots=True)
class Graph:
    """The elements of one or more files by id, and what there is to say about reading them."""

    name: str = ""
    nodes: dict[str, Node] = field(default_factory=dict)
    links: dict[str, Link] = field(default_factory=dict)
    remarks: dict[tuple[Code, str], dict[str, Item]] = field(default_factory=dict)
    left_out: dict[tuple[str, str], tuple[Item, LeftOut]] = field(default_factory=dict)
    # Supertypes in a tool's own library that are known to have no parts and no failure data.
    patterns: set[str] = field(default_factory=set)
    unread: list[Unread] = field(default_factory=list)
    references: dict[Reference, Item] = field(default_factory=dict)
    profiles: Profiles = field(default_factory=Profiles)

    def node(self, key: str | None) -> Node | None:
        """Return the node with this id, or None."""
        return self.nodes.get(key) if key else None

    def lineage(self, key: str | None) -> list[str]:
        """Return the ids of a classifier and all its supertypes, nearest first."""
        found = [key] if key else []
        seen = set(found)
        for current in found:
            node = self.nodes.get(current)
            for supertype in node.supertypes if node else ():
                if supertype not in seen:
                    seen.add(supertype)
                    found.append(supertype)
        return found

    def remark(self, code: Code, message: str, item: Item) -> None:
        """Count an element under a message, so that a thousand alike make one diagnostic."""
        self.remarks.setdefault((code, message), {})[item.id] = item

    def leave_out(
        self,
        kind: str,
        reason: str,
        item: Item,
        *,
        effect: Effect = "too high",
        code: Code = Code.LEFT_OUT,
        ends: tuple[tuple[str, ...], ...] = (),
        loses_structure: bool = False,
    ) -> None:
        """Record an element that the model does not use. See `LeftOut` for the arguments."""
        entry = LeftOut(kind, "", item.source, reason, effect, code, ends, loses_structure)
        self.left_out[item.id, reason] = item, entry

    def named_left_out(self) -> tuple[LeftOut, ...]:
        """Return all that was left out, with names, which are known only when every element has been read."""
        return tuple(
            entry._replace(name=self.label(item), elements=(self.label(item), item.id))
            for item, entry in self.left_out.values()
        )

    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return one diagnostic for each message, with a count and the first names."""
        found = []
        for (code, message), counted in self.remarks.items():
            items = list(counted.values())
            text = f"{message} ({len(items)}: {some_of(map(self.label, items))})"
            found.append(diagnose(code, text, items[0].source, self.label(items[0])))
        return tuple(found)

    def label(self, item: Item) -> str:
        """Return its name, or else what it joins: an id means little to a modeller."""
        if item.name:
            return item.name
        keys: list[str | None] = []
        if isinstance(item, Link):
            keys = [path[-1] for path in item.sources + item.targets if path]
        elif isinstance(item, Node) and item.kind in ("Property", "Port"):
            keys = [item.owner, item.type]
        names = [self._name(key) for key in keys]
        if any(names):
            return " to ".join(name or "?" for name in names)
        return f"unnamed {item.kind or 'element'} " + (f"at line {item.source.line}" if item.source.line else item.id)

    def _name(self, key: str | None) -> str:
        node = self.node(key)
        if node is None:
            return ""
        kind = self.node(node.type)
        return node.name or (kind.name if kind else "")
