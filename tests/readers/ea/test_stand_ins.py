"""What EA writes in its own way, in files that these tests write themselves, with made-up numbers."""

import pytest

import xmi2rel
from tests.readers.ea.test_tables import line, part, thing, write_native, write_project, xref

FED = 0.9 * 0.8
PLANT, PSU, LOAD, SUPPLY, CONSUMER = range(1, 6)


def tag(number, name, value):
    return "t_objectproperties", {"Object_ID": number, "Property": name, "Value": value}


def failing(number, name, reliability, *more, **columns):
    return thing(number, name, *more, **columns), tag(number, "reliability", reliability)


def port(number, owner, direction=None, **more):
    return thing(number, f"p{number}", "Port", None, ParentID=owner, **more), tag(number, "direction", direction)


UNWIRED = (
    thing(PLANT, "Plant"),
    tag(PLANT, "missionTime", "100 h"),
    *failing(PSU, "Psu", 0.9),
    *failing(LOAD, "Load", 0.8),
    part(SUPPLY, "psu", PLANT, PSU),
    tag(SUPPLY, "nonEssential", "true"),
    part(CONSUMER, "load", PLANT, LOAD),
)
FLOW = line(SUPPLY, CONSUMER, "InformationFlow")


def outcome(path):
    result = xmi2rel.analyze(path, system="Plant", only="reliability")
    doubts = [entry.kind for entry in result.unused if entry.effect != "none"]
    assert not doubts or any(found.severity == "warning" for found in result.diagnostics)
    return pytest.approx(result.reliability), doubts


@pytest.fixture(params=[write_native, write_project])
def run(request, tmp_path):
    def run(*rows):
        (tmp_path / "model").unlink(missing_ok=True)
        request.param(tmp_path / "model", UNWIRED + rows)
        return outcome(tmp_path / "model")

    return run


@pytest.mark.parametrize("kind", ["Activity", "Interface", "Artifact", "Node"])
def test_failure_data_on_what_is_no_block_is_listed(run, kind):
    assert run(*failing(6, "Other", 0.5, kind, None)) == (0.8, ["failure data"])


def test_an_association_block_is_listed(run):
    cable = *failing(6, "Cable", 0.5), line(PSU, LOAD, SubType="Class", PDATA1=6)
    assert run(FLOW, *cable) == (FED, ["failure data"])
    assert run(FLOW, *cable, part(7, "cable", PLANT, 6)) == (FED * 0.5, [])


def test_failure_data_on_a_generalisation_is_listed(run):
    data = "t_connectortag", {"ElementID": 1, "Property": "MTBF", "VALUE": "9 h"}
    assert run(thing(6, "Item"), line(LOAD, 6, "Generalization", Connector_ID=1), data) == (0.8, ["failure data"])


@pytest.mark.parametrize(
    ("wire", "expected"),
    [
        (line(7, 6, "Assembly"), (FED, [])),
        (line(6, 7, "Assembly"), (FED, [])),
        (line(7, 6, "Connector", Direction="Unspecified"), (FED, [])),
        (line(7, 6, "Usage"), (FED, [])),
        (line(7, 6, "Dependency"), (0.8, ["relationship"])),
    ],
)
@pytest.mark.parametrize("owners", [(SUPPLY, CONSUMER), (PSU, LOAD)])
def test_an_exposed_interface_stands_for_its_owner(run, wire, expected, owners):
    provided = thing(6, "Power", "ProvidedInterface", None, ParentID=owners[0])
    required = thing(7, "Power", "RequiredInterface", None, ParentID=owners[1])
    assert run(provided, required, wire) == expected


def test_a_bidirectional_usage_holds_both_ways(run):
    assert run(line(SUPPLY, CONSUMER, "Usage", Direction="Bi-Directional"))[0] == FED


def test_an_arrow_against_the_ports_is_listed(run):
    ports = *port(6, SUPPLY, "out"), *port(7, CONSUMER, "in")
    assert run(*ports, line(7, 6, "Connector", Direction="Source -> Destination")) == (0.8, ["connector"])
    assert run(*ports, line(6, 7, "Connector", Direction="Source -> Destination")) == (FED, [])


@pytest.mark.parametrize("ends", [(10, 9), (CONSUMER, SUPPLY), (LOAD, PSU)])
def test_one_item_flow_on_a_two_way_interface_is_listed(run, ends):
    bus = thing(6, "Bus", "Class", "InterfaceBlock"), *(part(n, f"f{n}", 6, 0, "FlowProperty") for n in (7, 8))
    wired = *port(9, SUPPLY, PDATA1="{6}"), *port(10, CONSUMER, PDATA1="{6}"), line(9, 10, "Connector")
    rows = *bus, tag(7, "direction", "out"), tag(8, "direction", "in"), *wired, line(*ends, "InformationFlow")
    assert run(*rows) == (0.8, ["connector"])
    optional = "t_connectortag", {"ElementID": 1, "Property": "nonEssential", "VALUE": "true"}
    assert run(*rows, line(9, 10, "InformationFlow", Connector_ID=1, ea_guid="{back}"), optional) == (0.8, [])


def test_a_port_that_only_a_part_has_is_listed(run):
    assert run(*port(6, CONSUMER), tag(6, "reliability", 0.5)) == (0.8, ["port"])
    assert run(*failing(7, "Plug", 0.5), *port(6, CONSUMER, PDATA1="{7}")) == (0.8, ["port"])


