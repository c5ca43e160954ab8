"""Nested values, subsetted parts and instance trees. The documents were written by script, with made-up numbers."""

from math import exp
from pathlib import Path

import pytest

import xmi2rel
from tests.readers.xmi.test_sysml_shapes import bounds, document, element, flow, part, special

MODELS = Path(__file__).parents[2] / "cases" / "models"


def value(owner, name, text):
    default = f'<defaultValue xmi:type="uml:LiteralString" value="{text}"/>'
    return f'<ownedAttribute xmi:id="{owner}.{name}" name="{name}">{default}</ownedAttribute>'


def tags(key, stereotype="Rel", inside="", **given):
    attributes = " ".join(f'{name}="{text}"' for name, text in given.items())
    return f'<p:{stereotype} base_Element="{key}" {attributes}>{inside}</p:{stereotype}>'


def subset(key, of, kind="Cell", inside=""):
    return part(key, kind, inside, f'subsettedProperty="{of}"')


def instance(key, kind, slots=None):
    def held(entry):
        return f'<value instance="{entry}"/>' if isinstance(entry, str) else f'<value value="{entry}"/>'

    inside = (
        f'<slot definingFeature="{feature}">{"".join(map(held, entries))}</slot>'
        for feature, entries in (slots or {}).items()
    )
    return element(key, "".join(inside), "InstanceSpecification", f'classifier="{kind}"')


def warned(result):
    return [found.code for found in result.diagnostics if found.severity == "warning"]


@pytest.fixture
def run(tmp_path):
    def run(parts, applied="", more="", blocks="", sheet=None, system="Rig"):
        body = element("Rig", value("Rig", "missionTime", 100) + parts) + more
        body += element("Cell", value("Cell", "reliability", 0.9))
        (tmp_path / "m.xmi").write_text(document(body, applied, f"Rig Cell {blocks}"))
        (tmp_path / "d.csv").write_text(sheet or "")
        project = xmi2rel.load(tmp_path / "m.xmi", data=[tmp_path / "d.csv"] if sheet else [])
        return xmi2rel.analyze(project, system=system)

    return run


@pytest.mark.parametrize(
    ("applied", "expected"),
    [
        (tags("a", "Reliability", Reliability_MTBF="400"), exp(-0.25)),
        (tags("a", inside="<failure><MTTF>(expr=400.0, unit=h,source=est)</MTTF></failure>"), exp(-0.25)),
        (tags("a", inside='<x><failure MTTF="(value=24000,unit=min)"/></x>'), exp(-0.25)),
        (tags("a", inside='<MTBF value="24000" unit="min"/>'), exp(-0.25)),
        (tags("a", MTBF="(24000,min)"), exp(-0.25)),
        (tags("a", failure="(MTTF=(400.0,h,est))"), exp(-0.25)),
        (tags("a", resMult="3"), 0.9**3),
        (tags("a", MTBF="400", failureRate="0.0025"), exp(-0.25)),
        (tags("a", MTBF="400") * 2, exp(-0.25)),
        (tags("a", "One", weibullScale="200") + tags("a", "Two", weibullShape="2"), exp(-0.25)),
    ],
)
def test_spellings_of_a_value(run, applied, expected):
    result = run(part("a", "Cell"), applied)
    assert (result.reliability, warned(result)) == (pytest.approx(expected), [])


def test_a_nested_failure_probability_hides_the_blocks_lifetime_with_a_warning(run):
    result = run(part("a", "Cell"), tags("a", inside='<failure occurrenceProb="0.25"/>'))
    assert (result.reliability, warned(result)) == (pytest.approx(0.75), ["XR221"])


@pytest.mark.parametrize("text", ["$mttf", "(expr=$mttf,unit=h)", "(expr=5,unit=h,source=calc)"])
def test_a_variable_or_a_result_is_no_input(run, text):
    result = run(part("a", "Cell"), tags("a", MTTF=text))
    assert (result.reliability, warned(result)) == (pytest.approx(0.9), ["XR216"])


@pytest.mark.parametrize(
    "applied",
    [
        tags("a", "Open", MTBF="400") + tags("a", "Short", failureRate="0.001"),
        tags("a", inside='<failure MTTF="400"/><failure MTTF="1000"/>'),
    ],
)
def test_failure_modes_add_up(run, applied):
    result = run(part("a", "Cell"), applied)
    assert (result.reliability, warned(result)) == (pytest.approx(exp(-0.35)), ["XR215"])


@pytest.mark.parametrize(("name", "hazard", "codes"), [("two-modes.uml", 0.2, ["XR215"]), ("subset-tag.xmi", 2, [])])
def test_recorded_cases(name, hazard, codes):
    result = xmi2rel.analyze(xmi2rel.load(MODELS / name))
    assert (result.reliability, warned(result)) == (pytest.approx(exp(-hazard)), codes)


@pytest.mark.parametrize(
    ("name", "rate"), [("SparkReliability.uml", 3 * (1 / 2 + 1 / 1.5)), ("reliabilityHadoop.uml", 2 * (1 / 2 + 1))]
)
def test_public_models_with_nested_values(corpus, name, rate):
    result = xmi2rel.analyze(xmi2rel.load(corpus / "uml-failure-data" / name), mission_time=1)
    assert (result.reliability, "XR215" in warned(result)) == (pytest.approx(exp(-rate)), True)


def two_of(*chances):
    a, b, c = chances
    return a * b + a * c + b * c - 2 * a * b * c


THREE = part("all", "Cell", bounds(3, 3))


