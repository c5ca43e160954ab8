"""The example of a safety function, against the simplified formulas of IEC 61508-6, B.3.2.2."""

import pytest

import xmi2rel

BETA, BETA_DETECTED = 0.05, 0.02


def simplified(rate, coverage, repair_h, interval_h, pairs=0):
    """`pairs` is 0 for 1oo1, 2 for 1oo2 and 6 for 2oo3."""
    hidden, revealed = rate * (1 - coverage), rate * coverage
    channel_h, group_h = ((1 - coverage) * interval_h / parts + repair_h for parts in (2, 3))
    if not pairs:
        return rate * channel_h
    own = (1 - BETA) * hidden + (1 - BETA_DETECTED) * revealed
    common = BETA_DETECTED * revealed * repair_h + BETA * hidden * (interval_h / 2 + repair_h)
    return pairs * own**2 * channel_h * group_h + common


def test_its_pfd_is_that_of_the_simplified_formulas(fixtures):
    sensors = simplified(1.5e-6, 0.8, 8, 8760, pairs=6)
    solver = simplified(5e-7, 0.99, 8, 43800)
    valves = simplified(3e-6, 0.4, 24, 8760, pairs=2)
    result = xmi2rel.analyze(fixtures / "safety-function.xmi").repair
    assert result.method == "exact"
    assert result.mean_unavailability == pytest.approx(sensors + solver + valves, rel=0.02)
