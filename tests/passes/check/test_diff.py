import json
import tempfile
from itertools import permutations

import jsonschema
import pytest

from fixtures.build.files import render
from tests.builders import System, analyze
from tests.passes.check.repository import Repository, plant, pump_sheet


def diff(repo, old, new, *options, suffix=".xmi"):
    repo.write(f"old{suffix}", old)
    repo.write(f"new{suffix}", new)
    status, result = repo.document("diff", f"old{suffix}", f"new{suffix}", *options)
    if result["change"] is not None:
        assert result["change"] == pytest.approx(result["new"]["reliability"] - result["old"]["reliability"])
        assert sum(one["share"] or 0 for one in result["changes"]) == pytest.approx(result["change"])
    return result | {"status": status, "kinds": {one["path"]: one["kind"] for one in result["changes"]}}


def pumps(count=2, name="Pump", time=100, rate=1e-3, **tags):
    system = System("Plant", missionTime=time)
    system.root.part(name, system.block("Pump", failureRate=rate), count, **tags)
    system.root.leaf("Valve", failureRate=2e-4)
    return system


def with_filter(**tags):
    system = plant()
    system.root.leaf("Filter", **tags)
    return system


def fed(wired):
    system = plant()
    tank = system.root.leaf("Tank", reliability=0.9, nonEssential=True)
    if wired:
        system.root.flow(tank, system.root.parts[0], "Water")
    return system


def phased(phases, active):
    system = System("Plant", missionPhases=phases)
    system.root.leaf("Pump", failureRate=1e-3, activePhases=active)
    system.root.leaf("Valve", failureRate=2e-4)
    return system


ONE, BOTH = {"requiredCount": 1}, {"Pump[1]": "changed", "Pump[2]": "changed"}
COLD, COMMON = {**ONE, "standbyMode": "cold"}, {**ONE, "commonCauseBeta": 0.1}
CASES = {
    "nothing": (plant(), plant(), {}, []),
    "rename": (pumps(1), pumps(1, "Feed"), {"Feed": "renamed"}, []),
    "series part": (plant(), with_filter(reliability=0.9), {"Filter": "added"}, ["Filter"]),
    "series part gone": (with_filter(reliability=0.9), plant(), {"Filter": "removed"}, []),
    "backup": (pumps(1, **ONE), pumps(2, **ONE), {"Pump[2]": "added"}, []),
    "backup gone": (pumps(2, **ONE), pumps(1, **ONE), {"Pump[2]": "removed"}, ["Pump"]),
    "count": (pumps(2), pumps(3), {"Pump[3]": "added"}, ["Pump[3]"]),
    "required": (pumps(**ONE), pumps(requiredCount=2), BOTH, ["Pump[1]", "Pump[2]"]),
    "flow": (fed(False), fed(True), {"Pump": "changed"}, ["Tank"]),
    "mission": (pumps(), pumps(time=200), {"Plant": "changed"}, []),
    "phase": (phased("A: 5 h; B: 9 h", "A"), phased("A: 7 h; B: 9 h", "A"), {"Plant": "changed"}, []),
    "active": (phased("A: 5 h; B: 9 h", "A"), phased("A: 5 h; B: 9 h", "B"), {"Pump": "changed"}, []),
    "cold": (pumps(**ONE), pumps(**COLD), BOTH, []),
    "cold rate": (pumps(**COLD), pumps(rate=2e-3, **COLD), BOTH, []),
    "cold backup": (pumps(2, **COLD), pumps(3, **COLD), {"Pump[3]": "added"}, []),
    "cold backup gone": (pumps(3, **COLD), pumps(2, **COLD), {"Pump[3]": "removed"}, []),
    "common rate": (pumps(**COMMON), pumps(rate=2e-3, **COMMON), BOTH, []),
    "common backup": (pumps(2, **COMMON), pumps(3, **COMMON), {"Pump[3]": "added"}, []),
    "common renamed": (pumps(**COMMON), pumps(name="F", **COMMON), {"F[1]": "renamed", "F[2]": "renamed"}, []),
}


@pytest.mark.parametrize(("old", "new", "kinds", "single_points"), CASES.values(), ids=CASES)
def test_each_kind_of_change(repo, old, new, kinds, single_points):
    result = diff(repo, old, new)
    assert (result["kinds"], result["new_single_points"]) == (kinds, single_points)
    assert result["change"] == pytest.approx(analyze(new).reliability - analyze(old).reliability)


def test_new_ids_change_nothing(repo):
    assert diff(repo, plant(), render(plant(), "a.xmi").replace(b"EAID_", b"EAID_0"))["changes"] == []


def test_a_move_is_a_move(repo):
    def boxed(moved):
        system = plant()
        box = system.root.leaf("Box")
        box.block.leaf("Lid", reliability=0.9)
        if moved:
            box.block.parts.append(system.root.parts.pop(0))
        return system

    (change,) = diff(repo, boxed(False), boxed(True))["changes"]
    assert (change["path"], change["old_path"], change["share"]) == ("Box/Pump", "Pump", 0)


