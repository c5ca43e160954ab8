"""The public Capella models against the facts in their manifest."""

import json
import re

import pytest

from xmi2rel.readers import capella
from xmi2rel.readers.xml import parse_file


@pytest.fixture(scope="module")
def layers(corpus):
    found = []
    for entry in json.loads((corpus / "capella/manifest.json").read_text(encoding="utf-8")):
        path = corpus / "capella" / entry["file"]
        root = parse_file(path)
        assert capella.recognises(root)
        found += [(entry["facts"], name, capella.read(root, path, name)) for name in ("logical", "physical")]
    return found


def counted(model, reason):
    return sum(int(re.search(r"\((\d+)\):", d.message)[1]) for d in model.diagnostics if reason in d.message)


def test_components_actors_and_lines(layers):
    for facts, name, model in layers:
        layer = facts[name]
        assert sorted(b.name for b in model.blocks) == sorted(n.strip() for n in layer["component_names"])
        assert counted(model, "Actors are outside") == layer["actors"]
        lines = len(model.flows) + counted(model, "Exchanges and links with an actor")
        assert lines == layer["component_exchanges"] + layer["physical_links"], model.file


def test_wholes_and_exchanges(layers):
    for facts, name, model in layers:
        names = {block.id: block.name for block in model.blocks}
        pairs = {(names[part.whole], names.get(part.block)) for part in model.parts}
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
        elements = {element.id: element for element in model.blocks + model.flows}
        for fact in (fact for fact in facts["property_values"] if fact["element_id"] in elements):
            name = fact["group"] if fact["name"] == "Value" else fact["name"]
            assert (name, str(fact["value"])) in [tag[:2] for tag in elements[fact["element_id"]].tags]
            checked += 1
    # The manifest's other three are on actors.
    assert checked == 6


def test_every_id_referred_to_is_present(layers):
    for _, _, model in layers:
        blocks, parts = {b.id for b in model.blocks}, {p.id for p in model.parts}
        ends = [end for flow in model.flows for end in (flow.source, flow.target)]
        assert (len(blocks), len(parts)) == (len(model.blocks), len(model.parts))
        assert {p.whole for p in model.parts} | {g for b in model.blocks for g in b.generals} <= blocks
        assert {each.block for each in (*model.parts, *ends)} - {None} <= blocks
        assert {p for end in ends for p in end.parts} | {p for d in model.deployments for p in d[:2]} <= parts
        assert {s for r in model.requirements for s in r.satisfied_by} <= blocks | parts
