"""Native XML, .qea and XMI 1.1 files that these tests write themselves, with made-up numbers."""

import sqlite3
from contextlib import closing

import pytest
from lxml import etree

from tests.readers.uml.facts import assert_closed, counted, parts_of
from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.project import read_model


def thing(number, name, kind="Class", stereotype="block", **more):
    row = {"Object_ID": number, "ea_guid": f"{{{number}}}", "Name": name, "Object_Type": kind}
    return "t_object", {**row, "Stereotype": stereotype, **more}


def part(number, name, whole, kind, stereotype=None, **more):
    return thing(number, name, "Part", stereotype, ParentID=whole, PDATA1=f"{{{kind}}}", **more)


def line(start, end, kind="Association", **more):
    ends = {"Start_Object_ID": start, "End_Object_ID": end}
    return "t_connector", {"ea_guid": f"{{00-{start}-{end}}}", "Connector_Type": kind, **ends, **more}


def xref(client, behaviour, description, kind="element property"):
    row = {"Client": f"{{{client}}}", "Name": "MOFProps", "Behavior": behaviour, "Description": description}
    return "t_xref", {**row, "Type": kind}


BLOCKS = (thing(1, "Plant"), thing(2, "Pump"))


def write_native(path, rows):
    root = etree.Element("Package")
    for table, row in rows:
        holder = etree.SubElement(etree.SubElement(root, "Table", name=table), "Row")
        for column, value in row.items():
            if value is not None:
                etree.SubElement(holder, "Column", name=column, value=str(value))
    path.write_bytes(etree.tostring(root, encoding="windows-1252"))


def write_project(path, rows):
    with closing(sqlite3.connect(path)) as database, database:
        for table in {table for table, _ in rows}:
            columns = {column for name, row in rows if name == table for column in row}
            database.execute(f"CREATE TABLE {table} ({', '.join(columns)})")
        for table, row in rows:
            marks = ", ".join("?" * len(row))
            database.execute(f"INSERT INTO {table} ({', '.join(row)}) VALUES ({marks})", list(row.values()))


@pytest.fixture(params=[write_native, write_project])
def read(request, tmp_path):
    def read(*rows):
        request.param(tmp_path / "model", BLOCKS + rows)
        model = read_model(tmp_path / "model")
        assert_closed(model)
        return model

    return read


def test_a_part_written_twice_counts_once(read):
    model = read(part(3, "pump", 1, 2), line(2, 1, "Aggregation", DestIsAggregate=2, SourceRole="pump", SourceCard="3"))
    assert (parts_of(model), model.parts[0].lower) == ([("Plant", "pump", "Pump")], 3)


def test_a_property_that_repeats_the_assembly_end_is_a_reference(read):
    model = read(part(3, "site", 2, 1), line(1, 2, SourceIsAggregate=2, SourceRole="site", DestRole="pump"))
    assert (parts_of(model), counted(model, "Properties that repeat")) == ([("Plant", "pump", "Pump")], 1)


@pytest.mark.parametrize(("marker", "parts"), [(None, ["pump", "spare"]), ("PartProperty", ["pump"])])
def test_a_plain_association_unmakes_a_part_only_where_parts_are_marked(read, marker, parts):
    model = read(part(3, "pump", 1, 2, marker), part(4, "spare", 1, 2), line(1, 2, DestRole="spare"))
    assert [one.name for one in model.parts] == parts


@pytest.mark.parametrize(
    "rows",
    [
        (part(5, "main", 4, 2), xref(5, "redefinedProperty", "D{3}")),
        (line(4, 2, SourceIsAggregate=2), xref("00-4-2", "redefinedProperty", "{3}", "connectorDestEnd property")),
    ],
)
def test_redefinition(read, rows):
    model = read(part(3, "pump", 1, 2), thing(4, "Big"), line(4, 1, "Generalization"), *rows)
    assert [one.redefines for one in model.parts] == [(), ("EAID_3",)]


