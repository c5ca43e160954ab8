"""The report's designs side by side, and the checks of a design's sheet. The numbers are made up."""

import json
import re
from dataclasses import replace

import pytest

import xmi2rel
from tests.passes.trade.test_all_targets_against_check import analyzed
from xmi2rel.api import design_sheet
from xmi2rel.passes.trade import all_targets_goals
from xmi2rel.reports.analyze import comparison
from xmi2rel.reports.formats.figures import ABSENT, risk

PLANT = (
    'MTTR=20; part a { alternativeGroup="g"; alternativeCost=1; failureRate=3e-4; spareCost=2; maxSpares=1;'
    "perform action cool { reliabilityTarget=0.8; } }"
    'part b { alternativeGroup="g"; candidate=true; alternativeCost=4; failureRate=5e-5; twinCost=8;'
    "twinRateFactor=0.3; twinMTTR=4; perform action vent { availabilityTarget=0.9995; } }"
    'part c { failureRate=1e-4; failureModes="open: 60%, shut: 40%"; twinCost=3; twinRateFactor=0.5; }'
    'part d { failureRate=2e-4; spareCost=1.5; maxSpares=1; standbyMode="cold"; }'
)
LOSSES = '[top_events.Flood]\nany = ["mode:c/open", "path:d"]\nmax_probability = 0.1\n'


@pytest.mark.parametrize("objective", ["reliability", "availability"])
def test_each_column_has_the_figures_of_its_sheet(tmp_path, objective, monkeypatch):
    made, of = [], comparison.of
    monkeypatch.setattr(comparison, "of", lambda *given: made.append(of(*given)) or made[-1])
    analyzed(tmp_path, PLANT, LOSSES)
    model, sheet = tmp_path / "m.sysml", tmp_path / "design.csv"
    page = xmi2rel.analyze(model, objective=objective).to_html()
    table, labels = json.loads(re.search(r"data-designs='(.*?)'", page)[1]), made[0].labels
    assert len(table["titles"]) > 4
    for title, column in zip(table["titles"], table["columns"], strict=True):
        choice = {} if "recommended" in title else {"choose": float(title.split()[1])}
        xmi2rel.analyze(model, objective=objective, output=sheet, **choice)
        events = xmi2rel.analyze(xmi2rel.load(model, data=sheet)).top_events
        shown = {
            (name, figure.split()[0]): cell
            for (name, figure), cell in zip(labels, column, strict=True)
            if figure.startswith(("unreliability", "mean unavailability")) and cell[0] != ABSENT
        }
        expected = {}
        for event in events:
            verdict = {True: "targets met", False: "target MISSED"}[event.met] if event.targets else ""
            expected[event.name, "unreliability"] = [risk(event.unreliability, event.reliability), verdict]
            expected[event.name, "mean"] = [risk(event.repair.mean_unavailability), ""]
        assert len(events) == 3 and shown == expected


def test_a_sheet_that_check_does_not_pass_gets_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(all_targets_goals, "allowed_score", lambda _: 1.0)
    with pytest.warns(UserWarning, match="XR429.*should meet every target"):
        analyzed(tmp_path, "part a { failureRate=1e-4; twinCost=1; twinRateFactor=0.5; reliabilityTarget=0.95; }")
    assert (tmp_path / "design.csv").exists()


def test_a_sheet_with_simulated_figures_gets_a_warning(tmp_path, monkeypatch):
    def as_simulated(model, seed, trade, point, sheet, check=design_sheet.check_round_trip):
        return check(model, seed, replace(trade, simulated=True), replace(point, unreliability=0.05), sheet)

    monkeypatch.setattr(design_sheet, "check_round_trip", as_simulated)
    with pytest.warns(UserWarning, match="XR429.*unreliability 0.05, .* gives 0.04877.*by simulation"):
        analyzed(tmp_path, "reliabilityTarget=0.95; part a { failureRate=1e-4; twinCost=1; twinRateFactor=0.5; }")
    assert (tmp_path / "design.csv").exists()
