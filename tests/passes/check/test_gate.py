"""The gate fails where it cannot see, and lets unrelated files through. The repositories are real, and local."""

import json
import os
import re
import shutil
import sqlite3
import sys
from contextlib import closing

import pytest

from fixtures.build.files import render
from tests.passes.check.repository import Repository, plant, pump_sheet
from xmi2rel.model.diagnostics import Diagnostic
from xmi2rel.readers.io.suffixes import MODELS
from xmi2rel.reports.commands.check import sarif

MISSED, MET = plant(0.9, reliabilityTarget=0.95), plant(reliabilityTarget=0.95)
LOSS = pytest.approx((0.9 - 0.99) * 0.98)
POINTER = f"version https://git-lfs.github.com/spec/v1\noid sha256:{'a' * 64}\nsize 12\n"
FROM_FILES = ("-c", "protocol.file.allow=always")
with_links = pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows.")


def beside(repo, name, files):
    other = Repository(repo.path.parent / name)
    other.git("init", "-q")
    for file, content in files.items():
        other.write(file, content)
    other.commit()
    return other


def add_submodule(repo, other, name):
    repo.git(*FROM_FILES, "submodule", "add", "-q", other.path.as_uri(), name)
    repo.git(*FROM_FILES, "submodule", "update", "-q", "--init", "--recursive")
    repo.commit()
    return Repository(repo.path / name)


def clone(repo, *options):
    repo.git("config", "uploadpack.allowFilter", "true")
    repo.git(*FROM_FILES, "clone", "-q", *options, repo.path.as_uri(), "../clone")
    return Repository(repo.path.parent / "clone")


def change(repo, *options, model="a.xmi", base="HEAD"):
    result = repo.document("diff", model, "--base", base, *options)[1]
    assert result["diagnostics"] == []
    return result["change"]


def user_of(library):
    """The plant as plain UML, whose reader follows references, with a package in another file."""
    text = re.sub(rb"sparxsystems|Enterprise Architect|EA(?=_Model|PK_|ID_)", b"example", render(plant(), "a.xmi"))
    return text.replace(b"</uml:Model>", f'<packagedElement href="{library}#a"/></uml:Model>'.encode())


def project(repo):
    files = {
        "a.xmi": user_of("lib.xmi"),
        "lib.xmi": '<uml:Package xmlns:uml="http://www.omg.org/spec/UML/20131001" name="Library"/>',
        "rates.csv": pump_sheet(0.99),
        "xmi2rel.toml": 'data = "rates.csv"\n',
        "other/xmi2rel.toml": "version = 1\n",
    }
    for name, content in files.items():
        repo.write(name, content)


@pytest.mark.parametrize("name", ["a.xmi", "lib.xmi", "rates.csv", "xmi2rel.toml", "other/xmi2rel.toml"])
def test_a_partial_clone_without_its_remote(repo, name):
    project(repo)
    repo.commit()
    repo.write(name, (repo.path / name).read_bytes() + b"\n")
    repo.commit()
    partial = clone(repo, "--filter=blob:none")
    partial.git("remote", "set-url", "origin", (repo.path.parent / "gone").as_uri())
    ended = partial.run("diff", "a.xmi", "--base", "HEAD~1")
    if name.startswith("other"):
        assert ended.status == 0
    else:
        assert ended.refusal.startswith(name) and "cannot supply" in ended.err and "git says" in ended.err
        partial.git("remote", "set-url", "origin", repo.path.as_uri())
        assert partial.run("diff", "a.xmi", "--base", "HEAD~1").status == 0


@pytest.mark.parametrize("smudge", [None, "false"])
@pytest.mark.parametrize("name", ["a.xmi", "lib.xmi", "rates.csv", "xmi2rel.toml"])
def test_a_pointer_at_the_base(repo, name, smudge):
    project(repo)
    repo.write(name, POINTER)
    repo.commit()
    project(repo)
    if smudge:
        repo.write(".gitattributes", f"{name} filter=lfs\n")
        repo.git("config", "filter.lfs.smudge", smudge)
        repo.git("config", "filter.lfs.required", "true")
    assert "git lfs fetch" in repo.run("diff", "a.xmi", "--base", "HEAD").refusal


