"""Shapes that the public models lack, in small hand-written files with made-up numbers."""

import pytest

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.project import read_model, read_project

SPACES = (
    'xmlns:m="http://www.polarsys.org/capella/core/modeller/7.0.0" '
    'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
)


def element(tag, kind, name, /, *inside, **attributes):
    written = " ".join(f'{key}="{value}"' for key, value in {"id": name, "name": name, **attributes}.items())
    return f'<{tag} xsi:type="m:{kind}" {written}>{"".join(inside)}</{tag}>\n'


def component(name, *inside, **attributes):
    return element("ownedPhysicalComponents", "PhysicalComponent", name, *inside, **attributes)


def part(name, reference, *inside, **attributes):
    return element("ownedFeatures", "Part", name, *inside, abstractType=reference, **attributes)


def used(name, *inside, **attributes):
    return part(name.lower(), f"#{name}") + component(name, *inside, **attributes)


def port(name, orientation):
    return element("ownedFeatures", "ComponentPort", name, orientation=orientation)


def exchange(source, target, kind="FLOW"):
    ends = {"source": f"#{source}", "target": f"#{target}"}
    return element("ownedComponentExchanges", "ComponentExchange", "x", kind=kind, **ends)


def value(name, /, *inside, **attributes):
    return element("ownedPropertyValues", "FloatPropertyValue", name, *inside, **attributes)


def write(path, *inside, beside=""):
    package = element("ownedPhysicalComponentPkg", "PhysicalComponentPkg", "k", component("S", *inside), beside)
    layer = element("ownedArchitectures", "PhysicalArchitecture", "layer", package)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"<m:Project {SPACES}><ownedModelRoots>{layer}</ownedModelRoots></m:Project>", "utf-8")
    return path


@pytest.fixture
def read(tmp_path):
    def run(*inside, beside=""):
        path = write(tmp_path / "main/m.capella", *inside, beside=beside)
        return read_model(path)

    return run


@pytest.mark.parametrize(
    ("first", "second", "supplier"),
    [("OUT", "IN", "A"), ("IN", "OUT", "B"), ("INOUT", "OUT", "B"), ("INOUT", "INOUT", "A")],
)
def test_ports_give_the_direction(read, first, second, supplier):
    (flow,) = read(used("A", port("p", first)), used("B", port("q", second)), exchange("p", "q")).flows
    assert (flow.source.block, flow.directed) == (supplier, True)


def test_a_delegation_is_a_line_to_a_boundary_port(read):
    inside = used("A", port("p", "IN"), used("B", used("C", port("q", "IN"))))
    (flow,) = read(inside, exchange("p", "q", "DELEGATION")).flows
    assert (flow.context, flow.directed) == ("A", False)
    assert (flow.source[:3], flow.target.parts) == (((), "A", "p"), ("b", "c"))


@pytest.mark.parametrize(
    ("least", "most", "expected", "bad"),
    [("2", "4", (2, 4), 0), ("0", "*", (0, None), 0), ("3", "", (3, 3), 0), ("two", "2", (1, 1), 1)],
)
def test_cardinalities(read, least, most, expected, bad):
    lower = element("ownedMinCard", "LiteralNumericValue", "l", value=least)
    upper = element("ownedMaxCard", "LiteralNumericValue", "u", value=most)
    model = read(part("a", "#A", lower, upper), component("A"))
    assert (model.parts[0].lower, model.parts[0].upper) == expected
    assert [item.code.text for item in model.left_out] == ["XR109"] * bad


def test_a_value_belongs_to_what_applies_it(read):
    model = read(used("A", value("MTBF", value="5.0"), value("own")), used("B", appliedPropertyValues="#MTBF"))
    assert [[tag[:2] for tag in b.tags] for b in model.blocks] == [[], [("own", "")], [("MTBF", "5.0")]]


def test_a_library_gives_types_and_units(read, tmp_path):
    definition = value("definition", value("__UNIT__", value="years"), value="1.0")
    write(tmp_path / "folder/l.capella", used("Pump", used("Motor")), beside=definition)
    copy = value("MTBF", value="7.0", appliedPropertyValues="m:V ../My%20Lib/l.capella#definition")
    pump = part("p", "m:PhysicalComponent ../My%20Lib/l.capella#Pump", copy)
    with pytest.raises(InputError, match=r"XR112.*My Lib"):
        read(pump)
    (tmp_path / "folder/.project").write_text("<p><name>My Lib</name></p>", "utf-8")
    model = read(pump)
    assert [(p.assembly, p.block) for p in model.parts] == [("S", "Pump"), ("Pump", "Motor")]
    assert [(tag.text, tag.unit) for tag in model.parts[0].tags] == [("7.0", "years")]
    assert model.blocks[1].source.file.endswith("l.capella")


