"""A chain needs the links of the fitted alternative alone. All numbers are made up."""

from math import exp

import pytest

import xmi2rel
from fixtures.build.files import render
from fixtures.build.physical import PhysicalSystem


def test_the_routes_of_other_alternatives_do_not_count(tmp_path):
    system = PhysicalSystem("Loop", missionTime=1000)
    supply = system.root.leaf("Supply", failureRate=1e-5)
    feed, exchanges = system.function("Feed", supply), []
    for cost, name, rate, cable in ((1, "Single", 4e-4, 3e-5), (2, "Better", 2e-4, 5e-5)):
        pump = system.root.leaf(
            name, failureRate=rate, alternativeGroup="pump", alternativeCost=cost, candidate=cost > 1
        )
        flow = system.root.flow(supply, pump)
        system.link(f"Cable {cost}", supply, pump, flow, failureRate=cable)
        exchanges.append(system.exchange(f"Power {cost}", feed, system.function(f"Pump {cost}", pump), flow))
    system.chain("Cooling", *exchanges, reliabilityTarget=0.76)
    (model := tmp_path / "loop.capella").write_bytes(render(system, model.name))
    front = xmi2rel.analyze(model, top="Cooling").trade.front
    assert [point.reliability for point in front] == pytest.approx([exp(-0.44), exp(-0.26)])
    assert xmi2rel.analyze(model).trade.meets_all_targets.cost == 2


def network(folder, switches, required):
    """With `required`, the route through the switch is in a group with a direct cable."""
    system = PhysicalSystem("Network", missionTime=1000)
    sender, receiver = (system.root.leaf(name, failureRate=1e-5) for name in ("Sender", "Receiver"))
    flow = system.root.flow(sender, receiver)
    group = {"redundancyGroup": "net", "requiredCount": required} if required else {}
    for cost in switches:
        tags = {"alternativeGroup": "switch", "alternativeCost": cost, "candidate": cost > 1} if switches[1:] else {}
        switch = system.root.leaf(f"Switch {cost}", failureRate=4e-4 / cost, nonEssential=True, **tags)
        first = system.link(f"In {cost}", sender, switch, failureRate=3e-5 * cost)
        second = system.link(f"Out {cost}", switch, receiver, failureRate=1e-5)
        system.path(f"Route {cost}", (sender, first, switch, second, receiver), flow, **group)
    if required:
        cable = system.link("Cable", sender, receiver, failureRate=5e-4)
        system.path("Direct", (sender, cable, receiver), flow, **group)
    exchange = system.exchange("Data", system.function("Send", sender), system.function("Receive", receiver), flow)
    system.chain("Transfer", exchange)
    (model := folder / f"network{len(switches)}.capella").write_bytes(render(system, model.name))
    return model


@pytest.mark.parametrize("top", [None, "Transfer"])
@pytest.mark.parametrize("required", [0, 1, 2])
def test_a_route_goes_with_the_switch_on_it(tmp_path, required, top):
    plain = [xmi2rel.analyze(network(tmp_path, [cost], required), top=top).reliability for cost in (1, 2)]
    front = xmi2rel.analyze(network(tmp_path, [1, 2], required), top=top).trade.front
    assert [point.reliability for point in front] == pytest.approx(plain)
