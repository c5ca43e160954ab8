"""Parts that are filed in one whole and deployed on another. The numbers are made up."""

from dataclasses import replace

import pytest

import xmi2rel
from tests.builders import System, to_model
from xmi2rel.model.elements import Deployment
from xmi2rel.model.project import Project


def rig(copies=1, root=None, **tags):
    system = System("Rig", **(root or {"missionTime": 1}))
    host = system.root.leaf("Host", reliability=0.9, nonEssential=True)
    return system, host, system.root.leaf("App", copies, **tags), system.root.leaf("Sink", reliability=0.8)


def run(system, *pairs):
    model = to_model(system)
    deployments = tuple(Deployment(host.key, part.key, model.parts[0].source) for host, part in pairs)
    return xmi2rel.analyze(Project(replace(model, deployments=deployments)))


@pytest.mark.parametrize("nested", [False, True])
@pytest.mark.parametrize(("tags", "expected"), [({}, 0.36), ({"nonEssential": True}, 0.8)])
def test_a_flow_from_the_whole_needs_its_deployed_parts(tags, expected, nested):
    system, host, app, sink = rig()
    part = (app.block.leaf("Layer") if nested else app).block.leaf("Task", reliability=0.5, **tags)
    system.root.flow(app, sink)
    assert run(system, (host, part)).reliability == pytest.approx(expected)


@pytest.mark.parametrize(("tags", "expected"), [({}, 0.9 * 0.7), ({"redundancyGroup": "g"}, 1 - 0.1 * 0.3)])
def test_deployed_parts_are_alternatives_only_if_declared(tags, expected):
    system, host, app, sink = rig()
    other = system.root.leaf("Other", reliability=0.7, nonEssential=True)
    system.root.flow(app, sink)
    result = run(system, (host, app.block.leaf("A", **tags)), (other, app.block.leaf("B", **tags)))
    assert result.reliability == pytest.approx(0.8 * expected)


def test_a_flow_from_the_part_needs_the_lifetime_and_inputs_of_its_whole():
    system, host, app, sink = rig(reliability=0.5, nonEssential=True)
    part = app.block.leaf("Task")
    system.root.flow(part.block, sink.block)
    assert run(system, (host, part)).reliability == pytest.approx(0.36)
    system.root.flow(system.root.leaf("Feed", reliability=0.7, nonEssential=True), app)
    assert run(system, (host, part)).reliability == pytest.approx(0.36 * 0.7)


def test_behaviour_that_hosts_others_keeps_its_tie():
    system, host, app, sink = rig(failureRate=0)
    part, guest = app.block.leaf("Task", reliability=0.5), system.root.leaf("Guest")
    system.root.flow(app, sink)
    model = to_model(system)
    model = replace(
        model,
        blocks=tuple(block._replace(behaviour=block.name == "App") for block in model.blocks),
        deployments=tuple(Deployment(a.key, b.key, model.parts[0].source) for a, b in ((host, part), (app, guest))),
    )
    assert xmi2rel.analyze(Project(model)).reliability == pytest.approx(0.36)


def test_a_node_has_no_tie_to_what_is_only_filed_in_it():
    system, host, node, sink = rig(reliability=0.5, nonEssential=True)
    part = node.block.leaf("Task")
    system.root.flow(part.block, sink.block)
    assert run(system, (host, part), (node, system.root.leaf("Guest"))).reliability == pytest.approx(0.72)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, []),
        ({"copies": 2}, ["the number of copies of App"]),
        ({"root": {"missionPhases": "A: 1 h; B: 1 h"}, "activePhases": "A"}, ["the activePhases of App"]),
    ],
)
def test_what_no_longer_reaches_the_part_is_named(options, expected):
    system, host, app, _ = rig(**options)
    result = run(system, (host, app.block.leaf("Task", reliability=0.5)))
    messages = [found.message for found in result.diagnostics if "Host/Task" in found.message]
    assert [message.partition(" does not")[0] for message in messages] == expected
