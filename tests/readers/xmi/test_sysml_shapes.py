"""Traps of Cameo and Papyrus files. The documents were written for these tests, with made-up numbers."""

import struct
import zipfile

import pytest

from tests.readers.uml.facts import assert_closed, counted, parts_of
from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.project import read_model

MEMBER = "com.nomagic.magicdraw.uml_model."
SNAPSHOT = "proxy.local__PROJECT$h1_resource_com$dnomagic$dmagicdraw$duml_umodel$dshared_umodel$dsnapshot"
UNIT_PROFILE = """<packagedElement xmi:type="uml:Stereotype" xmi:id="unit" name="Line Unit">
  <generalization><general href="http://www.omg.org/spec/SysML/20181001/SysML.xmi#SysML.Block"/></generalization>
  </packagedElement>"""


def document(body, applied="", blocks="", top="Model"):
    applied += "".join(f'<s:Block base_Class="{key}"/>' for key in blocks.split())
    return f"""<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="urn:uml" xmlns:s="urn:SysML"
      xmlns:p="http:///schemas/team/1"><uml:{top} name="M">{body}</uml:{top}>{applied}</xmi:XMI>"""


def element(key, inside="", kind="Class", more=""):
    return f'<packagedElement xmi:type="uml:{kind}" xmi:id="{key}" name="{key}" {more}>{inside}</packagedElement>'


def part(key, kind, inside="", more="", aggregation="composite"):
    typed = f'type="{kind}"' if kind else ""
    return f"""<ownedAttribute xmi:id="{key}" name="{key}" {typed} aggregation="{aggregation}" {more}>
      {inside}</ownedAttribute>"""


def bounds(lower, upper):
    return f'<lowerValue value="{lower}"/><upperValue value="{upper}"/>'


def special(general):
    return f'<generalization general="{general}"/>'


def flow(source, target):
    return element("f", "", "InformationFlow", f'informationSource="{source}" informationTarget="{target}"')


PLANT = element("Plant", part("pump", "Pump")) + element("Pump")


@pytest.fixture
def read(tmp_path):
    def read(*content, **more):
        (tmp_path / "m.uml").write_text(document(*content, **more), encoding="utf-8")
        model = read_model(tmp_path / "m.uml")
        assert_closed(model)
        return model

    return read


def archive(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as packed:
        for name, text in members.items():
            packed.writestr(name, text)
    return path


def block_names(model):
    return [block.name for block in model.blocks]


def test_system_and_subsystem_are_blocks(read):
    model = read(PLANT + element("Memo"), '<s:System base_Class="Plant"/><s:Subsystem base_Class="Pump"/>')
    assert (block_names(model), counted(model, "Classes without")) == (["Plant", "Pump"], 1)


@pytest.mark.parametrize(
    "mention",
    [
        '<profileApplication><appliedProfile href="team.xmi#_0"/></profileApplication>',
        '<ownedComment><annotatedElement href="team.xmi#_0"/></ownedComment>',
    ],
)
def test_a_profile_in_another_file_specialises_block(read, tmp_path, mention):
    (tmp_path / "team.xmi").write_text(document(UNIT_PROFILE, top="Profile"), encoding="utf-8")
    model = read(mention + element("Valve") + element("Memo"), '<p:Line_Unit base_Class="Valve"/>')
    assert block_names(model) == ["Valve"]


def test_a_value_left_at_its_profiles_default(read):
    stereotype = element("Failing", part("MTBF", "", '<defaultValue value="900"/>'), "Stereotype")
    model = read(PLANT + stereotype, '<p:Failing base_Class="Pump"/>', "Plant Pump")
    assert [(tag.name, tag.text) for tag in model.blocks[1].tags] == [("MTBF", "900")]
    assert counted(model, "MTBF is not given") == 1


def test_a_plain_class_that_types_a_part_is_kept(read):
    model = read(PLANT, blocks="Plant")
    assert (parts_of(model), counted(model, "Classes that type")) == ([("Plant", "pump", "Pump")], 1)


def test_without_blocks_classes_and_components_stand_in(read):
    model = read(PLANT + element("Logger", kind="Component"))
    assert (block_names(model), counted(model, "", "XR108")) == (["Plant", "Pump", "Logger"], 3)


def test_views_are_no_blocks_but_a_part_typed_by_one_stays(read):
    view = UNIT_PROFILE.replace("Line Unit", "view")
    model = read(PLANT + view, '<p:view base_Class="Pump"/>', "Plant")
    assert (block_names(model), parts_of(model)) == (["Plant"], [("Plant", "pump", None)])
    assert counted(model, "These parts are typed by", "XR106") == 1


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ('<upperValue value="*"/>', (1, None)),
        ('<lowerValue/><upperValue value="3"/>', (0, 3)),
        ("<lowerValue/><upperValue/>", (0, 0)),
        (bounds("n+1", "n+1"), (1, 1)),
    ],
)
def test_bounds(read, written, expected):
    model = read(element("Plant", part("pump", "Pump", written)) + element("Pump"), blocks="Plant Pump")
    assert (model.parts[0].lower, model.parts[0].upper) == expected
    assert counted(model, "", "XR109") == ("n+1" in written)


