"""The UML profile of our tags."""

from lxml import etree
from pytest import approx

from docs.generate.make_reference import PROFILE
from xmi2rel.model.tags.vocabulary import VOCABULARY

# Written for this test, in the shape that UML tools give a stereotype's application.
MODEL = """<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.omg.org/spec/UML/20161101"
    xmlns:sysml="http://www.omg.org/spec/SysML/20181001/SysML" xmlns:xmi2rel="http:///schemas/xmi2rel/1">
  <uml:Model xmi:id="model" name="Rig">
    <profileApplication xmi:type="uml:ProfileApplication" xmi:id="applied">
      <appliedProfile href="xmi2rel.profile.xmi#xmi2rel"/>
    </profileApplication>
    <packagedElement xmi:type="uml:Class" xmi:id="rig" name="Rig">
      <ownedAttribute xmi:type="uml:Property" xmi:id="pumps" name="pumps" type="pump" aggregation="composite">
        <lowerValue xmi:type="uml:LiteralInteger" xmi:id="lower" value="2"/>
        <upperValue xmi:type="uml:LiteralUnlimitedNatural" xmi:id="upper" value="2"/>
      </ownedAttribute>
    </packagedElement>
    <packagedElement xmi:type="uml:Class" xmi:id="pump" name="Pump"/>
  </uml:Model>
  <sysml:Block xmi:id="b1" base_Class="rig"/>
  <sysml:Block xmi:id="b2" base_Class="pump"/>
  <xmi2rel:ReliabilitySystem xmi:id="s1" base_Class="rig" missionTime="2 days"/>
  <xmi2rel:ReliabilityBlock xmi:id="s2" base_Class="pump" reliability="90 %"/>
  <xmi2rel:ReliabilityPart xmi:id="s3" base_Property="pumps" requiredCount="1"/>
</xmi:XMI>"""


def test_the_stored_profile_is_what_export_writes(folder):
    assert folder.run("export", "--to", "profile", "-o", "ours.xmi").status == 0
    assert (folder.path / "ours.xmi").read_bytes() == PROFILE.read_bytes(), "run python -m docs.generate.make_reference"


def test_it_has_every_tag_and_no_loose_reference():
    profile = etree.parse(PROFILE)
    names = {name for name in profile.xpath("//ownedAttribute/@name") if not name.startswith("base_")}
    assert names == set(VOCABULARY)
    ids = profile.xpath("//@*[local-name()='id']")
    assert len(ids) == len(set(ids))
    assert set(" ".join(profile.xpath("//@association | //@memberEnd | //@type")).split()) <= set(ids)


def test_a_model_that_applies_it_is_read(folder):
    folder.write(PROFILE.name, PROFILE.read_bytes())
    folder.write("rig.xmi", MODEL)
    result = folder.analyze().json
    assert (result["mission_time_h"], result["reliability"], result["diagnostics"]) == (48, approx(0.99), [])
