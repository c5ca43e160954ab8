"""What each construct means, against a hand calculation. All numbers are made up."""

import json
import re
from math import exp
from pathlib import Path

import pytest
from pytest import approx

import xmi2rel

PARTS = """
part def A { attribute reliability default 0.9; port o : Feed; }
part def B { attribute reliability default 0.8; port i : ~Feed; }
port def Feed { out item current; }
"""
PAIR = 'part a : A { attribute redundancyGroup = "g"; } part c : A { attribute redundancyGroup = "g"; } part b : B;'
# b needs a, so c does not help.
FED = 0.72


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity != "note"} - {"XR315", "XR326", "XR321"}


STRUCTURES = {
    "part rig { part a : A [2]; part b [1] defined by B; }": 0.81 * 0.8,
    "part def R { part a : A [3]; } part rig : R { part :>> a [2]; }": 0.81,
    "part def R { part a : A; part b : B; } part rig : R { part :>> a [0]; }": 0.8,
    "part def R { part a; } part rig : R { part renamed redefines a : B; }": 0.8,
    "part def R { part a : A [2]; } part rig : R { :>> a { :>> reliability = 0.5; } }": 0.25,
    "part def R { part a; } part rig : R { part a : B; }": 0.8,
    "part rig { part a : A [4]; part top :> a { :>> reliability = 0.5; } }": 0.9**3 * 0.5,
    "part def R { part all : A [*]; } part rig : R { part x :> all; part y [2] :> all; }": 0.9**3,
    "part def R { part all : A [*]; } part rig : R { part :>> all [2]; }": 0.81,
    "part def R { part all : A [3]; } part rig : R { part x : A; part y : A [2]; part :>> all = (x, y); }": 0.9**3,
    "part def R { part a : A; } part def S :> R; part def T :> R; part rig : S, T { part b : B; }": 0.72,
    "part def R { part a : A; } part def S :> R { :>> a [2]; } part def T :> R { :>> a { :>> reliability = 0.5; } } "
    "part rig : S, T;": 0.25,
    "part rig { attribute n = 1 + 1; part a : A [n]; ref part other : B; item cargo; snapshot part then1 : B; }": 0.81,
    "part def R { attribute n default 1; part a : A [n]; } part rig : R { :>> n = 3; }": 0.9**3,
    "variation part def V { variant part x : A; variant part y : B; } part rig { part v : V = V::y; }": 0.8,
    "part def R { variation part v { variant part x : A; variant part y : B; } } part rig : R { :>> v = v::y; }": 0.8,
    "part y : B; part def R { variation part v { variant part x : A; variant y; } } "
    "part rig : R { :>> v = v::y; }": 0.8,
    "package P { part def <S> 'Long name' :> A; } package Q { import P::*; alias N for S; } "
    "part rig { private import Q::**; part a : N; part b : P::'Long name'; }": 0.81,
    "part rig { part a : A [2] { @Redundancy { requiredCount = 1; } } #nonEssential part b : B; }": 0.99,
    "part rig { part a : A [2]; metadata Redundancy about a { requiredCount = 1; } }": 0.99,
    "part rig { part a : A [3] { attribute requiredCount = 1; } part x :> a { :>> reliability = 0.5; } }": 0.995,
    "part rig { part a : A; state def S { part ghost : B; } action x { part ghost : B; } calc def C { 1 + 1 } }": 0.9,
}
VALUES = {
    "attribute failureRate = 2E-1 [1/h];": 0.2,
    "attribute failureRate = 0.2 [SI::h**-1];": 0.2,
    "attribute failureRate = 1 / 5 [h];": 0.2,
    "attribute failureRate = 1e-4 [Hz];": 0.36,
    "attribute failureRate = 2e8 [FIT];": 0.2,
    "attribute MTBF = 2 [h] + 180 [min];": 0.2,
    "attribute base = .1 ['1/h']; attribute failureRate = (base + base) * 2 ** 2;": 0.8,
    "attribute lam :>> failureRate = 0.2;": 0.2,
    "attribute data { attribute MTBF = 5 [h]; }": 0.2,
    "attribute failureRate = 2 [tenth];": 0.2,
    'attribute MTBF = "5 h";': 0.2,
}
UNIT = "attribute <tenth> t { :>> unitConversion { :>> referenceUnit = SI::Hz; :>> conversionFactor = 0.1 / 3600; } }"
LINES = [
    "connect b.i to a.o;",
    "connection wire : Wire connect a.o to b.i;",
    "connection { end x ::> a.o; end y ::> b.i; }",
    "interface a.o to b.i;",
    "interface i : Plug connect source ::> a to sink ::> b;",
    "flow of Current from a.o.current to b.i.current;",
    "flow a to b;",
    "succession flow from a.o.current to b.i.current;",
    "allocate b to a;",
    "ref part alias1 = a; connect alias1.o to b.i;",
]


