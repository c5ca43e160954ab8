"""Real Cameo, Papyrus, Rhapsody and Modelio files against the facts that their manifest lists.

A manifest counts plain Block and Requirement only. Each table below explains one difference from it.
"""

from collections import Counter
from functools import cache

import pytest

from tests.readers.uml.facts import assert_closed, content, counted, end_name, manifest, parts_of
from xmi2rel.readers.project import read_model

CSRM, OPENSE = "cameo-csrm/CSRM.xmi", "cameo2022x-opense-library.mdzip"
OPENSUT, ROLLUP = "cameo2021x-opensut.mdzip", "md19-startup-rollup.mdzip"
DELS = ("md19-dels.mdzip", "md19-dels.xml")
FILES = [
    CSRM,
    OPENSE,
    OPENSUT,
    ROLLUP,
    *DELS,
    "md17-wired-camera.mdzip",
    "cameo2026x-saf-library.mdzip",
    "papyrus16-kettle.uml",
    "papyrus16-arrowhead.uml",
    "papyrus14-submarine/ux1_submarine_v01.uml",
    "papyrus11-hsuv.uml",
    "rhapsody9-uml-only.xmi",
    "modelio-uml-only.xmi",
]
# Classes with a stereotype that specialises Block. In CSRM: 19 Subsystem, and the rest from its own profile.
SPECIALISED = {CSRM: 19 + 135, OPENSE: 2}
# Plain classes that type a part of a block, or that stand in because the file has no block.
# All other classes of the Rhapsody file are the tool's own metamodel.
PLAIN = {**dict.fromkeys(DELS, 3), "rhapsody9-uml-only.xmi": 1, "modelio-uml-only.xmi": 8}
# Parts that have no type, or one that is no plain Block.
OTHER_PARTS = {
    CSRM: 70,  # typed by the profile's stereotypes
    OPENSE: 11 + 1,  # 11 without a type, and one typed by a specialised block
    **dict.fromkeys(DELS, 4 + 3 + 1),  # without a type, typed by a plain class, typed by an activity
    "modelio-uml-only.xmi": 7,
}
# Requirements with a stereotype of CSRM's own profile.
OTHER_REQUIREMENTS = {CSRM: 156}

load = cache(read_model)


@pytest.fixture(params=FILES)
def case(request, corpus):
    name = request.param
    return name, load(corpus / "sysml-tools" / name), manifest(corpus, "sysml-tools", name)


def test_blocks(case):
    name, model, facts = case
    assert_closed(model)
    assert not Counter(map(str.strip, facts.get("block_names", ()))) - Counter(block.name for block in model.blocks)
    assert len(model.blocks) == facts["blocks"] + SPECIALISED.get(name, 0) + PLAIN.get(name, 0)
    assert counted(model, ("Classes that type a part", "There is no SysML block")) == PLAIN.get(name, 0)
    kinds = facts["block_sub_stereotypes"]
    assert counted(model, "Constraint and interface") >= kinds.get("ConstraintBlock", 0) + kinds.get(
        "InterfaceBlock", 0
    )


def test_parts(case):
    name, model, facts = case
    listed = facts["composite_parts_incl_system_kinds"] + facts["composite_association_owned_ends"]
    assert len(model.parts) + counted(model, "Roll-up collections") == listed + OTHER_PARTS.get(name, 0)
    for sample in facts.get("sample_whole_part", ()):
        assert (sample["whole"], sample["property"] or "", sample["part"]) in parts_of(model)


def test_flows_are_read_or_counted(case):
    _, model, facts = case
    read = {flow.id.partition("#")[0] for flow in model.flows if flow.directed}
    assert len(read) <= facts["information_flows"] <= len(read) + counted(model, "Connectors and item flows ")
    ends = {(end_name(model, flow.source), end_name(model, flow.target)) for flow in model.flows if flow.directed}
    blocks = {block.name for block in model.blocks}
    for sample in facts.get("sample_flows", ()):
        # The kettle's samples wire up constraint blocks. A flow between classes moves to its connector's ports.
        if {sample.get("source_owner"), sample.get("target_owner")} <= blocks:
            assert (sample["source"], sample["target"]) in ends


def test_requirements_and_values(case):
    name, model, facts = case
    listed = facts["requirements"] + sum(facts["requirement_sub_stereotypes"].values())
    assert len(model.requirements) == listed + OTHER_REQUIREMENTS.get(name, 0)
    tags = {(block.name, tag.name, tag.text) for block in model.blocks for tag in block.tags}
    for sample in facts.get("sample_values", ()):
        assert (sample["element"], sample.get("value_property") or sample["tag"], sample["value"]) in tags


def test_one_project_saved_two_ways(corpus):
    packed, plain = (load(corpus / "sysml-tools" / name) for name in DELS)
    assert content(packed) == content(plain)


def test_flows_between_classes_move_to_their_connector_if_they_have_one(corpus):
    model = load(corpus / "sysml-tools" / OPENSUT)
    ends = [(end_name(model, flow.source), end_name(model, flow.target)) for flow in model.flows if flow.directed]
    assert len(ends) == 18
    assert {("MKM", "Mavlink"), ("Mavlink", "MKM"), ("save", "rec_telemetry")} <= set(ends)


def test_a_roll_up_pattern_adds_no_part_and_no_warning(corpus):
    model = load(corpus / "sysml-tools" / ROLLUP)
    assert "subPower" not in {part.name for part in model.parts}
    assert {note.severity for note in model.diagnostics} == {"note"}