@pytest.mark.usefixtures("git_lfs")
def test_real_large_files(repo):
    repo.git("lfs", "install", "--local")
    repo.git("lfs", "track", "*.xml")
    repo.write("a.xml", render(plant(), "a.xmi"))
    repo.commit()
    repo.write("a.xml", render(plant(0.9), "a.xmi"))
    assert change(repo, model="a.xml") == LOSS
    assert clone(repo).check(".") == (2, ["a.xml"], ["XR101"])
    shutil.rmtree(repo.path / ".git/lfs/objects")
    assert "git lfs fetch" in repo.run("diff", "a.xml", "--base", "HEAD").refusal


@pytest.mark.parametrize("suffix", MODELS)
def test_a_pointer_in_the_work_tree(repo, suffix):
    repo.write("good.xmi", MET)
    repo.write(f"a{suffix}", POINTER)
    for given in (".", f"a{suffix}"):
        ended = repo.run("check", given)
        assert ended.status == 2 and "git lfs pull" in ended.out


def test_a_sheet_in_a_nested_submodule(repo):
    middle = beside(repo, "middle", {"notes.md": ""})
    add_submodule(middle, beside(repo, "rates", {"rates.csv": pump_sheet(0.99)}), "inner")
    repo.write("a.xmi", plant(None))
    repo.write("xmi2rel.toml", 'data = "sub/inner/rates.csv"')
    add_submodule(repo, middle, "sub")
    inner = Repository(repo.path / "sub/inner")
    inner.write("rates.csv", pump_sheet(0.9))
    inner.commit()
    assert change(repo) == LOSS
    repo.write("rates.csv", pump_sheet(0.9))
    repo.write("xmi2rel.toml", 'data = "rates.csv"')
    repo.git("submodule", "deinit", "-q", "-f", "sub")
    assert "git submodule update" in repo.run("diff", "a.xmi", "--base", "HEAD").refusal


def test_a_shallow_submodule_and_a_shallow_clone(repo):
    rates = beside(repo, "rates", {"rates.csv": pump_sheet(0.99)})
    repo.write("a.xmi", plant(None))
    repo.write("xmi2rel.toml", 'data = "sub/rates.csv"')
    inside = add_submodule(repo, rates, "sub")
    rates.write("rates.csv", pump_sheet(0.9))
    rates.commit()
    inside.git("pull", "-q")
    repo.commit()
    shallow = clone(repo, "--depth=1", "--recurse-submodules", "--shallow-submodules")
    assert "shallow clone" in shallow.run("diff", "a.xmi", "--base", "HEAD~1").refusal
    shallow.git("fetch", "-q", "--unshallow", "--no-recurse-submodules")
    assert "lacks that commit" in shallow.run("diff", "a.xmi", "--base", "HEAD~1").refusal
    Repository(shallow.path / "sub").git("fetch", "-q", "--unshallow")
    assert change(shallow, base="HEAD~1") == LOSS


def test_a_model_in_a_submodule(repo):
    repo.write("good.xmi", MET)
    inside = add_submodule(repo, beside(repo, "models", {"a.xmi": MET}), "sub")
    inside.git("tag", "first")
    inside.git("branch", "theirs")
    inside.write("a.xmi", MISSED)
    inside.commit()
    assert repo.check(".") == (1, ["good.xmi", "sub/a.xmi"], ["XR501"])
    assert change(repo, model="sub/a.xmi") == change(repo, model="sub/a.xmi", base="first") == LOSS
    assert (change(inside), change(inside, base="HEAD~1")) == (0, LOSS)
    assert "knows no revision" in repo.run("diff", "sub/a.xmi", "--base", "theirs").refusal


