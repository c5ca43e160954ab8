from dataclasses import replace
from itertools import pairwise

import pytest
from lxml import html

from tests.builders import System, to_model
from tests.passes.monitor.watching import HEADER, plant
from xmi2rel.model.project import Project
from xmi2rel.passes.monitor.follow import finished_run, monitor_of
from xmi2rel.reports import html as pages
from xmi2rel.reports.drawing import time_series as traces

REPORT = "plant-monitor-report.html"


def points(path):
    return [tuple(map(float, point.split(","))) for point in path[1:].split("L")]


def twin_line(file):
    return points(html.parse(file).xpath("//svg[@class='chart']/path[@class='trace t0']/@d")[0])


def test_a_line_jumps_upright_at_phase_ends_and_rows(watched, fixtures):
    options = "monitor", fixtures / "auv.xmi", "--log", fixtures / "auv-repairs.csv", "--format", "json"
    assert watched.run(*options, "--report", "a.html").json == watched.run(*options).json
    line = twin_line(watched.path / "a.html")
    moves = [(40 * (x - line[0][0]) / (line[-1][0] - line[0][0]), x - a, b - y) for (a, b), (x, y) in pairwise(line)]
    # Ageing only lowers it, and slowly.
    assert all(-8 < rise <= 0 for _, across, rise in moves if across > 0.2)
    rises = [time for time, _, rise in moves if rise > 0]
    assert rises == pytest.approx([9, 10.5, 25, 29.5, 31, 40], abs=0.02)


def test_one_step_has_a_chart_and_the_same_bytes_each_run(watched):
    seen = set()
    for _ in range(2):
        assert watched.monitor(HEADER + "5,Pump,failed,\n").status == 0
        seen.add((watched.path / REPORT).read_bytes())
    (page,) = seen
    assert b"Pump: failed at 5 h" in page
    before, after = twin_line(watched.path / REPORT)[-2:]
    assert before[0] == after[0] and after[1] - before[1] > 200


def test_a_run_that_ends_at_once_has_no_chart(watched):
    assert watched.monitor(HEADER + "0,Pump,failed,\n").status == 0
    assert "the run ends at 0 h" in (watched.path / REPORT).read_text(encoding="utf-8")


def test_a_very_high_reliability_is_never_shown_as_1(watched):
    system = System("Plant", missionTime=100)
    system.root.leaf("Pump", count=3, requiredCount=1, failureRate=1e-8)
    watched.write("plant.xmi", system)
    for form in ("text", "markdown"):
        assert "1 - 1.00e-18" in watched.monitor(HEADER, "--format", form).out
    assert "Unreliability against time" in (watched.path / REPORT).read_text(encoding="utf-8")
    assert len({y for _, y in twin_line(watched.path / REPORT)}) > 50


def test_awkward_names_stay_text(watched):
    name = "<img src=x>[red]|*a*&amp;"
    system = System(name, missionPhases="<img a>: 5 h; [b]|: 5 h")
    system.root.leaf(f"{name}!", failureRate=1e-3, performanceIndicators="<img b>")
    watched.write("plant.xmi", system)
    log = HEADER + f"3,{name}!,performance:<img b>,0.5\n7,{name}!,failed,\n"
    assert f"{name}!" in watched.monitor(log).out
    page = html.parse(watched.path / REPORT)
    assert not page.xpath("//img")
    assert f"{name}!: failed at 7 h" in page.xpath("//svg//title/text()")
    markdown = watched.monitor(log, "--format", "markdown").out
    assert "<img" not in markdown.replace("\\<", "") and "*a*" not in markdown


def test_a_long_run_stays_small_and_keeps_its_one_dip():
    twin = monitor_of(Project(to_model(plant())), None, None)
    first = twin.step(0, ())
    steps = [replace(first, time_h=float(n)) for n in range(100_000)]
    steps[54_321] = replace(steps[54_321], reliability=0.0, a3=1.0)
    run = finished_run(twin, tuple(steps), (), (), None)
    drawn = traces.of_run(run, ["Twin"])
    assert (drawn.chart.x.at(54_321), drawn.chart.y.at(0)) in points(drawn.lines[0][1])
    assert len(pages.page("monitor.html.j2", None, run=run)) < 1_000_000
