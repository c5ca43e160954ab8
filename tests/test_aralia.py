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


@pytest.mark.parametrize("name", ["cea9601", "das9701"])
def test_large_trees_with_not_gates(trees, name):
    path, known = trees[name]
    assert float(f"{xmi2rel.analyze(path, only='reliability').unreliability:.6g}") == known["probability"]


def test_a_tree_past_the_node_cap_is_refused(trees, tmp_path):
    folder = Folder(tmp_path)
    folder.write("xmi2rel.toml", "[limits]\nmax_nodes = 100000\n")
    folder.write("tree.xml", trees["nus9601"][0].read_bytes())
    assert "XR104" in folder.run("analyze", "tree.xml").refusal