def test_a_redefinition_under_a_new_name(read):
    big = element("Big", special("Plant") + part("main", "Pump", '<redefinedProperty xmi:idref="pump"/>'))
    assert [one.redefines for one in read(PLANT + big, blocks="Plant Pump Big").parts] == [(), ("pump",)]


def test_a_roll_up_collection_is_no_part(read):
    body = element("Massive", part("subMass", "Massive", bounds(0, "*"))) + element("Pump", special("Massive"))
    body += element("Plant", special("Massive") + part("pump", "Pump", more='subsettedProperty="subMass"'))
    model = read(body, blocks="Massive Plant Pump")
    assert (parts_of(model), counted(model, "Roll-up")) == ([("Plant", "pump", "Pump")], 1)


def test_a_qualifier_is_no_inner_part(read):
    body = element("Plant", part("pump", "Pump", '<qualifier xmi:id="q" name="slot"/>')) + element("Pump")
    model = read(body, blocks="Plant Pump")
    assert [(note.code, note.element) for note in model.diagnostics] == [("XR107", "slot")]


def test_a_value_takes_the_unit_of_its_type(read):
    value = part("MTBF", "Span", '<defaultValue xmi:type="uml:LiteralReal" value="3"/>')
    library = """<type href="lib.mdzip#_1"><xmi:Extension><referenceExtension referentPath="ISO::time[minute]"/>
      </xmi:Extension></type><defaultValue xmi:type="uml:OpaqueExpression"><body>90</body></defaultValue>"""
    body = element("Pump", value + part("MTTR", "", library)) + element("Span", kind="DataType")
    body += element("year", kind="InstanceSpecification")
    model = read(body, '<s:ValueType base_DataType="Span" unit="year"/>', "Pump")
    found = [(tag.name, tag.text, tag.unit, tag.type_name) for tag in model.blocks[0].tags]
    assert found == [("MTBF", "3", "year", "Span"), ("MTTR", "90", None, "time[minute]")]
    assert not model.parts


@pytest.mark.parametrize(
    ("source", "expected"), [("Grid", ("Grid", None)), ("out", ("Grid", "out")), ("Grid out", ("Grid", "out"))]
)
def test_a_flow_from_a_type_or_its_port(read, source, expected):
    grid = element("Grid", '<ownedPort xmi:id="out" name="out"/>')
    (line,) = read(PLANT + grid + flow(source, "pump"), blocks="Plant Pump Grid").flows
    assert ((line.source.block, line.source.port), line.target.parts) == (expected, ("pump",))


def test_a_flow_from_a_reference_stands_for_its_block(read):
    body = element("Plant", part("pump", "Pump") + part("mains", "Grid", aggregation="none"))
    model = read(body + element("Pump") + element("Grid") + flow("mains", "pump"), blocks="Plant Pump Grid")
    assert [(line.source.block, line.target.parts, line.context) for line in model.flows] == [("Grid", ("pump",), None)]
    assert counted(model, "A connector that ends on a reference") == 1


