"""Actors and connectors that fail. The files are written here, with made-up numbers."""

import pytest

import xmi2rel
from tests.readers.uml.test_indirect_structure import bounds, feature, instance
from tests.spellings import Xmi

# One of two loads of 0.8 is needed, and only the first needs a supply of 0.5.
ONE_FED = 1 - (1 - 0.8 * 0.5) * 0.2


def loads():
    xmi = Xmi()
    xmi.block("Sys", missionTime="100 h")
    xmi.block("Load", reliability=0.8)
    xmi.port("Load", "in", "in")
    for key in ("a", "b"):
        xmi.part("Sys", key, "Load", redundancyGroup="loads")
    return xmi


def with_grid(aggregation="composite"):
    xmi = loads()
    xmi.packaged.append('<packagedElement xmi:type="uml:Actor" xmi:id="Grid" name="Grid"/>')
    xmi.port("Sys", "mains", "in")
    xmi.connect("Sys", ("mains",), ("a", "in"))
    xmi.block("Context", missionTime="100 h")
    xmi.part("Context", "sys", "Sys")
    feature(xmi, "Context", "supply", f'type="Grid" aggregation="{aggregation}"')
    return xmi


def item_flow(xmi, source, target, connector=""):
    key = next(xmi.ids)
    ends = f'informationSource="{source}" informationTarget="{target}" realizingConnector="{connector}"'
    xmi.packaged.append(f'<packagedElement xmi:type="uml:InformationFlow" xmi:id="{key}" {ends}/>')
    return key


@pytest.fixture
def run(tmp_path):
    def analyzed(xmi, row="", system="Sys"):
        (tmp_path / "model.xmi").write_text(xmi.text(), encoding="utf-8")
        (tmp_path / "rows.csv").write_text(f"element,reliability\n{row}\n", encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "model.xmi", system=system, data=[tmp_path / "rows.csv"] if row else [])

    return analyzed


def hopeful(result):
    return [entry.kind for entry in result.unused if entry.effect != "none"]


WIRINGS = {
    "boundary port": lambda xmi: xmi.connect("Context", ("supply",), ("sys", "mains")),
    "nested end": lambda xmi: xmi.connect("Context", ("supply",), ("sys", "a", "in")),
    "item flow": lambda xmi: item_flow(xmi, "Grid", "a"),
    "item flow to the port": lambda xmi: item_flow(xmi, "supply", "mains"),
    "realised": lambda xmi: item_flow(xmi, "Grid", "Sys", xmi.connect("Context", ("sys", "mains"), ("supply",))),
}


@pytest.mark.parametrize("aggregation", ["composite", "none"])
@pytest.mark.parametrize("place", ["Actor", "Property", "sheet"])
@pytest.mark.parametrize("wiring", WIRINGS)
def test_an_actor_counts_for_what_it_supplies(run, wiring, place, aggregation):
    xmi = with_grid(aggregation)
    WIRINGS[wiring](xmi)
    if place != "sheet":
        xmi.apply("rel:Data", place, "Grid" if place == "Actor" else "supply", reliability=0.5)
    result = run(xmi, "Grid,0.5" if place == "sheet" else "")
    assert (result.reliability, hopeful(result)) == (pytest.approx(ONE_FED), [])


def test_an_actor_without_data_never_fails(run):
    xmi = with_grid()
    WIRINGS["boundary port"](xmi)
    result = run(xmi)
    assert (result.reliability, hopeful(result)) == (pytest.approx(0.96), [])


def test_a_tagged_part_of_the_system_that_an_actor_types_counts_once(run):
    xmi = with_grid()
    xmi.apply("rel:Data", "Connector", WIRINGS["boundary port"](xmi), reliability=0.5)
    xmi.apply("rel:Data", "Property", "supply", reliability=0.9)
    assert run(xmi, system="Context").reliability == pytest.approx(0.9 * ONE_FED)


def test_a_function_of_a_part_that_an_actor_types_needs_that_part(run):
    xmi = with_grid()
    xmi.packaged.append('<packagedElement xmi:type="uml:Activity" xmi:id="w" name="Work"/>')
    xmi.apply("sysml:Allocate", "Abstraction", xmi.relate("Abstraction", "w", "supply"))
    assert run(xmi, "supply,0.5", "Context").to_dict()["top_events"][1]["reliability"] == pytest.approx(0.5)


def test_the_line_from_an_actor_can_fail(run):
    xmi = with_grid()
    xmi.connect("Context", ("supply",), ("sys", "mains"), more='name="feeder"')
    result = run(xmi, "Grid,0.8\nfeeder,0.625")
    assert (result.reliability, hopeful(result)) == (pytest.approx(ONE_FED), [])


