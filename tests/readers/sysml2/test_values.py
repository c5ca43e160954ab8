"""Values with logic, calculations and enumerations, and failure data that are not read. All numbers are made up."""

from math import exp

import pytest
from pytest import approx

import xmi2rel

LIBRARY = """
enum def Grade { space = 0.5; enum plain = 2; }
attribute def Site { attribute factor default 1; }
enum def Sites :> Site { lab; enum sea { :>> factor = 4; } }
enum def Delivery { bestEffort; assured; }
attribute harsh : Site { :>> factor = 3; }
calc def Rate { doc /* A rate. */ in base : Real; in k : Real default 1; return rate : Real = base * k; }
calc def Twice { in x; attribute y = 2 * x; Rate(y) }
calc def Power { in x; in n; if n == 0 ? 1 else x * Power(x, n - 1) }
calc def Survival { in rate :> ISQ::frequency; in t; return : Real = exp(-(rate * t)); }
calc def Endless { in x; return : Real = Endless(x) + Endless(x + 1); }
part def A { attribute reliability default 0.9; }
part def Board {
    attribute hot default false; attribute load default 40 [W]; attribute site : Sites default Sites::lab;
    attribute grade : Grade default Grade::plain;
}
"""
RATES = {
    "if hot ? 1 else 2": 2,
    "if not hot ? 1 else unknown(3, 4)": 1,
    "if hot ? if hot ? 1 else 2 else if load > 50 [W] ? 3 else 4": 4,
    "if not hot ? if hot ? 1 else 2 else if hot ? 3 else 4": 2,
    "1 + (if load >= 40 [W] and load <= 40 [W] ? 1 else 0) * 2": 3,
    "if true or hot and hot ? 1 else 2": 1,
    "if (hot implies false) xor 90 [min] < 1 [h] ? 1 else 2": 1,
    "if site == Sites::lab & site != Sites::sea ? 1 else 2": 1,
    "max(if hot ? 9 else 1, if not hot ? 2 else 9)": 2,
    "Grade::space": 0.5,
    "grade * 2": 4,
    "site.factor": 1,
    "Sites::sea.factor": 4,
    "Rate(2, 1.5)": 3,
    "Rate(k = 3, base = 0.5)": 1.5,
    "Rate(2)": 2,
    "Twice(grade)": 4,
    "Power(0.5, 3)": 0.125,
    "2 [h^-1]": 2,
    "2 ['h⁻¹']": 2,
    "2 ['1/h']": 2,
    "0.001 [SI::Hz]": 3.6,
}
BODIES = {
    ":>> grade = space; attribute failureRate = grade;": 0.5,
    'attribute failureRate = 2 { :>> unit = "1/h"; }': 2,
    ":>> site = Sites::sea; attribute failureRate = site.factor;": 4,
    "attribute s : Site = harsh; attribute failureRate = s.factor;": 3,
    "attribute k = 3; calc c : Rate { in base = 0.5; in k = k; } attribute failureRate = c.rate;": 1.5,
    "calc c : Rate { in :>> base = grade; } attribute failureRate = c.result;": 2,
    "calc c { grade + 1 } attribute failureRate = c();": 3,
    "attribute reliability = Survival(2 [1/h], 30 [min]);": 1,
    "attribute MTBF { :>> num = 30; :>> mRef = SI::min; }": 2,
    'attribute MTBF = 30 { :>> unit = "min"; }': 2,
    'attribute k = 15; attribute MTBF = 2 * k { :>> unit = "min"; }': 2,
    'attribute k = 15 { :>> unit = "min"; } attribute MTBF = 2 * k { :>> unit = "min"; }': 2,
    'attribute j = 15; attribute k = j { :>> unit = "min"; } attribute MTBF = 2 * k;': 2,
    'attribute mtbfHours : String = "2";': 0.5,
    "attribute failureRate = 1; attribute reliability : Delivery = bestEffort;": 1,
    'attribute failureRate = 1; attribute reliability = "high";': 1,
    "attribute failureRate = 1; assert constraint { failureRate >= 0 and load == 2 * failureRate }": 1,
    "attribute failureRate = 1; state s { state on; accept when failureRate >= 2 then on; }": 1,
    "attribute failureRate = 1; state estimating { out reliability : Real = 1; }": 1,
}
TWO = "package P { part def U { attribute MTBF = 1; } attribute k = 1; } package Q { part def U; attribute k = 2; } "
WIRED = "part def T { part rig { part s : A; part d : A; } flow rig.s to rig.d; } part def Special :> T; "
LOGICAL = "part logic { part control { part task : A; } } part rig { part cpu : A; } allocate logic.control to rig.cpu;"


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity != "note"} - {"XR326"}


def board(body):
    return f"{LIBRARY} part rig {{ part b : Board {{ {body} }} }}"


@pytest.mark.parametrize(
    ("body", "rate"), [*((f"attribute failureRate = {text};", rate) for text, rate in RATES.items()), *BODIES.items()]
)
def test_values(run, body, rate):
    result = run(board(body))
    assert (result.reliability, warnings(result)) == (approx(exp(-rate)), set())


