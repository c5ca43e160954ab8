"""Formats that are not read are named. The samples are written by hand, and are only the start of such files."""

import zipfile
from pathlib import Path

import pytest

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.project import read_model

RAAML = (
    '<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.omg.org/spec/UML/20131001" '
    'xmlns:F="https://www.omg.org/spec/RAAML/20211101/FTA"><uml:Model xmi:id="m" name="M">'
    '<packagedElement xmi:type="uml:Class" xmi:id="c" name="Top"/></uml:Model>'
    '<F:TopEvent xmi:id="s" base_Class="c"/></xmi:XMI>'
)
SAMPLES = [
    ("XMI 1.0", (Path(__file__).parents[1] / "cases/models/xmi-1.0.xml").read_text("utf-8")),
    ("XMI 1.2", '<XMI xmi.version="1.2"><XMI.content/></XMI>'),
    ("RAAML", RAAML),
    ("Rhapsody", "I-Logix-RPY-Archive version 8.5.2 C++ 1\n{ IProject"),
    ("Rhapsody", '<?xml version="1.0"?>\n<RhapsodyArchive/>'),
    ("Gaphor", '<?xml version="1.0"?>\n<gaphor xmlns="https://gaphor.org/model"/>'),
    ("Simulink", 'Model {\n  Name "m"\n}'),
    ("Galileo", '// A tree\ntoplevel "T";\n"T" or "A" "B";'),
    (".eap", "\0\1\0\0Standard Jet DB\0"),
]


@pytest.mark.parametrize(("name", "text"), SAMPLES)
def test_the_content_names_the_format(tmp_path, name, text):
    (tmp_path / "m.xmi").write_text(text, "utf-8")
    with pytest.raises(InputError, match=f"XR103 .*{name}.*not read"):
        read_model(tmp_path / "m.xmi")


def test_an_archive_or_a_suffix_names_the_format(tmp_path):
    with zipfile.ZipFile(tmp_path / "m.zip", "w") as archive:
        archive.writestr("simulink/blockdiagram.xml", "<a/>")
        archive.writestr("[Content_Types].xml", "<a/>")
    (tmp_path / "m.feap").write_bytes(b"\1\2\3")
    for file, name in (("m.zip", "Simulink"), ("m.feap", "Firebird")):
        with pytest.raises(InputError, match=name):
            read_model(tmp_path / file)


def test_classes_in_another_tools_xmi_1_are_no_whole_model(tmp_path):
    header = "<XMI.header><XMI.documentation><XMI.exporter>ArgoUML</XMI.exporter></XMI.documentation></XMI.header>"
    content = '<XMI.content><UML:Class xmi.id="c" name="Pump"/></XMI.content>'
    (tmp_path / "m.xmi").write_text(f'<XMI xmi.version="1.2" xmlns:UML="u">{header}{content}</XMI>', "utf-8")
    (lost,) = [item for item in read_model(tmp_path / "m.xmi").left_out if item.loses_structure]
    assert "XMI 1.2 from ArgoUML" in lost.reason
