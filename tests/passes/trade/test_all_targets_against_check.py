"""The design that meets every target, where its figures could part from those of `check`. The numbers are made up."""

import json
import math
import re

import pytest

import xmi2rel


def analyzed(folder, body, settings=""):
    body = re.sub(r"(\w+=)", r"attribute \1", f"missionTime=1000; {body}")
    (folder / "m.sysml").write_text(f"package P {{ part plant {{ {body} }} }}", encoding="utf-8")
    (folder / "xmi2rel.toml").write_text(settings, encoding="utf-8")
    return xmi2rel.analyze(folder / "m.sysml", output=folder / "design.csv")


def passes(folder):
    return xmi2rel.check(xmi2rel.load(folder / "m.sysml", data=folder / "design.csv")).passed


@pytest.mark.parametrize("tie", ["loadSharingExponent=1.5;", 'standbyMode="warm"; dormancyFactor=0.3;'])
def test_a_target_beside_a_group_of_the_general_solver(tmp_path, tie):
    body = (
        f"part a[2] {{ failureRate=4e-4; requiredCount=1; spareCost=2; {tie} }}"
        "part b { failureRate=1e-4; twinCost=1; twinRateFactor=0.5; reliabilityTarget=0.95; }"
    )
    trade = analyzed(tmp_path, body).trade
    assert (trade.meets_all_targets.cost, trade.meets_all_targets.proven) == (1, True)
    assert trade.all_targets.targets[0].value == pytest.approx(math.exp(-0.05))
    assert passes(tmp_path)


def test_a_part_of_a_cold_member_is_not_called_met_where_check_misses_it(tmp_path):
    cold = 'redundancyGroup="g"; standbyMode="cold";'
    body = (
        f"part a {{ {cold} part x {{ failureRate=1e-4; }} part y {{ failureRate=4e-4; reliabilityTarget=0.68; }} }}"
        f"part b {{ {cold} spareCost=1; failureRate=5e-5; }}"
    )
    result = analyzed(tmp_path, body)
    assert result.targets[0].reliability == pytest.approx(math.exp(-0.4))
    assert result.trade.meets_all_targets is None and not result.trade.all_targets.proven
    assert [own.reason for own in result.trade.all_targets.unmet] == ["not judged"]


@pytest.mark.parametrize(
    "twin", ["twinRateFactor=0;", "twinFailureRate=0;", 'twinRateFactor=0; standbyMode="cold"; switchReliability=0.9;']
)
@pytest.mark.parametrize(
    ("target", "settings"), [("minCutSetOrder=2;", ""), ("", '[check]\nsingle_points = "forbid"\n')]
)
def test_a_twin_that_cannot_fail_removes_a_single_point(tmp_path, twin, target, settings):
    body = (
        f"{target} part c {{ failureRate=1e-4; spareCost=5; twinCost=1; {twin} }}"
        "part d[2] { failureRate=1e-4; requiredCount=1; }"
    )
    design = analyzed(tmp_path, body, settings).trade.meets_all_targets
    assert (design.cost, design.twins, design.proven) == (1, ("c",), True)
    assert passes(tmp_path)


def test_a_twin_that_cannot_fail_removes_a_common_cause(tmp_path):
    body = (
        "minCutSetOrder=2; part d[2] { failureRate=1e-4; requiredCount=1; }"
        "part c[2] { failureRate=1e-4; requiredCount=1; commonCauseBeta=0.1; twinCost=1; twinRateFactor=0; }"
    )
    assert analyzed(tmp_path, body).trade.meets_all_targets.cost == 1
    assert passes(tmp_path)


def test_the_mode_of_a_spare_that_is_not_bought_is_no_cut_set(tmp_path):
    body = 'part a { failureRate=1e-4; failureModes="open: 60%"; spareCost=2; }'
    trade = analyzed(tmp_path, body, '[top_events.Flood]\nany = ["mode:a/open"]\nmin_order = 1\n').trade
    assert trade.meets_all_targets is None and not trade.all_targets.proven
    assert [own.reason for own in trade.all_targets.unmet] == ["not judged"]


