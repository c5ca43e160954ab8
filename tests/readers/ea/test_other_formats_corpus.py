"""Real XMI 1.1, native XML and .qea files against the facts that their manifest lists."""

import pytest

from tests.readers.uml.facts import assert_closed, content, counted, end_name, manifest, names_of, parts_of
from xmi2rel.readers.project import read_model

FOLDER = "enterprise-architect"


def read(corpus, name):
    return read_model(corpus / FOLDER / name), manifest(corpus, FOLDER, name)


@pytest.mark.parametrize("name", ["fcs.xml", "ass.xml", "dellsat-native.xml", "lutaml-basic.qea"])
def test_manifest_samples(corpus, name):
    model, facts = read(corpus, name)
    assert_closed(model)
    if facts["blocks"]:
        assert sorted(block.name for block in model.blocks) == sorted(map(str.strip, facts["block_names"]))
    for sample in facts.get("sample_parts", ()):
        assert (sample["whole"], sample["name"], sample["part"]) in parts_of(model)
    for sample in facts.get("sample_compositions", ()):
        assert (sample["whole"], sample["part"]) in {(whole, block) for whole, _, block in parts_of(model)}
    assert len(model.requirements) == facts["requirements"]
    assert sum(len(requirement.satisfied_by) for requirement in model.requirements) == facts["satisfy"]
    drawn = {flow.id.partition("#")[0].removesuffix(" actor") for flow in model.flows + model.actor_flows}
    assert (
        len(drawn) + counted(model, ("Connectors and item flows ", "Binding"))
        == facts["connectors"] + facts["information_flows"]
    )


@pytest.mark.parametrize("name", ["fcs.xml", "ass.xml"])
def test_xmi1_parts_and_connectors(corpus, name):
    model, facts = read(corpus, name)
    # The manifest also counts the boxes that show a part's inner structure again.
    assert len(model.parts) + counted(model, "Properties drawn inside") == facts["part_elements_typed_by_block"]
    ends = {(end_name(model, flow.source), end_name(model, flow.target)) for flow in model.flows}
    assert {(sample["source"], sample["target"]) for sample in facts["sample_connectors"]} <= ends


def test_dellsat(corpus):
    model, facts = read(corpus, "dellsat-native.xml")
    # Of the Part elements typed by a block, 16 are marked as references, 8 mirror the end of a
    # composition at its whole, and 6 are drawn inside a part. Four more parts are typed by actors.
    assert len(model.parts) == facts["part_elements_typed_by_block"] - 16 - 8 - 6 + 4
    assert not {"satellite"} & {part.name for part in model.parts}
    names = names_of(model)
    replaced = {(part.name, names[key]) for part in model.parts for key in part.redefines}
    assert replaced == {("eps", "eps"), ("power source", "ps")}
    assert {part.name for part in model.parts if part.subsets} == {"primaryComputer", "backupComputer"}
    tags = {(one.name, tag.name, tag.text) for one in model.requirements for tag in one.tags}
    assert {(sample["element"], sample["tag"], sample["value"]) for sample in facts["sample_tags"]} <= tags
    ends = {(end_name(model, flow.source), end_name(model, flow.target)) for flow in model.flows if flow.directed}
    assert {(sample["source"], sample["target"]) for sample in facts["sample_flows"]} <= ends


def test_one_project_saved_two_ways(corpus):
    (project, facts), (export, _) = (read(corpus, f"lutaml-basic.{suffix}") for suffix in ("qea", "xmi"))
    assert len(project.parts) == facts["composition_connectors"]
    assert content(project) == content(export)