def test_a_use_of_an_actor_is_listed_once_the_actor_can_fail(run):
    xmi = with_grid()
    WIRINGS["boundary port"](xmi)
    xmi.relate("Usage", "b", "Grid")
    assert (hopeful(run(xmi)), hopeful(run(xmi, "Grid,0.5"))) == ([], ["relationship"])


def test_two_properties_of_one_actor_fail_apart(run):
    xmi = with_grid()
    feature(xmi, "Context", "other", 'type="Grid"')
    xmi.apply("rel:Data", "Actor", "Grid", reliability=0.5)
    xmi.connect("Context", ("supply",), ("sys", "mains"))
    xmi.connect("Context", ("other",), ("sys", "b", "in"))
    assert run(xmi).reliability == pytest.approx(1 - 0.6**2)


def with_supply():
    xmi = loads()
    xmi.block("Psu", reliability=0.9)
    xmi.port("Psu", "out", "out")
    xmi.part("Sys", "psu", "Psu")
    return xmi


@pytest.mark.parametrize("item_flows", [0, 1, 2])
@pytest.mark.parametrize("place", ["own", "sheet", "type", "own over type"])
def test_a_connector_is_one_link_whatever_it_carries(run, place, item_flows):
    xmi = with_supply()
    xmi.packaged.append('<packagedElement xmi:type="uml:AssociationClass" xmi:id="Cable" name="Cable"/>')
    xmi.apply("sysml:Block", "Class", "Cable")
    wire = xmi.connect("Sys", ("psu", "out"), ("a", "in"), more='name="wire" type="Cable"')
    if "own" in place:
        xmi.apply("rel:Data", "Connector", wire, reliability=0.5)
    if "type" in place:
        xmi.apply("rel:Data", "Class", "Cable", **({"MTBF": "1 h"} if "own" in place else {"reliability": 0.5}))
    for _ in range(item_flows):
        item_flow(xmi, "psu", "a", wire)
    result = run(xmi, "wire,0.5" if place == "sheet" else "")
    assert (result.reliability, hopeful(result)) == (pytest.approx(0.9 * ONE_FED), [])


def test_a_connector_between_nested_ports_is_one_link(run):
    xmi = with_supply()
    xmi.block("Plug", stereotype="InterfaceBlock")
    for key in ("plus", "minus"):
        xmi.port("Plug", key, "out")
    xmi.port("Psu", "socket", more='type="Plug"')
    xmi.port("Load", "plug", more='type="Plug" isConjugated="true"')
    xmi.apply("rel:Data", "Connector", xmi.connect("Sys", ("psu", "socket"), ("a", "plug")), reliability=0.5)
    assert run(xmi).reliability == pytest.approx(0.9 * ONE_FED)


@pytest.mark.parametrize("tagged", ["connector", "realizing connector", "item flow", "nothing"])
def test_a_function_needs_its_utilities(run, tagged):
    xmi = with_supply()
    wire = xmi.connect("Sys", ("psu", "out"), ("a", "in"))
    flow = item_flow(xmi, "psu", "a", wire) if tagged != "connector" else None
    if tagged != "nothing":
        xmi.apply("rel:Data", "Element", flow if tagged == "item flow" else wire, utility="true")
    xmi.packaged.append('<packagedElement xmi:type="uml:Activity" xmi:id="w" name="Work"/>')
    xmi.apply("sysml:Allocate", "Abstraction", xmi.relate("Abstraction", "w", "a"))
    assert run(xmi).to_dict()["top_events"][1]["reliability"] == pytest.approx(0.8 if tagged == "nothing" else 0.72)


@pytest.mark.parametrize(("copies", "ends", "listed"), [(4, (1, 2), True), (4, (2, 4), False), (2, (1, 1), False)])
def test_multiplicities_of_ends_that_pick_some_copies_are_listed(run, copies, ends, listed):
    xmi = with_supply()
    xmi.part("Sys", "supplies", "Psu", copies=2, requiredCount=1)
    xmi.part("Sys", "many", "Load", copies=copies, requiredCount=1)
    roles = ('role="out" partWithPort="supplies"', 'role="in" partWithPort="many"')
    inner = "".join(f"<end {role}>{bounds(count)}</end>" for role, count in zip(roles, ends, strict=True))
    xmi.classes["Sys"].append(f'<ownedConnector xmi:id="c">{inner}</ownedConnector>')
    assert hopeful(run(xmi)) == ["connector"] * listed


def test_a_number_in_the_slot_of_a_part_is_listed(run):
    xmi = loads()
    instance(xmi, "built", "Sys", a="@")
    xmi.packaged[-1] = xmi.packaged[-1].replace('InstanceValue" instance="@"', 'LiteralInteger" value="4"')
    assert (hopeful(run(xmi, system="built")), hopeful(run(xmi))) == (["slot"], [])