def test_the_comparison_shows_that_a_cheaper_design_misses_a_components_target(tmp_path):
    body = (
        "reliabilityTarget=0.85; part a { failureRate=2e-4; spareCost=3; maxSpares=1; }"
        "part c { failureRate=1e-6; twinCost=7; twinRateFactor=0.2; reliabilityTarget=0.9995; }"
    )
    designs = json.loads(re.search(r"data-designs='(.*?)'", analyzed(tmp_path, body).to_html())[1])
    verdicts = dict(zip(designs["titles"], (column[1][0] for column in designs["columns"]), strict=True))
    assert (verdicts["Cost 3"], verdicts["Cost 10 (recommended)"]) == ("MISSED", "met")


@pytest.mark.parametrize(("hours", "cost"), [("1e9", 5), ("100", 1)])
@pytest.mark.parametrize("kind", ["function", "requirement"])
def test_an_mtbf_target_goes_with_an_absent_alternative(tmp_path, kind, hours, cost):
    target = f"{{ mtbfTarget={hours}; }}"
    function, requirement = f"perform action f {target}", f"requirement r {target} satisfy r by a;"
    body = (
        'MTTR=10; part b { alternativeGroup="g"; candidate=true; alternativeCost=5; failureRate=1e-4; }'
        'part a { alternativeGroup="g"; alternativeCost=1; failureRate=1e-4;'
    ) + (f"{function} }}" if kind == "function" else f"}} {requirement}")
    design = analyzed(tmp_path, body).trade.meets_all_targets
    assert (design.cost, design.proven) == (cost, True)
    assert passes(tmp_path)


@pytest.mark.parametrize(("least", "value"), [(0.99, None), (0.5, pytest.approx(math.exp(-0.1)))])
@pytest.mark.parametrize("kind", ["function", "requirement"])
def test_a_target_that_goes_with_an_absent_alternative_has_no_value(tmp_path, kind, least, value):
    target = f"{{ reliabilityTarget={least}; }}"
    body = (
        'part b { alternativeGroup="g"; candidate=true; alternativeCost=5; failureRate=1e-4; }'
        'part a { alternativeGroup="g"; alternativeCost=1; failureRate=1e-4;'
    ) + (f"perform action f {target} }}" if kind == "function" else f"}} requirement r {target} satisfy r by a;")
    trade = analyzed(tmp_path, body).trade
    assert trade.meets_all_targets.cost == (5 if value is None else 1)
    assert [own.value for own in trade.all_targets.targets] == [value]


def test_alternatives_that_each_miss_their_own_target_are_out_of_reach(tmp_path):
    own = 'alternativeGroup="g"; reliabilityTarget=0.99;'
    body = (
        f"part a {{ {own} alternativeCost=1; failureRate=2e-4; twinCost=2; twinRateFactor=0.25; }}"
        f"part b {{ {own} alternativeCost=4; failureRate=1e-4; candidate=true; }}"
    )
    search = analyzed(tmp_path, body).trade.all_targets
    assert search.proven
    assert [(own.element, own.reason, own.nearest, own.nearest_cost) for own in search.unmet] == [
        ("a", "out of reach", pytest.approx(math.exp(-0.05)), 3),
        ("b", "out of reach", pytest.approx(math.exp(-0.1)), 4),
    ]


@pytest.mark.parametrize("data", ["", "failureRate=1e-4;"])
@pytest.mark.parametrize("target", ["reliabilityTarget=0.5;", "maxFailureRate=1e-3;", "minCutSetOrder=1;"])
def test_data_that_a_non_essential_part_lacks_count_as_for_check(tmp_path, target, data):
    body = (
        f"{target} part a {{ failureRate=1e-4; twinCost=1; twinRateFactor=0.5; }}"
        f"part p[2] {{ requiredCount=1; nonEssential=true; commonCauseBeta=0.1; {data} }}"
    )
    trade, is_judged = analyzed(tmp_path, body).trade, bool(data) or "maxFailureRate" not in target
    assert (trade.meets_all_targets is not None) == trade.all_targets.proven == passes(tmp_path) == is_judged
    assert [own.reason for own in trade.all_targets.unmet] == ([] if is_judged else ["not judged"])
