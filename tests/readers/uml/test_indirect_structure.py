"""References, bindings, instances and features as the ends of relationships. All numbers are made up."""

import pytest

import xmi2rel
from tests.spellings import Xmi

FED = 0.9 * 0.8


def base():
    xmi = Xmi()
    xmi.block("Sys", missionTime="100 h")
    xmi.block("Psu", reliability=0.9)
    xmi.block("Load", reliability=0.8)
    xmi.port("Psu", "out", "out")
    xmi.port("Load", "in", "in")
    return xmi


def unwired():
    xmi = base()
    xmi.part("Sys", "psu", "Psu", nonEssential="true")
    xmi.part("Sys", "load", "Load")
    return xmi


def pair():
    xmi = base()
    for key in ("p1", "p2"):
        xmi.part("Sys", key, "Psu", redundancyGroup="supplies")
    return xmi


def feature(xmi, owner, key, more="", inner="", kind="Property"):
    head = f'xmi:type="uml:{kind}" xmi:id="{key}" name="{key}" {more}'
    xmi.classes[owner].append(f"<ownedAttribute {head}>{inner}</ownedAttribute>")


def bounds(number):
    return "".join(f'<{end}Value xmi:type="uml:LiteralInteger" value="{number}"/>' for end in ("lower", "upper"))


def instance(xmi, key, classifier, **slots):
    inner = "".join(
        f'<slot definingFeature="{name}"><value xmi:type="uml:InstanceValue" instance="{held}"/></slot>'
        for name, held in slots.items()
    )
    head = f'xmi:type="uml:InstanceSpecification" xmi:id="{key}" name="{key}" classifier="{classifier}"'
    xmi.packaged.append(f"<packagedElement {head}>{inner}</packagedElement>")


@pytest.fixture
def run(tmp_path):
    def analyzed(xmi, system="Sys"):
        (tmp_path / "model.xmi").write_text(xmi.text(), encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "model.xmi", system=system, only="reliability")

    return analyzed


def hopeful(result):
    return [entry.kind for entry in result.unused if entry.effect != "none"]


def rack(xmi, *keys, **tags):
    xmi.block("Rack", failureRate=0)
    xmi.part("Rack", "load", "Load")
    feature(xmi, "Rack", "supply", 'type="Psu"')
    xmi.connect("Rack", ("supply", "out"), ("load", "in"))
    for key in keys:
        xmi.part("Sys", key, "Rack", **tags)
    return xmi


@pytest.mark.parametrize("how", ["subset", "binding"])
def test_a_reference_means_the_part_that_it_names(run, how):
    xmi = pair()
    xmi.part("Sys", "load", "Load")
    feature(xmi, "Sys", "main", 'type="Psu"' + (' subsettedProperty="p1"' if how == "subset" else ""))
    if how == "binding":
        xmi.connect("Sys", ("p1",), ("main",), binding=True)
    xmi.connect("Sys", ("main", "out"), ("load", "in"))
    result = run(xmi)
    assert (result.reliability, hopeful(result)) == (pytest.approx(FED), [])


@pytest.mark.parametrize(("second", "expected"), [("p2", 1 - (1 - FED) ** 2), ("p1", 0.9 * 0.96)])
def test_each_use_of_a_reference_has_its_own_binding(run, second, expected):
    xmi = rack(pair(), "a", "b", redundancyGroup="racks")
    xmi.connect("Sys", ("p1",), ("a", "supply"), binding=True)
    xmi.connect("Sys", ("b", "supply"), (second,), binding=True)
    result = run(xmi)
    assert (result.reliability, hopeful(result)) == (pytest.approx(expected), [])


def test_a_binding_of_only_some_uses_is_listed(run):
    xmi = rack(pair(), "a", "b")
    xmi.connect("Sys", ("p1",), ("a", "supply"), binding=True)
    assert hopeful(run(xmi)) == ["binding"]


@pytest.mark.parametrize("other", ["p2", "four"])
def test_a_binding_that_joins_parts_or_recounts_one_is_listed(run, other):
    xmi = pair()
    if other == "four":
        feature(xmi, "Sys", "four", 'type="Psu"', bounds(4))
    xmi.connect("Sys", ("p1",), (other,), binding=True)
    assert hopeful(run(xmi)) == ["binding"]


@pytest.mark.parametrize("binding", [False, True])
def test_flow_properties_give_a_connector_its_direction(run, binding):
    xmi = unwired()
    for block, way in (("Psu", "out"), ("Load", "in")):
        feature(xmi, block, f"power_{way}")
        xmi.apply("sysml:FlowProperty", "Property", f"power_{way}", direction=way)
    xmi.connect("Sys", ("load", "power_in"), ("psu", "power_out"), binding=binding)
    assert run(xmi).reliability == pytest.approx(FED)


def test_a_plain_connector_to_a_tag_is_a_binding(run):
    xmi = unwired()
    feature(xmi, "Load", "installedCount")
    feature(xmi, "Sys", "number", inner='<defaultValue value="3"/>')
    xmi.connect("Sys", ("number",), ("load", "installedCount"))
    assert hopeful(run(xmi)) == ["binding"]


