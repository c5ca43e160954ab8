"""Alternatives that could win, or lose, for a reason that is not in their design."""

import math

import pytest

import xmi2rel

VARIATION = """variation part d {
    variant part e { attribute MTBF = 5000; attribute alternativeCost = 1; }
    variant part h { attribute MTBF = 10000; attribute alternativeCost = 4; } }"""


def part(name, more="", **tags):
    return f"part {name} {{ {''.join(f'attribute {tag} = {value}; ' for tag, value in tags.items())} {more} }}"


def pair(first=None, second=None, names="ab", more=""):
    group = {"alternativeGroup": f'"{names}"'}
    return part(names[0], more, **group | {"MTBF": 5000, "alternativeCost": 1} | (first or {})) + part(
        names[1], "in item i; out item o;", **group | {"MTBF": 10000, "candidate": "true"} | (second or {})
    )


@pytest.fixture
def study(tmp_path):
    def run(body, outside="", sheet=None, **options):
        model, data = tmp_path / "m.sysml", tmp_path / "s.csv"
        model.write_text(f"package P {{ {outside} part sys {{ attribute missionTime = 1000; {body} }} }}")
        data.write_text(sheet or "")
        return xmi2rel.analyze(model, data=[data] if sheet else [], **options)

    return run


def said(result, words, code="XR328"):
    return any(found.code == code and words in found.message for found in result.diagnostics)


def test_a_fitted_spare_has_neither_the_cost_nor_the_mass_of_its_alternative(study):
    body = pair({"alternativeMass": 2, "spareCost": 9, "maxSpares": 2}, {"alternativeCost": 5, "alternativeMass": 2})
    result = study(body, sheet="element,sparesFitted\na,2\n", max_mass=3)
    (point,) = result.trade.front
    assert (point.cost, point.reliability) == (1, pytest.approx(1 - (1 - math.exp(-0.2)) ** 3))
    assert not said(result, "")


def test_an_alternative_without_a_cost_or_without_copies_is_named(study):
    assert said(study(pair()), "b has no alternativeCost")
    assert not said(study(pair(second={"alternativeCost": 0})), "")
    assert said(study(pair(second={"alternativeCost": 5, "installedCount": 0})), "b has no copies")


def test_an_alternative_that_lacks_a_receiver_of_its_rival_is_named(study):
    body = pair(second={"alternativeCost": 5})
    assert said(study(body + part("c", MTBF=900, dependsOn='"a"')), "b does not supply c")
    assert not said(study(body + part("c", MTBF=900, dependsOn='"a; b"')), "")


def test_a_target_that_an_alternative_escapes_is_named(study):
    priced, target = {"alternativeCost": 5}, "{ attribute reliabilityTarget = 0.99; }"
    body = pair(second=priced) + "satisfy r by a;"
    assert said(study(body, f"requirement r {target}"), "the requirement r is absent")
    assert not said(study(body + "satisfy r by b;", f"requirement r {target}"), "")
    assert said(study(pair(second=priced, more="perform f;"), f"action f {target}"), "the function f is absent")


def test_a_row_that_reaches_one_variant_only_is_named(study):
    assert said(study(VARIATION, sheet="element,installedCount\npath:d,3\n"), "d::h does not get the installedCount")
    result = study(VARIATION, sheet="element,installedCount\npath:d,3\npath:d::h,3\n")
    assert not said(result, "does not get")
    assert (result.trade.front[-1].cost, result.trade.front[-1].reliability) == (12, pytest.approx(math.exp(-0.3)))


def test_groups_that_act_on_each_other_are_found_among_many_architectures(study):
    body = "".join(
        pair(second={"alternativeCost": 5}, names=names, more="in item i; out item o;")
        for names in ("ab", "cd", "ef", "gh", "jk", "lm", "pq")
    )
    body += part("z", "in item i;", MTBF=1e5) + 'attribute reliabilityLogic = "paths";'
    result = study(body + "flow from a.o to z.i; flow from d.o to z.i;")
    assert result.trade is None
    assert said(result, "changes how", "XR420")


@pytest.mark.parametrize("formula", ["d.MTBF / 2", "half"])
def test_variants_are_not_compared_if_another_part_takes_its_data_from_them(study, formula):
    result = study(VARIATION + "attribute half = d.MTBF / 2;" + part("c", MTBF=formula))
    assert (result.reliability, result.trade) == (pytest.approx(math.exp(-0.6)), None)
    assert said(result, "are not compared")


def test_variants_are_compared_if_only_another_attribute_reads_them(study):
    result = study(VARIATION + "attribute half = d.MTBF / 2;" + part("c", MTBF=2500))
    assert result.trade.front[-1].reliability == pytest.approx(math.exp(-0.5))