@pytest.mark.parametrize(
    "value",
    ["if 1 ? 1 else 2", "if load > 1 [h] ? 1 else 2", "Rate()", "Rate(1, 2, 3)", "Rate(1, q = 2)", "Endless(1)"],
)
def test_a_value_that_cannot_be_worked_out_is_refused(run, value):
    with pytest.raises(xmi2rel.InputError):
        run(board(f"attribute failureRate = {value};"))


def test_a_bound_parameter_does_not_keep_its_default(run):
    body = "attribute n = 2; calc c : Rate { in base = 1; } bind c.k = n; attribute failureRate = c.rate;"
    with pytest.raises(xmi2rel.InputError):
        run(board(body))


def test_a_life_that_follows_from_an_open_one(run):
    text = "part def C { attribute failureRate; attribute MTTF = 1 / failureRate; } part rig { part a : C { RATE } }"
    given = run(text.replace("RATE", ":>> failureRate = 2 [1/h];"))
    assert (given.reliability, warnings(given)) == (approx(exp(-2)), set())
    assert {"XR216", "XR304"} <= warnings(run(text.replace("RATE", "")))


def test_a_total_in_a_calculation_is_not_counted_besides_the_parts(run):
    with pytest.raises(xmi2rel.InputError):
        run(board("part a : A; calc c { a.reliability } attribute reliability = c();"))


@pytest.mark.parametrize(
    "body",
    [
        "require { s.reliability >= 0.95 }",
        "require constraint { s.mass <= 3 [kg] and s.reliability >= 0.95 }",
        "attribute actual = s.reliability; attribute least = 0.95; require constraint { actual >= least }",
    ],
)
def test_ways_to_write_a_target(run, body):
    result = run(f"{LIBRARY} part rig {{ part a : A; }} requirement r {{ subject s; {body} }} satisfy r by rig;")
    assert ([target.reliability for target in result.targets], result.complete) == (approx([0.9]), True)


@pytest.mark.parametrize("rest", ["or s.spare", "and s.MTBF >= 5 [h]", "and s.mass < 3 or s.spare"])
def test_a_constraint_with_more_than_a_target_is_not_judged_in_silence(run, rest):
    text = (
        f"part rig {{ part a : A; }} requirement r {{ subject s; require constraint {{ s.reliability > 0.5 {rest} }} }}"
    )
    assert "XR216" in warnings(run(f"{LIBRARY} {text} satisfy r by rig;"))


def test_the_events_of_a_fault_tree_are_listed(run):
    result = run(f"{LIBRARY} part rig {{ part a : A; }} occurrence stops {{ attribute failureRate = 8 [FIT]; }}")
    assert any("stops" in found.message for found in result.diagnostics)


def test_a_redefinition_changes_the_branch_and_a_mode_keeps_its_name(run):
    text = """enum def Mode { cold = 0; hot = 1; }
    part def B { attribute hot default false; attribute failureRate = if hot ? 2 else 1; }
    part rig { part x : B { :>> hot = true; } part y : B [2] { attribute requiredCount = 1;
        attribute standbyMode = Mode::cold; } }"""
    assert run(text).reliability == approx(exp(-2) * 2 * exp(-1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (board("state s { state on { attribute failureRate : Real = 1; } }"), "states and actions"),
        ("state def I { @D { MTBF = 1; } } state def S { state i : I; }" + board("exhibit state s : S;"), "states and"),
        (board("action wear { assign failureRate := 2; }"), "states and actions"),
        (board("perform action work { attribute failureRate = 2; }"), "on a function"),
        (board("attribute reliability; assert constraint { reliability == 0.5 }"), "equate"),
        (board("part a : A; assert constraint { 0.5 == a.reliability }"), "equate"),
        (
            "constraint def Half { in r; r == 0.5 }" + board("assert constraint : Half { in r = reliability; }"),
            "equate",
        ),
        (board("part a : A; part c : A; attribute reliability = Either(a.reliability, c.reliability);"), "worked out"),
        (TWO + "import P::*; import Q::*; part rig { part u : U; }", "Several imports"),
        (TWO + "package R { import P::*; import Q::*; } part rig { part u : R::U; }", "Several imports"),
        (TWO + "import P::*; import Q::*; attribute m = k; part rig { attribute MTBF = m; }", "Several imports"),
        (LIBRARY + LOGICAL, "lies outside"),
        (LIBRARY + WIRED, "round the system"),
    ],
)
def test_what_is_not_used_is_a_warning(run, text, words):
    assert any(words in found.message for found in run(text).diagnostics if found.severity == "warning")


@pytest.mark.parametrize(
    ("text", "system"),
    [
        (TWO + "import Q::*; import P::U; part rig { part u : U; }", "rig"),
        (TWO + "import P::*; import Q::*; part rig { part u : P::U; } part other { part u : U; }", "rig"),
        (
            TWO + "package R { import P::*; alias U for P::U; } import P::*; import R::*; part rig { part u : U; }",
            "rig",
        ),
        (f"{LIBRARY} part all_ {{ {LOGICAL} }}", "all_"),
        (LIBRARY + WIRED, "Special"),
        (LIBRARY + "part rig { part a : A; part b : A; part critical : A [*] = (a, b); }", "rig"),
    ],
)
def test_the_remedies_clear_the_warnings(run, text, system):
    assert warnings(run(text, system)) == set()
