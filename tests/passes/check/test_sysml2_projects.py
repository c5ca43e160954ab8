"""The commands on SysML v2 files, folders and archives in a git repository. The numbers are made up."""

import csv
import io
import math
import zipfile

import pytest

import xmi2rel
from tests.readers.sysml2.test_sysml2_corpus import MODELS

POINTER = "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n"
MISSED = ["XR501"]


def library(pump=0.99, name="Lib"):
    return f"package {name} {{ part def Pump {{ attribute reliability default {pump}; }} }}"


def system(name="A", pumps=2, more="", target=None):
    more += f" attribute reliabilityTarget = {target};" if target else ""
    body = f"attribute missionTime = 100 [h]; part pumps : Pump [{pumps}]; {more}"
    return f"package {name} {{ private import Lib::*; part rig{name} {{ {body} }} }}"


def demand(target, *names):
    satisfied = " ".join(f"satisfy lasts by {name}::rig{name};" for name in names)
    return f"package Needs {{ requirement lasts {{ attribute reliabilityTarget = {target}; }}\n{satisfied} }}"


def archive(**texts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr(".project.json", "{}")
        for name, text in texts.items():
            packed.writestr(f"model/{name}.sysml", text)
    return content.getvalue()


@pytest.fixture
def rig(repo):
    repo.write("m/lib.sysml", library())
    repo.write("m/a.sysml", system(target=0.95))
    return repo


@pytest.mark.parametrize("given", ["m/lib.sysml", "m/a.sysml", "m", "."])
def test_an_imported_file_leads_to_its_users(rig, given):
    assert rig.check(given, "--strict") == (0, ["m/a.sysml"], [])
    rig.write("m/lib.sysml", library(0.9))
    assert rig.check(given) == (1, ["m/a.sysml"], MISSED)


@pytest.mark.parametrize("text", ["", "package Lib {", library(name="Renamed"), "pakage Lib {}", POINTER])
def test_a_library_that_lost_its_names_fails(rig, text):
    rig.write("m/lib.sysml", text)
    assert rig.check("m/lib.sysml")[0] in (1, 2)


def test_a_library_in_another_folder(repo):
    repo.write("lib/lib.sysml", library(0.9))
    repo.write("systems/a.sysml", system(target=0.95))
    for given in ("lib/lib.sysml", "systems/a.sysml"):
        assert repo.check(given)[::2] == (1, MISSED)


@pytest.mark.parametrize("given", ["m/needs.sysml", "m/lib.sysml", "m/a.sysml", "."])
@pytest.mark.parametrize("settings", ["", 'model = "."', 'model = "a.sysml"', 'system = "rigA"'])
def test_a_file_that_only_satisfies(rig, given, settings):
    rig.write("m/xmi2rel.toml", settings)
    rig.write("m/needs.sysml", demand(0.97, "A"))
    assert rig.check(given, "--strict")[::2] == (0, [])
    rig.write("m/needs.sysml", demand(0.99, "A"))
    assert rig.check(given)[::2] == (1, MISSED)


@pytest.mark.parametrize("renamed", [system("B"), system().replace("rigA", "plant")])
def test_a_target_is_not_lost_when_its_system_is_renamed(rig, renamed):
    rig.write("m/needs.sysml", demand(0.99, "A"))
    rig.write("m/a.sysml", renamed)
    assert rig.check("m/a.sysml")[0] in (1, 2)


def test_a_file_that_only_allocates(rig):
    parts = "part pumps : Pump [2] { attribute requiredCount = 1; } #nonEssential part lamp : Pump;"
    head = "attribute missionTime = 100 [h]; attribute reliabilityTarget = 0.995;"
    rig.write("m/a.sysml", f"package A {{ private import Lib::*; part rig {{ {head} {parts} }} }}")
    assert rig.check("m/a.sysml")[::2] == (0, [])
    rig.write("m/more.sysml", "package More { allocate A::rig.pumps to A::rig.lamp; }")
    assert rig.check("m/more.sysml")[::2] == (1, MISSED)


@pytest.mark.parametrize(("small", "large"), ["AB", "BA"])
@pytest.mark.parametrize("given", ["m/lib.sysml", "m/needs.sysml", "."])
def test_each_system_of_a_shared_library_is_checked(rig, given, small, large):
    rig.write("m/needs.sysml", demand(0.5, "A", "B"))
    rig.write(f"m/{large.lower()}.sysml", system(large, 5, "part other : Pump;"))
    rig.write(f"m/{small.lower()}.sysml", system(small, target=0.95))
    assert rig.check(given)[::2] == (0, [])
    rig.write(f"m/{small.lower()}.sysml", system(small, target=0.99))
    assert rig.check(given)[::2] == (1, MISSED)


@pytest.mark.parametrize(
    "text",
    [
        "package Words { action def Run; state def Idle; }",
        "package Words { requirement def Quiet; }",
        "package Words { requirement lasts { attribute reliabilityTarget = 0.9; } }",
        "package Words { part def Bolt; part def Nut; }",
        "package Words { private import Lib::*; part def Big :> Pump; }",
    ],
)
def test_a_file_without_a_system_does_not_block(rig, text):
    rig.write("m/words.sysml", text)
    assert rig.check("m/words.sysml", "--strict")[::2] == (0, [])
    assert rig.check(".", "--strict") == (0, ["m/a.sysml"], [])


def test_lessons_that_reuse_names_are_each_checked(repo):
    repo.write("one.sysml", library() + system(target=0.95))
    repo.write("two.sysml", library(0.9) + system(target=0.95))
    assert repo.check("one.sysml") == (0, ["one.sysml"], [])
    assert repo.check(".") == (1, ["one.sysml", "two.sysml"], MISSED)


def test_a_named_model_must_stay_one(rig):
    rig.write("m/xmi2rel.toml", 'model = "a.sysml"')
    rig.write("m/a.sysml", "package A;")
    assert rig.check("m/a.sysml")[0] == 2


def test_an_acceptance_takes_a_quoted_name(rig):
    rig.write("m/a.sysml", system(more="part 'spare lamp';"))
    assert rig.check("m", "--strict")[0] == 1
    rig.write("m/xmi2rel.toml", '[check.elements."\'spare lamp\'"]\nXR304 = "ignore"')
    assert rig.check("m", "--strict")[0] == 0


def test_a_folder_holds_its_settings_and_its_sheet(rig):
    rig.write("m/lib.sysml", "package Lib { part def Pump; }")
    assert rig.run("init", "m").status == 0
    assert 'model = "."' in (rig.path / "m/xmi2rel.toml").read_text()
    assert (rig.path / "m/m-data.csv").is_file()
    rig.write("m/m-data.csv", "element,reliability\nLib::Pump,0.9\n")
    assert xmi2rel.analyze(rig.path / "m").reliability == pytest.approx(0.81)
    for given in ("m/m-data.csv", "m/xmi2rel.toml", "m/lib.sysml", "."):
        assert rig.check(given) == (1, ["m"], MISSED)


def test_the_report_is_named_after_the_folder(repo):
    repo.write("all.sysml", library() + system())
    assert repo.run("analyze", ".").status == 0
    assert (repo.path / "repo-report.html").is_file()


def test_no_output_replaces_a_model(rig):
    rig.write("other.kpar", archive(lib=library()))
    before = rig.contents()
    for name in ("m/lib.sysml", "other.kpar"):
        assert "never overwritten" in rig.run("export", "--to", "sysml-library", "-o", name).refusal
    assert rig.contents() == before
    rig.run("export", "--to", "sysml-library", "-o", "Xmi2rel.sysml")
    ours = (rig.path / "Xmi2rel.sysml").read_text(encoding="utf-8")
    rig.write("Xmi2rel.sysml", ours.replace("MTBF", "older"))
    assert rig.run("export", "--to", "sysml-library", "-o", "Xmi2rel.sysml").status == 0
    assert (rig.path / "Xmi2rel.sysml").read_text(encoding="utf-8") == ours
    assert rig.check(".", "--strict") == (0, ["m/a.sysml"], [])


def test_archives(repo):
    whole = archive(lib=library(0.9), a=system(target=0.95))
    repo.write("m/rig.kpar", whole)
    assert xmi2rel.analyze(repo.path / "m").reliability == pytest.approx(0.81)
    assert repo.check(".") == (1, ["m/rig.kpar"], MISSED)
    for content, said in ((whole[:-40], "no readable .kpar"), (POINTER, "Git LFS pointer")):
        repo.write("m/rig.kpar", content)
        assert said in repo.run("analyze", "m/rig.kpar").refusal
        assert repo.check(".")[0] == 2


def change(repo, model):
    status, found = repo.document("diff", model, "--base", "HEAD")
    assert status == 0 and not [one for one in found["diagnostics"] if one["severity"] != "note"], found
    return found["change"]


@pytest.mark.parametrize("model", ["m", "m/a.sysml"])
def test_diff_reads_the_imports_of_the_revision(rig, model):
    rig.commit()
    rig.write("m/lib.sysml", library(0.9))
    assert change(rig, model) == pytest.approx(0.9**2 - 0.99**2)
    (rig.path / "m/lib.sysml").unlink()
    rig.write("m/below/added.sysml", library(0.8))
    assert change(rig, model) == pytest.approx(0.8**2 - 0.99**2)


@pytest.mark.parametrize("model", ["n", "n/a.sysml"])
def test_diff_follows_a_renamed_folder_with_its_settings(rig, model):
    rig.write("m/xmi2rel.toml", 'data = "data.csv"')
    rig.write("m/data.csv", "element,reliability\nLib::Pump,0.9\n")
    rig.commit()
    rig.git("mv", "m", "n")
    rig.write("n/data.csv", "element,reliability\nLib::Pump,0.8\n")
    assert change(rig, model) == pytest.approx(0.8**2 - 0.9**2)


def test_diff_of_the_repository_as_the_model(rig):
    rig.commit()
    rig.write("m/lib.sysml", library(0.9))
    assert change(rig, ".") == pytest.approx(0.9**2 - 0.99**2)
    rig.write("fresh/all.sysml", library() + system())
    assert "is not in HEAD" in rig.run("diff", "fresh", "--base", "HEAD").err


def test_diff_borrows_a_library_that_git_ignores(rig):
    rig.write(".gitignore", "lib.sysml")
    rig.commit()
    _, found = rig.document("diff", "m", "--base", "HEAD")
    assert (found["change"], [one["code"] for one in found["diagnostics"]]) == (0, ["XR506"])


def test_a_renamed_part_changes_nothing(rig):
    rig.commit()
    rig.write("m/a.sysml", system(target=0.95).replace("pumps", "movers"))
    assert change(rig, "m") == 0
    assert rig.run("diff", "m", "--base", "HEAD", "--max-drop", "0").status == 0


@pytest.mark.parametrize("name", MODELS.split())
def test_a_filled_starter_sheet_completes_a_public_model(corpus, repo, name):
    for file in (corpus / "sysml-v2" / name).glob("*.sysml"):
        repo.write(f"m/{file.name}", file.read_bytes())
    sheet = repo.path / "m/m-data.csv"
    xmi2rel.init(repo.path / "m")
    head, *rows = csv.reader(io.StringIO(sheet.read_text(encoding="utf-8-sig")))
    for row in rows:
        row[next(place for place, title in enumerate(head) if title.startswith("failureRate"))] = "1e-6"
    with sheet.open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream).writerows([head, *rows])
    result = xmi2rel.analyze(repo.path / "m")
    codes = [one.code for one in result.diagnostics if one.severity != "note"]
    assert "XR304" not in codes and len(codes) <= 10, codes
    assert repo.check(".")[:2] == (0, ["m"])


