"""A value keeps the unit of the property that it sets. The documents are written here, with made-up numbers."""

from math import exp

import pytest

import xmi2rel

MODEL = """<xmi:XMI xmi:version="2.1" xmlns:xmi="http://schema.omg.org/spec/XMI/2.1"
 xmlns:uml="http://schema.omg.org/spec/UML/2.1">{exporter}<uml:Model xmi:type="uml:Model" xmi:id="m" name="M">
<packagedElement xmi:type="uml:Class" xmi:id="S" name="S">
 <ownedAttribute xmi:type="uml:Property" xmi:id="p" name="p" type="P" aggregation="composite"/></packagedElement>
<packagedElement xmi:type="uml:Class" xmi:id="P" name="P"><generalization xmi:id="g" general="G"/>{own}
</packagedElement>
<packagedElement xmi:type="uml:Class" xmi:id="G" name="G">
 <ownedAttribute xmi:type="uml:Property" xmi:id="old" name="MTBF" type="min"/></packagedElement>
<packagedElement xmi:type="uml:DataType" xmi:id="min" name="min"/>
<packagedElement xmi:type="uml:DataType" xmi:id="h" name="h"/>
<packagedElement xmi:type="uml:DataType" xmi:id="real" name="Real"/>
</uml:Model>{extension}</xmi:XMI>"""


def reliability(folder, own="", exporter="", extension=""):
    path = folder / "model.xmi"
    path.write_text(MODEL.format(own=own, exporter=exporter, extension=extension), encoding="utf-8")
    return xmi2rel.analyze(xmi2rel.load(path), system="S", mission_time=100).reliability


@pytest.mark.parametrize(
    ("attributes", "hours"),
    [
        ('redefinedProperty="old"', 100),
        ('redefinedProperty="old" type="real"', 100),
        ("", 100),
        ('redefinedProperty="old" type="h"', 6000),
    ],
)
def test_a_redefinition_keeps_the_unit_unless_it_names_one(tmp_path, attributes, hours):
    own = f"""<ownedAttribute xmi:type="uml:Property" xmi:id="new" name="MTBF" {attributes}>
      <defaultValue xmi:type="uml:LiteralReal" xmi:id="d" value="6000"/></ownedAttribute>"""
    assert reliability(tmp_path, own) == pytest.approx(exp(-100 / hours))


def test_a_run_state_has_the_unit_of_its_attribute(tmp_path):
    exporter = '<xmi:Documentation exporter="Enterprise Architect" exporterVersion="6.5"/>'
    extension = """<xmi:Extension extender="Enterprise Architect"><elements>
      <element xmi:idref="p" xmi:type="uml:Part" name="p"><model owner="S"/><properties sType="Part"/>
      <extendedProperties runstate="@VAR;Variable=MTBF;Value=6000;Op==;@ENDVAR;"/></element>
      </elements></xmi:Extension>"""
    assert reliability(tmp_path, "", exporter, extension) == pytest.approx(exp(-1))
