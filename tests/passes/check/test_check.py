import json
import shutil
import subprocess
import sys
import zipfile

import jsonschema
import pytest

from fixtures.build.files import render
from tests.passes.check.repository import Repository, plant, pump_sheet
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.reports.commands.check import sarif

MISSED = plant(0.9, reliabilityTarget=0.95)
XML = render(MISSED, "a.xmi")


def test_a_missed_target_gives_both_numbers_and_the_culprits_and_writes_nothing(repo):
    repo.write("a.xmi", MISSED)
    before = repo.contents()
    ended = repo.run("check", "a.xmi")
    assert ended.status == 1
    assert all(text in ended.out for text in ("XR501", "0.882", "0.95", "Pump, Valve"))
    assert repo.contents() == before


def test_one_bad_file_hides_no_other(repo):
    repo.write("cut.xmi", XML[:900])
    repo.write("value.xmi", plant("high"))
    repo.write("missed.xmi", MISSED)
    repo.write("unknown.xmi", plant(None, reliabilityTarget=0.9))
    status, _, errors = repo.check("gone.xmi", "cut.xmi", "value.xmi", "missed.xmi", "unknown.xmi")
    assert (status, errors) == (2, ["XR101", "XR102", "XR201", "XR501", "XR502"])
    assert repo.check("value.xmi")[0] == 1


@pytest.mark.parametrize(
    ("settings", "options", "status"),
    [
        ("", (), 0),
        ("", ("--strict",), 1),
        ("strict = true", (), 1),
        ('codes.XR304 = "error"', (), 1),
        ('codes.XR304 = "ignore"', ("--strict",), 0),
        ('elements.Pump.XR304 = "note"', ("--strict",), 0),
        ('elements.Valve.XR304 = "ignore"', ("--strict",), 1),
        ('codes.XR201 = "ignore"', (), 2),
        ('single_points = "forbid"\naccepted_single_points = ["Pump"]', (), 1),
        ('single_points = "forbid"\naccepted_single_points = ["Pump", "V*"]', (), 0),
    ],
)
def test_levels(repo, settings, options, status):
    repo.write("a.xmi", plant(None))
    repo.write("xmi2rel.toml", f"[check]\n{settings}\n")
    assert repo.check("a.xmi", *options)[0] == status


def test_an_accepted_single_point_that_is_renamed(repo):
    system = plant()
    system.root.parts[0].name = "Feed"
    repo.write("a.xmi", system)
    settings = '[check]\nsingle_points = "forbid"\naccepted_single_points = ["Valve", "{}"]'
    repo.write("xmi2rel.toml", settings.format("Pump"))
    assert "has Pump, which matches nothing" in repo.run("check", "a.xmi").out
    (part,) = (one for one in repo.document("inspect", "a.xmi")[1]["parts"] if one["name"] == "Feed")
    repo.write("xmi2rel.toml", settings.format(part["id"]))
    assert repo.check("a.xmi")[0] == 0


@pytest.mark.parametrize(
    "content",
    [XML[:700], XML.replace(b"<xmi:XMI", b"<<<<<<< HEAD\n<xmi:XMI"), b"<<<<<<< HEAD\n" + XML + b"=======\n>>>>>>> b\n"],
    ids=["cut", "conflict at the root", "conflict throughout"],
)
def test_a_damaged_xml_model_is_reported(repo, content):
    repo.write("a.xml", content)
    assert repo.check("a.xml") == (2, ["a.xml"], ["XR102"])


def test_other_files_are_silent(repo, fixtures):
    repo.write("a.xmi", MISSED)
    files = {
        "pom.xml": "<project><name>xmi</name></project>",
        "template.xml": '<definitions xmlns="http://www.omg.org/spec/BPMN/20100524/MODEL"><{{ x }}>',
        "empty.xml": "",
        "ours.profile.xmi": (fixtures.parent / "schemas/xmi2rel.profile.xmi").read_bytes(),
        "prices.csv": "a,b\n1,2\n",
        "pyproject.toml": "[project]\n",
    }
    for name, content in files.items():
        repo.write(name, content)
    assert repo.run("check", *files) == (0, "", "")


@pytest.mark.parametrize("content", ["", "<project/>"])
def test_the_only_model_of_some_settings_is_never_passed_over(repo, content):
    repo.write("a.xml", content)
    repo.write("xmi2rel.toml", 'model = "a.xml"')
    assert repo.check("a.xml")[0] == 2


@pytest.mark.parametrize(
    ("place", "settings"),
    [
        ("", 'data = "sheets/rates.dat"'),
        ("models/", 'model = "a.xmi"\ndata = "../sheets/rates.dat"'),
        ("elsewhere/", 'model = "../models/a.xmi"\ndata = "../sheets/rates.dat"'),
    ],
)
def test_each_file_leads_to_its_model_once(repo, place, settings):
    repo.write("models/a.xmi", plant(None, reliabilityTarget=0.95))
    repo.write("sheets/rates.dat", pump_sheet(0.9))
    repo.write(f"{place}xmi2rel.toml", settings)
    repo.write("other/b.xmi", plant())
    repo.write("other/xmi2rel.toml", "")
    files = ["models/a.xmi", "sheets/rates.dat", f"{place}xmi2rel.toml"]
    for given in (*([one] for one in files), files, ["models"]):
        assert repo.check(*given) == (1, ["models/a.xmi"], ["XR501"])
    assert repo.check(".") == (1, ["models/a.xmi", "other/b.xmi"], ["XR501"])