def test_fragments_of_fragments(read, tmp_path):
    def link(name, path):
        reference = f"{path}{name}.capellafragment#{name}"
        return part(name.lower(), f"m:C {reference}") + f'<ownedPhysicalComponents href="{reference}"/>'

    with pytest.raises(InputError, match="XR112"):
        read(link("A", "f/"))
    (tmp_path / "main/f").mkdir()
    for name, inside in (("A", link("B", "")), ("B", used("C"))):
        text = f'\n<m:PhysicalComponent {SPACES} id="{name}">{inside}</m:PhysicalComponent>'
        (tmp_path / f"main/f/{name}.capellafragment").write_text(text, "utf-8")
    model = read(link("A", "f/"))
    assert [(p.assembly, p.block) for p in model.parts] == [("S", "A"), ("A", "B"), ("B", "C")]
    assert model.blocks[2].source == (str(tmp_path / "main/f/B.capellafragment"), 2)


def test_a_deployed_component_may_be_filed_in_a_package(read):
    link = element("ownedDeploymentLinks", "PartDeploymentLink", "d", location="#a", deployedElement="#App")
    model = read(part("a", "#A", link), component("A"), beside=used("App"))
    assert [d[:2] for d in model.deployments] == [("a", "app")]


def test_a_nested_component_without_a_part_counts_once(read):
    model = read(component("A"))
    assert [(p.assembly, p.block) for p in model.parts] == [("S", "A")]
    assert [d.code for d in model.diagnostics] == ["XR111"]


def test_requirements_of_both_kinds(read):
    relation = element("ownedExtensions", "CapellaOutgoingRelation", "o", source="#A", target="#R1")
    trace = element("ownedTraces", "RequirementsTrace", "t", sourceElement="#a", targetElement="#R2")
    first = element("ownedRequirements", "Requirement", "R1", ReqIFText="&lt;p>Run &amp;amp; stop&lt;/p>")
    second = element("ownedRequirements", "SystemFunctionalRequirement", "R2")
    model = read(used("A", relation), trace, beside=first + second)
    assert [(r.text, r.satisfied_by) for r in model.requirements] == [("Run & stop", ("A",)), ("", ("a",))]


def test_a_host_delegates_to_what_is_deployed_on_it(read):
    link = element("ownedDeploymentLinks", "PartDeploymentLink", "d", location="#a", deployedElement="#b")
    host = part("a", "#A", link) + component("A", port("p", "OUT"))
    (flow,) = read(host, used("B", port("q", "OUT")), exchange("p", "q", "DELEGATION")).flows
    assert (flow.context, flow.directed, flow.target[:3]) == ("A", False, ((), "B", "q"))


def messages(model):
    listed = [f"{item.effect}: {item.name}: {item.reason}" for item in model.left_out]
    return "\n".join([*listed, *(f"{d.severity} {d.message}" for d in model.diagnostics)])


def test_a_part_that_a_merge_left_twice_is_refused(read):
    with pytest.raises(InputError, match="XR102 a has no id of its own"):
        read(used("A"), part("a", "#A"))


def test_the_root_is_the_component_with_parts_wherever_they_are_defined(read):
    model = read(beside=component("Real", part("a", "#A")) + component("A"))
    assert model.root == "Real"


def test_a_further_use_outside_the_system_is_counted(read):
    model = read(used("A"), beside=part("spare", "#A"))
    assert [p.id for p in model.parts] == ["a"]
    assert "too high: spare: Parts that lie in a package or an actor" in messages(model)


def test_a_value_in_a_library_belongs_to_what_applies_it(read, tmp_path):
    inside = used("Pump", value("MTBF", value="5.0"), used("Motor", appliedPropertyValues="#MTBF"))
    write(tmp_path / "lib/l.capella", inside)
    model = read(part("p", "m:PhysicalComponent ../lib/l.capella#Pump"))
    assert {b.name: len(b.tags) for b in model.blocks} == {"S": 0, "Pump": 0, "Motor": 1}


def test_a_pvmt_copy_keeps_its_own_number_and_takes_the_unit(read):
    def copy(name, **number):
        held = value(f"{name}.v", name="MTBF", appliedPropertyValues="#definition", **number)
        group = element(
            "ownedPropertyValueGroups", "PropertyValueGroup", f"{name}.g", held, appliedPropertyValueGroups="#G"
        )
        return used(name, group, appliedPropertyValueGroups=f"#{name}.g")

    definition = value("definition", value("__UNIT__", value="years"), value="9.0")
    group = element("ownedPropertyValueGroups", "PropertyValueGroup", "G", definition)
    model = read(copy("A", value="1.0E-7"), copy("B"), beside=group)
    tags = [(t.name, t.text, t.unit, t.numeric) for b in model.blocks for t in b.tags]
    assert tags == [("MTBF", "1.0E-7", "years", True), ("MTBF", "", "years", True)]
    assert "do not take the default of their definition" in messages(model)