def test_a_nested_end_is_not_joined_to_part_with_port(read):
    wire = """<ownedConnector xmi:id="c"><end xmi:id="e" role="in" partWithPort="pump"/><end role="spare"/>
      </ownedConnector>"""
    body = element("Site", part("plant", "Plant") + part("spare", "Pump") + wire)
    body += element("Plant", part("pump", "Pump")) + element("Pump", '<ownedPort xmi:id="in"/>')
    nested = '<s:NestedConnectorEnd base_ConnectorEnd="e" propertyPath="plant pump"/>'
    (line,) = read(body, nested, "Site Plant Pump").flows
    assert (line.source.parts, line.source.port, line.context) == (("plant", "pump"), "in", "Site")


def test_an_unnamed_line_is_named_by_its_ends(read):
    model = read(PLANT + flow("gone", "pump").replace('name="f"', ""), blocks="Plant Pump")
    assert [(item.code.text, item.name) for item in model.left_out] == [("XR106", "? to pump")]


@pytest.mark.parametrize("address", ["lib%20a/lib.uml", "platform:/resource/Other/lib%20a/lib.uml"])
def test_a_library_gives_only_what_is_used(read, tmp_path, address):
    (tmp_path / "lib a").mkdir()
    back = element("Spare", '<generalization><general href="../m.uml#Plant"/></generalization>')
    library = document(element("Pump", part("seal", "Seal")) + element("Seal") + back, blocks="Pump Seal Spare")
    (tmp_path / "lib a/lib.uml").write_text(library, encoding="utf-8")
    model = read(element("Plant", part("pump", "", f'<type href="{address}#Pump"/>')), blocks="Plant")
    assert block_names(model) == ["Plant", "Pump", "Seal"]
    assert parts_of(model) == [("Plant", "pump", "Pump"), ("Pump", "seal", "Seal")]


def test_a_sub_model_is_read_whole(read, tmp_path):
    (tmp_path / "sub.uml").write_text(document(PLANT, blocks="Plant Pump", top="Package"), encoding="utf-8")
    assert parts_of(read('<packagedElement href="sub.uml#_0"/>')) == [("Plant", "pump", "Pump")]


def test_missing_files_are_counted(read):
    body = '<packagedElement href="sub.uml#_0"/>' + element("Plant", part("pump", "", '<type href="lib.uml#Pump"/>'))
    model = read(body, blocks="Plant")
    assert (parts_of(model), counted(model, "", "XR106")) == ([("Plant", "pump", None)], 2)


@pytest.mark.parametrize("packed", [True, False])
def test_a_snapshot_gives_stereotypes_but_no_blocks(tmp_path, packed):
    own = document(element("Valve") + element("Memo"), '<p:Line_Unit base_Class="Valve"/>')
    snapshot = document(UNIT_PROFILE + element("Borrowed"), blocks="Borrowed")
    if packed:
        members = {MEMBER + "model": document(""), MEMBER + "shared_model": own, SNAPSHOT: snapshot}
        path = archive(tmp_path / "m.mdzip", members)
    else:
        path = tmp_path / "m.mdxml"
        inlined = f'<xmi:Extension><filePart name="{SNAPSHOT}">{snapshot}</filePart></xmi:Extension></xmi:XMI>'
        path.write_text(own.replace("</xmi:XMI>", inlined), encoding="utf-8")
    assert block_names(read_model(path)) == ["Valve"]


@pytest.mark.parametrize(("stated", "code"), [(3 << 30, "XR104"), (100, "XR102")])
def test_a_zip_bomb_is_refused_whether_or_not_it_states_its_size(tmp_path, stated, code):
    path = archive(tmp_path / "m.mdzip", {MEMBER + "model": document(" " * 1_000_000)})
    data = bytearray(path.read_bytes())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, stated)
    path.write_bytes(data)
    with pytest.raises(InputError, match=code):
        read_model(path)


def test_other_archives_are_refused(tmp_path):
    path = archive(tmp_path / "m.mdzip", {"a.txt": "a", "b.txt": "b"})
    with pytest.raises(InputError, match="XR103"):
        read_model(path)
    path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match="XR102"):
        read_model(path)
