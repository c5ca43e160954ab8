"""What is said of one usage holds for that usage, however it is written. All numbers are made up."""

from math import exp

import pytest
from pytest import approx

import xmi2rel

PARTS = """
part def A { attribute reliability default 0.9; }
part def B { attribute reliability default 0.8; }
port def Feed { out item e; }
part def Supply :> A { attribute nonEssential = true; port o : Feed; }
part def Load :> B { port i : ~Feed; }
part def Pair { part a : A; part b : B; }
part def Unwired { part s : Supply; part d : Load; }
part def Stressed { attribute k default 1; attribute failureRate default k * 0.1; }
part def Unit { attribute failureRate default 0.1; }
part def Drive { variation part d { variant part x : A; variant part y : B [2]; } }
connection def Wire { end a; end b; flow from a to b; }
"""
HALF = ":>> reliability = 0.5;"
# The load needs the supply, or it does not.
FED, UNFED = 0.72, 0.8

SOUND = {
    # Dotted paths
    "part rig { part x : Pair { :>> a.reliability = 0.5; } part y : Pair; }": 0.4 * 0.72,
    "part def R { part x : Pair; } part rig : R { part :>> x.a [3]; :>> x.a.reliability = 0.5; }": 0.125 * 0.8,
    "part def R { part p : Stressed; } part rig : R { attribute k = 3; :>> p.failureRate = k * 0.1; }": exp(-0.3),
    # Variants
    "part rig : Drive { :>> d = d::y; }": 0.64,
    "part rig : Drive { :>> d [3] = d::y; }": 0.8**3,
    f"part rig : Drive {{ :>> d = d::x {{ {HALF} }} }}": 0.5,
    "part rig : Drive { bind d = d::y; }": 0.64,
    "part def R { variation part d { variant variation part g { variant part x : A; variant part y : B; } } } "
    "part rig : R { :>> d = d::g::y; }": 0.8,
    "part def V { variation attribute MTBF { variant attribute low = 1; variant attribute high = 5; } } "
    "part rig { part v : V { :>> MTBF = MTBF::high; } }": exp(-0.2),
    "part def R :> Unwired { variation connection c { variant connection none; "
    "variant connection k connect s.o to d.i; } } part rig : R { :>> c = c::k; }": FED,
    "part def R { variation part s { variant part x : Supply; variant part y : Supply; } part d : Load; "
    "connect s::x.o to d.i; } part rig : R { :>> s = s::y; }": UNFED,
    "variation part def V { variant part x : A; variant part y : B; } part rig : V = V::y;": 0.8,
    # Parts with values
    "part base : Pair; part rig = base;": 0.72,
    # Lines from outside the system
    "part top { part rig : Unwired; connect rig.s.o to rig.d.i; }": FED,
    "part top { part rig : Unwired; part other : Unwired; connect other.s.o to other.d.i; }": UNFED,
    "part top { part rig : Unwired; } flow top.rig.s to top.rig.d;": FED,
    "part top { part rig : Unwired; } allocate top.rig.d to top.rig.s;": FED,
    "part def T { part x : Unwired; part y : Unwired; connect x.s.o to x.d.i; } part rig : T;": FED * UNFED,
    "part rig { part x : Unwired [2]; part y : Unwired; connect x.s.o to x.d.i; }": FED**2 * UNFED,
    f"part good : A {{ {HALF} }} part rig : Pair {{ :>> a = good; }}": 0.4,
    "part catalogue { part a : A; } part rig { part x = catalogue.a; part b : B; }": 0.72,
    "part a : A; part rig { part x ::> a; part b : B; }": 0.72,
    "part rig : Pair { :>> a = null; }": 0.8,
    "part def R { ref part a : A; part b : B; } part rig : R { part :>> a; }": 0.72,
    f"part def R {{ part a : A [2]; part left :> a; }} part rig : R {{ part :>> a {{ {HALF} }} }}": 0.25,
    # Named ends
    "part rig : Unwired { connection : Wire connect b ::> d to a ::> s; }": FED,
    "part rig : Unwired { connection : Wire connect a ::> d to b ::> s; }": UNFED,
    "part rig : Unwired { connection w : Wire { end :>> b = d; end :>> a = s; } }": FED,
    "connection def W :> Wire { end y :>> b; end x :>> a; } "
    "part rig : Unwired { connection : W connect y ::> d to x ::> s; }": FED,
    "part rig : Unwired { flow f { end :>> target ::> d; end :>> source ::> s; } }": FED,
    "allocation def L { end l; end p; } part rig : Unwired { allocation : L allocate p ::> s to l ::> d; }": FED,
    "part rig : Unwired { connection connect x ::> d to y ::> s { flow y to x; } }": FED,
    "part rig : Unwired { connect d to s { flow s to d; } }": FED,
    # Other lines and ports
    "part rig : Unwired { :>> d { in item e = s.o.e; } }": FED,
    "part rig : Unwired { :>> d { allocate self to s; } }": FED,
    "part rig : Unwired { :>> d { port :>> i { in item :>> e; } } connect s.o to d.i; }": FED,
    "part def R { ref part p : Supply; part d : Load; connect p.o to d.i; } "
    "part rig { part s : Supply; part x : R; bind x.p = s; }": FED,
    "port def Pin { attribute reliability = 0.5; } part rig { part b : B { port pins : Pin [2]; } }": 0.2,
    # One usage among several of a definition
    "part rig : Unwired; part other : Unwired; allocate other.d to other.s;": UNFED,
    "part rig : Unwired; part other : Unwired { allocate d to s; }": UNFED,
    "part base : Unwired; part rig :> base; allocate base.d to base.s;": FED,
    "part rig : Pair; part other : Pair { @Data about a { reliability = 0.5; } }": 0.72,
    "part rig { part x : Pair; part y : Pair; } metadata Data about rig::x::a { reliability = 0.5; }": 0.4 * 0.72,
    # Values
    "attribute def D { attribute MTBF; } attribute data : D { :>> MTBF = 2; } "
    "part rig { part a : A { attribute own : D = data; } }": exp(-0.5),
    "part def R { attribute n default 3; part a : A [n] { attribute requiredCount = n - 1; } } "
    "part rig : R { :>> n = 2; }": 0.99,
    "part def R { attribute k default 1; part a { attribute failureRate = R::k * 0.1; } } "
    "part rig : R { :>> k = 2; }": exp(-0.2),
    "part def Y :> Stressed { attribute MTBF = 2; } part rig { part y : Y { :>> k = 2; } }": exp(-0.5),
    "metadata def M { attribute reliability default 0.99; attribute note; } part def X { @M { reliability = 0.5; } } "
    'part rig { part x : X { @M { note = "spare"; } } }': 0.5,
    "part rig { part a { attribute <MTBF> meanLife = 2; } }": exp(-0.5),
    "part rig { part a { attribute r = 0.5; attribute reliability; bind reliability = r; } }": 0.5,
    "part rig { part a { attribute failureRate = 2 * 10 ** -1 [1/h]; } }": exp(-0.2),
    "part rig { part a { attribute q = 5 ['%']; attribute reliability = 1 - q; } }": 0.95,
    "part rig { part u : Unit [3]; attribute total = sum(u.failureRate); attribute MTBF = 1 / total; }": exp(-0.3),
    "part rig { part u : Unit [3]; attribute failureRate = 3 * u.failureRate; }": exp(-0.3),
}
DOUBTFUL = [
    ("part rig : Pair { :>> nobody.reliability = 0.5; }", "XR118"),
    ("attribute def D { attribute MTBF; } part rig { part a : A { attribute d : D = new D(2); } }", "XR216"),
    ("part rig { part u : Unit; attribute failureRate = 2 * u.failureRate; }", "XR216"),
    ("part rig : Pair { attribute reliability = 1 - (1 - a.reliability) * (1 - b.reliability); }", "XR216"),
    ("part rig { part x : Pair; part one :> x.a; }", "XR352"),
    ("part rig { part c : B; part a : A = b; part b : A = a; }", "XR352"),
    ("part def R { part x = rig.a; } part rig { part a : A; part r : R; }", "XR352"),
    ("part def R { part a : A [2]; } part rig : R { part left :>> a; part right :>> a; }", "XR109"),
    ("part rig { attribute e = 2; part y : Stressed; bind y.k = e; }", "XR117"),
    ("part rig { part a : A { port p { port pin { attribute MTBF = 1; } } } }", "XR118"),
    ("part rig : Unwired { connect s.o to d.i { part cable : A; } }", "XR118"),
    ("part rig : Unwired { connection c [2] connect s.o to d.i { attribute MTBF = 1; } }", "XR109"),
    ("part rig { part a : A; variation attribute dutyCycle { variant attribute x = 1; } }", "XR151"),
    ("part rig : Pair; requirement r { subject s; require constraint { s.a.reliability > 0.9 } }", "XR216"),
]


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity != "note"} - {"XR326"}


