"""Bindings, nested and redefined ports, and ports that fail. A script wrote the models, with made-up numbers."""

from itertools import product
from pathlib import Path

import pytest

import xmi2rel
from tests.spellings import Xmi

MODELS = Path(__file__).parent / "cases" / "models"
TWO_LANES = 1 - (1 - 0.9 * 0.8) ** 2


def analyzed(xmi, folder, sheet=None):
    (folder / "model.xmi").write_text(xmi.text(), encoding="utf-8")
    (folder / "data.csv").write_text(sheet or "", encoding="utf-8")
    project = xmi2rel.load(folder / "model.xmi", data=[folder / "data.csv"] if sheet else [])
    return xmi2rel.analyze(project, system="Sys", only="reliability")


def warnings_of(result):
    return {str(found.code) for found in result.diagnostics if found.severity == "warning"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("binding-connector.xmi", TWO_LANES),
        ("nested-ports.xmi", TWO_LANES),
        ("nested-conjugated.uml", 0.9 * 0.8),
        ("modelio-ports.uml", TWO_LANES),
        ("full-port.uml", 0.9 * 0.9),
        ("redefined-connector.xmi", 0.9 * 0.8),
    ],
)
def test_case(name, expected):
    result = xmi2rel.analyze(xmi2rel.load(MODELS / name), only="reliability")
    assert (result.reliability, result.complete) == (pytest.approx(expected), True)


def two_lanes():
    """Two batteries in one assembly and two computers in another, with nothing connected yet."""
    xmi = Xmi()
    xmi.block("Sys", missionTime="100 h")
    for assembly, block, value, way in (("Power", "Bat", 0.9, "out"), ("Rack", "Cpu", 0.8, "in")):
        xmi.block(assembly)
        xmi.block(block, reliability=value)
        xmi.port(block, f"{way}let", way)
        xmi.part("Sys", assembly.lower(), assembly)
        for lane in "AB":
            xmi.part(assembly, block + lane, block, redundancyGroup=block)
    return xmi


def plain_lanes(delegated="AB"):
    xmi = two_lanes()
    for lane in "AB":
        xmi.port("Power", f"p{lane}", "out")
        xmi.connect("Sys", ("power", f"p{lane}"), ("rack", f"Cpu{lane}", "inlet"))
        if lane in delegated:
            xmi.connect("Power", (f"Bat{lane}", "outlet"), (f"p{lane}",))
    return xmi


@pytest.mark.parametrize(("outside", "inside"), list(product(range(3), range(3))))
def test_nested_ports_may_be_joined_at_any_depth(outside, inside, tmp_path):
    xmi = two_lanes()
    for kind in ("Trunk", "Harness"):
        xmi.block(kind, stereotype="InterfaceBlock")
    xmi.port("Trunk", "h", more='type="Harness"')
    xmi.block("Bay")
    xmi.classes["Sys"].pop()
    xmi.part("Sys", "bay", "Bay")
    xmi.part("Bay", "rack", "Rack")
    xmi.port("Power", "p", more='type="Trunk"')
    for owner, port in (("Bay", "b"), ("Rack", "r")):
        xmi.port(owner, port, more='type="Trunk" isConjugated="true"')
    for lane in "AB":
        xmi.port("Harness", lane, "out")
        xmi.connect("Power", (f"Bat{lane}", "outlet"), ("p", "h", lane))
        xmi.connect("Rack", ("r", "h", lane), (f"Cpu{lane}", "inlet"))
    depths = [[()], [("h",)], [("h", "A"), ("h", "B")]]
    for inner in depths[outside]:
        xmi.connect("Sys", ("power", "p", *inner), ("bay", "b", *inner))
    for inner in depths[inside]:
        xmi.connect("Bay", ("b", *inner), ("rack", "r", *inner), binding=True)
    assert analyzed(xmi, tmp_path).reliability == pytest.approx(TWO_LANES)


@pytest.mark.parametrize("feature", ["redefinedPort", "redefinedProperty"])
def test_inherited_connectors_follow_a_redefined_port(feature, tmp_path):
    xmi = plain_lanes(delegated="")
    xmi.block("Better", "Power")
    xmi.classes["Sys"][0] = xmi.classes["Sys"][0].replace('type="Power"', 'type="Better"')
    for lane in "AB":
        xmi.port("Better", f"q{lane}", more=f'{feature}="p{lane}"')
        xmi.connect("Better", (f"Bat{lane}", "outlet"), (f"q{lane}",))
    assert analyzed(xmi, tmp_path).reliability == pytest.approx(TWO_LANES)


@pytest.mark.parametrize("place", ["port", "interface", "sheet"])
def test_only_the_flows_through_a_port_need_it(place, tmp_path):
    xmi = plain_lanes()
    if place == "port":
        xmi.apply("rel:Data", "Port", "pA", reliability=0.5, nonEssential="true")
    elif place == "interface":
        xmi.block("Plug", stereotype="InterfaceBlock", reliability=0.5, nonEssential="true")
        xmi.classes["Power"] = [line.replace('name="pA"', 'name="pA" type="Plug"') for line in xmi.classes["Power"]]
    sheet = "element,reliability,nonEssential\npower/pA,0.5,true\n" if place == "sheet" else None
    result = analyzed(xmi, tmp_path, sheet)
    assert result.reliability == pytest.approx(1 - (1 - 0.5 * 0.72) * (1 - 0.72))
    assert warnings_of(result) == set()


def test_a_full_port_without_data_is_listed_and_leaves_the_model_complete(tmp_path):
    xmi = plain_lanes()
    xmi.block("Plug")
    xmi.port("Bat", "plug", more='type="Plug"')
    xmi.apply("sysml:FullPort", "Port", "plug")
    result = analyzed(xmi, tmp_path)
    assert (result.reliability, result.complete, warnings_of(result)) == (pytest.approx(TWO_LANES), True, {"XR351"})


def test_the_data_of_a_port_do_not_stand_for_those_of_its_block(tmp_path):
    xmi = plain_lanes()
    xmi.block("Fan")
    xmi.part("Sys", "fan", "Fan")
    xmi.port("Fan", "plug")
    xmi.apply("rel:Data", "Port", "plug", reliability=0.5)
    result = analyzed(xmi, tmp_path)
    assert (result.reliability, result.complete) == (pytest.approx(0.5 * TWO_LANES), False)


def test_a_port_that_leads_nowhere_is_a_warning(tmp_path):
    assert "XR350" in warnings_of(analyzed(plain_lanes(delegated="A"), tmp_path))


def test_a_binding_that_gives_a_tag_its_value_is_a_warning(tmp_path):
    xmi = plain_lanes()
    xmi.classes["Bat"].append('<ownedAttribute xmi:type="uml:Property" xmi:id="rate" name="failureRate"/>')
    default = '<defaultValue xmi:type="uml:LiteralReal" value="0.1"/>'
    xmi.classes["Power"].append(f'<ownedAttribute xmi:id="x" name="x">{default}</ownedAttribute>')
    xmi.connect("Power", ("x",), ("BatA", "rate"), binding=True)
    assert "XR352" in warnings_of(analyzed(xmi, tmp_path))