def test_a_redefined_part_is_named_by_its_composition(read):
    inherited = part(3, "pump", 1, 2), line(1, 2, SourceIsAggregate=2, DestRole="pump")
    big = thing(4, "Big"), line(4, 1, "Generalization"), part(5, "main", 4, 2), part(6, "odd", 4, 2)
    model = read(*inherited, *big, xref(5, "redefinedProperty", "D{00-1-2}"), xref(6, "redefinedProperty", "D{9}"))
    assert [one.redefines for one in model.parts] == [(), ("EAID_3",), ()]
    assert counted(model, "These parts redefine", "XR106") == 1


def test_tags_and_item_flows(read):
    model = read(
        part(3, "a", 1, 2),
        part(4, "b", 1, 2),
        thing(5, "Water", "Signal", None),
        line(3, 4, "InformationFlow", Stereotype="itemFlow"),
        xref("00-3-4", "conveyed", ",{5}"),
        ("t_objectproperties", {"Object_ID": 2, "Property": "MTBF", "Value": "<memo>", "Notes": "900 h"}),
    )
    assert [(tag.name, tag.text) for tag in model.blocks[1].tags] == [("MTBF", "900 h")]
    assert [(f.source.parts, f.target.parts, f.items) for f in model.flows] == [(("EAID_3",), ("EAID_4",), ("Water",))]


def test_a_project_is_left_untouched(tmp_path):
    path = tmp_path / "a #1 100%.qea"
    write_project(path, BLOCKS)
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")
    before = path.read_bytes(), path.stat().st_mtime_ns
    assert len(read_model(path).blocks) == 2
    assert ((path.read_bytes(), path.stat().st_mtime_ns), list(tmp_path.iterdir())) == (before, [path])


def test_a_project_with_unsaved_changes_is_refused(tmp_path):
    write_project(tmp_path / "m.qea", BLOCKS)
    with closing(sqlite3.connect(tmp_path / "m.qea", isolation_level=None)) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.execute("DELETE FROM t_object")
        with pytest.raises(InputError, match="Close the project"):
            read_model(tmp_path / "m.qea")


def test_a_truncated_project_is_refused(tmp_path):
    path = tmp_path / "m.qea"
    write_project(path, BLOCKS)
    path.write_bytes(path.read_bytes()[:4096])
    with pytest.raises(InputError, match="XR102"):
        read_model(path)


def test_xmi1(tmp_path):
    def tagged(**values):
        tags = "".join(f'<UML:TaggedValue tag="{tag}" value="{value}"/>' for tag, value in values.items())
        return f"<UML:ModelElement.taggedValue>{tags}</UML:ModelElement.taggedValue>"

    (tmp_path / "m.xml").write_text(
        f"""<XMI xmi.version="1.1" xmlns:UML="omg.org/UML1.3"><XMI.content>
        <UML:Class xmi.id="EAID_1" name="Plant">{tagged(stereotype="block", author="modeller")}</UML:Class>
        <UML:Class xmi.id="EAID_2" name="Pump">{tagged(stereotype="block")}</UML:Class>
        <UML:Class xmi.id="EAID_4" name="inlet">{tagged(ea_stype="Port", owner="EAID_2")}</UML:Class>
        <UML:ClassifierRole xmi.id="EAID_3" name="pump">{tagged(ea_stype="Part", owner="EAID_1", propertyType="{2}")}
        </UML:ClassifierRole><UML:Association xmi.id="EAID_AB"><UML:Association.connection>
        <UML:AssociationEnd type="EAID_2" multiplicity="2"/><UML:AssociationEnd type="EAID_1" aggregation="composite"/>
        </UML:Association.connection></UML:Association>
        <UML:TaggedValue tag="MTBF" value="900#NOTES#Default: 1" modelElement="EAID_2"/></XMI.content></XMI>""",
        encoding="utf-8",
    )
    model = read_model(tmp_path / "m.xml")
    assert (parts_of(model), model.parts[0].lower) == ([("Plant", "pump", "Pump")], 2)
    assert [[(tag.name, tag.text) for tag in block.tags] for block in model.blocks] == [[], [("MTBF", "900")]]
