"""Deviates as uncertainty, against closed forms and SCRAM."""

import math
import shutil
import subprocess
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import stats

import xmi2rel
from tests.mef import TIME, event, gate, mef, op, parameter, single

SIGMA = math.log(3) / stats.norm.ppf(0.95)
DEVIATES = [
    (op("uniform-deviate", 0.1, 0.3), stats.uniform(0.1, 0.2)),
    (op("normal-deviate", 0.2, 0.02), stats.norm(0.2, 0.02)),
    (op("lognormal-deviate", 0.01, 3.0, 0.95), stats.lognorm(SIGMA, scale=0.01 * math.exp(-(SIGMA**2) / 2))),
    (op("lognormal-deviate", -5.0, 0.5), stats.lognorm(0.5, scale=math.exp(-5))),
    (op("gamma-deviate", 2.0, 0.005), stats.gamma(2, scale=0.005)),
    (op("beta-deviate", 2.0, 30.0), stats.beta(2, 30)),
    (
        op("histogram", 0.0, op("bin", 0.1, 1.0), op("bin", 0.4, 3.0)),
        stats.rv_histogram((np.array([1, 3]), np.array([0, 0.1, 0.4])), density=False),
    ),
]
SHARED = op("parameter", name="p")


@pytest.fixture
def solve(tmp_path):
    def analyze(text, **options):
        (tmp_path / "t.xml").write_text(text, encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "t.xml", mission_time=100, **options)

    return analyze


@pytest.mark.parametrize(("deviate", "law"), DEVIATES)
def test_each_deviate(solve, deviate, law):
    result = solve(single(deviate))
    found = result.uncertainty.unreliability
    assert result.unreliability == pytest.approx(law.mean())
    assert [found.mean, found.p05, found.p50, found.p95] == pytest.approx(
        [law.mean(), *law.ppf([0.05, 0.5, 0.95])], rel=1e-3
    )
    assert "What drives the spread" in result.to_html()


def test_a_parameter_is_drawn_once(solve):
    deviate, both = op("uniform-deviate", 0.0, 1.0), gate("top", op("and", "a", "b", "c"))
    shared = solve(mef(both, event("a", SHARED), event("b", SHARED), event("c", 0.5), parameter("p", deviate)))
    assert (shared.unreliability, shared.uncertainty.unreliability.mean) == pytest.approx((1 / 8, 1 / 6), rel=1e-3)
    assert ([each.block for each in shared.uncertainty.drivers], shared.uncertainty.taken_as_certain) == (["p"], ("c",))
    apart = mef(both, event("a", deviate), event("b", deviate), event("c", 0.5))
    assert solve(apart).uncertainty.unreliability.mean == pytest.approx(1 / 8, rel=0.02)
    assert solve(apart, seed=1).uncertainty == solve(apart, seed=1).uncertainty != solve(apart, seed=2).uncertainty


def test_a_rate_over_time(solve):
    result = solve(single(op("exponential", op("uniform-deviate", 0.0, 0.01), TIME)), target=math.exp(-0.7))
    for point in result.uncertainty.band:
        assert point.p05 == pytest.approx(math.exp(-0.0095 * point.time_h), rel=1e-3)
    assert result.targets[0].chance_met == pytest.approx(0.7, abs=1e-3)


def test_draws_out_of_range(solve):
    wide = op("normal-deviate", 0.5, 1.0)
    found = solve(single(wide)).uncertainty
    assert (found.p05, found.p95) == (0, 1)
    assert solve(single(op("exponential", wide, 1.0))).uncertainty.p95 == 1
    undefined = solve(single(op("sqrt", wide)))
    assert undefined.uncertainty is None
    assert any("no value for some draws" in found.message for found in undefined.diagnostics)


@pytest.mark.usefixtures("scram")
def test_against_scram(solve, tmp_path):
    laws = op("exponential", SHARED, TIME), op("periodic-test", SHARED, 0.1, 30.0, 10.0, TIME)
    events = [event(f"e{n}", each) for n, each in enumerate((*laws, *(deviate for deviate, _ in DEVIATES[:4])))]
    top = gate("top", op("atleast", *(f"e{n}" for n in range(len(events))), min=2))
    ours = solve(mef(top, *events, parameter("p", op("lognormal-deviate", 1e-3, 3.0, 0.95)))).uncertainty
    options = "--bdd", "--uncertainty", "true", "--num-trials", "20000", "--mission-time", "100", "--seed", "1"
    done = subprocess.run([shutil.which("scram"), *options, tmp_path / "t.xml"], capture_output=True, check=True)
    (measure,) = ElementTree.fromstring(done.stdout).iter("measure")
    quantiles = [float(each.get("upper-bound")) for each in measure.iter("quantile")]
    found = ours.unreliability
    assert found.mean == pytest.approx(float(measure.find("mean").get("value")), rel=0.01)
    assert [found.p05, found.p50, found.p95] == pytest.approx(quantiles[::9], rel=0.03)
