"""`diff` on changes of repair and of tests."""

from pytest import approx

import xmi2rel
from tests.builders import to_model
from tests.repair.test_targets import PFD, REPAIRED, TESTED, plant
from xmi2rel.model.project import Project
from xmi2rel.reports.commands.diff import as_markdown


def diff(old, new, **options):
    return xmi2rel.diff(Project(to_model(old), ()), Project(to_model(new), ()), **options)


def test_a_change_of_mttr_alone_shows_with_its_verdict():
    found = diff(*(plant(REPAIRED | {"MTTR": hours}, availabilityTarget=0.99) for hours in ("10 h", "20 h")))
    figures = {change.figure: (change.old, change.new) for change in found.repair_changes}
    assert figures["steady_unavailability"] == approx((10 / 1010, 20 / 1020)) and "reliability" not in figures
    assert found.changes[0].details == ("MTTR: 10 h -> 20 h",)
    assert found.top_events[0].details == ("its figures with repair", "verdict: met -> missed")
    assert "| MTBF, hours | 1,010 | 1,020 |" in as_markdown(found) and "**Change:** none\n" not in as_markdown(found)


def test_figures_that_appear_are_listed_and_equal_ones_are_not():
    found = diff(plant({"failureRate": "1e-4 /h"}), plant(TESTED))
    assert {change.figure: (change.old, change.new) for change in found.repair_changes}["mean_unavailability"] == (
        None,
        approx(PFD),
    )
    same = diff(plant(TESTED), plant(TESTED))
    assert not (same.repair_changes or same.top_events or same.changes)


def test_a_difference_within_the_simulated_interval_is_marked():
    worn = {"weibullScale": "2000 h", "weibullShape": 2}
    found = diff(*(plant(worn | {"MTTR": hours}) for hours in ("50 h", "50.001 h")))
    assert next(change for change in found.repair_changes if change.figure == "mean_unavailability").within_interval
