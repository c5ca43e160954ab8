import io
import re
from datetime import datetime
from math import exp

import pytest
from openpyxl import Workbook

from tests.passes.monitor.watching import HEADER, times

LOG = HEADER + "1.5,Pump,state:good,0.75\n1.5,Pump,state:worn,0.25\n3,Kühler,working,0.5\n"
DATED = LOG.replace("1.5,", "2025-03-01 09:30,").replace("\n3,", "\n2025-03-01T11:00:00,")
START = "--start", "2025-03-01T08:00"


def assert_read(steps):
    assert times(steps) == [1.5, 3]
    assert [step["reliability"] for step in steps] == pytest.approx([0.85 * exp(-3e-3), 0.85 * exp(-1.5e-3) * 0.5])


FORMS = {
    "plain": LOG,
    "utf-16 with tabs": LOG.replace(",", "\t").encode("utf-16"),
    "code page": LOG.encode("cp1252"),
    "decimal commas": LOG.replace(",", ";").replace(".", ","),
    "capitals": LOG.upper(),
    "percent": LOG.replace("0.75", "75%").replace("0.25", "25 %"),
    "percent column": LOG.replace("value", "Value [%]").replace("0.5", "50").replace(",0.", ","),
    "units": LOG.replace("1.5", "90 min").replace("\n3", "\n0.125 d"),
    "unit column": LOG.replace("time", "time [min]").replace("1.5", "90").replace("\n3", "\n180"),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_log_as_people_save_it(watched, form):
    assert_read(watched.steps(FORMS[form]))


def test_dates_count_from_the_start(watched):
    assert_read(watched.steps(DATED, *START))
    zoned = DATED.replace("09:30", "10:30+02:00").replace("11:00:00", "10:00z")
    assert_read(watched.steps(zoned, "--start", "2025-03-01T08:00+01:00"))
    assert "time zone" in watched.monitor(zoned, *START).refusal
    assert "Give --start" in watched.monitor(DATED).refusal
    assert "before --start" in watched.monitor(DATED, "--start", "2025-03-02").refusal


def test_a_workbook_with_date_cells(watched):
    book, saved = Workbook(), io.BytesIO()
    book.active.append(HEADER.strip().split(","))
    for row in DATED.splitlines()[1:]:
        time, component, event, value = row.split(",")
        book.active.append([datetime.fromisoformat(time), component, event, float(value)])
    book.save(saved)
    assert_read(watched.steps(saved.getvalue(), *START, name="log.xlsx"))


def test_the_value_column_may_be_left_out_but_not_misnamed(watched):
    steps = watched.steps("time,component,event,note\n5,Pump,failed,7\n6,Pump,repaired,\n7,,working,seen\n")
    assert [step["reliability"] for step in steps] == pytest.approx([0, exp(-12e-3), 1])
    assert 'no column "value"' in watched.monitor(LOG.replace("value", "probability")).refusal
    assert "more than one" in watched.monitor("time,component,event,value,Value\n1,Pump,working,0.5,\n").refusal
    assert "one number" in watched.monitor("time,component,event,value,note\n1,Pump,working,0,9\n").refusal


def test_a_header_alone_follows_the_mission_to_its_end(watched):
    (step,) = watched.steps(HEADER)
    assert (step["time_h"], step["reliability"]) == (100, pytest.approx(exp(-0.3)))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (("--step", "1"), [0, 1, 1.5, 2, 3]),
        (("--step", "120 min", "--mission-time", "5"), [0, 1.5, 2, 3, 4, 5]),
        (("--step", "2", "--mission-time", "1"), [0, 1.5, 2, 3]),
        (("--mission-time", "5"), [1.5, 3]),
    ],
)
def test_the_grid_in_a_file_and_a_pipe(watched, options, expected):
    steps = watched.steps(LOG, *options)
    assert times(steps) == expected
    assert watched.piped(LOG, *options) == (steps, "")


def test_every_bad_row_is_reported_with_its_line_and_nothing_is_written(watched):
    rows = {
        "1,Kühler,failed,": None,
        "2,Pmup,failed,": "no component",
        "3,Pump,state:rusty,1": "no state",
        "4,Pump,performance:head,1": "no indicator",
        "5,pump,state:good,0.5": "sum to 0.5",
        "6,Kühler,working,1": "cannot work",
        "7,,working,1": "impossible",
        "2,Pump,failed,": "backwards",
        "8,Pump,exploded,": "no event",
        "01.03.2025 08:00,Pump,failed,": "local form",
        "9,Pump,state:good,half": "not a number",
        "9,Pump,state:worn,0.5": None,
    }
    old = watched.write("plant-monitor-report.html", "old")
    said = watched.monitor(HEADER + "\n".join(rows)).refusal.splitlines()
    expected = [(line, words) for line, words in enumerate(rows.values(), 2) if words]
    for message, (line, words) in zip(said, expected, strict=True):
        assert re.match(rf"log.csv:{line}: XR\d+ .*{words}", message)
    assert old.read_text() == "old"
