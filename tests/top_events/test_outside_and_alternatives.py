"""Actors, their links, alternative routes and modes without effect, against hand calculations."""

from math import exp
from pathlib import Path

import pytest
from pytest import approx

import xmi2rel
from tests.reduce.test_failure_modes import mode, rows
from tests.top_events.network import Network, top_events, warnings
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.pipeline import reduce_project

BRAKES = Path(__file__).parents[2] / "fixtures/brakes/brakes.capella"


def pair():
    net = Network()
    for name in "AB":
        net.chain(f"On {name}", [net.function(f"Run {name}", net.part(name, reliability=0.9, redundancyGroup="g"))])
    return net


def figures(result):
    return [event.reliability for event in result.top_events]


@pytest.mark.parametrize("way", ["flow", "route", "line"])
def test_a_link_from_an_actor_without_data_is_needed_by_its_receiver_alone(way):
    net = pair()
    net.actor("Mains", utility=True)
    if way == "route":
        link = net.link("Cord", "Mains", "A", reliability=0.8)
        net.route("Feed", net.flow("Power", "Mains", "A"), [link], ["Mains", "A"])
    else:
        net.flow("Cord", "Mains", "A", directed=way == "flow", reliability=0.8)
    result = net.analyze()
    assert figures(result) == approx([1 - 0.28 * 0.1, 0.72, 0.9]) and result.complete and not warnings(result)
    assert {part.path for part in result.components} == {"A", "B", "Cord"}


def test_actors_without_data_are_alternatives_with_their_links():
    net = pair()
    for name in ("Mains", "Reserve"):
        net.link(f"{name} cord", net.actor(name, utility=True, redundancyGroup="power"), "A", reliability=0.8)
    result = net.analyze()
    assert figures(result)[1] == approx(0.9 * 0.96) and not warnings(result)


def test_an_actor_needs_the_actor_that_supplies_it():
    net = pair()
    net.flow(
        "Line", net.actor("Grid", reliability=0.5, utility=True), net.actor("Mains", reliability=0.8, utility=True)
    )
    net.flow("Power", "Mains", "A")
    net.flow("Status", "B", "Mains")
    result = net.analyze()
    assert figures(result) == approx([1 - 0.64 * 0.1, 0.36, 0.9]) and not warnings(result)


def test_an_actor_that_only_a_chain_needs_is_a_note():
    net = pair()
    net.actor("Driver", reliability=0.5)
    assert warnings(net.analyze()) == {"XR365"}
    net.chain("Drive", [net.function("Steer", "Driver")])
    result = net.analyze()
    assert not warnings(result) and [entry.name for entry in result.unused] == ["Driver"]


def test_an_exchange_beside_a_failing_link_lacks_a_route():
    net = pair()
    net.link("Wire", "A", net.part("C", reliability=0.9), reliability=0.8)
    net.chain("Both", ["Run A", net.function("Run C", "C")], [("Run A", "Run C", net.flow("Data", "A", "C"))])
    assert "XR361" in warnings(net.analyze())


def test_a_route_that_sits_a_phase_out_is_no_alternative_in_it():
    net = Network(missionTime=None, missionPhases="Up: 1; Down: 1")
    data = net.flow("Data", *(net.part(name, failureRate=0) for name in "AB"))
    for name, phases in (("Cable", "Up"), ("Radio", None)):
        link = net.link(name, "A", "B", failureRate=0.1, activePhases=phases)
        net.route(f"By {name}", data, [link], "AB", redundancyGroup="either")
    result = net.analyze()
    assert result.reliability == approx(exp(-0.2)) and not warnings(result)


def test_an_empty_chain_has_nothing_unallocated():
    net = pair()
    net.chain("Outer", ["Run A"], chains=[net.chain("Empty", [])])
    net.chain("Later", [net.function("Later")])
    events = top_events(net.analyze())
    assert [events[name].unallocated for name in ("Empty", "Outer", "Later")] == [(), ("Empty",), ("Later",)]
    assert not events["Empty"].complete


@pytest.mark.parametrize("top", ["Service braking", "Loss of all braking", "Brake System"])
def test_the_votes_and_routes_of_the_brakes_have_labels(top):
    model = reduce_project(xmi2rel.load(BRAKES), None, None, DiagnosticLog(), top)
    tree, gates = model.tree, list(model.primary.nodes)
    for gate in gates:
        gates += [node for node in tree.inputs[gate] if tree.inputs[node] and node not in gates]
    assert len(gates) > 5
    assert [[tree.labels.get(node) for node in tree.inputs[gate]] for gate in gates if gate not in tree.labels] == []


def test_a_common_cause_takes_its_part_of_a_mode_without_effect(tmp_path):
    net = Network()
    net.part("Valve", copies=2, failureRate=0.1, requiredCount=1, commonCauseBeta=0.1)
    settings = tmp_path / "xmi2rel.toml"
    settings.write_text('[top_events.Wet]\nall = ["Valve[1]/weeps", "Valve[2]/weeps"]')
    modes = rows(mode("weeps", modeShare="90%", modeEffect="none"))
    system, wet = (exp(-0.001) * (1 - (1 - exp(-0.009)) ** 2), exp(-0.01) * (1 - (1 - exp(-0.081)) ** 2))
    assert figures(net.analyze(settings, modes)) == approx([system, wet])
    assert net.analyze(settings, modes, top="Wet").reliability == approx(wet)


@pytest.mark.parametrize(("own", "rate"), [(None, 0.3), (0.1, 0.3), (0, 0.2)])
def test_a_mode_that_adds_to_the_data_of_the_model_is_a_warning_until_the_sheet_gives_those(own, rate):
    net = Network()
    net.part("Valve", failureRate=0.1)
    plain = [] if own is None else [("Valve", {"failureRate": own})]
    result = net.analyze(None, rows(mode("bursts", failureRate=0.2), *plain))
    assert result.reliability == approx(exp(-rate)) and warnings(result) == ({"XR373"} if own is None else set())
