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
