"""What a tree file means, against truth tables, closed forms and SCRAM."""

import math
from itertools import product

import pytest

import xmi2rel
from tests.mef import TIME, event, gate, group, mef, op, parameter, single

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4}
EVENTS = [event(name, chance) for name, chance in CHANCES.items()]


@pytest.fixture
def solve(tmp_path):
    def analyze(text, **options):
        (tmp_path / "t.xml").write_text(text, encoding="utf-8")
        return xmi2rel.analyze(tmp_path / "t.xml", **options)

    return analyze


def close(expected, rel=1e-9):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize(
    ("formula", "truth"),
    [
        (op("xor", *"abc"), lambda a, b, c: a ^ b ^ c),
        (op("iff", *"ab"), lambda a, b, c: a == b),
        (op("nand", *"abc"), lambda a, b, c: not (a and b and c)),
        (op("nor", *"ac"), lambda a, b, c: not (a or c)),
        (op("imply", *"ab"), lambda a, b, c: b or not a),
        (op("atleast", *"aabc", min=3), lambda a, b, c: 2 * a + b + c >= 3),
        (op("cardinality", *"abc", min=1, max=2), lambda a, b, c: 1 <= a + b + c <= 2),
        (op("cardinality", *"abc", min=0, max=1), lambda a, b, c: a + b + c <= 1),
        (op("null", "b"), lambda a, b, c: b),
        (op("constant", value="true"), lambda a, b, c: True),
        (op("or", op("and", "a", op("not", "b")), op("constant", value="false")), lambda a, b, c: a and not b),
    ],
)
def test_gates(solve, formula, truth):
    expected = sum(
        math.prod(p if failed else 1 - p for p, failed in zip(CHANCES.values(), state, strict=True))
        for state in product([False, True], repeat=3)
        if truth(*state)
    )
    assert solve(mef(gate("top", formula), *EVENTS)).unreliability == close(expected)


def full_test(available):
    return op("periodic-test", 4e-4, 9e-4, 0.02, 120, 50, 0.01, 20, op("bool", value=available), 0.9, 0.03, TIME)


FUNCTIONS = "acos asin atan cos cosh exp sin sinh tan tanh"
EXPRESSIONS = [
    op("GLM", 0.02, 1e-3, 0.01, TIME),
    op("Weibull", 900, 1.7, 40, TIME),
    op("periodic-test", 1e-3, 120, 50, TIME),
    op("periodic-test", 1e-3, 0.02, 120, 50, TIME),
    op("periodic-test", 0.01, 0.01, 120, 50, TIME),
    full_test("true"),
    full_test("false"),
    op("ite", op("and", op("gt", TIME, 100), op("not", op("eq", TIME, 410))), 0.2, 0.3),
    op("switch", op("case", op("leq", TIME, 30), 0.1), op("case", op("or", op("lt", TIME, 415), 0), 0.2), 0.3),
    op("ite", op("and", op("geq", TIME, 410), op("df", TIME, 420)), 0.2, 0.3),
    *(op("div", op("add", op(name, 0.3), 2), 4, 2) for name in FUNCTIONS.split()),
    op("add", 0.1, 0.2, 0.05),
    op("div", op("sub", op("pow", op("pi"), 2), op("log", 3), op("log10", 7), op("sqrt", 2), op("mod", 17, 5)), 10),
    op("mul", op("mean", op("ceil", 1.2), op("floor", 1.7), op("abs", op("neg", 4))), op("min", 0.1, op("max", 0, 1))),
    op("mul", op("uniform-deviate", 0.1, 0.4), op("normal-deviate", 0.5, 0.01), op("beta-deviate", 2, 30)),
    op("mul", op("gamma-deviate", 2, 0.01), op("lognormal-deviate", -3, 0.4), op("lognormal-deviate", 0.01, 3, 0.95)),
    op("histogram", 0.1, op("bin", 0.2, 3), op("bin", 0.5, 1)),
]


@pytest.mark.parametrize("expression", EXPRESSIONS, ids=range(len(EXPRESSIONS)))
def test_expressions_as_in_scram(solve, scram, tmp_path, expression):
    for time in (30, 410, 420, 1000) if TIME in expression else (30,):
        ours = solve(single(expression), mission_time=time).unreliability
        assert ours == close(scram(tmp_path / "t.xml", "--mission-time", time), 1e-5)


@pytest.mark.parametrize(
    ("model", "factors"),
    [
        ("beta-factor", [0.2]),
        ("MGL", [0.2, 0.3]),
        ("MGL", [0.2, 0.3, 0.5]),
        ("alpha-factor", [0.8, 0.1, 0.06]),
        ("phi-factor", [0.7, 0.2, 0.06, 0.04]),
    ],
)
def test_common_cause_as_in_scram(solve, scram, tmp_path, model, factors):
    causes = group(model, "abcd", op("exponential", 1e-5, TIME), *factors)
    result = solve(mef(gate("top", op("atleast", *"abc", min=2)), causes))
    assert result.unreliability == close(scram(tmp_path / "t.xml", "--ccf", "true"), 1e-5)
    assert [one.path for one in result.components] == ["a", "b", "c"]
    assert result.common_causes[0].path.startswith("G [a, b")