def test_submodules_that_are_nested_or_not_checked_out(repo, monkeypatch):
    middle = beside(repo, "middle", {"notes.md": ""})
    add_submodule(middle, beside(repo, "models", {"a.xmi": MISSED}), "inner")
    repo.write("good.xmi", MET)
    add_submodule(repo, middle, "sub")
    assert repo.check(".") == (1, ["good.xmi", "sub/inner/a.xmi"], ["XR501"])
    bare = clone(repo)
    assert bare.check(".") == (2, ["good.xmi"], ["XR112"])
    assert "git submodule update" in bare.run("check", "sub").out
    assert (bare.check("good.xmi")[0], change(bare, model="good.xmi")) == (0, 0)
    monkeypatch.setenv("PATH", "")
    assert (repo.check(".")[0], bare.check(".")[0]) == (1, 2)


def test_a_library_in_a_submodule(repo):
    repo.write("a.xmi", user_of("sub/lib.xmi"))
    library = '<uml:Package xmlns:uml="http://www.omg.org/spec/UML/20131001" name="Library"/>'
    add_submodule(repo, beside(repo, "library", {"lib.xmi": library}), "sub")
    assert repo.check("sub/lib.xmi") == repo.check(".") == (0, ["a.xmi"], [])
    assert change(repo) == 0
    repo.git("submodule", "deinit", "-q", "-f", "sub")
    repo.write("a.xmi", plant())
    assert "git submodule update" in repo.run("diff", "a.xmi", "--base", "HEAD").refusal


def test_a_capella_library_is_found_by_its_project_name_at_the_base(repo):
    text = render(plant(), "a.capella")
    ids = re.compile(rb"[0-9a-f]{8}(?=-[0-9a-f]{4}-)")
    library = ids.sub(lambda found: found[0][::-1], text)
    used = re.findall(rb'abstractType="#([^"]*)', library)[-1]
    own = re.findall(rb'abstractType="#[^"]*', text)[-1]
    repo.write("m/a.capella", text.replace(own, b'abstractType="platform:/resource/Parts/lib.capella#' + used))
    files = {"lib.capella": library, ".project": "<projectDescription><name>Parts</name></projectDescription>"}
    add_submodule(repo, beside(repo, "library", files), "sub")
    assert repo.document("inspect", "m/a.capella")[1]["other_files"]
    result = repo.document("diff", "m/a.capella", "--base", "HEAD")[1]
    assert result["old"] == result["new"] and result["changes"] == []


def test_a_repository_within_another(repo):
    repo.write("good.xmi", MET)
    inner = beside(repo, "repo/inner", {"a.xmi": MET})
    inner.write("a.xmi", MISSED)
    assert (repo.check(".")[0], change(repo, model="inner/a.xmi")) == (1, LOSS)


@pytest.mark.parametrize(("left_out", "status"), [("b.xmi", 2), ("c.xml", 2), ("xmi2rel.toml", 2), ("pom.xml", 0)])
def test_a_sparse_checkout(repo, left_out, status):
    for name in ("m/a.xmi", "b.xmi", "c.xml"):
        repo.write(name, render(MET, "a.xmi"))
    repo.write("xmi2rel.toml", "")
    repo.write("pom.xml", "<project/>")
    repo.commit()
    repo.git("sparse-checkout", "set", "--no-cone", "/*", f"!/{left_out}")
    assert repo.check(".")[0] == status
    assert repo.check("m")[0] == repo.check("m/a.xmi")[0] == (2 if left_out == "xmi2rel.toml" else 0)


@with_links
@pytest.mark.parametrize(("link", "target"), [("m/a.xmi", "../{}/a.xmi"), ("m", "{}")])
def test_a_link_led_elsewhere_at_the_base(repo, link, target):
    repo.write("v1/a.xmi", plant())
    repo.write("v2/a.xmi", plant(0.9))
    (repo.path / link).parent.mkdir(exist_ok=True)
    (repo.path / link).symlink_to(target.format("v1"))
    repo.commit()
    (repo.path / link).unlink()
    (repo.path / link).symlink_to(target.format("v2"))
    assert change(repo, model="m/a.xmi") == LOSS


@with_links
def test_a_linked_sheet_at_the_base(repo):
    repo.write("a.xmi", plant(None))
    repo.write("v1/rates.csv", pump_sheet(0.99))
    repo.write("v2/rates.csv", pump_sheet(0.9))
    (repo.path / "data").symlink_to("v1")
    repo.commit()
    (repo.path / "data").unlink()
    (repo.path / "data").symlink_to("v2")
    assert change(repo, "--data", "data/rates.csv") == LOSS


