"""EA's database tables, which native XML and a .qea project both hold."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Model, Tag
from xmi2rel.readers.ea.interpret import interpret
from xmi2rel.readers.ea.packed_strings import bounds, tag_value, to_id
from xmi2rel.readers.ea.records import ConnectorRecord, ElementRecord, EndRecord, Xref
from xmi2rel.readers.ea.swimlanes import Shape
from xmi2rel.readers.uml.graph import Graph

_AGGREGATION = {"1": "shared", "2": "composite"}


class DatabaseRow(dict[str, str]):
    """A database row by column name in lower case. A missing column is empty."""

    def __init__(self, columns: Iterable[tuple[str, str]], source: Source) -> None:
        super().__init__(columns)
        self.source = source

    def __missing__(self, column: str) -> str:
        return ""


Tables = Callable[[str], Iterable[DatabaseRow]]


def read_database(tables: Tables, name: str, path: Path, dialect: str) -> Model:
    """Return the model in EA's tables. `tables` gives the rows of a table by its name."""
    records = _TableRecords(tables)
    return interpret(Graph(name=name), records.records(), path, dialect, records.shapes())


def _tags(rows: Iterable[DatabaseRow], owner: str) -> dict[str, tuple[Tag, ...]]:
    found: dict[str, tuple[Tag, ...]] = defaultdict(tuple)
    for row in rows:
        if text := tag_value(row["value"], row["notes"]):
            found[row[owner]] += (Tag(row["property"].strip(), text, row.source),)
    return found


class _TableRecords:
    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._objects = {row["object_id"]: row for row in tables("t_object")}
        self._xrefs: dict[str, tuple[Xref, ...]] = defaultdict(tuple)
        for row in tables("t_xref"):
            self._xrefs[row["client"]] += (
                Xref(row["name"], row["behavior"], row["description"], row["supplier"], row["type"]),
            )
        self._end_tags: dict[tuple[str, str], tuple[Tag, ...]] = defaultdict(tuple)
        for row in tables("t_taggedvalue"):
            if text := tag_value(row["notes"]):
                self._end_tags[row["elementid"], row["baseclass"]] += (Tag(row["tagvalue"], text, row.source),)

    def records(self) -> Iterator[ElementRecord | ConnectorRecord]:
        """Yield the elements, then the attributes, then the connectors."""
        tags = _tags(self._tables("t_objectproperties"), "object_id")
        yield from (self._element(row, tags[row["object_id"]]) for row in self._objects.values())
        tags = _tags(self._tables("t_attributetag"), "elementid")
        yield from (self._attribute(row, tags[row["id"]]) for row in self._tables("t_attribute"))
        tags = _tags(self._tables("t_connectortag"), "elementid")
        yield from (self._connector(row, tags[row["connector_id"]]) for row in self._tables("t_connector"))

    def shapes(self) -> Iterator[Shape]:
        """Yield the elements of the diagrams."""
        for row in self._tables("t_diagramobjects"):
            edges = (f"{side}={row['rect' + side.lower()] or 0};" for side in ("Left", "Right", "Top", "Bottom"))
            yield Shape(row["diagram_id"], self._id(row["object_id"]), "".join(edges))

    def _id(self, number: str) -> str:
        return to_id(self._objects[number]["ea_guid"] or f"object {number}") if number in self._objects else ""

    def _element(self, row: DatabaseRow, tags: tuple[Tag, ...]) -> ElementRecord:
        # The PDATA columns mean something else for each type of element.
        typed = row["object_type"] in ("Part", "Port")
        classifier = to_id(row["classifier_guid"]) or self._id(row["classifier"])
        if row["object_type"] not in ("Object", "Action", "ActivityPartition"):
            classifier = to_id(row["pdata1"]) or classifier if typed else ""
        return ElementRecord(
            self._id(row["object_id"]),
            row["object_type"],
            row["name"],
            row.source,
            owner=self._id(row["parentid"]),
            stereotype=row["stereotype"],
            xrefs=self._xrefs.get(row["ea_guid"], ()),
            tags=tags,
            type=classifier,
            multiplicity=row["multiplicity"] or row["cardinality"],
            reuses=to_id(row["pdata3"]) if typed else "",
            run_state=row["runstate"],
            notes=row["note"],
        )

    def _attribute(self, row: DatabaseRow, tags: tuple[Tag, ...]) -> ElementRecord:
        return ElementRecord(
            to_id(row["ea_guid"]) or f"attribute {row['id']}",
            "Attribute",
            row["name"],
            row.source,
            owner=self._id(row["object_id"]),
            stereotype=row["stereotype"],
            xrefs=self._xrefs.get(row["ea_guid"], ()),
            tags=tags,
            type=self._id(row["classifier"]),
            type_name=row["type"],
            multiplicity=bounds(row["lowerbound"], row["upperbound"]),
            initial=row["default"].strip(),
            by_value=row["containment"] == "By Value",
        )

    def _connector(self, row: DatabaseRow, tags: tuple[Tag, ...]) -> ConnectorRecord:
        return ConnectorRecord(
            to_id(row["ea_guid"]) or f"connector {row['connector_id']}",
            row["connector_type"],
            row["name"],
            row.source,
            self._end(row, "start", "source", "ASSOCIATION_SOURCE"),
            self._end(row, "end", "dest", "ASSOCIATION_TARGET"),
            direction=row["direction"],
            stereotype=row["stereotype"],
            xrefs=self._xrefs.get(row["ea_guid"], ()),
            tags=tags,
            association_class=self._id(row["pdata1"]) if row["subtype"] == "Class" else "",
        )

    def _end(self, row: DatabaseRow, place: str, side: str, tagged_as: str) -> EndRecord:
        number = row[f"{place}_object_id"]
        return EndRecord(
            self._id(number) or f"object {number}",
            role=row[f"{side}role"],
            multiplicity=row[f"{side}card"],
            aggregation=_AGGREGATION.get(row[f"{side}isaggregate"], ""),
            tags=self._end_tags.get((row["ea_guid"], tagged_as), ()),
        )