@pytest.mark.parametrize(
    ("kind", "copies", "doubts"), [(PSU, None, []), (PSU, "1", []), (PSU, "3", ["part"]), (LOAD, None, ["part"])]
)
def test_a_copy_inside_a_part_must_agree_with_its_block(run, kind, copies, doubts):
    rack = thing(6, "Rack"), tag(6, "failureRate", 0), part(7, "inner", 6, PSU), part(8, "rack", PLANT, 6)
    assert run(*rack, part(9, "inner", 8, kind, PDATA3="{7}", Multiplicity=copies)) == (FED, doubts)


def test_the_copy_of_an_inherited_part_takes_its_place(run):
    base = thing(6, "Base"), line(PLANT, 6, "Generalization"), part(7, "cell", 6, PSU, Multiplicity="3")
    shown = part(8, "cell", PLANT, PSU, PDATA3="{7}")
    assert run(*base, shown) == (0.8 * 0.9**3, [])
    assert run(*base, shown, tag(8, "reliability", 0.5)) == (0.8 * 0.5**3, [])


def test_an_attribute_that_holds_a_block_by_value_is_a_part(run):
    row = {"ID": 1, "Object_ID": PLANT, "Name": "cell", "Classifier": PSU, "LowerBound": 2, "UpperBound": 2}
    assert run(("t_attribute", {**row, "Containment": "By Value"})) == (0.8 * 0.9**2, [])


@pytest.mark.parametrize(("how", "copies"), [("subsettedProperty", 2), ("redefinedProperty", 1)])
def test_inherited_failure_data_that_hides_a_subtype_is_listed(run, how, copies):
    base = thing(6, "Base"), line(PLANT, 6, "Generalization"), part(7, "cells", 6, PSU, Multiplicity=copies)
    rows = *base, tag(7, "reliability", 0.99), xref(9, how, "{7}"), *failing(8, "Cheap", 0.5)
    cheap = line(8, PSU, "Generalization"), part(9, "left", PLANT, 8)
    assert run(*rows, *cheap) == (0.8 * 0.99**copies, ["failure data"])
    assert run(*rows, *cheap, tag(9, "reliability", 0.5)) == (0.8 * 0.5 * 0.99 ** (copies - 1), [])
    assert run(*rows, part(9, "left", PLANT, PSU)) == (0.8 * 0.99**copies, [])


@pytest.mark.parametrize(
    ("wire", "doubts"),
    [
        (line(6, PSU, "Usage"), ["relationship"]),
        (line(6, SUPPLY, "Dependency"), ["relationship"]),
        (line(6, 7, "Usage"), ["relationship"]),
        (line(6, 7, "Generalization"), ["relationship"]),
        (line(6, 7, SourceIsAggregate=2), ["relationship"]),
        (line(6, PSU, "Dependency", Stereotype="trace"), []),
        (line(6, LOAD, "Usage", ea_guid="{own}"), []),
    ],
)
def test_what_a_function_needs_without_an_allocation_is_listed(run, wire, doubts):
    activities = thing(6, "Work", "Activity", None), thing(7, "Feed", "Activity", None)
    allocations = (line(*pair, "Abstraction", Stereotype="allocate") for pair in ((6, LOAD), (7, PSU)))
    assert run(*activities, *allocations, wire) == (0.8, doubts)


def test_xmi_1_has_association_blocks_and_redefinitions_on_ends(tmp_path):
    def values(**fields):
        tags = "".join(f'<UML:TaggedValue tag="{name}" value="{text}"/>' for name, text in fields.items())
        return f"<UML:ModelElement.taggedValue>{tags}</UML:ModelElement.taggedValue>"

    def block(name, **tags):
        return f'<UML:Class name="{name}" xmi.id="EAID_{name}">{values(stereotype="block", **tags)}</UML:Class>'

    def association(start, end, aggregation, at_end="", **fields):
        return (
            f'<UML:Association xmi.id="EAID_{start}_{end}">{values(**fields)}<UML:Association.connection>'
            f'<UML:AssociationEnd type="EAID_{start}" aggregation="{aggregation}"/>'
            f'<UML:AssociationEnd type="EAID_{end}">{at_end}</UML:AssociationEnd>'
            "</UML:Association.connection></UML:Association>"
        )

    packed = "$NAM=MOFProps$NAM;$TYP=connectorDestEnd property$TYP;$BEH=redefinedProperty$BEH;$DES={Base-Psu}$DES;"
    content = [
        block("Plant", missionTime="100 h"),
        block("Base"),
        *(block(name, reliability=value) for name, value in (("Psu", 0.9), ("Big", 0.8), ("Cable", 0.5))),
        '<UML:Generalization xmi.id="EAID_g" subtype="EAID_Plant" supertype="EAID_Base"/>',
        association("Base", "Psu", "composite"),
        association("Plant", "Big", "composite", values(**{"$ea_xref_property": packed})),
        association("Big", "Psu", "none", associationclass="EAID_Cable"),
    ]
    (tmp_path / "model.xml").write_text(
        '<XMI xmi.version="1.1" xmlns:UML="omg.org/UML1.3"><XMI.header><XMI.documentation>'
        "<XMI.exporter>Enterprise Architect</XMI.exporter></XMI.documentation></XMI.header>"
        f"<XMI.content><UML:Model>{''.join(content)}</UML:Model></XMI.content></XMI>",
        encoding="utf-8",
    )
    assert outcome(tmp_path / "model.xml") == (0.8, ["failure data"])