@with_links
def test_links_are_checked(repo):
    repo.write("good.xmi", MET)
    (repo.path / "up").symlink_to("..")
    beside(repo, "outside", {"a.xmi": MISSED})
    assert repo.check(".")[0] == 0
    for name, target, status in (("more", "../outside", 1), ("b.xmi", "gone", 2), ("xmi2rel.toml", "gone", 2)):
        (repo.path / name).symlink_to(target)
        assert repo.check(".")[0] == status
        (repo.path / name).unlink()


@with_links
def test_a_linked_model_has_the_settings_beside_the_link(repo):
    repo.write("store/a.xmi", MET)
    repo.write("m/xmi2rel.toml", '[check]\nsingle_points = "forbid"')
    (repo.path / "m/a.xmi").symlink_to("../store/a.xmi")
    assert [repo.check(given)[0] for given in (".", "m/a.xmi", "store/a.xmi", "m/xmi2rel.toml")] == [1] * 4


def test_a_sheet_that_was_renamed_or_is_named_by_an_absolute_path(repo):
    repo.write("a.xmi", plant(None))
    repo.write("rates.csv", pump_sheet(0.99) + "\n" * 200)
    repo.write("fixed.toml", f"data = '{repo.path / 'rates.csv'}'")
    repo.commit()
    repo.write("rates.csv", pump_sheet(0.9) + "\n" * 200)
    assert "absolute path" in repo.run("diff", "a.xmi", "--base", "HEAD", "--config", "fixed.toml").refusal
    repo.git("mv", "rates.csv", "new.csv")
    assert change(repo, "--data", "new.csv") == LOSS


INCOMPLETE = {"no figure": render(plant(None), "a.xmi").replace(b"reliability", b"colour")}
INCOMPLETE |= {"data": plant(None), "structure": user_of("gone.xmi")}


@pytest.mark.parametrize("lack", INCOMPLETE)
@pytest.mark.parametrize("pair", [("bad", "good"), ("good", "bad"), ("bad", "bad")])
def test_max_drop_fails_or_warns_where_a_version_is_incomplete(repo, lack, pair):
    repo.write("good.xmi", plant())
    repo.write("bad.xmi", INCOMPLETE[lack])
    files = [f"{name}.xmi" for name in pair]
    ended = repo.run("diff", *files, "--max-drop", 0.5)
    is_judged = (lack, pair) in (("data", ("bad", "good")), ("data", ("bad", "bad")), ("no figure", ("bad", "good")))
    assert ended.status == (0 if is_judged else 1)
    assert ("XR505" in ended.err) == ((lack, pair) != ("data", ("bad", "good")))
    assert repo.run("diff", *files).status == 0


def test_gits_own_words_are_kept(repo, monkeypatch):
    repo.write("a.xmi", MISSED)
    repo.commit()
    # git's switch for testing what it does in another user's repository.
    monkeypatch.setenv("GIT_TEST_ASSUME_DIFFERENT_OWNER", "1")
    refusal = repo.run("diff", "a.xmi", "--base", "HEAD").refusal
    assert "dubious ownership" in refusal and "safe.directory" in refusal and "no revision" not in refusal
    assert repo.check(".")[0] == 1


def test_a_plain_hook_does_not_pass_a_commit_on_other_content(repo):
    repo.write("a.xmi", plant(None, reliabilityTarget=0.95))
    repo.write("rates.csv", pump_sheet(0.99))
    repo.write("xmi2rel.toml", 'data = "rates.csv"')
    repo.commit()
    python = sys.executable.replace(os.sep, "/")
    repo.write(".git/hooks/pre-commit", f'#!/bin/sh\nexec "{python}" -m xmi2rel check .\n').chmod(0o755)
    repo.write("rates.csv", pump_sheet(0.9))
    repo.git("add", "-A")
    repo.write("rates.csv", pump_sheet(0.995))
    assert repo.check(".")[0] == 0
    assert "rates.csv:1: XR507" in repo.try_git("commit", "-m", "Change").stderr
    repo.git("commit", "-am", "Change")
    repo.write("rates.csv", pump_sheet(0.999))
    repo.git("commit", "--allow-empty", "-m", "Nothing of the model")


