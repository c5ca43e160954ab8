"""Values and units that are not written where they hold. The XML is written by hand, and its numbers are made up."""

import pytest

from tests.terminal import Folder

LITERAL = '<defaultValue xmi:type="uml:LiteralReal" value="60000"/>'
IN_A_LIBRARY = """<unit href="units.mdzip#_d"><xmi:Extension><referenceExtension referentPath="Units::minute"/>
</xmi:Extension></unit>"""


@pytest.fixture
def read(tmp_path):
    """Pump overrides the MTBF of 1e9 h that it inherits. Its type specialises Duration, which may have a unit."""

    def analyze(default, unit="", settings=""):
        folder = Folder(tmp_path)
        folder.write("xmi2rel.toml", settings)
        folder.write(
            "rig.xmi",
            f"""<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001"
xmlns:uml="http://www.omg.org/spec/UML/20131001" xmlns:sysml="http://www.omg.org/spec/SysML/20150709/SysML">
<uml:Model xmi:id="m" name="M">
<packagedElement xmi:type="uml:DataType" xmi:id="d" name="Duration"/>
<packagedElement xmi:type="uml:DataType" xmi:id="t" name="Time"><generalization general="d"/></packagedElement>
<packagedElement xmi:type="uml:InstanceSpecification" xmi:id="i" name="usual">
<specification xmi:type="uml:LiteralReal" value="1000"/></packagedElement>
<packagedElement xmi:type="uml:Class" xmi:id="g" name="Machine">
<ownedAttribute xmi:type="uml:Property" xmi:id="a" name="MTBF">
<defaultValue xmi:type="uml:LiteralReal" value="1e9"/></ownedAttribute></packagedElement>
<packagedElement xmi:type="uml:Class" xmi:id="p" name="Pump"><generalization general="g"/>
<ownedAttribute xmi:type="uml:Property" xmi:id="b" name="MTBF" type="t">{default}</ownedAttribute></packagedElement>
</uml:Model><sysml:Block xmi:id="s1" base_Class="g"/><sysml:Block xmi:id="s2" base_Class="p"/>
<sysml:ValueType xmi:id="s3" base_DataType="d">{unit}</sysml:ValueType></xmi:XMI>""",
        )
        return folder.analyze("--system", "Pump", "--mission-time", 100)

    return analyze


@pytest.mark.parametrize(
    "default",
    [
        '<defaultValue xmi:type="uml:InstanceValue" instance="i"/>',
        '<defaultValue xmi:type="uml:Duration"><expr xmi:type="uml:LiteralString" value="1000 h"/></defaultValue>',
    ],
)
def test_a_value_in_an_instance_or_a_duration(read, default):
    assert read(default).rate == pytest.approx(1e-3)


@pytest.mark.parametrize(
    "default",
    [
        '<defaultValue xmi:type="uml:Expression" symbol="*"><operand value="2"/><operand value="3"/></defaultValue>',
        '<defaultValue xmi:type="uml:InstanceValue" instance="elsewhere"/>',
    ],
)
def test_a_value_that_cannot_be_read_does_not_give_way_to_the_inherited_one(read, default):
    assert "XR201" in read(default).refusal


def test_a_general_types_unit_in_a_library(read):
    assert read(LITERAL, IN_A_LIBRARY).rate == pytest.approx(1e-3)


def test_a_unit_that_cannot_be_named_is_warned_of(read):
    assert "XR207" in read(LITERAL, '<unit href="units.mdzip#_d"/>').err


def test_mtbf_takes_the_unit_that_the_settings_give_mttf(read):
    assert read(LITERAL, settings='[units]\nMTTF = "min"').rate == pytest.approx(1e-3)
