"""The forms of the grammar give no syntax error, and take nothing from the statements next to them."""

import pytest
from pytest import approx

from xmi2rel.readers.sysml2.parser import parse

FORMS = r"""
part def <'1.2'> 'a {part}; \'b\'' specializes X, Y::Z;
abstract individual #m part def D;
individual def D :> E;
#m def D;
abstract #m #n::o x : X;
private ref #m z;
standard library #m package L;
package <p> Q { filter @M and (as M).level > 1; filter not (@N); }
private import all X::*::**;
public import X::**[@M and x->exists { in y; y > 1 }][not (@N)];
protected import $::X::y { doc /* why */ }
alias <s> t for $::X::Y { /* why */ }
dependency from x, y to z;
#m dependency <d> e from x to y::z;
dependency x to y { @M; }
comment c about x, y::z locale "en" /* part q; */
comment /* } */
locale "en" /* { */
doc <d> e locale "en" /* it's "odd */
rep r language "ocl" /* self.part */
language "alf" /* x = 1; */
//* part q; { */
in derived abstract constant ref x : X [0..*] ordered nonunique :> y, z.w :>> v;
out item x [*] nonunique defined by X, ~Y subsets y references z default := 1;
attribute x := (1, 2.5e-3, .5, -1E+2) [m/s**2];
attribute x default = if y > 1 ? "part q;" else null ?? z#(1).w;
attribute x = y->select { in z; z > 1 }->collect { in z; z.w }->size();
attribute x = y.?{ in z; z istype X }.{ in z; z };
attribute x = y->Seq::select { in z; true } { attribute w; }
attribute x = y->reduce '+' { attribute w; }
attribute x = new X(y = 1, z = (2, 3)) as Y meta Z;
attribute x = f({ in y; y }, all X) === y.metadata xor not z;
attribute x = { 1 };
attribute x : X = * { attribute w; }
attribute x = $::X::y hastype Z and y @ M or y @@ M implies ~z != 1..3;
attribute;
ref :>> x = 1;
enum def E { x; enum y = 1; = 2; #m z { doc /* z */ } }
individual x : X { snapshot s; then timeslice t { then snapshot part u; } }
timeslice item x [1];
then [1] occurrence x;
event occurrence x [1] : X;
then event x.y [1];
event a;
port x : ~X::Y [2] { in y; }
connection def C { end [1] item x : X; end y [0..1] ref z : Y crosses x.z; end ref w => x.w; }
connection def C { end x [1] :> y item z : Z { @M; } end #m ::> x; end [*] #m part v; }
interface def I { end x : X; end port y : ~X; end [1] port z; flow x.u to y.u; }
connection <c> d : C [1] connect [1] e ::> x.y to [0..*] f references z;
connection : C connect (x, [1] y.z, e ::> w) { attribute v; }
connect (x, y, z);
#m connect $::X::x to y;
connection { end :>> e ::> x; end f ::> y :> z; }
interface x.p to y.p;
interface (x.p, y.p, z.p);
interface i connect [1] e ::> x.p to [1] f ::> y.p { flow e.u to f.u; }
interface i : I connect x.p to y.p;
allocation l : L allocate e ::> x to f ::> y { allocate x.u to y.u; }
allocate (x, y, z);
binding n : N [1] bind [1] x.u = [1] y.u;
bind x = y { doc /* one */ }
abstract flow def F :> G { end x; end y; }
flow x.u to y.u;
flow from x.u to y.u;
flow of X from x.u to y.u;
flow of [2] X::Y from x.u to y.u;
flow f : F [1] of u : X [2] = v from x.u to y.u { attribute w; }
flow f = g from x.u to y.u;
flow f of u : X;
succession flow f of X from x.u to y.u;
succession flow x.u to y.u;
message m of X from x.e to y.e;
message x.e to y.e;
first a then b;
first [1] a.e then [1] b.e { doc /* then */ }
succession s : S [1] first a then b;
succession first a then b;
@M;
@M::N about x, y::z;
@ m : M { x = 1; :>> y = 2; ref redefines z { w = 3; } }
#m metadata <s> m defined by M about x;
metadata M { x = X::y; }
metadata def <m> M :> N { :>> baseType = x meta SysML::Usage; }
variation part def V :> X { variant x; variant y :> w; variant part v : X; variant perform u; }
variation perform action x { variant action y; }
perform x.y :>> z [2] = w { in v = 1; }
perform action x : X [*] ordered references y.z;
exhibit x.y;
exhibit state x : X parallel { state y; }
exhibit x parallel { }
state def S parallel { entry; then x; state x; transition first x accept E if y do send z to w then x; }
include use case x : X;
include x.y [0..*];
use case def U { subject x; actor y; objective { doc /* z */ } }
calc def C { in x; return y = x; x * 2 }
calc x : C = y { 1 }
analysis x : X { subject y = z; part q; }
verification def V { objective { verify r; } }
view v : V { expose X::**[@M]; render asTree; }
rendering x : X [2];
viewpoint def V { frame c; }
concern c { stakeholder s; }
constraint def C { in x; x > 1 }
assert constraint { x > 1 }
assert not x { in y = 1; }
assert not satisfy x by y.z;
satisfy requirement r : R by x { attribute y; }
requirement <'1'> r : R { subject = x; actor #m y : Y; stakeholder z; frame concern c : C; frame d.e; }
requirement r { require x.y { in z; } assume #m constraint c { x } require constraint :>> d; verify requirement e; }
action x { first start; then action y; then z; then fork f; then merge m; decide; if u then y; else z; then done; }
action x { action y accept e : E via p; then send new X() via p to q; accept after 1 [s]; assign u#(1).v := 1; }
action x { if u { action y; } else if v { } else { } while u->exists { in v; v } { } until w; loop action l { } }
action x { for i : X in (1, 2) { perform y; } action s terminate; terminate y; first y if u then z; join j; }
action x { succession s first y if u then z; action w while u { } action v assign u := 1; action t send { in u; } }
attribute a;
state a;
connection a;
ref ::> a;
""".strip().splitlines()
A = "part def A { attribute reliability default 0.9; }"


