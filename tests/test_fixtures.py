"""The example models are current, and give the independently computed results in tests/cases/."""

import json
import math
from pathlib import Path

import pytest

import xmi2rel
from fixtures.build import examples
from fixtures.build.__main__ import main
from fixtures.build.description import Quantity, System
from fixtures.build.files import WRITERS, render, render_examples

EXAMPLES = ["uuv.xmi", "uuv.capella", "twelve-components.xmi"]


def case(name):
    path = Path(__file__).parent / "cases" / f"{Path(name).stem}.json"
    return json.loads(path.read_text(encoding="utf-8"))


def test_the_files_are_what_the_script_writes(fixtures):
    written = render_examples()
    names = {path.name for path in fixtures.iterdir() if path.suffix in WRITERS} | written.keys()
    found = {name: (fixtures / name).read_bytes() for name in names if (fixtures / name).exists()}
    stale = [name for name in sorted(names) if found.get(name) != written.get(name)]
    assert not stale, "run python -m fixtures.build"


@pytest.mark.parametrize("name", EXAMPLES)
def test_components_reliability_and_layer_vector(fixtures, name):
    result, expected = xmi2rel.analyze(fixtures / name), case(name)
    assert sorted(component.path for component in result.components) == sorted(expected["components"])
    assert result.complete
    assert result.reliability == pytest.approx(expected["reliability"], rel=1e-12)
    assert list(result.layer_vector) == expected["layer_vector"]


@pytest.mark.parametrize("name", ["uuv.xmi", "uuv.capella"])
def test_mttf(fixtures, name):
    assert xmi2rel.analyze(fixtures / name).mttf_h == pytest.approx(case(name)["mttf_h"], rel=1e-8)


@pytest.mark.parametrize("name", EXAMPLES)
def test_twin_front(fixtures, name):
    trade, expected = xmi2rel.analyze(fixtures / name).trade, case(name)["front"]
    assert trade.exact
    assert [point.cost for point in trade.front] == [point["cost"] for point in expected]
    reliabilities = [point["reliability"] for point in expected]
    assert [point.reliability for point in trade.front] == pytest.approx(reliabilities, rel=1e-12)


@pytest.mark.parametrize("suffix", WRITERS)
def test_a_written_file_keeps_units_groups_ports_and_tags_on_parts_and_flows(tmp_path, suffix):
    system = System("Rig «λ» & co", missionTime=Quantity(120, "min"))
    battery = system.block("Battery", reliability=0.9)
    computer = system.block("Computer")
    board = computer.leaf("Board", reliability=0.8)
    computer.flow(computer.port("power", "in"), board.port("power", "in"))
    lamp = system.root.leaf("Lamp", reliability=0.5, nonEssential=True)
    for side in "AB":
        supplier = system.root.part(f"Battery {side}", battery, redundancyGroup="power")
        receiver = system.root.part(f"Computer {side}", computer, redundancyGroup="control")
        system.root.flow(supplier.port("power", "out"), receiver.port("power", "in"), "Power")
        system.root.flow(lamp, receiver, nonEssential=True)
    system.root.part("Fan", system.block("Fan", failureRate=2e-5), count=(2, None), requiredCount=1)
    path = tmp_path / f"rig{suffix}"
    path.write_bytes(render(system, path.name))

    result = xmi2rel.analyze(path)
    assert result.system == system.name
    assert result.mission_time_h == pytest.approx(2)
    fans = 1 - math.expm1(-4e-5) ** 2
    assert result.reliability == pytest.approx((1 - (1 - 0.9 * 0.8) ** 2) * fans, rel=1e-12)


def test_the_script_writes_an_examples_tables(tmp_path, monkeypatch):
    (tmp_path / "only_a_log.py").write_text('TABLES = {"log.csv": "time,λ\\n"}', encoding="utf-8")
    monkeypatch.setattr(examples, "__path__", [str(tmp_path)])
    main(tmp_path / "out")
    assert (tmp_path / "out" / "log.csv").read_bytes() == "time,λ\n".encode()


def test_what_a_format_cannot_hold_is_refused():
    system = System("Rig")
    system.require("R-1", "Target", "It shall work.", system.root, reliabilityTarget=0.9)
    with pytest.raises(ValueError, match="R-1 takes no tags"):
        render(system, "rig.capella")
    with pytest.raises(ValueError, match="No writer"):
        render(system, "rig.txt")


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("between_blocks", [False, True])
def test_an_item_flow_reaches_through_a_boundary_port(tmp_path, suffix, between_blocks):
    system = System("Rig", missionTime=1)
    rack = system.block("Rack")
    rack.leaf("Lamp", reliability=0.1)
    rack.flow(rack.leaf("Cell", reliability=0.8).port("power", "out"), rack.port("power", "out"), "Power")
    ends = system.root.part("Rack", rack, nonEssential=True), system.root.leaf("Load", reliability=0.6)
    supplier, receiver = (end.block if between_blocks else end for end in ends)
    system.root.flow(supplier.port("power", "out"), receiver.port("power", "in"), "Power")
    path = tmp_path / f"rig{suffix}"
    path.write_bytes(render(system, path.name))
    assert xmi2rel.analyze(path).reliability == pytest.approx(0.8 * 0.6)
