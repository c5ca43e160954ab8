"""What the readers do not use is listed. The documents were written by script, with made-up numbers."""

import random
import string
from pathlib import Path

import pytest

import xmi2rel
from tests.readers.xmi.test_sysml_shapes import document, element, part
from xmi2rel.readers.project import read_model

CASES = Path(__file__).parents[2] / "cases" / "models"


def value(key, name, text):
    return f'<ownedAttribute xmi:id="{key}" name="{name}"><defaultValue value="{text}"/></ownedAttribute>'


def plant(count=2, inside="", beside="", applied="", in_part=""):
    """Return a system of parts p0, p1, ... in series, each with the reliability 0.9."""
    parts = "".join(part(f"p{n}", f"B{n}", "" if n else in_part) for n in range(count))
    blocks = "".join(element(f"B{n}", value(f"v{n}", "reliability", "0.9")) for n in range(count))
    names = " ".join(f"B{n}" for n in range(count))
    return document(element("Plant", parts + inside) + blocks + beside, applied, f"Plant {names}")


def in_ea(text, kind, first, second, stereotype=""):
    connector = f"""<connector xmi:idref="x" name="odd"><source xmi:idref="{first}"/><target xmi:idref="{second}"/>
      <properties ea_type="{kind}" stereotype="{stereotype}"/></connector>"""
    extension = f'<xmi:Extension extender="Enterprise Architect"><elements/><connectors>{connector}</connectors>'
    return text.replace("</xmi:XMI>", f"{extension}</xmi:Extension></xmi:XMI>")


@pytest.fixture
def write(tmp_path):
    def write(text):
        (tmp_path / "m.xmi").write_text(text, encoding="utf-8")
        return tmp_path / "m.xmi"

    return write


def analyze(path):
    return xmi2rel.analyze(xmi2rel.load(path), system="Plant")


def hopeful(result):
    return [(item.kind, item.name) for item in result.unused if item.effect == "too high"]


@pytest.mark.parametrize("seed", range(32))
def test_an_unknown_relationship_is_listed(write, seed):
    rng = random.Random(seed)
    kind, stereotype, holder, start, end = ("q" + "".join(rng.choices(string.ascii_letters, k=7)) for _ in range(5))
    count = rng.randint(2, 5)
    a, b = (f"p{n}" for n in rng.sample(range(count), 2))
    head = f'xmi:type="uml:{kind}" xmi:id="x" name="odd"'
    children = f'<{start} xmi:idref="{a}"/><{end} href="#{b}"/>'
    dependency = element("odd", "", "Dependency", f'client="{a}" supplier="{b}"')
    spellings = [
        plant(count, beside=f'<packagedElement {head} {start}="{a}" {end}="{b}"/>'),
        plant(count, beside=f"<packagedElement {head}>{children}</packagedElement>"),
        plant(count, inside=f'<{holder} {head} {start}="{a} {b}"/>'),
        plant(count, inside=f'<ownedBehavior xmi:id="do"><{holder} {head}>{children}</{holder}></ownedBehavior>'),
        plant(count, in_part=f'<{holder} {head} {end}="p1"/>'),
        plant(count, beside=dependency, applied=f'<p:{stereotype} base_Dependency="odd"/>'),
        plant(count, applied=f'<p:{stereotype} base_Property="{a}" odd="{b}"/>'),
        in_ea(plant(count), kind, a, b, stereotype),
    ]
    result = analyze(write(spellings[seed % len(spellings)]))
    assert [(kind, name.split()[0]) for kind, name in hopeful(result)] == [("relationship", "odd")]
    assert ("XR117", "warning") in [(found.code, found.severity) for found in result.diagnostics]
    assert result.reliability == pytest.approx(0.9**count)


def test_a_trace_and_a_relationship_outside_the_system_give_no_warning(write):
    links = element("t", "", "Abstraction", 'client="p0" supplier="p1"')
    links += element("Other") + element("d", "", "Dependency", 'client="p0" supplier="Other"')
    result = analyze(write(plant(beside=links, applied='<s:Trace base_Abstraction="t"/><s:Block base_Class="Other"/>')))
    assert [(item.name, item.effect) for item in result.unused] == [("t", "none")]