def faults(element):
    return [*element.faults, *(fault for member in element.members for fault in faults(member))]


@pytest.mark.parametrize("form", FORMS)
def test_a_form_leaves_its_neighbours_alone(run, form):
    text = f"{A} part def Base {{ part a : A; }} part rig : Base {{ part b : A;\n{form}\npart c : A; }}"
    assert faults(parse(text, "")) == []
    assert run(text).reliability == approx(0.9**3)


def test_the_peer_takes_every_form(sysml):
    refused = []
    for form in FORMS:
        try:
            sysml.Model.from_toolkit(sources={"form.sysml": f"part rig {{\n{form}\n}}"})
        except sysml.SdkError:
            refused.append(form)
    assert refused == []


@pytest.mark.parametrize("form", [form for form in FORMS if form.endswith(";")])
def test_a_missing_semicolon_is_seen(form):
    # A connection and a `connect` after it may be one valid statement.
    lines = [] if form.startswith(("connection", "interface")) else ["connect a to b;"]
    for after in ("part c : A;", "#m part c;", "attribute MTBF = 1;", *lines):
        whole, cut = (parse(f"part rig {{ {text} {after} }}", "") for text in (form, form[:-1]))
        assert faults(cut)
        assert cut.members[0].members[-1].kind == whole.members[0].members[-1].kind


@pytest.mark.parametrize(
    "text",
    [
        "part b : A; { part c : A; }",
        "doc /* x */ { part c : A; }",
        "part def c : A;",
        "part c : A [2] [1];",
        "part c : A [];",
        "part b : A connect a to b;",
        "import X::* :>> reliability = 0.5;",
        'attribute x = "u; part c : A; attribute y = "v";',
        "attribute x = (1; part c : A;",
    ],
)
def test_an_error_that_may_hide_something_makes_the_result_incomplete(run, text):
    result = run(f"{A} part rig {{ part a : A; {text} }}")
    assert not result.complete and "XR150" in {found.code for found in result.diagnostics}


def test_an_error_in_the_head_of_a_definition_counts_where_it_is_used(run):
    text = f"{A} part def B :> > A; part rig {{ part a : A; }} part other {{ part a : A; part b : B; }}"
    assert run(text).complete
    assert not run(text, "other").complete


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("package P { part def A; part rig { part a : $::A; } }", 0.9),
        ("part def R { part a : A; part b : A; } part rig : R { attribute :>> a.reliability = 0.5; }", 0.45),
        ("part rig { part a : A; part b : A; :>> a.reliability = 0.5; }", 0.45),
        (
            "part def S { part a : A; part b : A; } part def R { part s : S; }"
            "part rig : R { part :>> s.a [2]; :>> s.b.reliability = 0.5; :>> s { part c : A; } }",
            0.9**3 * 0.5,
        ),
        ("package P { private part def A; } package Q { private import P::*; part rig { part a : A; } }", 0.9),
    ],
)
def test_names(run, text, expected):
    assert run(f"{A} {text}").reliability == approx(expected)