def test_a_value_may_be_stored_in_a_package(read):
    package = element("ownedPropertyValuePkgs", "PropertyValuePkg", "values", value("MTBF", value="5.0"), value("idle"))
    model = read(used("A", appliedPropertyValues="#MTBF"), beside=package)
    assert [tag[:2] for tag in model.blocks[1].tags] == [("MTBF", "5.0")]
    assert "on nothing that is read (1): idle." in messages(model)


def test_the_assembly_is_the_owner_of_the_part_and_not_of_its_definition(read):
    model = read(used("A", component("C")), used("B", part("c", "#C")))
    assert {(p.assembly, p.block) for p in model.parts} == {("S", "A"), ("S", "B"), ("B", "C")}


def test_a_definition_may_be_filed_in_its_part(read):
    model = read(part("a", "#A", element("ownedAbstractType", "PhysicalComponent", "A", used("B"))))
    assert [(p.assembly, p.block) for p in model.parts] == [("S", "A"), ("A", "B")]


def test_a_nested_actor_is_outside_and_a_human_is_not(read):
    model = read(used("Pilot", human="true"), used("Wind", actor="true"))
    assert [p.block for p in model.parts] == ["Pilot"]
    assert "Actors are outside the system (1): Wind." in messages(model)


def test_a_general_component_is_inherited_from_and_not_counted(read):
    general = element("ownedGeneralizations", "Generalization", "g", sub="#A", super="#Base")
    model = read(used("A", general), component("Base"))
    assert (model.blocks[1].supertypes, [p.block for p in model.parts], model.diagnostics) == (("Base",), ["A"], ())


def test_an_end_names_one_use_of_a_reused_component(read):
    end = element("ownedComponentExchangeEnds", "ComponentExchangeEnd", "e", port="#p", part="#second")
    line = element("ownedComponentExchanges", "ComponentExchange", "x", end, source="#e", target="#b")
    (flow,) = read(used("A", port("p", "OUT")), part("second", "#A"), used("B"), line).flows
    assert (flow.source[:3], flow.target[:3]) == ((("second",), "A", "p"), (("b",), "B", None))


def test_a_physical_link_has_no_direction(read):
    ends = [used(name, element("ownedFeatures", "PhysicalPort", f"{name}.p")) for name in "AB"]
    (flow,) = read(*ends, element("ownedPhysicalLinks", "PhysicalLink", "x", linkEnds="#A.p #B.p")).flows
    assert (flow.source.block, flow.target.block, flow.directed) == ("A", "B", False)


def test_dangling_references_are_counted(read):
    link = element("ownedDeploymentLinks", "PartDeploymentLink", "d", location="#a", deployedElement="#gone")
    model = read(
        part("a", "#gone", link, appliedPropertyValues="#gone"), used("B", port("p", "IN")), exchange("gone", "p")
    )
    assert ([p.block for p in model.parts], model.flows, model.deployments) == ([None, "B"], (), ())
    for attribute in ("abstractType", "deployedElement", "appliedPropertyValues", "source"):
        assert f"too high: {attribute} of " in messages(model)


def test_a_whole_layer_may_be_a_fragment(tmp_path):
    package = element("ownedPhysicalComponentPkg", "PhysicalComponentPkg", "k", component("S", used("A")))
    layer = f'<m:PhysicalArchitecture {SPACES} id="pa">{package}</m:PhysicalArchitecture>'
    (tmp_path / "P A.melodyfragment").write_text(layer, "utf-8")
    stub = '<ownedArchitectures xsi:type="m:PhysicalArchitecture" href="P%20A.melodyfragment#pa"/>'
    path = tmp_path / "m.melodymodeller"
    path.write_text(f"<m:Project {SPACES}><ownedModelRoots>{stub}</ownedModelRoots></m:Project>", "utf-8")
    assert [(p.assembly, p.block) for p in read_project(path).model.parts] == [("S", "A")]


@pytest.mark.parametrize(
    "given", [".", "main", "main/m.aird", "main/other.aird", "main/m.afm", "main/f/x.capellafragment"]
)
def test_what_may_be_given_in_place_of_the_model(tmp_path, given):
    path = write(tmp_path / "main/m.capella", used("A"))
    if not (tmp_path / given).exists():
        (tmp_path / given).parent.mkdir(exist_ok=True)
        (tmp_path / given).write_text("<x/>", "utf-8")
    assert read_project(tmp_path / given).model == read_project(path).model
