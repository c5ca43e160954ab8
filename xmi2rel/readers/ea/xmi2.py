"""Enterprise Architect's XMI 2.1 to 2.5.1: standard UML, and usually an extension with EA's own records."""

from collections.abc import Iterator

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model, Tag
from xmi2rel.readers.ea.interpret import interpret
from xmi2rel.readers.ea.packed_strings import tag_value, to_id, unpack_xrefs
from xmi2rel.readers.ea.records import ConnectorRecord, ElementRecord, EndRecord, Xref
from xmi2rel.readers.ea.swimlanes import Shape
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.registry import ModelInput, ReadOptions
from xmi2rel.readers.uml.scan import scan
from xmi2rel.readers.uml.syntax import attributes, pointer

DIALECT = "Enterprise Architect XMI 2.x"
_ELEMENT_FIELDS = ("model", "properties", "extendedProperties", "xrefs", "tags", "attributes")

Fields = dict[str, Element]


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model in an XMI 2.x export."""
    root, path = file.root(), file.path
    graph = scan(root, str(path), root.iterfind("{*}Extension/profiles"))
    if graph.name == "EA_Model":
        graph.name = next((node.name for node in graph.nodes.values() if node.kind == "Package"), "")
    return interpret(graph, _records(root, str(path)), path, DIALECT, _shapes(root))


def _shapes(root: Element) -> Iterator[Shape]:
    for diagram in root.iterfind("{*}Extension/diagrams/diagram"):
        for shape in diagram.iterfind("elements/element"):
            yield Shape(diagram, shape.get("subject", ""), shape.get("geometry", ""))


def _records(root: Element, file: str) -> Iterator[ElementRecord | ConnectorRecord]:
    """Yield the records singly, so that no second copy of a large export is held."""
    for element in root.iterfind("{*}Extension/elements/element"):
        yield from _element(element, file)
    for path, kind in (("primitivetypes//packagedElement", "PrimitiveType"), ("/EAStub", "Stub")):
        for element in root.iterfind("{*}Extension/" + path):
            values = attributes(element)
            if ":id" in values and not values.get(":type", "").endswith("Package"):
                stub = "DataType" if values.get("UMLType") in ("DataType", "Enumeration") else kind
                yield ElementRecord(values[":id"], stub, values.get("name", ""), _at(element, file))
    for element in root.iterfind("{*}Extension/connectors/connector"):
        yield _connector(element, file)


def _at(element: Element, file: str) -> Source:
    return Source(file, line_of(element))


def _fields(element: Element, *names: str) -> Fields:
    return {str(child.tag): child for child in element.iterchildren(*names)}


def _get(fields: Fields, child: str, attribute: str) -> str:
    return fields[child].get(attribute, "") if child in fields else ""


def _tags(fields: Fields, file: str) -> tuple[Tag, ...]:
    if "tags" not in fields:
        return ()
    return tuple(
        Tag(tag.get("name", "").strip(), text, _at(tag, file))
        for tag in fields["tags"]
        if (text := tag_value(tag.get("value", ""), tag.get("notes", "")))
    )


def _element(element: Element, file: str) -> Iterator[ElementRecord]:
    values = attributes(element)
    key = values.get(":idref") or values.get(":id", "")
    fields = _fields(element, *_ELEMENT_FIELDS)
    extended = dict(fields["extendedProperties"].items()) if "extendedProperties" in fields else {}
    has_classifier = values.get(":type") in ("uml:Object", "uml:Action", "uml:ActivityPartition")
    yield ElementRecord(
        key,
        values.get(":type", "").rpartition(":")[2] or _get(fields, "properties", "sType"),
        values.get("name", ""),
        _at(element, file),
        owner=_get(fields, "model", "owner"),
        stereotype=_get(fields, "properties", "stereotype"),
        xrefs=unpack_xrefs(_get(fields, "xrefs", "value")),
        tags=_tags(fields, file),
        type=to_id(extended.get("propertyType", "")) or (values.get("classifier", "") if has_classifier else ""),
        multiplicity=extended.get("multiplicity", ""),
        reuses=to_id(extended.get("reusesProperty", "")),
        run_state=extended.get("runstate", ""),
        notes=_get(fields, "properties", "documentation"),
    )
    if "attributes" in fields:
        yield from (_attribute(child, key, file) for child in fields["attributes"].iterchildren("attribute"))


def _attribute(element: Element, owner: str, file: str) -> ElementRecord:
    fields = _fields(element, "initial", "properties", "stereotype", "tags", "xrefs", "containment")
    return ElementRecord(
        pointer(element) or f"{owner}.{element.get('name')}",
        "Attribute",
        element.get("name", ""),
        _at(element, file),
        owner=owner,
        stereotype=_get(fields, "stereotype", "stereotype"),
        xrefs=unpack_xrefs(_get(fields, "xrefs", "value")),
        tags=_tags(fields, file),
        type_name=_get(fields, "properties", "type"),
        initial=_get(fields, "initial", "body").strip(),
        by_value=_get(fields, "containment", "containment") == "By Value",
    )


def _connector(element: Element, file: str) -> ConnectorRecord:
    fields = _fields(element, "source", "target", "properties", "extendedProperties", "xrefs", "tags")
    return ConnectorRecord(
        pointer(element) or f"connector at line {line_of(element)}",
        _get(fields, "properties", "ea_type"),
        element.get("name", ""),
        _at(element, file),
        _end(fields.get("source"), file),
        _end(fields.get("target"), file),
        direction=_get(fields, "properties", "direction"),
        stereotype=_get(fields, "properties", "stereotype"),
        xrefs=unpack_xrefs(_get(fields, "xrefs", "value")) + _end_xrefs(fields),
        tags=_tags(fields, file),
        association_class=_get(fields, "extendedProperties", "associationclass"),
    )


def _end_xrefs(fields: Fields) -> tuple[Xref, ...]:
    """What the ends redefine or subset. Their stereotypes are not the connector's."""
    holders = (
        holder for side in ("source", "target") if side in fields for holder in fields[side].iterchildren("xrefs")
    )
    return tuple(
        xref for holder in holders for xref in unpack_xrefs(holder.get("value", "")) if xref.name == "MOFProps"
    )


def _end(element: Element | None, file: str) -> EndRecord:
    if element is None:
        return EndRecord("")
    fields = _fields(element, "model", "role", "type", "tags")
    return EndRecord(
        pointer(element),
        name=_get(fields, "model", "name"),
        role=_get(fields, "role", "name"),
        multiplicity=_get(fields, "type", "multiplicity"),
        aggregation=_get(fields, "type", "aggregation"),
        tags=_tags(fields, file),
    )
