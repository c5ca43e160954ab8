"""The Aralia fault trees, against the values in the corpus's manifest."""

import json

import pytest

import xmi2rel
from tests.terminal import Folder


@pytest.fixture(scope="module")
def trees(corpus):
    manifest = json.loads((corpus / "open-psa" / "manifest.json").read_text(encoding="utf-8"))
    found = {corpus / "open-psa" / entry["file"]: entry for entry in manifest if entry["file"].startswith("aralia/")}
    return {path.stem: (path, entry) for path, entry in found.items()}


def test_probabilities_and_counts_of_cut_sets(trees):
    # These take seconds each, and have tests of their own.
    quick = trees.keys() - {"cea9601", "das9701", "nus9601"}
    assert len(quick) >= 30
    for name in sorted(quick):
        path, known = trees[name]
        result = xmi2rel.analyze(path, cut_sets=1)
        assert float(f"{result.unreliability:.6g}") == known["probability"], name
        assert result.cut_sets.count == known["cut_sets"], name


def test_the_largest_tree_with_a_known_value(trees):
    path, known = trees["das9701"]
    assert float(f"{xmi2rel.analyze(path, only='reliability').unreliability:.6g}") == known["probability"]


def test_cut_sets_that_cost_too_much_are_left_out_with_a_note(trees):
    result = xmi2rel.analyze(trees["cea9601"][0])
    assert result.cut_sets is None
    assert any("cut sets" in note.message for note in result.diagnostics)
    assert float(f"{result.unreliability:.6g}") == trees["cea9601"][1]["probability"]


def test_a_tree_past_the_node_cap_is_refused(trees, tmp_path):
    assert "XR104" in Folder(tmp_path).run("analyze", trees["nus9601"][0]).refusal
