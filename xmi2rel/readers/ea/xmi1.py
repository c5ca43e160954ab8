"""Enterprise Architect's XMI 1.1, which its version control writes. Nearly everything is a tagged value."""

from collections import defaultdict
from collections.abc import Iterator

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model, Tag
from xmi2rel.readers.ea.interpret import interpret
from xmi2rel.readers.ea.packed_strings import bounds, tag_value, to_id, unpack_xrefs
from xmi2rel.readers.ea.records import ConnectorRecord, ElementRecord, EndRecord
from xmi2rel.readers.ea.swimlanes import Shape
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.registry import ModelInput, ReadOptions
from xmi2rel.readers.uml.activities import is_in_activities
from xmi2rel.readers.uml.graph import Graph
from xmi2rel.readers.uml.syntax import local

DIALECT = "Enterprise Architect XMI 1.1"
_ELEMENTS = ("Class", "ClassifierRole", "Component", "Node", "Interface", "DataType", "Actor", "UseCase")
_CONNECTORS = ("Association", "AssociationRole", "Dependency", "Abstraction", "Generalization")
_STARTS = ("client", "subtype", "source", "sender")
_ENDS = ("supplier", "supertype", "target", "receiver")
# What EA writes among an element's tagged values for its own use, besides names that start with ea_, $ or is.
_BOOKKEEPING = frozenset(
    """version package owner date_created date_modified gentype tagged package_name phase author complexity status
    tpos style styleex stereotype documentation propertyType reusesProperty multiplicity cardinality runstate
    linemode linecolor linewidth seqno headStyle lineStyle virtualInheritance containment sourcestyle deststyle
    type derived length ordered precision scale collection position lowerBound upperBound duplicates classifier
    classname subtype priority difficulty alias keywords product_name eventflags persistence mb mt lb lt rb rt
    associationclass conID
    """.split()  # noqa: SIM905
)


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in an XMI 1.1 export."""
    root, path = file.root(), file.path
    package = next(root.iter("{*}Package"), None)
    graph = Graph(name="" if package is None else package.get("name", ""))
    return interpret(graph, _XmiRecords(root, str(path)).records(), path, DIALECT, _shapes(root))


def _shapes(root: Element) -> Iterator[Shape]:
    for diagram in root.iter("{*}Diagram"):
        for shape in diagram.iter("{*}DiagramElement"):
            yield Shape(diagram, shape.get("subject", ""), shape.get("geometry", ""))


def _is_in_activities(element: Element) -> bool:
    kinds = element.iterfind("{*}ModelElement.taggedValue/*[@tag='ea_stype']")
    return any(is_in_activities(kind.get("value", "")) for kind in kinds)


def _is_connector(element: Element) -> bool:
    if local(element) in _CONNECTORS or element.find("*/{*}AssociationEnd") is not None:
        return True
    return any(map(element.get, _STARTS)) and any(map(element.get, _ENDS))


class _XmiRecords:
    def __init__(self, root: Element, file: str) -> None:
        self._root = root
        self._file = file
        # A user's tags stand at the end of the file, and point at their element.
        self._loose: dict[str, list[Element]] = defaultdict(list)
        for tag in root.iterfind("XMI.content/{*}TaggedValue"):
            self._loose[tag.get("modelElement", "")].append(tag)

    def records(self) -> Iterator[ElementRecord | ConnectorRecord]:
        """Yield the elements, then the connectors."""
        for element in self._root.iter(*(f"{{*}}{name}" for name in _ELEMENTS)):
            if element.get("xmi.id") and element.get("name") != "EARootClass":
                yield from self._element(element)
        for stub in self._root.iterfind("XMI.extensions/EAStub"):
            kind = "DataType" if stub.get("UMLType") in ("DataType", "Enumeration") else "Stub"
            yield ElementRecord(stub.get("xmi.id", ""), kind, stub.get("name", ""), self._at(stub))
        others = [element for element in self._root.iterfind(".//*[@xmi.id]") if local(element) not in _ELEMENTS]
        for element in others:
            # Whatever else a user has tagged may have failure data.
            is_tagged = element.get("xmi.id") in self._loose and local(element) != "Package"
            if (is_tagged or _is_in_activities(element)) and not _is_connector(element):
                yield from self._element(element)
        yield from map(self._connector, filter(_is_connector, others))

    def _at(self, element: Element) -> Source:
        return Source(self._file, line_of(element))

    def _values(self, element: Element) -> tuple[dict[str, str], tuple[Tag, ...]]:
        """EA's own fields, and the user's tags."""
        fields, users = {}, list(self._loose.get(element.get("xmi.id", "?"), ()))
        for holder in element.iterchildren("{*}ModelElement.taggedValue"):
            for tag in holder:
                name = tag.get("tag", "")
                fields[name] = tag.get("value", "")
                if name not in _BOOKKEEPING and not name.startswith(("ea_", "$", "is")):
                    users.append(tag)
        if "stereotype" not in fields:
            named = element.iterfind("{*}ModelElement.stereotype/*")
            fields["stereotype"] = ",".join(stereotype.get("name", "") for stereotype in named)
        tags = (Tag(tag.get("tag", "").strip(), tag_value(tag.get("value", "")), self._at(tag)) for tag in users)
        return fields, tuple(tag for tag in tags if tag.text)

    def _element(self, element: Element) -> Iterator[ElementRecord]:
        key = element.get("xmi.id", "")
        fields, tags = self._values(element)
        yield ElementRecord(
            key,
            fields.get("ea_stype") or local(element),
            element.get("name", ""),
            self._at(element),
            owner=to_id(fields.get("owner", "")),
            stereotype=fields["stereotype"],
            xrefs=unpack_xrefs(fields.get("$ea_xref_property", "")),
            tags=tags,
            type=to_id(fields.get("propertyType") or fields.get("classifier", "")),
            multiplicity=fields.get("multiplicity") or fields.get("cardinality") or element.get("multiplicity", ""),
            reuses=to_id(fields.get("reusesProperty", "")),
            run_state=fields.get("runstate", ""),
            notes=fields.get("documentation", ""),
        )
        for holder in element.iterchildren("{*}Classifier.feature"):
            yield from (self._attribute(child, key) for child in holder.iterchildren("{*}Attribute"))

    def _attribute(self, element: Element, owner: str) -> ElementRecord:
        fields, tags = self._values(element)
        initial = element.find("{*}Attribute.initialValue/*")
        kinds = (kind.get("xmi.idref", "") for kind in element.iterfind("{*}StructuralFeature.type/*"))
        return ElementRecord(
            to_id(fields.get("ea_guid", "")) or f"{owner}.{element.get('name')}",
            "Attribute",
            element.get("name", ""),
            self._at(element),
            owner=owner,
            stereotype=fields["stereotype"],
            tags=tags,
            type=next((kind for kind in kinds if kind.startswith("EAID_")), ""),
            type_name=fields.get("type", ""),
            multiplicity=bounds(fields.get("lowerBound", ""), fields.get("upperBound", "")),
            initial="" if initial is None else initial.get("body", "").strip(),
            by_value=fields.get("containment") == "By Value",
        )

    def _connector(self, element: Element) -> ConnectorRecord:
        fields, tags = self._values(element)
        drawn = [(self._values(end), end) for end in element.iterfind("*/{*}AssociationEnd")]
        drawn.sort(key=lambda end: end[0][0].get("ea_end") == "target")
        ends = [
            EndRecord(
                end.get("type", ""),
                "",
                end.get("name", ""),
                end.get("multiplicity", ""),
                end.get("aggregation", ""),
                own,
            )
            for (_, own), end in drawn
        ]
        # What the ends redefine or subset. Their stereotypes are not the connector's.
        at_ends = (xref for (own, _), _ in drawn for xref in unpack_xrefs(own.get("$ea_xref_property", "")))
        inherited = tuple(xref for xref in at_ends if xref.name == "MOFProps")
        if len(ends) != 2:
            ends = [EndRecord(next(filter(None, map(element.get, names)), "")) for names in (_STARTS, _ENDS)]
        return ConnectorRecord(
            element.get("xmi.id", ""),
            fields.get("ea_type") or local(element),
            element.get("name", ""),
            self._at(element),
            ends[0]._replace(name=fields.get("ea_sourceName", "")),
            ends[1]._replace(name=fields.get("ea_targetName", "")),
            direction=fields.get("direction", ""),
            stereotype=fields["stereotype"],
            xrefs=unpack_xrefs(fields.get("$ea_xref_property", "")) + inherited,
            tags=tuple(tag for tag in tags if tag.name != "direction"),
            association_class=to_id(fields.get("associationclass", "")),
        )