@pytest.mark.parametrize(
    "change",
    [
        {"beside": element("x", value("r", "failureRate", "1e-3"), "UseCase")},
        {"beside": element("x", value("r", "MTBF", "100 h"))},
        {"beside": element("x", "", "Activity"), "applied": '<p:Fails base_Activity="x" failureRate="1e-3"/>'},
        {"inside": f'<ownedBehavior xmi:id="do">{value("r", "MTBF", "100 h")}</ownedBehavior>'},
        {"inside": '<ownedOperation xmi:id="x"/>', "applied": '<p:Fails base_Operation="x" failureRate="1e-3"/>'},
    ],
)
def test_failure_data_on_what_is_no_component_is_listed(write, change):
    assert [kind for kind, _ in hopeful(analyze(write(plant(**change))))] == ["failure data"]


def linked(kind, ends='client="p0" supplier="p1"', applied=""):
    return plant(beside=element("x", "", kind, ends), applied=applied)


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (linked("Abstraction", applied='<s:Allocate base_Abstraction="x"/>'), "allocation"),
        (linked("Dependency", applied='<p:deploy base_Dependency="x"/>'), "allocation"),
        (linked("Deployment", 'client="p1" supplier="p0"'), "allocation"),
        (linked("Usage"), "use"),
        (in_ea(plant(), "Abstraction", "p0", "p1", "allocate"), "allocation"),
        (in_ea(plant(), "Deployment", "p0", "p1"), "allocation"),
        (in_ea(plant(), "Usage", "p0", "p1"), "use"),
        (in_ea(plant(), "Dependency", "p0", "p1", "use"), "use"),
    ],
    ids=range(8),
)
def test_needs(write, text, kind):
    model = read_model(write(text))
    assert [(need.kind, need.client.parts, need.supplier.parts) for need in model.needs] == [(kind, ("p0",), ("p1",))]
    assert not model.left_out


def test_an_allocation_follows_its_property_path(write):
    beside = element("Rack", part("cpu", "B1")) + element("x", "", "Abstraction", 'client="p0" supplier="cpu"')
    applied = '<s:Allocate base_Abstraction="x" targetPropertyPath="rack"/>'
    model = read_model(write(plant(inside=part("rack", "Rack"), beside=beside, applied=applied)))
    assert [need.supplier.parts for need in model.needs] == [("rack", "cpu")]


@pytest.mark.parametrize(("file", "expected"), [("same-ids.uml", 0.5**2 * 0.8), ("bound-expression.uml", 0.9**4 * 0.8)])
def test_cases(file, expected):
    assert xmi2rel.analyze(xmi2rel.load(CASES / file)).reliability == pytest.approx(expected)


def test_a_missing_supertype_makes_the_result_incomplete():
    assert not xmi2rel.analyze(xmi2rel.load(CASES / "missing-library.uml")).complete


@pytest.mark.parametrize(
    ("change", "complete"),
    [
        ({"beside": '<packagedElement xmi:type="uml:Package" href="absent.uml#x"/>'}, False),
        ({"beside": '<packagedElement xmi:type="uml:Package" href="pathmap://LIB/a.uml#x"/>'}, True),
        ({"inside": part("q", "", '<type href="absent.uml#B0"/>')}, False),
        ({"beside": element("Other", '<generalization><general href="absent.uml#x"/></generalization>')}, True),
    ],
)
def test_missing_files(write, change, complete):
    assert analyze(write(plant(**change))).complete == complete


def test_a_bound_that_is_no_number_counts_once_with_a_warning(write):
    bound = 'xmi:type="uml:OpaqueExpression" body="n"'
    result = analyze(write(plant(in_part=f"<lowerValue {bound}/><upperValue {bound}/>")))
    assert result.reliability == pytest.approx(0.81)
    assert "XR109" in [found.code for found in result.diagnostics]