@pytest.mark.parametrize("mode", ["delete", "persist", "truncate", "wal"])
def test_a_database_in_the_middle_of_a_change(repo, mode):
    def refusal(name="a.qea"):
        return repo.run("check", name).out

    with closing(sqlite3.connect(repo.path / "a.qea", isolation_level=None)) as database:
        database.executescript(f"PRAGMA journal_mode={mode}; PRAGMA cache_size=1; CREATE TABLE t_object (Note);")
        database.execute("BEGIN")
        database.executemany("INSERT INTO t_object VALUES (?)", [("x" * 4000,)] * 50)
        assert "Close the project" in refusal()
        if os.name != "nt":
            (repo.path / "link.qea").symlink_to("a.qea")
            assert "Close the project" in repo.run("inspect", "link.qea").refusal
        database.execute("ROLLBACK")
    assert "XR105" in refusal()


XMI = 'xmi:version="2.0" xmlns:xmi="http://www.omg.org/XMI"'
UNRELATED = {
    "flow.uml": "' A comment\n@startuml\nA <|-- B\n@enduml\n",
    "wide.uml": "@startmindmap\n* A\n@endmindmap\n".encode("utf-16"),
    "idea.uml": '<?xml version="1.0"?><Diagram><ID>JAVA</ID></Diagram>',
    "books.xmi": f'<lib:Library {XMI} xmlns:lib="http://example.org/library"><book name="UML"/></lib:Library>',
    "many.xmi": f'<xmi:XMI {XMI} xmlns:e="http://www.eclipse.org/emf/2002/Ecore"><e:EPackage/></xmi:XMI>',
}


@pytest.mark.parametrize("name", UNRELATED)
def test_files_that_only_share_a_suffix(repo, name):
    repo.write("a.xmi", MET)
    repo.write(name, UNRELATED[name])
    assert (repo.check(name), repo.check(".")) == ((0, [], []), (0, ["a.xmi"], []))
    repo.write("xmi2rel.toml", f'model = "{name}"')
    assert repo.check(name)[0] == 2


@pytest.mark.parametrize(
    "content",
    [
        "",
        "Not found",
        '<html xmlns="http://www.w3.org/1999/xhtml"/>',
        f"<xmi:XMI {XMI}/>",
        UNRELATED["books.xmi"][:-5],
        f'<s:Namespace {XMI} xmlns:s="https://www.omg.org/spec/SysML/20240201"/>',
    ],
)
def test_what_may_have_been_a_model_is_not_passed_over(repo, content):
    repo.write("a.xmi", content)
    assert repo.check("a.xmi")[0] == 2


def test_an_emptied_library_leads_to_its_user(repo):
    repo.write("a.xmi", user_of("lib.xml"))
    repo.write("lib.xml", "")
    assert repo.check("lib.xml") == (2, ["a.xmi"], ["XR101"])


@pytest.mark.parametrize("name", ["-a.xmi", "--old.xmi", "-m/a.xmi"])
def test_a_name_that_starts_with_a_dash(repo, name):
    repo.write(name, MET)
    assert repo.check("--strict", name) == (0, [name], [])
    repo.write(name, MISSED)
    assert (repo.check(name)[0], repo.run("check", "--", name).status) == (1, 1)
    assert "--strct" in repo.run("check", "--strct", name).refusal


def test_sarif_doubles_braces():
    (result,) = json.loads(sarif([Diagnostic("XR201", "error", "'{0}' {a", "a")], str, "1.0.0"))["runs"][0]["results"]
    assert result["message"]["text"] == "'{{0}}' {{a"


def test_the_github_snippet_fetches_everything(fixtures):
    page = (fixtures.parent / "docs/ci.md").read_text(encoding="utf-8")
    assert "lfs: true" in page and "submodules: recursive" in page