@pytest.mark.parametrize(
    "members",
    [
        "",
        subset("a", "all"),
        subset("a", "all", ""),
        subset("a", "all") + subset("b", "all", inside=bounds(2, 2)),
        subset("pair", "all", inside=bounds(2, 2)) + subset("a", "pair"),
        subset("pair", "all", inside=bounds(2, 2)) + subset("a", "pair all") + subset("b", "pair"),
    ],
)
def test_members_are_among_the_copies(run, members):
    assert run(THREE + members).reliability == pytest.approx(0.9**3)
    tagged = run(THREE + members, tags("all", requiredCount=2, reliability=0.8))
    by_row = run(THREE + members, sheet="element,requiredCount,reliability\nall,2,0.8\n")
    for result in (tagged, by_row):
        assert (result.reliability, warned(result)) == (pytest.approx(two_of(0.8, 0.8, 0.8)), [])
    assert run(THREE + members, tags("all", installedCount=5)).reliability == pytest.approx(0.9**5)
    assert run(THREE + members, sheet="element,installedCount\nall,5\n").reliability == pytest.approx(0.9**5)


def test_a_member_keeps_its_own_values(run):
    result = run(THREE + subset("a", "all"), tags("a", reliability=0.5), sheet="element,reliability\nall,0.8\n")
    assert result.reliability == pytest.approx(0.5 * 0.8**2)


def test_a_row_reaches_into_all_the_copies(run):
    parts = part("all", "Box", bounds(3, 3)) + subset("a", "all", "Box")
    sheet = "element,reliability\na/cell,0.5\nall/cell,0.8\n"
    result = run(parts, more=element("Box", part("cell", "Cell")), blocks="Box", sheet=sheet)
    assert result.reliability == pytest.approx(0.5 * 0.8**2)


def test_an_open_collection_leaves_none_over(run):
    parts = part("all", "Cell", bounds(0, "*")) + subset("a", "all") + subset("b", "all")
    result = run(parts, tags("all", requiredCount=1))
    assert (result.reliability, warned(result)) == (pytest.approx(1 - 0.1**2), [])
    assert run(parts, tags("a", installedCount=2)).reliability == pytest.approx(0.9**3)


def test_parts_that_subset_each_other_stay(run):
    assert run(subset("a", "b") + subset("b", "a")).reliability == pytest.approx(0.9**2)


def test_a_subtype_redefines_the_collection_and_a_member(run):
    inside = part("more", "Cell", bounds(3, 3), 'redefinedProperty="all"') + part(
        "b", "Cell", more='redefinedProperty="a"'
    )
    applied = tags("all", requiredCount=2) + tags("b", reliability=0.5)
    parts = part("all", "Cell", bounds(2, 2)) + subset("a", "all")
    result = run(parts, applied, element("Big", special("Rig") + inside), "Big", system="Big")
    assert result.reliability == pytest.approx(two_of(0.5, 0.9, 0.9))


@pytest.mark.parametrize("members", ["", subset("a", "all"), subset("a", "all") + subset("b", "all")])
@pytest.mark.parametrize("named", [False, True])
def test_members_inherit_lines_copy_by_copy(run, members, named):
    parts = part("all", "Cell", bounds(2, 2)) + part("loads", "Cell", bounds(2, 2)) + members
    applied = tags("all", requiredCount=1) + tags("loads", requiredCount=1, dependsOn="all" if named else "")
    result = run(parts, applied, "" if named else flow("all", "loads"))
    assert result.reliability == pytest.approx(1 - (1 - 0.81) ** 2)


def test_a_group_within_a_group_gets_a_warning(run):
    parts = THREE + subset("pair", "all", inside=bounds(2, 2))
    assert warned(run(parts, tags("all", requiredCount=1) + tags("pair", requiredCount=1))) == ["XR353"]


def test_an_instance_tree_is_the_system_only_when_chosen(run):
    parts = THREE + part("one", "Cell") + part("plain", "Cell")
    tree = instance("rig", "Rig", {"all": ["c1", "c2"], "one": ["c3"]})
    tree += "".join(instance(f"c{n}", "Cell", {"Cell.reliability": [(4 + n) / 10]}) for n in (1, 2, 3))
    applied = tags("all", requiredCount=2) + tags("one", reliability=0.99)
    chosen = run(parts, applied, tree, system="rig")
    assert (chosen.reliability, warned(chosen)) == (pytest.approx(two_of(0.5, 0.6, 0.9) * 0.7 * 0.9), ["XR116"])
    usual = run(parts, applied, tree, system=None)
    assert usual.reliability == pytest.approx(two_of(0.9, 0.9, 0.9) * 0.99 * 0.9)
    assert ([item.name for item in usual.unused], warned(usual)) == (["c1", "c2", "c3"], ["XR212"])


def test_two_values_in_one_slot_are_refused(run):
    tree = instance("rig", "Rig", {"a": ["c"]}) + instance("c", "Cell", {"Cell.reliability": [0.9, 0.5]})
    with pytest.raises(xmi2rel.InputError, match="twice"):
        run(part("a", "Cell"), more=tree, system="rig")


def test_a_public_instance_tree(corpus, tmp_path):
    settings = tmp_path / "xmi2rel.toml"
    settings.write_text('[tags]\ninitPower = "MTBF"\n')
    project = xmi2rel.load(next(corpus.rglob("md19-startup-rollup.mdzip")), config=settings)
    result = xmi2rel.analyze(project, system="systemWithCBE", mission_time=1)
    assert result.reliability == pytest.approx(exp(-1 / 50 - 1 / 15 - 1 / 10))
