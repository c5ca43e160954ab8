"""The public Capella models against the facts in their manifest."""

import json
import re

import pytest

from xmi2rel.readers.capella.cardinality import bounds
from xmi2rel.readers.capella.files import Files, class_of, name_of
from xmi2rel.readers.capella.layers import LAYERS, layers_of
from xmi2rel.readers.capella.notes import Notes
from xmi2rel.readers.io.locate import open_model
from xmi2rel.readers.io.xml import parse_file
from xmi2rel.readers.project import read_model, read_project
from xmi2rel.readers.registry import CAPELLA


@pytest.fixture(scope="module")
def manifest(corpus):
    return json.loads((corpus / "capella/manifest.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def read(corpus):
    return lambda folder, layer=None: read_project(corpus / "capella" / folder, layer=layer).model


@pytest.fixture(scope="module")
def layers(corpus, manifest):
    found = []
    for entry in manifest:
        path = corpus / "capella" / entry["file"]
        assert CAPELLA.sniff(open_model(path))
        found += [(entry["facts"], name, read_model(path, name)) for name in ("logical", "physical")]
    return found


def counted(model, reason):
    listed = sum(reason in item.reason for item in model.left_out)
    return listed + sum(int(re.search(r"\((\d+)\):", d.message)[1]) for d in model.diagnostics if reason in d.message)


def test_components_actors_and_lines(layers):
    for facts, name, model in layers:
        layer = facts[name]
        assert sorted(b.name for b in model.blocks) == sorted(n.strip() for n in layer["component_names"])
        assert counted(model, "Actors are outside") == layer["actors"] == len(model.actors)
        lines = len(model.all_flows) + sum(item.kind == "exchange" for item in model.left_out)
        assert lines == layer["component_exchanges"] + layer["physical_links"], model.file


def test_wholes_and_exchanges(layers):
    for facts, name, model in layers:
        names = {block.id: block.name for block in model.blocks}
        pairs = {(names[part.assembly], names.get(part.block)) for part in model.parts}
        flows = {(f.name, names.get(f.source.block), names.get(f.target.block)) for f in model.flows}
        for fact in (fact for fact in facts["whole_part"] if fact["layer"] == name):
            assert (fact["whole"], fact["part"].strip()) in pairs
            assert names[model.root] == fact["whole"]
        for fact in (fact for fact in facts["exchanges"] if fact["layer"] == name):
            inside = not {fact["source"], fact["target"]} & set(facts[name]["actor_names"])
            assert ((fact["name"], fact["source"], fact["target"]) in flows) == inside


def test_property_values(layers):
    checked = 0
    for facts, _, model in layers:
        elements = {element.id: element for element in model.blocks + model.flows + model.actors}
        for fact in (fact for fact in facts["property_values"] if fact["element_id"] in elements):
            name = fact["group"] if fact["name"] == "Value" else fact["name"]
            assert (name, str(fact["value"])) in [tag[:2] for tag in elements[fact["element_id"]].tags]
            checked += 1
    assert checked == 9


def test_every_id_referred_to_is_present(layers):
    for _, _, model in layers:
        blocks, parts = {b.id for b in model.blocks}, {p.id for p in model.parts}
        ends = [end for flow in model.flows for end in (flow.source, flow.target)]
        assert (len(blocks), len(parts)) == (len(model.blocks), len(model.parts))
        assert {p.assembly for p in model.parts} | {g for b in model.blocks for g in b.supertypes} <= blocks
        assert {each.block for each in (*model.parts, *ends)} - {None} <= blocks
        assert {p for end in ends for p in end.parts} | {p for d in model.deployments for p in d[:2]} <= parts
        assert {s for r in model.requirements for s in r.satisfied_by} <= blocks | parts


def test_cardinalities(corpus, manifest):
    # All are on actors, which count once, so they are read from the Parts themselves.
    checked = 0
    for entry in (entry for entry in manifest if entry["facts"].get("cardinalities")):
        path = corpus / "capella" / entry["file"]
        files = Files(parse_file(path), path, Notes())
        for fact in entry["facts"]["cardinalities"]:
            (layer,) = [each for each in layers_of(files.root) if class_of(each) == LAYERS[fact["layer"]]]
            (part,) = [each for each in layer.iter() if (class_of(each), name_of(each)) == ("Part", fact["part"])]
            assert bounds(files, part) == (int(fact["min"]), None if fact["max"] == "*" else int(fact["max"]))
            checked += 1
    assert checked == 8


def test_a_project_folder_gives_its_model(corpus, manifest, read):
    for entry in manifest:
        path = corpus / "capella" / entry["file"]
        assert read(path.parent).file == str(path)


@pytest.mark.parametrize("folder", ["eole-1.1", "ife-1.3", "ife-7.1"])
def test_the_system_layer_of_each_release(read, folder):
    model = read(folder, "system")
    assert [block.id for block in model.blocks] == [model.root]
    assert counted(model, "Actors are outside") >= 4


def test_one_model_before_and_after_migration(read):
    def shape(model):
        names = {block.id: block.name for block in model.blocks}
        uses = {part.id: names[part.block] for part in model.parts}
        return (
            {(names[part.assembly], names[part.block]) for part in model.parts},
            {(uses[each.host], uses[each.deployed]) for each in model.deployments},
            {(names[flow.source.block], names[flow.target.block], flow.directed) for flow in model.flows},
        )

    old, new = shape(read("ife-1.3")), shape(read("ife-7.1"))
    assert {part for _, part in old[0] ^ new[0]} == {"Remote diagnostic equipment SW"}
    assert old[1:] == new[1:]
    assert len(new[1]) == 22


def test_fragments_give_their_own_file(read):
    model = read("fragmented-sysmodel", "logical")
    assert len(model.other_files) == 4
    (moved,) = [block for block in model.blocks if block.name == "LC2"]
    assert moved.source.file.endswith("LC2.capellafragment")
    assert moved.id in {part.block for part in model.parts}


def test_an_empty_physical_layer_falls_back_and_a_library_adds_no_root(read):
    model = read("library/library_project")
    assert counted(model, "The physical layer is empty") == 1
    assert {block.source.file for block in model.blocks} == {model.file}


@pytest.mark.parametrize(
    ("folder", "layer", "tag"),
    [
        ("pvmt", "physical", ("DP-1", "Price", "14.99", "€")),
        ("trail-power", "logical", ("Battery", "Battery Capacity", "2800.0", "mAh")),
        ("capellambse-7.0", "logical", ("Whomping Willow", "AGI", "", None)),
    ],
)
def test_units_and_values_left_out(read, folder, layer, tag):
    model = read(folder, layer)
    assert tag in [(each.name, t.name, t.text, t.unit) for each in model.blocks + model.flows for t in each.tags]


@pytest.mark.parametrize(
    ("folder", "reason", "count"),
    [
        ("mass-viewpoint", "Add-on data of class PartMass", 4),
        ("trail-power", "Cardinalities in the EPBS layer", 1),
        ("fragmented-sysmodel", "Parts that name no component", 1),
    ],
)
def test_what_is_skipped_is_counted(read, folder, reason, count):
    assert counted(read(folder), reason) == count