@pytest.mark.parametrize(
    "expression",
    [
        1e-18,
        op("exponential", 1e-20, TIME),
        op("Weibull", 1e11, 2, 0, TIME),
        op("GLM", 0, 1e-20, 0, TIME),
        op("periodic-test", 1e-20, 500, 200, TIME),
        op("periodic-test", 1e-19, 1e9, 30, 0, TIME),
        op("sub", 1, op("exp", op("neg", op("mul", 1e-20, TIME)))),
    ],
)
def test_tiny_probabilities_keep_their_digits(solve, expression):
    assert solve(single(expression), mission_time=100).unreliability == close(1e-18)


def test_private_names_hide_public_ones_only_in_their_component(solve):
    inner = op("define-component", gate("g", op("and", "a", "b")), event("a", 0.5), name="C", role="private")
    result = solve(mef(gate("top", op("or", "C.g", "a")), inner, *EVENTS))
    assert result.unreliability == close(1 - (1 - 0.5 * 0.25) * 0.9)
    assert {one.path for one in result.components} == {"FT.C.a", "a", "b"}


def test_deep_trees_and_long_chains(solve):
    depth = 3000
    gates = [gate(f"g{n}", op("or" if n % 2 else "and", f"g{n + 1}", "a")) for n in range(depth)]
    chain = [parameter(f"p{n}", op("mul", 1, op("parameter", name=f"p{n + 1}"))) for n in range(depth)]
    ends = gate(f"g{depth}", "a"), parameter(f"p{depth}", 0.3), event("a", op("parameter", name="p0"))
    assert solve(mef(*gates, *chain, *ends), only="reliability").unreliability == close(0.3)


def test_time_is_assumed_with_a_warning_only_where_it_matters(solve, tmp_path):
    def warnings(result):
        return [one.code for one in result.diagnostics if one.severity == "warning"]

    timed = single(op("exponential", 1e-4, TIME))
    assert warnings(solve(single(0.1, event("unused", op("exponential", 1e-4, TIME))))) == []
    assert (solve(timed).mission_time_h, warnings(solve(timed))) == (8760, ["XR303"])
    (tmp_path / "xmi2rel.toml").write_text('version = 1\nmission_time = "2 days"')
    assert (solve(timed).mission_time_h, warnings(solve(timed))) == (48, [])
    assert solve(timed, mission_time=5).mission_time_h == 5


def test_only_what_wears_out_has_an_mttf(solve):
    law = op("exponential", 1e-4, TIME)
    assert solve(single(law)).mttf_h == close(1e4)
    for other in (0.1, op("GLM", 0, 1e-4, 1e-9, TIME), op("periodic-test", 1e-4, 9, 0, TIME), op("mul", 1e-6, TIME)):
        assert solve(single(other)).curve in (None, ())
    assert solve(mef(gate("top", op("not", "a")), event("a", law))).mttf_h is None


def test_missing_data_and_foreign_units_are_reported(solve):
    result = solve(mef(gate("top", op("or", *"ab")), event("a", 0.1), event("b")))
    assert (result.unreliability, result.complete, result.missing_data) == (close(0.1), False, ("b",))
    law = op("exponential", op("parameter", name="rate"), TIME)
    assert "XR230" in {one.code for one in solve(single(law, parameter("rate", 1e-5, unit="years-1"))).diagnostics}


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (mef(gate("x", op("or", "y", "a")), gate("y", "x"), *EVENTS), 3, "cycle of x, y"),
        (single(0.1, parameter("p", op("parameter", name="p"))), 4, "cycle of p"),
        (mef(gate("top", "z")), 2, "'z' is not defined"),
        (mef(gate("top", op("gate", name="a")), *EVENTS), 2, "basic-event FT.a"),
        (single(0.1, gate("a", "top")), 4, "already defined on line 3"),
        (single(1.5), 3, "a is 1.5"),
        (single(-0.1), 3, "a is -0.1"),
        (single(op("float", value="0,1")), 3, "no number"),
        (single(op("float", value="nan")), 3, "no number"),
        (single(op("exponential", -1, TIME)), 3, "<exponential> is not defined"),
        (single(op("parameter", name="p"), parameter("p", op("div", 1, 0))), 4, "<div> is not defined"),
        (single(op("exponential", 1)), 3, "takes 2"),
        (single(op("parameter", name="p", unit="fit"), parameter("p", 0.1, unit="hours-1")), 3, "used in fit"),
        (single(op("extern-function", name="f")), 3, "<extern-function> is not supported"),
        *(
            (single(0.1, op(tag, name="x")), 4, f"<{tag}> is not supported")
            for tag in ("define-substitution", "define-alignment", "include")
        ),
        (mef(gate("top", op("atleast", *"ab", min=3)), *EVENTS), 2, "min=3"),
        (mef(gate("top", op("not", "a")), event("a")), 3, "no bound"),
        (mef(gate("top", "a"), group("phi-factor", "ab", 0.1, 0.5, 0.2)), 3, "add up to 0.7"),
        (mef(gate("top", "a"), group("MGL", "ab", 0.1, 0.5, 0.2)), 3, "levels [2, 3]"),
        (mef(gate("top", "e0"), group("MGL", [f"e{n}" for n in range(30)], 0.1, *[0.1] * 29)), 3, "the limit"),
    ],
    ids=lambda value: value if len(str(value)) < 50 else "",
)
def test_refusals(solve, text, line, words):
    with pytest.raises(xmi2rel.InputError) as refused:
        solve(text)
    (found,) = refused.value.diagnostics
    assert found.file.endswith("t.xml")
    assert found.line == line
    assert words in found.message
