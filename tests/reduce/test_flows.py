"""Flows in the shapes that the random systems do not have."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, refusal, to_model
from xmi2rel.model.project import Project


def channels(**flow_tags):
    system = System("Rig", missionTime=1)
    battery = system.root.leaf("Battery", 2, reliability=0.9, requiredCount=1)
    computer = system.root.leaf("Computer", 2, reliability=0.8, requiredCount=1)
    system.root.flow(battery.port("out", "out"), computer.port("in", "in"), **flow_tags)
    return system


def test_paired_and_cross_strapped_copies():
    paired, crossed = analyze(channels()), analyze(channels(crossStrapped=True))
    assert (paired.reliability, paired.layer_vector) == (pytest.approx(0.9216), None)
    assert (crossed.reliability, crossed.layer_vector) == (pytest.approx(0.9504), (2, 2))
    assert "XR311" in codes(paired)


@pytest.mark.parametrize(
    ("first", "second", "expected"), [("out", "in", 0.9216), ("in", "out", 0.9216), ("inout", "inout", 0.9504)]
)
def test_a_plain_connector_takes_its_direction_from_its_ports(first, second, expected):
    model = to_model(channels())
    flow = model.flows[0]
    ends = flow.source._replace(direction=first), flow.target._replace(direction=second)
    line = flow._replace(source=ends[0], target=ends[1], directed=False)
    assert xmi2rel.analyze(Project(replace(model, flows=(line,)))).reliability == pytest.approx(expected)


def test_a_flow_between_blocks_takes_the_nearest_supplier():
    system = System("Rig", missionTime=1)
    lane = system.root.leaf("Lane", 2, requiredCount=1).block
    supply = lane.leaf("Supply", reliability=0.9, nonEssential=True)
    load = lane.leaf("Load", reliability=0.8)
    system.root.flow(supply.block, load.block)
    assert analyze(system).reliability == pytest.approx(1 - 0.28**2)


def test_a_flow_within_a_group_adds_nothing():
    system = System("Rig", missionTime=1)
    system.root.flow(*(system.root.leaf(name, reliability=0.9, redundancyGroup="g") for name in "AB"))
    result = analyze(system)
    assert (result.reliability, "XR310" in codes(result)) == (pytest.approx(0.99), True)


def test_layers_are_in_flow_order():
    system = System("Rig", missionTime=1)
    last, first, middle = (system.root.leaf(f"P{n}", n, reliability=0.9, requiredCount=1) for n in (1, 2, 3))
    assert analyze(system).layer_vector == (1, 2, 3)
    system.root.flow(first, middle)
    system.root.flow(middle, last)
    assert analyze(system).layer_vector == (2, 3, 1)


def test_an_optional_tap_is_not_the_end_of_a_path():
    system = System("Rig", missionTime=1, reliabilityLogic="paths")
    source, sink = system.root.leaf("A", reliability=0.9), system.root.leaf("B", reliability=0.8)
    system.root.flow(source, sink)
    system.root.flow(source, system.root.leaf("Logger", reliability=0.99, nonEssential=True))
    assert analyze(system).reliability == pytest.approx(0.72)


def test_a_ring_is_no_block_diagram():
    system = System("Rig", missionTime=1, reliabilityLogic="paths")
    first, second = (system.root.leaf(name, reliability=0.9) for name in "AB")
    system.root.flow(first, second)
    system.root.flow(second, first)
    assert refusal(system).code == "XR312"


def test_a_supplier_that_is_not_installed_is_reported():
    system = System("Rig", missionTime=1)
    system.root.flow(
        system.root.leaf("Extra", reliability=0.5, candidate=True), system.root.leaf("Unit", reliability=0.8)
    )
    result = analyze(system)
    assert (result.reliability, "XR319" in codes(result)) == (pytest.approx(0.8), True)


def test_a_candidate_does_not_hide_the_real_supplier():
    system = System("Rig", missionTime=1)
    battery = system.root.leaf("Battery", reliability=0.9).block
    system.root.parts[0].tags["nonEssential"] = True
    unit = system.root.leaf("Unit").block
    unit.part("extra", battery, candidate=True)
    system.root.flow(battery, unit.leaf("Cpu", reliability=0.8).block)
    assert analyze(system).reliability == pytest.approx(0.72)


def test_an_optional_source_is_no_way_round_a_path():
    system = System("Rig", missionTime=1, reliabilityLogic="paths")
    a, b, c = (system.root.leaf(name, reliability=0.9) for name in "ABC")
    for start, end in ((a, b), (b, c), (system.root.leaf("T", reliability=0.9, nonEssential=True), c)):
        system.root.flow(start, end)
    assert analyze(system).reliability == pytest.approx(0.9**4)


def test_a_flow_passes_through_a_block_that_also_taps_it():
    system = System("Rig", missionTime=1)
    hub = system.root.leaf("Hub")
    hub.block.flow(hub.block.port("i", "in"), hub.block.port("o", "out"))
    hub.block.flow(hub.block.port("i", "in"), hub.block.leaf("Led", reliability=0.5, nonEssential=True))
    system.root.flow(system.root.leaf("Source", reliability=0.9, nonEssential=True), hub.port("i", "in"))
    system.root.flow(hub.port("o", "out"), system.root.leaf("Load", reliability=0.8))
    assert analyze(system).reliability == pytest.approx(0.72)
