"""`init` asks for the data that the trade study needs. All numbers are made up."""

from math import exp

import pytest

import xmi2rel
from fixtures.build.description import System
from fixtures.build.files import render


@pytest.mark.parametrize("name", ["loop.xmi", "loop.capella"])
def test_an_unfitted_alternative_without_data_gets_a_row(tmp_path, name):
    system = System("Loop", missionTime=1000)
    system.root.leaf("Single", failureRate=2e-4, alternativeGroup="pump", alternativeCost=1)
    system.root.leaf("Better", alternativeGroup="pump", alternativeCost=2, candidate=True)
    (model := tmp_path / name).write_bytes(render(system, name))
    starter = xmi2rel.init(model)
    assert starter.rows == 1
    (sheet,) = tmp_path.glob("*.csv")
    sheet.write_text(sheet.read_text("utf-8").replace("\nBetter,,", "\nBetter,10000,"), "utf-8")
    front = xmi2rel.analyze(model).trade.front
    assert [point.reliability for point in front] == pytest.approx([exp(-0.2), exp(-0.1)])