@pytest.mark.parametrize(("text", "expected"), SOUND.items())
def test_sound_models(run, text, expected):
    result = run(PARTS + text)
    assert (result.reliability, result.complete, warnings(result)) == (approx(expected), True, set())


@pytest.mark.parametrize(("text", "code"), DOUBTFUL)
def test_what_has_two_readings_is_a_warning(run, text, code):
    assert code in warnings(run(PARTS + text))


@pytest.mark.parametrize(
    "text",
    [
        "part rig { part x : Pair; part y : Pair; satisfy r by x.a; } requirement r : Lasts;",
        "part rig : Pair { satisfy r by a; } part other : Pair { satisfy r by b; } requirement r : Lasts;",
        "part rig : Pair; requirement r : Lasts { subject :>> s = rig.a; }",
        "part rig : Pair { requirement r { require constraint { a.reliability >= 0.95 } } }",
    ],
)
def test_a_requirement_is_judged_on_the_part_that_it_names(run, text):
    lasts = "requirement def Lasts { subject s; require constraint { s.reliability >= 0.95 } }"
    assert [target.reliability for target in run(PARTS + lasts + text).targets] == approx([0.9])


def test_an_action_runs_only_on_the_usage_that_it_is_allocated_to(run):
    result = run(f"{PARTS} action f; part rig {{ part x : Pair; part y : Pair; }} allocate f to rig.x.a;")
    assert result.top_events[1].reliability == approx(0.9)


def test_an_imported_file_can_name_one_usage_too(run):
    pairs = "part def R { part x : Pair; part y : Pair; @Data about x.a { reliability = 0.5; } }"
    assert run("import L::*; part rig : R;", lib=f"package L {{ {PARTS} {pairs} }}").reliability == approx(0.4 * 0.72)


def test_a_formula_is_not_taken_for_a_number_with_a_unit(run):
    with pytest.raises(xmi2rel.InputError, match="is not a number"):
        run("part rig { part a { attribute failureRate = 1 / h; } }")
