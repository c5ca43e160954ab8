import csv
import json
import math
import shutil
import tomllib

import pytest
from jsonschema import validate
from pytest import approx

from tests.builders import System
from xmi2rel.resources import resource_folder


def schema(name):
    return json.loads((resource_folder("schemas") / f"{name}.schema.json").read_text(encoding="utf-8"))


def fill_in(sheet, hours):
    """Type an MTBF into each row, and give the rows' elements."""
    with sheet.open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    for row in rows:
        row[header.index("MTBF [h]")] = hours
    with sheet.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([header, *rows])
    return [row[0] for row in rows]


def files_in(folder):
    return {file.name: file.read_bytes() for file in folder.path.iterdir() if file.is_file()}


def test_from_a_bare_model_to_a_report(folder):
    assert "Wrote rig-data.csv" in folder.run("init", "rig.xmi").out
    assert folder.analyze().json["missing_data"] == ["Pump"]
    assert fill_in(folder.path / "rig-data.csv", 1000) == ["Pump"]
    assert "0.904837" in folder.run("analyze", "rig.xmi").out
    assert "0.904837" in (folder.path / "rig-report.html").read_text(encoding="utf-8")


def test_what_it_prints_and_writes_fits_the_schemas(folder):
    result = folder.run("init", "rig.xmi", "--format", "json", "--mission-time", "2 days", "--system", "Rig").json
    validate(result, schema("init"))
    assert set(result) == set(schema("init")["properties"])
    assert (result["written"], result["kept"], result["rows"]) == (["rig-data.csv", "xmi2rel.toml"], [], 1)
    validate(tomllib.loads(files_in(folder)["xmi2rel.toml"].decode()), schema("settings"))
    assert folder.analyze().json["mission_time_h"] == 48


def test_nothing_is_overwritten(folder):
    folder.write("xmi2rel.toml", "# Ours\n")
    folder.write("rig-data.csv", "element,MTBF\nPump,5\n")
    before = files_in(folder)
    assert "does not list the sheet" in folder.run("init", "rig.xmi").out
    assert files_in(folder) == before


def test_a_deleted_sheet_is_written_again(folder):
    folder.run("init", "rig.xmi")
    before = files_in(folder)
    (folder.path / "rig-data.csv").unlink()
    assert folder.run("init", "rig.xmi", "--format", "json").json["written"] == ["rig-data.csv"]
    assert files_in(folder) == before


def test_a_refusal_writes_nothing(folder):
    assert "XR302" in folder.run("init", "rig.xmi", "--system", "Rog").refusal
    assert list(files_in(folder)) == ["rig.xmi"]


def test_each_awkward_name_finds_its_way_back(folder):
    names = [
        "007",
        "1-2",
        "=A1",
        "#3",
        "Unit",
        "element",
        "a/b",
        'a, "b"',
        "Kühler",
        "path:x",
        "n/a",
        "TRUE",
        "'q",
        "P[1]",
    ]
    system = System('Rig "1"\\', missionTime=100)
    for place, name in enumerate(names):
        system.root.part(f"part {place}", system.block(name))
    folder.write("rig.xmi", system)
    folder.run("init", "rig.xmi")
    assert len(fill_in(folder.path / "rig-data.csv", 1e4)) == len(names)
    assert folder.analyze().json["reliability"] == approx(math.exp(-len(names) / 100))


SUFFIXES = {".xml", ".xmi", ".qea", ".mdzip", ".uml", ".capella", ".melodymodeller"}
PROFILES = {"23-11-16.xmi", "tomasys.profile.uml"}


@pytest.mark.parametrize("tool", ["enterprise-architect", "capella", "sysml-tools"])
def test_every_public_model_with_parts_gets_a_report(folder, corpus, tool):
    copy = shutil.copytree(corpus / tool, folder.path / tool, copy_function=shutil.copyfile)
    for inner in (copy, *filter(lambda path: path.is_dir(), copy.rglob("*"))):
        inner.chmod(0o755)
    done = []
    for model in sorted(file for file in copy.rglob("*") if file.suffix in SUFFIXES and file.name not in PROFILES):
        if not folder.run("inspect", model, "--format", "json").json["parts"]:
            continue
        started = folder.run("init", model)
        assert started.status == 0, started.err
        sheet = model.with_name(f"{model.stem}-data.csv")
        fill_in(sheet, 1e6)
        result = folder.analyze("--report", "report.html", model=model).json
        assert not result["missing_data"] and 0 < result["reliability"] < 1, model.name
        # That model's blocks specialise blocks of a library that is not in the corpus.
        assert result["complete"] != model.name.startswith("md19-dels"), model.name
        assert sum(found["severity"] == "warning" for found in result["diagnostics"]) <= 10, model.name
        for file in (sheet, model.with_name("xmi2rel.toml"), folder.path / "report.html"):
            file.unlink()
        done.append(model.name)
    assert len(done) >= 5
