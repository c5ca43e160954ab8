import gc
import json
import os
import signal
import subprocess
import sys
import threading
import tracemalloc
from contextlib import contextmanager
from math import exp

import jsonschema
import pytest

from tests.builders import to_model
from tests.passes.monitor.watching import HEADER, plant
from tests.test_schemas import stored
from xmi2rel.model.diagnostics import Diagnostic, Source
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.project import Project
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.monitor.follow import Grid, monitor_of
from xmi2rel.passes.monitor.live import as_it_arrives

BEFORE = "1,Kühler,failed,\n2,Pump,state:good,0.5\n2,Pump,state:worn,0.5\n"
AFTER = "2,Pump,performance:flow,0.8\n3,Kühler,repaired,\n4,,working,0.9\n"
LOG = HEADER + BEFORE + AFTER


@contextmanager
def running(folder):
    command = [sys.executable, "-m", "xmi2rel", "monitor", "plant.xmi", "--log", "-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, cwd=folder.path, bufsize=0, **pipes) as process:
        watchdog = threading.Timer(60, process.kill)
        watchdog.start()
        try:
            yield process
        finally:
            watchdog.cancel()
            process.kill()


def ask(process, rows):
    process.stdin.write(rows.encode())
    return json.loads(process.stdout.readline())


def test_rows_are_answered_while_the_pipe_is_open_until_the_reader_leaves(watched):
    with running(watched) as process:
        assert ask(process, HEADER + "1,Pump,working,0.5\n")["reliability"] == pytest.approx(0.5 * exp(-2e-3))
        line = ask(process, "2,Pmup,failed,\n2,Kühler,working,0.5\n2,Pump,state:good,0.5\n")
        assert [found["line"] for found in line["diagnostics"]] == [3]
        jsonschema.validate(line, json.loads(stored("monitor-line")))
        line = ask(process, "2,Pump,state:worn,0.5\n")
        assert (line["time_h"], line["reliability"], line["diagnostics"]) == (2, pytest.approx(0.35), [])
        process.stdout.close()
        process.stdin.write(b"3,Pump,failed,\n")
        assert process.wait() == 0
        assert len(process.stderr.read().splitlines()) == 1


@pytest.mark.skipif(os.name == "nt", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_ends_quietly(watched):
    # A test run in the background would hand down an ignored signal.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with running(watched) as process:
        signal.signal(signal.SIGINT, handler)
        ask(process, "1,Pump,failed,\n")
        process.send_signal(signal.SIGINT)
        assert (process.wait(), process.stderr.read().strip()) == (130, b"")


FORMS = {
    "no header": BEFORE + AFTER,
    "marks and headers again": f"\ufeff{HEADER}{BEFORE}\ufeff{HEADER}{AFTER}",
    "blank lines": LOG.replace("\n", "\r\n\r\n"),
    "utf-16": LOG.encode("utf-16"),
    "semicolons": LOG.replace(",", ";").replace(".", ","),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_piped_file_gives_the_steps_of_the_file(watched, form):
    assert watched.piped(FORMS[form]) == (watched.steps(LOG), "")


@pytest.mark.parametrize(
    "bad",
    [
        b"900,Pmup,failed,",
        b"900,Pump,state:good,0.5",
        b"900,,working,1",
        b"1e30,Pump,failed,",
        b"0.5,Pump,failed,",
        b"1.5,Pump,failed,",
        b"2,,working,1",
        b'2,"Pump,failed,',
        b"2,Pump,working,0,9",
        b"2,\xe4,failed,",
        pytest.param(b"x" * 200_000, id="long"),
    ],
)
def test_a_bad_row_is_reported_and_changes_nothing(watched, bad):
    expected = watched.steps(LOG, "--step", "0.7")
    steps, said = watched.piped((HEADER + BEFORE).encode() + bad + b"\n" + AFTER.encode(), "--step", "0.7")
    assert said.startswith("<stdin>:5: XR")
    assert len(said.splitlines()) == 1
    assert list({step["time_h"]: step for step in steps}.values()) == expected


def test_bad_rows_alone_give_no_step(watched):
    steps, said = watched.piped(HEADER + "1,Pmup,failed,\n")
    assert (steps, said[:10]) == ([], "<stdin>:2:")
    assert watched.piped(HEADER) == (watched.steps(HEADER), "")


def entry(time, kind, value=1.0, name=""):
    return Entry(time, "Pump", kind, name, Probability(value, 1 - value), Source("pipe", 1))


def follow(arrivals):
    return as_it_arrives(monitor_of(Project(to_model(plant())), None, None), arrivals, Grid(None), None)


@pytest.mark.parametrize(
    ("first", "late"),
    [
        (entry(1, "working", 0.4), entry(1, "working", 0.9)),
        (entry(1, "state", name="worn"), entry(1, "state", 0.5, "good")),
    ],
)
def test_a_bad_late_row_leaves_what_was_answered(first, late):
    answered, fault, later = follow([first, None, late, None, entry(11, "performance", 1, "flow")])
    assert isinstance(fault, Diagnostic)
    assert (answered.failed["Pump"], later.failed["Pump"]) == pytest.approx((0.6, 1 - 0.4 * exp(-0.01)))


@pytest.mark.parametrize("apart", [0, 1])
def test_memory_does_not_grow_with_the_rows(apart):
    held = []

    def arrivals():
        for n in range(600):
            if n in (300, 599):
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
            yield entry(n * apart, "performance", n / 600, "flow")

    answers = follow(arrivals())
    tracemalloc.start()
    try:
        assert sum(1 for _ in answers) == (600 if apart else 1)
    finally:
        tracemalloc.stop()
    assert held[1] - held[0] < 20_000
