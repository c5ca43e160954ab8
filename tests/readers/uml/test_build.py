"""The UML core on small hand-written documents; no tool exported them."""

from pathlib import Path

import pytest
from lxml import etree

from xmi2rel.readers.uml.build import build
from xmi2rel.readers.uml.scan import scan
from xmi2rel.readers.uml.structure import parse_multiplicity

TWO_PUMPS = """
<ownedAttribute xmi:id="a" name="a" type="pump" aggregation="composite"/>
<ownedAttribute xmi:id="b" name="b" type="pump" aggregation="composite"/>
"""
PORTS = """
<ownedAttribute xmi:type="uml:Port" xmi:id="i" name="inlet" aggregation="composite"/>
<ownedAttribute xmi:type="uml:Port" xmi:id="o" name="outlet" aggregation="composite"/>
"""
WIRE = """<ownedConnector xmi:id="c"><end role="i" partWithPort="b"/><end role="o" partWithPort="a"/>
</ownedConnector>"""


def read(plant="", pump="", others="", applied=""):
    root = etree.fromstring(f"""<xmi:XMI xmlns:xmi="x" xmlns:uml="u" xmlns:s="s"><uml:Model>
        <packagedElement xmi:type="uml:Class" xmi:id="plant" name="Plant">{plant}</packagedElement>
        <packagedElement xmi:type="uml:Class" xmi:id="pump" name="Pump">{pump}</packagedElement>
        {others}</uml:Model><s:Block base_Class="plant"/><s:Block base_Class="pump"/>{applied}</xmi:XMI>""")
    return build(scan(root, "m.xmi"), Path("m.xmi"), "test")


@pytest.mark.parametrize(
    ("text", "bounds"),
    [("", (1, 1)), ("4", (4, 4)), ("1..-1", (1, None)), ("*", (0, None)), ("..*", None), ("3..2", None)],
)
def test_multiplicity(text, bounds):
    assert parse_multiplicity(text) == bounds


def test_a_flow_between_types_takes_the_ends_of_its_connector():
    flow = """<packagedElement xmi:type="uml:InformationFlow" xmi:id="f" informationSource="o"
        informationTarget="i" realizingConnector="c"><conveyed xmi:idref="w"/></packagedElement>
        <packagedElement xmi:type="uml:Signal" xmi:id="w" name="Water"/>"""
    (line,) = read(TWO_PUMPS + WIRE, PORTS, flow).flows
    assert (line.id, line.directed, line.context, line.items) == ("f", True, "plant", ("Water",))
    assert (line.source.parts, line.source.port, line.target.parts) == (("a",), "o", ("b",))


def test_a_binding_connector_between_ports_is_a_connector():
    model = read(TWO_PUMPS + WIRE, PORTS, applied='<s:BindingConnector base_Connector="c"/>')
    assert [(flow.id, flow.directed) for flow in model.flows] == [("c", False)]


def test_a_conjugated_port_reverses_the_flow_properties_of_its_type():
    ports = """<ownedPort xmi:id="i" type="t" isConjugated="true"/><ownedPort xmi:id="o" type="t"/>"""
    kind = """<packagedElement xmi:type="uml:Class" xmi:id="t"><ownedAttribute xmi:id="p"/>
        </packagedElement>"""
    applied = '<s:InterfaceBlock base_Class="t"/><s:FlowProperty base_Property="p" direction="out"/>'
    (line,) = read(TWO_PUMPS + WIRE, ports, kind, applied).flows
    assert (line.source.direction, line.target.direction) == ("in", "out")


def test_values_and_references_are_not_parts():
    pump = """<ownedAttribute xmi:id="v" name="MTBF" type="h" aggregation="composite">
        <defaultValue xmi:type="uml:LiteralReal" value="500"/></ownedAttribute>
        <ownedAttribute xmi:id="r" name="site" type="plant"/>"""
    model = read(pump=pump, others='<packagedElement xmi:type="uml:DataType" xmi:id="h" name="hr"/>')
    assert not model.parts
    assert [(tag.name, tag.text, tag.type_name) for tag in model.blocks[1].tags] == [("MTBF", "500", "hr")]


def test_an_association_may_own_both_ends():
    association = """<packagedElement xmi:type="uml:Association" xmi:id="x">
        <ownedEnd xmi:id="w" type="plant"/><ownedEnd xmi:id="p" type="pump" aggregation="composite">
        <lowerValue value="2"/><upperValue value="*"/></ownedEnd></packagedElement>"""
    (part,) = read(others=association).parts
    assert (part.assembly, part.block, part.lower, part.upper) == ("plant", "pump", 2, None)
