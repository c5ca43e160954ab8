"""Text that is deep, circular or huge gives the right number, an incomplete result or a refusal."""

import pytest
from pytest import approx

from xmi2rel import InputError

A = "part def A { attribute reliability default 0.9; }\n"


def each(template, numbers):
    return "\n".join(template.format(n=n, next=n + 1) for n in numbers)


def nested(depth):
    return "part rig {" + "part p {" * (depth - 2) + "part a : A;" + "}" * (depth - 1)


def chain(numbers):
    links = each("part def D{next} :> D{n} {{ attribute x{n} = 1; }}", numbers)
    return f"part def D0 :> A; {links} part rig {{ part a : D{len(numbers)}; }}"


EVERY_IMPORT = each("public import P{n}::*;", range(60))
DIAMOND = "part def L{n} :> D{n} {{ :>> a; }} part def R{n} :> D{n} {{ :>> a; }} part def D{next} :> L{n}, R{n};"
ONE_PART = {
    "nesting": nested(1000),
    "chain": chain(range(190)),
    "chain backwards": chain(range(190)[::-1]),
    "import cycle": each("package P{n} {{ public import P{next}::*; part def D{n} :> A; }}", range(2000))
    + "package P2000 { public import P0::*; } part rig { part a : P7::D3; }",
    "all import all": each("package P{n} {{" + EVERY_IMPORT + "part def D{n} :> A; }}", range(60))
    + "part rig { part a : P0::D59; }",
    "diamonds": "part def D0 { part a : A; }" + each(DIAMOND, range(30)) + "part rig : D30;",
    "recursive port": "port def P { port p : P; port q : ~P; out item i; }"
    "part rig { part a : A { port p : P; } part b { port p : ~P; } connect a.p to b.p; }",
    "doubling ports": each("port def P{next} {{ port a : P{n}; port b : P{n}; }}", range(60))
    + "port def P0; part rig { part a : A { port p : P60; } part b { port p : ~P60; } connect a.p to b.p; }",
    "doubling lists": "part rig { part a : A; attribute x0 = 1;"
    + each("attribute x{next} = (x{n}, x{n});", range(35))
    + "}",
    "tripling bindings": "part rig { part x0 : A;"
    + each("part x{next} = (x{n}, x{n}, x{n});", range(19))
    + "part b; connect x19 to b; }",
    "open notes": "part rig { part a : A; }" + "//* x\n" * 100_000,
}
INCOMPLETE = {
    "alias cycle": "alias X for Y; alias Y for X; part rig { part a : A; part b : X; }",
    "own general": "part def X :> X { part x : A; } part rig { part a : X; }",
    "circle": "part def X :> Y { part x : A; } part def Y :> X { part y : A; } part rig { part a : X; }",
    "redefinition cycle": "part rig { part a : A :>> b; part b : A :>> a; }",
    "subsetting cycle": "part rig { part a : A :> b; part b : A :> a; }",
    "open string": 'part rig { part a : A; } "' + '\\"' * 100_000,
}
REFUSED = {
    "nesting": (nested(1020), "1,000 deep"),
    "chain": (chain(range(5000)), "200 specialisations"),
    "chain backwards": (chain(range(5000)[::-1]), "chain"),
    "subsets": ("part rig { part p0 : A;" + each("part p{next} :> p{n};", range(3000)) + "}", "200 specialisations"),
    "aliases": (each("alias X{next} for X{n};", range(3000)) + "part rig { part b : X3000; }", "chain"),
    "ends": ("part rig { part a : A; connect (" + "a, " * 300 + "a); }", "300 ends"),
    "doubling": (
        each("part def D{next} {{ part a : D{n}; part b : D{n}; }}", range(60)) + "part def D0; part rig : D60;",
        "max_components",
    ),
    "multiplicity": ("part rig { part a : A [1000000000000]; }", "max_components"),
    "exponent": ("part rig { attribute MTBF = 1e999999999; }", "too large"),
    "power": ("part rig { attribute MTBF = 9 ** 9 ** 9 ** 9; }", "MTBF"),
    "brackets": ("part rig { attribute MTBF = " + "(" * 5000 + "1" + ")" * 5000 + "; }", "too deeply"),
}


@pytest.mark.parametrize("name", ONE_PART)
def test_within_the_limits(run, name):
    result = run(A + ONE_PART[name])
    assert result.reliability == approx(0.9)
    assert "XR106" not in {found.code for found in result.diagnostics}


@pytest.mark.parametrize("name", INCOMPLETE)
def test_incomplete(run, name):
    assert not run(A + INCOMPLETE[name]).complete


@pytest.mark.parametrize("name", REFUSED)
def test_refused(run, name):
    text, message = REFUSED[name]
    with pytest.raises(InputError, match=message):
        run(A + text)


def test_a_recursive_part_is_a_warning(run):
    result = run(A + "part def X { part a : A; part x : X; } part rig : X;")
    assert "XR306" in {found.code for found in result.diagnostics if found.severity == "warning"}
