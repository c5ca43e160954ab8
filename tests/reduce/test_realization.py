"""A flow between blocks runs along the connectors that fit it. The numbers are made up."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, codes, to_model
from xmi2rel.model.elements import End, Flow, Tag
from xmi2rel.model.project import Project

APART, CROSSED = 1 - 0.28**2, 0.99 * 0.96
PAIRS = (("b1", "c1"), ("b2", "c2"))


def run(wires=PAIRS, ports=("o", "i"), flow=("o", "i"), senses=(None, None), boxed=False, optional=False):
    system = System("Rig", missionTime=1)
    battery, computer = system.block("Battery", reliability=0.9), system.block("Computer", reliability=0.8)
    box = system.root.leaf("Box") if boxed else None
    home = box.block if box else system.root
    parts = {name: home.part(name, battery, redundancyGroup="b") for name in ("b1", "b2")}
    parts |= {name: system.root.part(name, computer, redundancyGroup="c") for name in ("c1", "c2")}
    model = to_model(system)
    at, lines = model.blocks[0].source, []
    for one, other in wires:
        source = End((parts[one].key,), None, ports[0], "", senses[0])
        target = End((parts[other].key,), None, ports[1], "", senses[1])
        if box:
            lines.append(Flow(one, "", End((), home.key, one), source, at, False, home.key))
            source = End((box.key,), None, one)
        lines.append(Flow(one + other, "", target, source, at, False, system.root.key))
    tags = (Tag("nonEssential", "true", at),) if optional else ()
    lines.append(Flow("f", "", End((), battery.key, flow[0]), End((), computer.key, flow[1]), at, tags=tags))
    return xmi2rel.analyze(Project(replace(model, flows=tuple(lines))))


@pytest.mark.parametrize("boxed", [False, True])
@pytest.mark.parametrize("senses", [(None, None), ("out", "in")])
@pytest.mark.parametrize("flow", [("o", "i"), (None, None), ("o", None)])
def test_channels_that_are_wired_apart_stay_apart(flow, senses, boxed):
    result = run(flow=flow, senses=senses, boxed=boxed)
    assert result.reliability == pytest.approx(APART)
    assert "XR111" in codes(result)
    assert "XR314" not in codes(result)


def test_connectors_without_ports_carry_it():
    assert run(ports=(None, None)).reliability == pytest.approx(APART)


def test_connectors_on_other_ports_do_not():
    assert run(ports=("x", "y")).reliability == pytest.approx(CROSSED)


def test_a_receiver_that_no_connector_reaches_takes_all_suppliers():
    assert run(wires=PAIRS[:1]).reliability == pytest.approx(0.8 * 0.99 + 0.2 * 0.72)


def test_a_tag_on_the_flow_frees_only_the_connector_whose_ports_it_names():
    assert run(senses=("out", "in"), optional=True).reliability == pytest.approx(CROSSED)
    assert run(senses=("out", "in"), optional=True, flow=(None, None)).reliability == pytest.approx(APART)