@pytest.mark.parametrize(("text", "expected"), STRUCTURES.items())
def test_structure(run, text, expected):
    result = run(PARTS + text)
    assert (result.reliability, result.complete, warnings(result)) == (approx(expected), True, set())


@pytest.mark.parametrize(("text", "rate"), VALUES.items())
def test_values(run, text, rate):
    result = run(f"{UNIT} part def F {{ attribute failureRate; }} part rig {{ part a : F {{ {text} }} }}")
    assert (result.reliability, warnings(result)) == (approx(exp(-rate)), set())


@pytest.mark.parametrize("line", LINES)
def test_lines(run, line):
    plug = "interface def Plug { end source; end sink; flow from source.x to sink.x; }"
    result = run(f"{PARTS} {plug} part rig {{ {PAIR} {line} }}")
    assert (result.reliability, warnings(result)) == (approx(FED), set())


@pytest.mark.parametrize(
    "text",
    [
        f"part def R {{ {PAIR} connect a.o to b.i; }} part rig : R {{ part first :>> a {{ port out1 :>> o; }} }}",
        f"part rig {{ {PAIR} }} connect rig.a.o to rig.b.i;",
        f"part def Box {{ port o : Feed; {PAIR.replace('part b : B;', '')} bind o = a.o; }} "
        "part rig { part box : Box; part b : B; connect box.o to b.i; }",
        "part def Load :> B { ref part mains : A; connect mains.o to i; } "
        f"part rig {{ {PAIR.replace('b : B;', 'b : Load { ref part :>> mains = a; }')} }}",
        f"part def R {{ {PAIR} connection w connect c.o to b.i; }} "
        "part rig : R { connection :>> w connect a.o to b.i; }",
    ],
)
def test_lines_follow_redefinitions_bindings_and_references(run, text):
    assert run(PARTS + text).reliability == approx(FED)


def test_a_value_is_evaluated_in_its_component(run):
    text = """part def P { attribute k default 1; attribute failureRate = k * 0.1; }
    part def R { attribute stress default 1; part p : P { :>> k = stress; } }
    part rig { part mild : R; part hard : R { :>> stress = 3; } }"""
    assert run(text).reliability == approx(exp(-0.4))


def test_a_life_is_inherited_attribute_by_attribute(run):
    text = "part def W { attribute weibullShape = 2; attribute weibullScale default 9; }"
    assert run(f"{text} part rig {{ part w : W {{ :>> weibullScale = 2; }} }}").reliability == approx(exp(-0.25))


@pytest.mark.parametrize(
    ("total", "rate", "codes"),
    [("sum((a.failureRate, b.failureRate))", 0.3, set()), ("a.failureRate + b.failureRate + 0.5", 0.8, {"XR307"})],
)
def test_a_sum_over_the_parts_is_a_roll_up(run, total, rate, codes):
    leaves = "part a { attribute failureRate = 0.1; } part b { attribute failureRate = 0.2; }"
    result = run(f"part rig {{ {leaves} attribute failureRate = {total}; }}")
    assert (result.reliability, warnings(result)) == (approx(exp(-rate)), codes)


