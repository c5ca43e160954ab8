"""A tree gives a warning exactly where SCRAM rejects it."""

from pathlib import Path

import pytest

import xmi2rel
from tests.mef import event, gate, op, parameter

EVENTS = event("B", 0.1) + event("C", 0.2)
FORMULAS = [
    *(op(tag, *args) for tag in ("or", "xor", "nand") for args in ("A", "AB", "ABC", "AA")),
    *(op("atleast", *"ABC", min=least) for least in range(4)),
    op("iff", *"AB"),
    op("or", *"AB", min=2),
    op("or", "A", "B", '<basic-event name="A"/>'),
]
EXPRESSIONS = [
    *(
        op("lognormal-deviate", *args)
        for args in ((0.01, 3, 0.95), (0.01, 1, 0.95), (0.01, 3, 1), (0.5, 9, 0.95), (-5, 0))
    ),
    *(op("normal-deviate", 0.1, deviation) for deviation in (0, 0.01, 0.05)),
    *(op("uniform-deviate", *args) for args in ((0.1, 0.1), (0.1, 0.2), (0.1, 1.2))),
    op("gamma-deviate", 0, 1),
    op("beta-deviate", 0, 1),
    op("exponential", op("normal-deviate", 1e-3, 1e-3), 10),
    op("GLM", 0.1, 0, 0.1, 10),
    op("add", 0.1),
    op("mul", 3, op("uniform-deviate", 0.1, 0.4)),
]
PLAIN = gate("T", op("or", *"AB")) + event("A", 0.1)
TREES = [
    *(gate("T", formula) + event("A", 0.1) for formula in FORMULAS),
    *(gate("T", op("or", *"AB")) + event("A", expression) for expression in EXPRESSIONS),
    PLAIN + parameter("A", 1),
    PLAIN + parameter("p", 1, unit="days"),
    PLAIN + event("a b", 0.1),
    PLAIN + '</define-fault-tree><define-fault-tree name="F">',
]


def warnings_of(path):
    return [found for found in xmi2rel.analyze(path, mission_time=10).diagnostics if found.severity == "warning"]


@pytest.mark.parametrize("tree", TREES, ids=range(len(TREES)))
def test_we_warn_where_scram_rejects(tmp_path, scram, tree):
    path = tmp_path / "t.xml"
    path.write_text(f'<opsa-mef><define-fault-tree name="F">{tree}{EVENTS}</define-fault-tree></opsa-mef>', "utf-8")
    if warnings_of(path):
        with pytest.raises(AssertionError, match=r"(?i)error"):
            scram(path)
    else:
        assert scram(path) == pytest.approx(xmi2rel.analyze(path).unreliability, rel=1e-5)


def test_a_repeated_argument_and_a_low_error_factor():
    found = warnings_of(Path(__file__).parents[2] / "cases/models/repeated-argument.xml")
    assert sorted(warning.code for warning in found) == ["XR332", "XR333"]
