"""The other commands on groups that the general solver has."""

from math import exp

import pytest

import xmi2rel
from tests.builders import analyze, codes, to_model
from tests.clusters.test_figures import warm
from tests.passes.monitor.twins import Followed
from tests.reduce.test_standby import close, copies, rate
from xmi2rel.model.project import Project

WEIBULL = {"weibullScale": 150, "weibullShape": 2}


def project(system):
    return Project(to_model(system), ())


@pytest.mark.parametrize("tags", [warm(0.3, switchReliability=0.9), {"loadSharingExponent": 1, "commonCauseBeta": 0.1}])
def test_an_exported_tree_has_the_probability(tags, tmp_path):
    system = copies(3, rate(0.004), 2, **tags)
    xmi2rel.export(project(system), to="open-psa", output=tmp_path / "tree.xml")
    assert xmi2rel.analyze(tmp_path / "tree.xml", mission_time=100).unreliability == close(
        analyze(system).unreliability
    )
    assert "load sharing" in (tmp_path / "tree.xml").read_text()


def test_diff_gives_a_change_to_the_members():
    old, new = (copies(2, rate(own), **warm(0.3)) for own in (0.004, 0.002))
    found = xmi2rel.diff(project(old), project(new))
    assert [entry.share for entry in found.changes] == close([found.change / 2] * 2)
    assert found.change == close(analyze(new).reliability - analyze(old).reliability)


def test_max_drop_allows_for_the_interval():
    old, new = (project(copies(2, WEIBULL, **warm(factor))) for factor in (0.3, 0.31))
    drop = -xmi2rel.diff(old, new).change
    assert any(
        "is simulated, and may drop" in own.message for own in xmi2rel.diff(old, new, max_drop=drop + 1e-6).diagnostics
    )


def test_the_monitor_takes_the_highest_load_and_says_so():
    followed = Followed(copies(2, rate(0.004), loadSharingExponent=1))
    assert followed.twin.step(100, []).a3 == close((1 - exp(-0.8)) ** 2)
    assert any("cannot be followed" in own.message for own in followed.twin.diagnostics)


def test_uncertainty_is_left_out_of_a_simulation():
    result = analyze(copies(2, WEIBULL, errorFactor=3, **warm(0.3)))
    assert result.uncertainty is None and "XR212" in codes(result)
