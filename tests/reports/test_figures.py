from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xmi2rel.passes.results.analysis import CurvePoint
from xmi2rel.reports.drawing import charts
from xmi2rel.reports.formats import figures


@given(st.floats(-30, -0.001))
def test_a_reliability_keeps_three_digits_of_its_unreliability(power):
    q = 10**power
    text = figures.chance(1 - q, q)
    gap = Decimal(text[4:]) if text.startswith("1 - ") else 1 - Decimal(text)
    assert float(gap) == pytest.approx(q, rel=0.0051, abs=0)


def test_only_certainty_reads_as_certain():
    assert figures.chance(1.0, 0.0) == "1"
    assert figures.chance(1e-12, 1.0) == "1.00e-12"
    assert figures.risk(1.0, 1e-20) == "1 - 1.00e-20"
    assert [figures.share(x) for x in (0, 0.001, 0.999, 1)] == ["0%", "<1%", ">99%", "100%"]


@given(st.lists(st.tuples(st.floats(0, 1e12), st.floats(0, 1)), min_size=1, max_size=5))
def test_every_mark_lies_inside_its_chart(pairs):
    points = [CurvePoint(time_h=t, reliability=1 - q, unreliability=q) for t, q in pairs]
    chart = charts.reliability([t for t, _ in pairs], points)
    assert all(chart.x.start <= x <= chart.x.end and chart.y.end <= y <= chart.y.start for x, y in chart.marks)


def test_a_certain_failure_is_one_and_a_reliability_without_its_distance_is_a_bound():
    assert (figures.risk(1.0), figures.risk(1.0, 1e-20)) == ("1", "1 - 1.00e-20")
    assert (figures.chance(1.0, 0.0), figures.chance(1.0)) == ("1", "over 1 - 1e-13")
