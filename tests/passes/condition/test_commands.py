import csv
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import numpy as np
import pytest

from benchmarks.bench_condition import FAULTS, held_out
from tests.passes.condition.vibration import BEATS, HEALTHY, INNER, OUTER, RATE, vibration, write_labels
from tests.terminal import Folder
from xmi2rel.engine.condition import training
from xmi2rel.readers.vibration.classifier import checksum
from xmi2rel.resources import resource_folder

# Written by the first release from `vibration`'s made-up signals. Never write it again.
VERSION_1 = Path(__file__).with_name("version-1.json")
RECORDINGS = [(HEALTHY, 1, RATE), (OUTER, 2, RATE), (OUTER, 3, 2 * RATE), (INNER, 4, RATE), (INNER, 5, RATE)]
TWO = [(HEALTHY, 1, RATE), (HEALTHY, 2, RATE), (OUTER, 3, RATE), (OUTER, 4, RATE)]


@pytest.fixture
def here(tmp_path):
    return Folder(tmp_path)


def train(folder, *options, output="trained.json"):
    return folder.run("condition", "train", "data/labels.csv", "-o", output, *options)


def classify(folder, samples, *options, file=VERSION_1, rate=RATE, component="Monitored bearing", time=100):
    np.save(folder.path / "signal.npy", samples)
    named = ("--sample-rate", rate, "--component", component, "--time", time)
    return folder.run("condition", "classify", file, "signal.npy", *named, *options)


def fits(content, schema):
    jsonschema.validate(content, json.loads((resource_folder("schemas") / f"{schema}.schema.json").read_bytes()))


def test_training_on_mixed_rates_classifies_new_recordings(here):
    write_labels(here, RECORDINGS)
    result = train(here, "--format", "json").json
    fits(result, "condition-train")
    fits(json.loads((here.path / "trained.json").read_bytes()), "classifier")
    scores = [(one["name"], one["split_by_time"], sum(one["classified_as"])) for one in result["states"]]
    assert scores == [(INNER, False, 22), (HEALTHY, True, 11), (OUTER, False, 22)]
    assert all(one["recall"] > 0.9 for one in result["states"])
    assert [one["code"] for one in result["diagnostics"]] == ["XR706", "XR704"]
    for state in BEATS:
        found = classify(here, vibration(state, 9, 4410), "--format", "json", file="trained.json", rate=4410).json
        fits(found, "condition-classify")
        assert found["states"][state] > 0.7


def test_the_same_seed_gives_the_same_bytes(here):
    write_labels(here, TWO)
    assert "2 whole recordings" in train(here, "--seed", 2**40, output="a.json").out
    assert "| 1 no damage |" in train(here, "--seed", 2**40, "--format", "markdown", output="b.json").out
    assert (here.path / "a.json").read_bytes() == (here.path / "b.json").read_bytes()


def test_labels_that_only_tell_recordings_apart_score_badly(here, monkeypatch):
    """Each recording is like none of its own state, so only a leak could give a good figure."""
    labels, seen, real = write_labels(here, TWO), [], training.train
    labels.write_text(f"file,state,sample_rate_hz\n1.npy,a,{RATE}\n3.npy,a,{RATE}\n2.npy,b,{RATE}\n4.npy,b,{RATE}\n")
    monkeypatch.setattr(training, "train", lambda w, seed: seen.append(len(set(w.recordings))) or real(w, seed))
    ended = train(here, "--format", "json")
    assert seen == [3, 3, 3, 3, 4]
    assert all(one["recall"] < 0.6 for one in ended.json["states"]) and "XR705" in ended.err


def test_training_refuses(here, monkeypatch):
    labels = write_labels(here, TWO[1:3])
    before = (here.path / "data/2.npy").read_bytes()
    assert "never overwritten" in train(here, output="data/2.npy").refusal
    assert (here.path / "data/2.npy").read_bytes() == before
    here.write("data/copy.npy", before)
    labels.write_text(labels.read_text() + f"copy.npy,{HEALTHY},{RATE},\n")
    assert "labels.csv:4: XR203 the samples are those of line 2" in train(here).refusal
    np.save(here.path / "data/copy.npy", vibration(HEALTHY, 8)[:900])
    assert "too short" in train(here).refusal
    write_labels(here, TWO[:2])
    assert "fewer than two states" in train(here).refusal
    monkeypatch.setitem(sys.modules, "sklearn", None)
    assert 'pip install -e ".[condition]"' in train(here).refusal
    assert not (here.path / "trained.json").exists()


@pytest.mark.parametrize(("state", "chance"), [(HEALTHY, 0.9390424), (OUTER, 0.9195324), (INNER, 0.9466441)])
def test_a_version_1_file_keeps_its_answers(here, state, chance):
    found = classify(here, vibration(state, 20), "--format", "json").json
    assert (found["states"][state], found["diagnostics"]) == (pytest.approx(chance, abs=1e-6), [])