def test_a_model_renamed_away_from_its_settings_is_stopped(repo):
    repo.write("new.xmi", plant())
    repo.write("xmi2rel.toml", 'model = "old.xmi"')
    assert repo.check("new.xmi") == (2, ["new.xmi"], ["XR112"])


def test_a_model_that_another_refers_to_keeps_its_own_target(repo):
    repo.write("part.xmi", MISSED)
    repo.write("whole.xmi", render(plant(), "a.xmi") + b'<!-- href="part.xmi#a" -->')
    assert repo.check("part.xmi") == (1, ["part.xmi", "whole.xmi"], ["XR501"])
    repo.write("xmi2rel.toml", 'model = "whole.xmi"')
    assert repo.check("part.xmi") == (0, ["whole.xmi"], [])


def test_fragments_and_libraries(repo, corpus):
    for name in ("fragmented-sysmodel", "library"):
        shutil.copytree(corpus / "capella" / name, repo.path / name, copy_function=shutil.copyfile)
    fragments = sorted(repo.path.rglob("*.capellafragment"))
    for given in (*([one] for one in fragments), fragments):
        assert repo.check(*given) == (0, ["fragmented-sysmodel/migration.sysmodel.capella"], [])
    library, user = "library/library_test/Library Test.capella", "library/library_project/Library Project.capella"
    assert repo.check(library) == (0, [library, user], [])


def test_no_public_xml_export_is_passed_over(repo, corpus):
    for file in corpus.glob("enterprise-architect/*.xml"):
        repo.write(file.name, file.read_bytes()[:3000])
        assert repo.check(file.name) == (2, [file.name], ["XR102"])


def test_formats_from_a_subfolder(repo, fixtures):
    repo.write("my models/a.xmi", MISSED)
    inside = Repository(repo.path / "my models")
    schema = json.loads((fixtures.parent / "schemas/check.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(inside.document("check", "a.xmi")[1], schema)
    assert "my models/a.xmi" in inside.run("check", "a.xmi", "--format", "markdown").out.replace("\\", "")
    (issue,) = inside.document("check", "a.xmi", form="gitlab")[1]
    assert (issue["check_name"], issue["severity"], issue["location"]["path"]) == (
        "XR501",
        "critical",
        "my models/a.xmi",
    )

    # What "SARIF support for code scanning" in GitHub's documentation marks as required.
    log = inside.document("check", "a.xmi", form="sarif")[1]
    (run,) = log["runs"]
    assert log["$schema"] and log["version"] == "2.1.0" and run["tool"]["driver"]["name"]
    rules = run["tool"]["driver"]["rules"]
    for rule in rules:
        assert rule["id"] and len(rule["name"]) <= 255
        assert all(0 < len(rule[key]["text"]) <= 1024 for key in ("shortDescription", "fullDescription", "help"))
    (result,) = run["results"]
    assert result["message"]["text"] and list(result["partialFingerprints"]) == ["xmi2relFinding/v1"]
    assert rules[result["ruleIndex"]]["id"] == result["ruleId"] == "XR501"
    place = result["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == "my%20models/a.xmi"
    assert all(place["region"][key] >= 1 for key in ("startLine", "startColumn", "endLine", "endColumn"))

    repo.write("my models/a.xmi", render(plant(0.8, reliabilityTarget=0.97), "a.xmi").replace(b"?>", b"?>\n\n", 1))
    (moved,) = repo.document("check", "my models/a.xmi", form="gitlab")[1]
    assert moved["fingerprint"] == issue["fingerprint"] and moved["location"] != issue["location"]


def test_sarif_keeps_the_errors_within_githubs_limit():
    found = [*[Diagnostic("XR304", "warning", "w", "a")] * 25_000, Diagnostic("XR501", "error", "e", "a")]
    results = json.loads(sarif(found, str, "1.0.0"))["runs"][0]["results"]
    assert (len(results), results[0]["level"]) == (25_000, "error")


def test_check_imports_only_what_it_needs(repo):
    system = plant(None, reliabilityTarget=0.95)
    system.root.flow(system.root.leaf("Tank", 2, reliability=0.9, requiredCount=1), system.root.parts[0], "Water")
    repo.write("a.capella", system)
    repo.write("rates.csv", pump_sheet(0.9))
    command = [sys.executable, "-X", "importtime", "-m", "xmi2rel", "check", "a.capella", "--data", "rates.csv"]
    done = subprocess.run(command, cwd=repo.path, capture_output=True, text=True, check=False)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert "XR501" in done.stdout and "lxml" in imported
    assert not imported & {"pymoo", "scipy", "rich", "jinja2", "networkx", "openpyxl", "moocore"}


def test_a_library_leads_to_the_archive_that_uses_it(repo):
    repo.write("my parts.xml", render(plant(), "a.xmi"))
    with zipfile.ZipFile(repo.path / "whole.mdzip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("com.nomagic.magicdraw.uml_model.model", '<a href="libraries/my%20parts.xml?resource=b#c"/>')
    assert repo.check("my parts.xml")[1] == ["my parts.xml", "whole.mdzip"]


def test_a_library_is_not_held_to_the_sheet_of_its_user(repo):
    whole = plant()
    whole.root.leaf("Tank")
    repo.write("part.xmi", plant())
    repo.write("whole.xmi", render(whole, "a.xmi") + b'<!-- href="part.xmi#a" -->')
    repo.write("rates.csv", "element,reliability\nblock:Tank,0.9\n")
    repo.write("xmi2rel.toml", 'data = "rates.csv"')
    assert repo.check("part.xmi", "rates.csv") == (0, ["whole.xmi"], [])
