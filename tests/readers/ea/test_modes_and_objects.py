"""Failure data of several stereotypes, and objects. The documents are hand-written, with made-up numbers."""

from math import exp

import pytest

import xmi2rel
from tests.readers.ea.test_xmi2 import read
from xmi2rel.model.project import Project

ROW = '<tag name="failureRate" value="0.001"/>'
OPEN, SHORT = (f'<s:{name} base_Class="EAID_P" failureRate="0.001"/>' for name in ("Open", "Short"))


def pump(rows, *stereotypes):
    listed = "".join(f"@STEREO;Name={name};@ENDSTEREO;" for name in ("block", *stereotypes))
    xrefs = f'<xrefs value="$XREFPROP=$NAM=Stereotypes$NAM;$DES={listed}$DES;$ENDXREF;"/>'
    return f'<element xmi:idref="EAID_P"><tags>{ROW * rows}</tags>{xrefs}</element>'


@pytest.mark.parametrize(
    ("record", "applied", "modes"),
    [
        (pump(1, "Open"), OPEN, 1),
        (pump(2, "Open"), OPEN * 2, 1),
        (pump(2, "Open"), "", 1),
        (pump(2, "Open", "Short"), OPEN + SHORT, 2),
        (pump(2, "Open", "Short"), "", 2),
    ],
)
def test_only_another_stereotype_adds_a_failure_mode(record, applied, modes):
    result = xmi2rel.analyze(Project(read(record, applied=applied)), system="Plant", mission_time=100)
    assert result.reliability == pytest.approx(exp(-2 * modes * 0.1))
    assert any(found.code == "XR215" for found in result.diagnostics) == (modes == 2)


def test_an_object_has_its_run_state():
    record = """<element xmi:idref="EAID_I" xmi:type="uml:Object" name="worn" classifier="EAID_P">
      <properties sType="Object"/>
      <extendedProperties runstate="@VAR;Variable=failureRate;Value=0.005;Op==;@ENDVAR;"/></element>"""
    project = Project(read(pump(1) + record))
    assert xmi2rel.analyze(project, system="worn", mission_time=100).reliability == pytest.approx(exp(-0.5))
    assert "worn" in [item.name for item in xmi2rel.analyze(project, system="Plant").unused]