QUOTED = """package 'My Rig' {
    part def 'Big Pump' { attribute MTBF default 1000 [h]; }
    part 'the rig' {
        attribute missionTime = 100 [h];
        part <P1> 'left pump' : 'Big Pump' { perform action cool; }
        part right : 'Big Pump';
    }
}"""
LEFT = ["left pump", "'left pump'", "P1", "'My Rig'::'the rig'::'left pump'"]


@pytest.mark.parametrize("name", [*LEFT, "function:cool"])
def test_a_top_event_takes_any_name_of_a_part(repo, name):
    repo.write("m/a.sysml", QUOTED)
    repo.write("m/xmi2rel.toml", f'[top_events.Dry]\nall = ["{name}", "right"]\nmax_probability = 0.001')
    assert xmi2rel.analyze(repo.path / "m", top="Dry").unreliability == pytest.approx(math.expm1(-0.1) ** 2)
    assert repo.check("m/a.sysml")[::2] == (1, MISSED)


@pytest.mark.parametrize("name", LEFT)
def test_a_log_and_a_history_take_any_name_of_a_part(repo, name):
    repo.write("m/a.sysml", QUOTED)
    repo.write("log.csv", f"time,event,component\n10,failed,{name}\n")
    ended = repo.run("monitor", "m", "--log", "log.csv", "--format", "json")
    assert ended.json["steps"][-1]["down"] == ["left pump"]
    repo.write("history.csv", f"component,days,repairs\n{name},100,50\n")
    ended = repo.run("learn", "m", "--history", "history.csv", "-o", "rates.csv", "--no-report")
    assert ended.status == 0, ended.err
    assert xmi2rel.analyze(repo.path / "m", data=repo.path / "rates.csv").reliability < math.exp(-0.3)


@pytest.mark.parametrize("name", [*LEFT, "My Rig::the rig::left pump"])
def test_an_acceptance_takes_any_name_of_a_part(repo, name):
    repo.write("m/a.sysml", QUOTED)
    repo.write("m/xmi2rel.toml", f'[check]\nsingle_points = "forbid"\naccepted_single_points = ["{name}", "right"]')
    assert repo.check("m")[::2] == (0, [])


def test_a_row_for_a_definition_reaches_its_usages(repo):
    repo.write("m/a.sysml", QUOTED)
    sheet = repo.write("data.csv", "element,MTBF\n'My Rig'::'Big Pump',500 h\n")
    assert xmi2rel.analyze(repo.path / "m", data=sheet).reliability == pytest.approx(math.exp(-0.4))