@pytest.mark.parametrize(("client", "supplier"), [("start", "Psu"), ("load", "voltage"), ("load", "pin")])
def test_a_usage_of_a_feature_is_listed(run, client, supplier):
    xmi = unwired()
    xmi.classes["Load"].append('<ownedOperation xmi:type="uml:Operation" xmi:id="start" name="start"/>')
    feature(xmi, "Psu", "voltage", inner='<defaultValue value="5"/>')
    xmi.block("Plug", stereotype="InterfaceBlock")
    xmi.port("Plug", "pin")
    xmi.port("Psu", "plug", more='type="Plug"')
    xmi.relate("Usage", client, supplier)
    assert hopeful(run(xmi)) == ["relationship"]


def test_a_connector_allocated_to_a_bus_is_listed(run):
    xmi = unwired()
    xmi.part("Sys", "bus", "Psu", nonEssential="true")
    line = xmi.connect("Sys", ("psu", "out"), ("load", "in"))
    xmi.apply("sysml:Allocate", "Abstraction", xmi.relate("Abstraction", line, "bus"))
    assert hopeful(run(xmi)) == ["relationship"]


def test_the_parts_of_an_association_block_are_listed(run):
    xmi = unwired()
    xmi.block("Cable")
    xmi.part("Cable", "booster", "Psu")
    xmi.connect("Sys", ("psu", "out"), ("load", "in"), more='type="Cable"')
    assert hopeful(run(xmi)) == ["part"]


def test_an_item_flow_against_its_ports_is_listed(run):
    xmi = unwired()
    line = xmi.connect("Sys", ("psu", "out"), ("load", "in"))
    ends = f'informationSource="in" informationTarget="out" realizingConnector="{line}"'
    xmi.packaged.append(f'<packagedElement xmi:type="uml:InformationFlow" xmi:id="flow" {ends}/>')
    assert hopeful(run(xmi)) == ["flow"]


def test_each_copy_of_a_port_has_its_nested_ports(run):
    xmi = unwired()
    xmi.block("Plug", stereotype="InterfaceBlock")
    xmi.block("Pin", reliability=0.7)
    feature(xmi, "Plug", "pin", 'type="Pin"', bounds(3), "Port")
    feature(xmi, "Load", "plug", 'type="Plug"', bounds(2), "Port")
    assert run(xmi).reliability == pytest.approx(0.8 * 0.7**6)


def test_a_port_type_in_a_missing_file_is_listed(run):
    xmi = unwired()
    feature(xmi, "Load", "plug", inner='<type href="plugs.uml#Plug"/>', kind="Port")
    feature(xmi, "Load", "level", inner='<type href="pathmap://UML_LIBRARIES/Types.uml#Real"/>', kind="Port")
    assert hopeful(run(xmi)) == ["type"]


def test_a_redefinition_that_drops_copies_is_listed(run):
    xmi = base()
    xmi.part("Sys", "all", "Psu", copies=3)
    xmi.block("Variant", "Sys")
    feature(xmi, "Variant", "other", 'type="Psu" aggregation="composite" redefinedProperty="all"')
    assert hopeful(run(xmi, "Variant")) == ["multiplicity"]


@pytest.mark.parametrize("metaclass", ["Usage", "Dependency"])
def test_a_relationship_between_instances_is_listed_where_they_are_the_system(run, metaclass):
    xmi = unwired()
    instance(xmi, "unit", "Sys", psu="i1", load="i2")
    instance(xmi, "i1", "Psu")
    instance(xmi, "i2", "Load")
    xmi.relate(metaclass, "i2", "i1")
    assert (hopeful(run(xmi, "unit")), hopeful(run(xmi))) == (["relationship"], [])


def test_an_instance_in_two_assemblies_is_listed(run):
    xmi = base()
    xmi.block("Lane", failureRate=0)
    xmi.part("Lane", "psu", "Psu")
    xmi.part("Sys", "a", "Lane")
    xmi.part("Sys", "b", "Lane")
    instance(xmi, "unit", "Sys", a="i1", b="i2")
    instance(xmi, "shared", "Psu")
    for key in ("i1", "i2"):
        instance(xmi, key, "Lane", psu="shared")
    assert (hopeful(run(xmi, "unit")), hopeful(run(xmi, "i1"))) == (["instance"], [])


def test_a_slot_follows_a_redefined_part(run):
    xmi = base()
    xmi.part("Sys", "old", "Psu", redundancyGroup="supplies")
    xmi.block("Variant", "Sys")
    xmi.part("Variant", "psu", "Psu", 'redefinedProperty="old"')
    xmi.block("Cheap", "Psu", reliability=0.5)
    instance(xmi, "unit", "Variant", old="i1")
    instance(xmi, "i1", "Cheap")
    assert run(xmi, "unit").reliability == pytest.approx(0.5)


def test_a_missing_instance_makes_the_result_incomplete(run):
    xmi = unwired()
    instance(xmi, "unit", "Sys", load="absent")
    assert (run(xmi, "unit").complete, run(xmi).complete) == (False, True)


def test_a_default_instance_in_a_library_gives_its_block(run, tmp_path):
    library = Xmi()
    library.block("Pump", reliability=0.9)
    library.block("Cheap", "Pump", reliability=0.5)
    instance(library, "bought", "Cheap")
    (tmp_path / "library.xmi").write_text(library.text().replace('"id', '"library'), encoding="utf-8")
    xmi = Xmi()
    xmi.block("Sys", missionTime="100 h")
    default = '<defaultValue xmi:type="uml:InstanceValue"><instance href="library.xmi#bought"/></defaultValue>'
    feature(xmi, "Sys", "pump", 'aggregation="composite"', f'<type href="library.xmi#Pump"/>{default}')
    assert run(xmi).reliability == pytest.approx(0.5)
