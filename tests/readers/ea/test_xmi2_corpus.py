"""Real exports against the facts that their manifest lists."""

import json

import pytest

from xmi2rel.readers.ea import xmi2
from xmi2rel.readers.io.xml import parse_file
from xmi2rel.readers.project import read_model
from xmi2rel.readers.registry import READERS, ModelInput, ReadOptions

FILES = [
    "stpa-simple.xml",
    "stpa-complex.xml",
    "lsst-requirements.xml",
    "jqa-uml-elements.xmi",
    "genxmi-fixtures.xml",
    "uml4net-aggregation.xmi",
    "crunch-monumenten.xml",
    "lutaml-basic.xmi",
    "crunch-noext.xml",
]


def read(corpus, name, extension=True):
    path = corpus / "enterprise-architect" / name
    root = parse_file(path)
    if not extension:
        root.remove(root.find("{*}Extension"))
    file = ModelInput(path, b"", lambda: root)
    model = next(reader for reader in READERS if reader.sniff(file)).read(file, ReadOptions())
    assert model.dialect == xmi2.DIALECT
    return model


@pytest.mark.parametrize("name", FILES)
def test_manifest_facts(corpus, name):
    manifest = json.loads((corpus / "enterprise-architect/manifest.json").read_text(encoding="utf-8"))
    facts = next(entry["facts"] for entry in manifest if entry["file"] == name)
    model = read(corpus, name)
    names = {element.id: element.name for element in model.blocks + model.parts}
    if facts["blocks"]:
        assert sorted(block.name for block in model.blocks) == facts["block_names"]
        assert sum(not p.id.startswith(("EAID_src", "EAID_dst")) for p in model.parts) == facts["part_elements"]
    else:
        assert any(note.code == "XR108" for note in model.diagnostics) == bool(model.blocks)
        assert len(model.parts) == facts["composition_connectors"]
    parts = {(names[part.assembly], part.name, names.get(part.block)) for part in model.parts}
    for sample in facts.get("sample_parts", []):
        assert (sample["whole"], sample["name"], sample["part"]) in parts
    for sample in facts.get("sample_compositions", []):
        assert (sample["whole"], sample["part"]) in {(whole, block) for whole, _, block in parts}
    lines = {tuple(names[e.parts[-1] if e.parts else e.block] for e in (f.source, f.target)) for f in model.flows}
    for sample in facts.get("sample_connectors", []):
        assert (sample["source"], sample["target"]) in lines
    # A flow may end on a diagram or a screen control. It is then listed as left out.
    counted = sum(item.reason.startswith("Connectors and item flows") for item in model.left_out)
    assemblies = 2 if name == "genxmi-fixtures.xml" else 0
    # A bi-directional connector gives two flows.
    drawn = {flow.id.partition("#")[0] for flow in model.flows}
    assert len(drawn) + counted == facts["connectors"] + facts["information_flows"] + assemblies
    assert len(model.requirements) == facts["requirements"]
    assert sum(len(requirement.satisfied_by) for requirement in model.requirements) == facts["satisfy"]
    tags = {(e.name, tag.name, tag.text) for e in model.blocks + model.requirements for tag in e.tags}
    for sample in facts["sample_tags"]:
        assert (sample["element"], sample["tag"], sample["value"]) in tags


@pytest.mark.parametrize("extension", [True, False])
def test_one_composition_stands_for_sixteen_buses(corpus, extension):
    model = read(corpus, "stpa-complex.xml", extension)
    names = {block.id: block.name for block in model.blocks}
    pairs = [(names[part.assembly], names[part.block]) for part in model.parts]
    assert pairs.count(("DistributionNetwork", "Bus")) == 16


@pytest.mark.parametrize("name", ["fcs.xml", "dellsat-native.xml"])
def test_other_formats_are_not_claimed(corpus, name):
    assert read_model(corpus / "enterprise-architect" / name).dialect != xmi2.DIALECT