def test_shares_are_shapley_values(repo, fixtures):
    old, new = {"A": 0.9, "B": 0.8, "C": 0.95, "D": 1.0}, {"A": 0.6, "B": 0.85, "C": 0.7, "D": 0.9}

    def model(values):
        system = System("Plant", missionTime=1)
        for name, value in values.items():
            if value < 1:
                system.root.leaf(name, reliability=value, **({"redundancyGroup": "g"} if name in "AB" else {}))
        return system

    def reliability(made):
        a, b, c, d = ((new if name in made else old)[name] for name in old)
        return (a + b - a * b) * c * d

    expected = dict.fromkeys(old, 0.0)
    for order in permutations(old):
        for place, name in enumerate(order):
            expected[name] += (reliability(order[: place + 1]) - reliability(order[:place])) / 24
    assert {one["path"]: one["share"] for one in diff(repo, model(old), model(new))["changes"]} == pytest.approx(
        expected
    )
    schema = json.loads((fixtures.parent / "schemas/diff.schema.json").read_text(encoding="utf-8"))
    jsonschema.validate(repo.document("diff", "old.xmi", "new.xmi")[1], schema)


def test_fault_trees(repo):
    def tree(gate, chance):
        events = "".join(
            f'<define-basic-event name="{name}"><float value="{value}"/></define-basic-event>'
            for name, value in (("a", chance), ("b", 0.2))
        )
        top = f'<define-gate name="top"><{gate}><basic-event name="a"/><basic-event name="b"/></{gate}></define-gate>'
        return f'<opsa-mef><define-fault-tree name="t">{top}{events}</define-fault-tree></opsa-mef>'

    assert diff(repo, tree("and", 0.1), tree("and", 0.3), suffix=".xml")["kinds"] == {"a": "changed"}
    result = diff(repo, tree("and", 0.1), tree("or", 0.1), suffix=".xml")
    assert (list(result["kinds"].values()), result["new_single_points"]) == (["structure"], ["a", "b"])


@pytest.mark.parametrize(
    ("new", "limit", "status"), [(0.98, 0.0098, 0), (0.98, 0.0097, 1), (0.995, 0, 0), (None, 0.5, 1), (0.98, 2, 2)]
)
def test_max_drop(repo, new, limit, status):
    repo.write("old.xmi", plant())
    repo.write("new.xmi", plant(new))
    for form in ("text", "markdown"):
        assert repo.run("diff", "old.xmi", "new.xmi", "--max-drop", limit, "--format", form).status == status


def test_a_copy_beside_the_model_gets_its_sheets(repo):
    repo.write("rates.csv", pump_sheet(0.9))
    repo.write("xmi2rel.toml", 'model = "new.xmi"\ndata = "rates.csv"')
    assert diff(repo, plant(None), plant(None))["changes"] == []


def test_base_has_its_own_sheets_and_settings_and_touches_nothing(repo):
    name = "-ä [1].xmi"
    repo.write(f"m/{name}", plant(None))
    repo.write("then.csv", pump_sheet(0.99))
    repo.write("m/xmi2rel.toml", f'model = "{name}"\ndata = "../then.csv"')
    repo.commit()
    repo.git("worktree", "add", "-q", "../linked")
    for top in (repo, Repository(repo.path.parent / "linked")):
        top.git("mv", f"m/{name}", "m/b.xmi")
        top.git("rm", "-q", "then.csv")
        top.write("now.csv", pump_sheet(0.9))
        top.write("m/xmi2rel.toml", 'model = "b.xmi"\ndata = "../now.csv"')
        before = repo.contents() | top.contents()
        status, result = Repository(top.path / "m").document("diff", "b.xmi", "--base", "HEAD")
        assert (status, result["change"], result["diagnostics"]) == (0, pytest.approx(-0.09 * 0.98), [])
        assert repo.contents() | top.contents() == before


def test_base_has_its_own_fragments(repo, corpus):
    source = corpus / "capella/fragmented-sysmodel"
    for file in source.rglob("*.capella*"):
        repo.write(file.relative_to(source), file.read_bytes())
    repo.commit()
    name = "fragments/LA-Logical System-LC2.capellafragment"
    repo.write(name, (source / name).read_bytes().replace(b'name="', b'name="New '))
    # Under another name, so that only the base's own references lead to the old one.
    for file in list(repo.path.rglob("*.capella*")):
        content = file.read_bytes().replace(b"LC2.capellafragment", b"Other.capellafragment")
        file.unlink()
        file.with_name(file.name.replace("LC2.", "Other.")).write_bytes(content)
    _, result = repo.document("diff", "migration.sysmodel.capella", "--base", "HEAD", "--layer", "logical")
    assert {one["kind"] for one in result["changes"]} == {"renamed"}


@pytest.mark.parametrize("base", ["nowhere", "--output=x", "", "HEAD:a.xmi"])
def test_a_bad_revision(repo, base):
    repo.write("a.xmi", plant())
    repo.commit()
    assert "XR114" in repo.run("diff", "a.xmi", f"--base={base}").refusal


def test_a_fault_in_the_base_names_no_temporary_file(repo, tmp_path, monkeypatch):
    (tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "scratch"))
    repo.write("a.xmi", plant("high"))
    repo.commit()
    repo.write("a.xmi", plant())
    refusal = repo.run("diff", "a.xmi", "--base", "HEAD").refusal
    assert refusal.startswith("HEAD:a.xmi:") and "scratch" not in refusal


@pytest.mark.parametrize("absolute", [False, True])
def test_a_sheet_that_is_not_from_the_base_is_named(repo, absolute):
    repo.write("a.xmi", plant(None))
    repo.write("xmi2rel.toml", f"data = '{repo.path / 'rates.csv' if absolute else 'rates.csv'}'")
    repo.commit()
    repo.write("rates.csv", pump_sheet(0.9))
    assert repo.run("diff", "a.xmi", "--base", "HEAD").err.startswith("rates.csv:1: XR506")