@pytest.mark.parametrize(("time", "start"), [("2 days", ()), ("2025-03-03", ("--start", "2025-03-01"))])
def test_the_rows_go_into_monitor(here, fixtures, time, start):
    rows = classify(here, vibration(OUTER, 20), time=time).out
    shares = {row["event"][6:]: float(row["value"]) for row in csv.DictReader(rows.splitlines())}
    assert sum(shares.values()) == pytest.approx(1, abs=1e-14)
    here.write("log.csv", rows)
    step = here.run("monitor", fixtures / "bearing-rig.xmi", "--log", "log.csv", "--format", "json", *start).json[
        "steps"
    ][-1]
    failed = next(chance for path, chance in step["failed"].items() if path.endswith("Monitored bearing"))
    assert (step["time_h"], failed) == (48, pytest.approx(0.6 * (1 - shares[HEALTHY])))


def test_a_pipe_gets_plain_utf_8_without_scikit_learn(here):
    np.save(here.path / "a.npy", vibration(OUTER, 20))
    code = "import sys; sys.modules['sklearn'] = None; sys.stdout.reconfigure(encoding='cp1252', newline='\\r\\n')\n"
    code += "from xmi2rel.cli.main import main; main()"
    named = ("--sample-rate", "1.5 kHz", "--time", "0", "--component", '=Łożysko, "1"')
    command = [sys.executable, "-c", code, "condition", "classify", VERSION_1, here.path / "a.npy", *named]
    out = subprocess.run(command, capture_output=True, check=True).stdout.decode()
    assert out.startswith('time,component,event,value\n0,"\'=Łożysko, ""1""",state:') and "\r" not in out


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda x: x[:200], "too short"),
        (lambda x: x * 0 + 3, "is constant"),
        (lambda x: np.r_[x, np.zeros(300), x], "constant from 2 s to 2.2 s"),
        (lambda x: np.r_[x, np.inf], "not a finite"),
        (lambda x: np.arange(len(x)), "only rises"),
        (lambda x: x * 1000, "XR703"),
        (lambda x: x * 1e300, "XR703"),
        (lambda x: x * 1e-300, "XR703"),
        (lambda x: np.sin(np.arange(len(x))), "XR703"),
    ],
)
def test_an_unfit_signal_gets_no_state(here, change, message):
    assert message in classify(here, change(vibration(HEALTHY, 20))).refusal


def test_an_unusual_signal_or_one_blow_gets_a_warning(here):
    struck = vibration(HEALTHY, 20, seconds=4)
    struck[1150] = 200
    for samples in (vibration(HEALTHY, 20) * 2, struck):
        ended = classify(here, samples)
        assert ended.status == 0 and "XR703" in ended.err and "Do not trust" in ended.err


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ({"rate": 1000}, "lacks frequencies"),
        ({"rate": "nan"}, "--sample-rate"),
        ({"time": "-1"}, "--time"),
        ({"time": "2025-13-01"}, "--time"),
        ({"component": " "}, "--component"),
    ],
)
def test_bad_options(here, option, message):
    assert message in classify(here, vibration(HEALTHY, 20), **option).refusal


def test_a_damaged_foreign_or_newer_file_is_refused(here):
    text = VERSION_1.read_text(encoding="utf-8")
    content = json.loads(text)
    cases = [(text[:500], "cut short"), ("[]", "no trained file"), (b"\x80\x04K\x01.", "no trained file")]
    cases += [
        (json.dumps(content | {"schema_version": 2}), "version 2"),
        (json.dumps(content | {"gamma": 1}), "checksum"),
    ]
    for key in content.keys() - {"checksum", "format"}:
        for value in (None, [[1.0]], float("nan")):
            changed = content | {key: value}
            cases.append((json.dumps(changed | {"checksum": checksum(changed)}), "damaged"))
    samples = vibration(HEALTHY, 20)
    for data, message in cases:
        assert message in classify(here, samples, file=here.write("bad.json", data)).refusal
    resaved = here.write("resaved.json", json.dumps(content, indent=2).replace("1500.0", "1500").encode("utf-16"))
    assert classify(here, samples, file=resaved) == classify(here, samples)


def test_real_faults_at_a_load_that_training_never_saw(corpus):
    """Case Western Reserve University Bearing Data Center recorded and labelled these."""
    outcome = held_out(corpus / "bearings" / "labels.csv", "load_hp", "2")
    for state in FAULTS:
        assert outcome.windows[state, state] >= 0.9 * outcome.of(state) > 0


def test_the_classifier_goes_to_standard_output_or_takes_the_place_of_a_file_that_is_kept(here):
    write_labels(here, TWO)
    here.write("trained.json", "{}")
    assert "trained.json.bak" in train(here).err and (here.path / "trained.json.bak").read_bytes() == b"{}"
    assert train(here, output="-").out.encode() == (here.path / "trained.json").read_bytes()
