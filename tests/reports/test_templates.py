import pytest

from tests.builders import System, analyze
from tests.terminal import rig_folder


@pytest.fixture
def team(tmp_path):
    folder = rig_folder(tmp_path)
    folder.write("data.csv", "element,MTBF\nPump,1000\n")

    def run(templates):
        for name, text in templates.items():
            folder.write(f"ours/{name}", text)
        ended = folder.run("analyze", "rig.xmi", "--data", "data.csv", "--templates", "ours")
        report = tmp_path / "rig-report.html"
        return ended, report.read_text(encoding="utf-8") if report.exists() else None

    return run


def test_a_section_and_the_style_are_replaced(team):
    section = '{% set title = "Ours" %}<p>R = {{ figures.chance(analysis.reliability) }}</p>'
    _, page = team({"sections/verdict.html.j2": section, "report.css": "body { color: teal }"})
    assert "<h2>Ours</h2>\n<p>R = 0.904837</p>" in page
    assert "<style>body { color: teal }</style>" in page
    assert '<section id="trees">' in page


def test_the_page_is_replaced(team):
    assert team({"page.html.j2": "{{ subject }}: {{ names[0] }}, {{ files|last }}"})[1] == "Rig: verdict, data.csv"


def test_a_template_can_build_on_the_one_that_it_replaces(team):
    section = '{% set title = "Our inputs" %}<p>Internal.</p>{% include "builtin/sections/inputs.html.j2" %}'
    _, page = team({"sections/inputs.html.j2": section, "extra.css": "h1 { color: teal }"})
    assert "<p>Internal.</p>" in page
    assert "data.csv:2" in page
    assert "}\nh1 { color: teal }</style>" in page


@pytest.mark.parametrize("fault", ["{% if %}", "{{ analysis.nothing }}", "{{ 1 / 0 }}", '{% include "none.j2" %}'])
def test_a_broken_template_is_refused_with_its_line(team, fault):
    ended, page = team({"sections/curve.html.j2": f'{{% set title = "Curve" %}}\n\n{fault}\n'})
    assert "curve.html.j2:3: " in ended.refusal
    assert page is None


def test_a_copy_of_the_first_fmea_template_finds_its_rows(tmp_path):
    (tmp_path / "sections").mkdir()
    row = "{{ mode.path }}:{{ mode.starved|length }}:{{ mode.criticality|round(3) }}"
    text = f'{{% set title = "FMEA" %}}{{% for mode in views.failure_modes %}}{row}{{% endfor %}}'
    (tmp_path / "sections" / "fmea.html.j2").write_text(text, encoding="utf-8")
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", reliability=0.9)
    assert "Pump:0:1.0" in analyze(system, templates=tmp_path).to_html()
