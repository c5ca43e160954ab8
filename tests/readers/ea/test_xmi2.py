"""Shapes that no real export at hand shows. The documents are hand-written, with made-up numbers."""

from pathlib import Path

import pytest
from lxml import etree

from xmi2rel.readers.ea import packed_strings, xmi2
from xmi2rel.readers.registry import ModelInput, ReadOptions

PLANT = """<ownedAttribute xmi:id="EAID_A" name="a" aggregation="composite"><type xmi:idref="EAID_P"/>
  <qualifier xmi:type="uml:Port" xmi:id="EAID_AO" name="outlet"/></ownedAttribute>
<ownedAttribute xmi:id="EAID_B" name="b" aggregation="composite"><type xmi:idref="EAID_P"/>
</ownedAttribute>"""


def read(elements="", connectors="", applied=""):
    root = etree.fromstring(f"""<xmi:XMI xmlns:xmi="x" xmlns:uml="u" xmlns:s="s"><uml:Model name="EA_Model">
      <packagedElement xmi:type="uml:Class" xmi:id="EAID_S" name="Plant">{PLANT}</packagedElement>
      <packagedElement xmi:type="uml:Class" xmi:id="EAID_P" name="Pump">
      <ownedPort xmi:id="EAID_O" name="outlet"/></packagedElement>
      <s:Block base_Class="EAID_S"/><s:block base_Class="EAID_P"/>{applied}</uml:Model>
      <xmi:Extension><elements>{elements}</elements><connectors>{connectors}</connectors></xmi:Extension>
      </xmi:XMI>""")
    return xmi2.read(ModelInput(Path("m.xml"), b"", lambda: root), ReadOptions())


def connector(key, kind, source, target, direction="Unspecified", xrefs=""):
    return f"""<connector xmi:idref="{key}"><source xmi:idref="{source}"/><target xmi:idref="{target}"/>
      <properties ea_type="{kind}" direction="{direction}"/><xrefs value="{xrefs}"/></connector>"""


def custom(name, value):
    return f"$NAM=CustomProperties$NAM;$DES=@PROP=@NAME={name}@ENDNAME;@VALU={value}@ENDVALU;@ENDPROP;$DES;"


@pytest.mark.parametrize(
    ("text", "value"),
    [("3#NOTES#Default: 1", "3"), ("#NOTES#x", ""), ("<memo>#NOTES#a", "a"), ("<memo>$ea_notes=a", "a")],
)
def test_notes_are_no_value(text, value):
    assert packed_strings.tag_value(text) == value


@pytest.mark.parametrize(
    ("direction", "expected"),
    [
        ("Source -> Destination", [("EAID_A", True)]),
        ("Destination -> Source", [("EAID_B", True)]),
        ("Bi-Directional", [("EAID_A", True), ("EAID_B", True)]),
        ("Unspecified", [("EAID_A", False)]),
    ],
)
def test_connector_direction(direction, expected):
    model = read(connectors=connector("EAID_C", "Connector", "EAID_A", "EAID_B", direction))
    assert [(flow.source.parts[0], flow.directed) for flow in model.flows] == expected


def test_a_realised_flow_replaces_its_connector_and_names_the_port_of_the_block():
    realises = "$NAM=MOFProps$NAM;$BEH=abstraction$BEH;$DES={F},$DES;$ENDXREF;"
    conveys = "$NAM=MOFProps$NAM;$BEH=conveyed$BEH;$DES=,{P}$DES;$ENDXREF;"
    lines = connector("EAID_C", "Connector", "EAID_B", "EAID_AO", xrefs=realises)
    lines += connector("EAID_F", "InformationFlow", "EAID_AO", "EAID_B", xrefs=conveys)
    (flow,) = read(connectors=lines).flows
    assert (flow.source.parts, flow.source.port, flow.items) == (("EAID_A",), "EAID_O", ("Pump",))


def test_a_reference_and_a_value_are_no_parts():
    model = read(f"""
      <element xmi:idref="EAID_B" xmi:type="uml:Part"><xrefs value="{custom("isReference", -1)}"/></element>
      <element xmi:idref="EAID_V" xmi:type="uml:Part" name="MTBF"><model owner="EAID_P"/>
      <xrefs value="{custom("default", 400)}"/><extendedProperties propertyType="EAJava_hr"/></element>""")
    assert [part.name for part in model.parts] == ["a"]
    assert [(tag.name, tag.text, tag.type_name) for tag in model.blocks[1].tags] == [("MTBF", "400", "hr")]


def test_a_tag_in_both_halves_is_read_once():
    element = '<element xmi:idref="EAID_P"><tags><tag name="failure rate" value="1e-6"/></tags></element>'
    applied = '<s:x base_Class="EAID_P" failure_rate="1e-6" MTTR="4"/>'
    tags = read(element, applied=applied).blocks[1].tags
    assert [(tag.name, tag.text) for tag in tags] == [("failure rate", "1e-6"), ("MTTR", "4")]


def test_a_line_that_leaves_the_file_is_reported():
    model = read(connectors=connector("EAID_F", "InformationFlow", "EAID_ELSEWHERE", "EAID_B"))
    assert not model.flows
    assert [item.code.text for item in model.left_out] == ["XR106"]
