"""The example logs: the four scenarios of Byun and Lee (2024), and the rig of Kaul, Bender and Sextro (2019)."""

import json
from math import exp

import jsonschema
import pytest

from tests.terminal import Folder
from tests.test_schemas import stored


@pytest.fixture(scope="module")
def run(fixtures, tmp_path_factory):
    folder = Folder(tmp_path_factory.mktemp("scenarios"))

    def steps(log, model="auv.xmi", options=("--mission-time", "50", "--step", "0.5")):
        result = folder.run("monitor", fixtures / model, "--log", fixtures / log, "--format", "json", *options).json
        jsonschema.validate(result | {"steps": result["steps"][:12]}, json.loads(stored("monitor")))
        return {step["time_h"]: step for step in result["steps"]}

    return steps


@pytest.fixture(scope="module")
def sound(run):
    return run("auv-no-fault.csv")


def test_with_no_fault_a1_steps_down_in_the_survey_and_up_after_it(sound):
    assert list(sound) == [n / 2 for n in range(101)]
    assert all(step["reliability"] == pytest.approx(step["design_reliability"]) for step in sound.values())
    for launched, surveyed in ((1.5, 9), (22, 29.5)):
        before, at, after = (sound[launched + shift] for shift in (-0.5, 0, 0.5))
        assert (at["phase"], after["phase"], sound[surveyed + 0.5]["phase"]) == ("Launch", "Survey", "Recovery")
        assert at["a1"] - after["a1"] > 2 * (before["a1"] - at["a1"]) > 0
        assert sound[surveyed + 0.5]["a1"] > sound[surveyed]["a1"]


def test_the_power_module_takes_every_phase_down(run, sound):
    for time, step in run("auv-power-module.csv").items():
        if time < 35:
            assert step == sound[time]
        else:
            assert (step["a3"], step["eip"], max(step["phases"].values())) == (pytest.approx(1), 0, 0)
            assert next(iter(step["failed"])) == "Control unit/Controller power module"


def test_the_depth_gauge_dips_a1_and_eip_while_it_is_needed(run, sound):
    for time, step in run("auv-depth-gauge.csv").items():
        if time < 25 or step["phase"] == "Charging":
            assert (step["a1"], step["eip"]) == pytest.approx((sound[time]["a1"], sound[time]["eip"]))
        else:
            assert 0.85 < step["a1"] < sound[time]["a1"] - 1e-3
            assert 0.85 < step["eip"] < sound[time]["eip"] - 1e-2


def test_four_redundant_parts_fail_and_are_repaired(run):
    steps = run("auv-repairs.csv")
    for time, step in steps.items():
        assert (step["full_reserve"] == 0) == (5 <= time < 40)
        assert step["a3"] < 0.1
    assert [len(steps[time]["down"]) for time in (4.5, 5, 25, 40)] == [0, 4, 2, 0]
    assert all(steps[time]["eip"] > steps[time - 0.5]["eip"] for time in (25, 40))


def bearing(time, rating, load):
    life = (rating / load) ** 3 * 1e6 / (60 * 1500)
    return 0.9 ** (max(time / life - 0.05, 0) / 0.95) ** 1.5


def rest_of_the_rig(time):
    pairs = ((4800, 1000), (4800, 500), (14000, 350), (14000, 400))
    works = exp(-time * (12e-6 + 1 / (20000 * 2**3) + 1 / (20000 * 2**5)))
    for rating, load in pairs:
        works *= bearing(time, rating, load) ** 2
    return works


def test_the_bearing_rig_against_the_closed_form(run):
    steps = run("bearing-rig-log.csv", "bearing-rig.xmi", ("--step", "50"))
    for time, step in steps.items():
        assert step["design_reliability"] == pytest.approx(rest_of_the_rig(time) * bearing(time, 2800, 700))
    aged = bearing(550, 2800, 700) / bearing(500, 2800, 700)
    for time, works in ((250, 1), (500, 0.94), (550, 0.94 * aged)):
        assert steps[time]["reliability"] == pytest.approx(rest_of_the_rig(time) * works)
    failed = [steps[time]["failed"].get("Bearing module/Monitored bearing", 0) for time in (750, 850, 880, 912.5)]
    assert failed == pytest.approx([1 - 0.57, 1 - 0.105, 1, 0])