@pytest.mark.parametrize(
    ("text", "code", "complete"),
    [
        ("part rig { part a : A; part more : B [*]; }", "XR325", True),
        ("part rig { variation part v { variant part x : A; variant part y : B; } }", "XR151", True),
        ("part rig { part a : A, Missing::Thing; }", "XR106", False),
        ("part rig { part a : A; part : : b; }", "XR150", False),
        ("part rig { part a : A; item fuel { attribute MTBF = 1; } }", "XR118", True),
        ("part rig { part a : A; connect a.o to nobody.i; }", "XR117", True),
        ("part rig { part a : A; ref part mains : B; connect a.o to mains.i; }", "XR117", True),
        ("part rig { part a : A; } /* never closed part b;", "XR150", False),
    ],
)
def test_what_is_not_counted_is_a_warning(run, text, code, complete):
    result = run(PARTS + text)
    assert (result.reliability, result.complete) == (approx(0.9), complete) and code in warnings(result)


def test_a_syntax_error_in_behaviour_is_a_note_with_its_place(run):
    result = run(f"{PARTS}part rig {{ part a : A;\n  action x {{ action : : y; }} }}")
    (note,) = (found for found in result.diagnostics if found.code == "XR150")
    assert (result.complete, note.severity, note.line) == (True, "note", 6) and "column 23" in note.message


def test_a_value_that_cannot_be_evaluated_is_an_error(run):
    with pytest.raises(xmi2rel.InputError, match="failureRate of a"):
        run("part rig { part a { attribute failureRate = predict(3); } }")


def test_the_folder_supplies_what_is_imported_and_nothing_else(run):
    result = run(
        "package M { import L::*; part rig { part a : A; } }", lib=f"package L {{ {PARTS} }}", lesson="part rig;"
    )
    assert result.reliability == approx(0.9)


@pytest.mark.parametrize("name", ["'My rig'", "My rig", "P::'My rig'", "short", "Pk::short", "P::My rig"])
def test_the_system_and_rows_take_any_name(run, name):
    text = f"{PARTS} package <Pk> P {{ part def <short> 'My rig' {{ part a : A; }} }}"
    assert run(text, name, "element,reliability\nP::'My rig'::a,0.5").reliability == approx(0.5)


def test_requirements_and_performed_actions(run):
    result = run(f"""{PARTS} action brake {{ action sense; action act; attribute severity = "major"; }}
    part rig {{ part a : A {{ perform brake.sense; }} part b : B; part c : A; allocate brake.act to b; }}
    requirement <R1> lasts {{ subject s : A; require constraint {{ s.reliability >= 0.95 }} }}
    satisfy lasts by rig.a;""")
    assert {event.name: event.reliability for event in result.top_events} == approx(
        {"rig": 0.648, "brake": 0.72, "sense": 0.9, "act": 0.8}
    )
    assert [(target.element, target.reliability, target.met) for target in result.targets] == [
        ("lasts", approx(0.9), False)
    ]


def test_the_library_can_be_imported(run, tmp_path):
    xmi2rel.export(to="sysml-library", output=tmp_path / "library.sysml")
    result = run("""package Cooling { private import Xmi2rel::*;
        part def Pump :> Failable { :>> failureRate default 1E8 [FIT]; }
        part rig { part pumps : Pump [2] { @Redundancy { requiredCount = 1; standbyMode = StandbyMode::cold; } } }
        requirement target : ReliabilityTarget { :>> reliabilityTarget = 0.99; } satisfy target by rig; }""")
    assert (result.reliability, result.targets[0].met, warnings(result)) == (approx(exp(-0.1) * 1.1), True, set())


def test_the_underwater_vehicle_is_that_of_the_xmi():
    fixtures = Path(__file__).parents[3] / "fixtures"
    text, xmi = (xmi2rel.analyze(fixtures / name).to_dict() for name in ("uuv.sysml", "uuv.xmi"))
    ids = {theirs["id"]: ours["id"] for ours, theirs in zip(text["requirements"], xmi["requirements"], strict=True)}
    assert json.dumps(text) == re.sub(r"EAID_\w+", lambda found: ids[found[0]], json.dumps(xmi))


@pytest.mark.parametrize(
    ("name", "content"),
    [("m.json", '[{"@id": "1", "@type": "PartUsage"}]'), ("m.sysmlx", '<sysml:Namespace xmlns:sysml="x"/>')],
)
def test_other_forms_are_named_and_refused(tmp_path, name, content):
    (tmp_path / name).write_text(content)
    with pytest.raises(xmi2rel.InputError, match="is a SysML v2 model"):
        xmi2rel.analyze(tmp_path / name)
