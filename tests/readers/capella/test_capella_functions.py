"""Chains, routes and actors in shapes that the public models lack. The numbers are made up."""

import math
from pathlib import Path

import pytest

import xmi2rel
from tests.readers.capella.test_capella_shapes import component, element, part, port, used, value, write
from tests.readers.capella.test_capella_unused import hopeful
from xmi2rel.readers.project import read_model


def tag(owner, name, text):
    return element("ownedPropertyValues", "StringPropertyValue", f"{owner}.{name}", name=name, value=text)


def works(owner, reliability):
    return tag(owner, "reliability", reliability)


def allocation(feature, owner, target):
    return element(f"owned{feature}", "Allocation", f"{owner}>{target}", targetElement=target)


def performs(owner, function):
    return allocation("FunctionalAllocation", owner, function)


def carries(owner):
    return allocation("ComponentExchangeAllocations", owner, "#x")


def function(name, *inside):
    ports = (element(side, "FunctionPort", f"{name}.{side}") for side in ("inputs", "outputs"))
    return element("ownedFunctions", "PhysicalFunction", name, *ports, *inside)


def involving(kind, name, targets, *inside):
    steps = (
        element(f"owned{kind}Involvements", f"{kind}Involvement", name + to, involved=to) for to in targets.split()
    )
    return element(f"owned{kind}{'s' * (kind == 'FunctionalChain')}", kind, name, *steps, *inside)


def link(name, ends, *inside):
    return element("ownedPhysicalLinks", "PhysicalLink", name, *inside, linkEnds=ends)


def plug(name, over=None):
    inside = [allocation("ComponentPortAllocations", name, over)] if over else []
    return element("ownedFeatures", "PhysicalPort", name, *inside)


@pytest.fixture
def network(tmp_path):
    """A sends to B. The chain needs both, which gives 0.72, and whatever route is added."""

    def analyse(*inside, beside="", involved="#f #g #e", by_ports=False, other_layer=""):
        ends = [
            used(name, works(name, chance), port(f"{name}.c", way), performs(name, does), plug(f"{name}.p", over))
            for name, chance, way, does in (("A", 0.9, "OUT", "#f"), ("B", 0.8, "IN", "#g"))
            for over in [f"#{name}.c" if by_ports else None]
        ]
        carried = allocation("ComponentExchangeFunctionalExchangeAllocations", "x", "#e")
        line = element("ownedComponentExchanges", "ComponentExchange", "x", carried, source="#A.c", target="#B.c")
        beside += function("f") + function("g") + involving("FunctionalChain", "Chain", involved)
        beside += element(
            "ownedFunctionalExchanges", "FunctionalExchange", "e", source="#f.outputs", target="#g.inputs"
        )
        path = write(tmp_path / "main/m.capella", *ends, line, *inside, beside=beside)
        layer = element("ownedArchitectures", "LogicalArchitecture", "above", other_layer)
        path.write_text(path.read_text("utf-8").replace("<ownedModelRoots>", f"<ownedModelRoots>{layer}"), "utf-8")
        result = xmi2rel.analyze(path, mission_time=1)
        return next(top for top in result.top_events if top.name == "Chain"), result

    return analyse


def switch(*inside, **attributes):
    node = used("W", works("W", 0.7), plug("W.1"), plug("W.2"), *inside, **attributes)
    return node + link("l", "#A.p #W.1", works("l", 0.6)) + link("m", "#W.2 #B.p")


def test_a_switch_on_the_only_route():
    result = xmi2rel.analyze(Path(__file__).parents[2] / "cases/models/one-switch.capella")
    assert result.reliability == pytest.approx(0.78408)


@pytest.mark.parametrize("actor", ["false", "true"])
def test_paths_that_refer_to_each_other(network, actor):
    paths = involving("PhysicalPath", "P", "#a #l #Q", carries("P")) + involving("PhysicalPath", "Q", "#w #m #b #P")
    chain, result = network(switch(actor=actor), paths)
    assert (chain.reliability, chain.complete, hopeful(result)) == (pytest.approx(0.72 * 0.7 * 0.6), True, [])


def test_a_path_names_one_use_of_a_reusable_component(network):
    spare = part("spare", "#W", works("spare", 0.5))
    chain, _ = network(switch(), spare, involving("PhysicalPath", "P", "#a #l #w #m #b", carries("P")))
    assert chain.reliability == pytest.approx(0.72 * 0.7 * 0.6)


@pytest.mark.parametrize("steps", ["", "#a #gone #b", "#a #f #b"])
def test_a_broken_path_is_listed(network, steps):
    _, result = network(involving("PhysicalPath", "P", steps, carries("P")))
    assert hopeful(result) == ["P"]


def test_a_link_may_carry_a_functional_exchange_itself(network):
    carried = allocation("ComponentExchangeFunctionalExchangeAllocations", "l", "#e")
    chain, _ = network(link("l", "#A.p #B.p", works("l", 0.6), carried))
    assert chain.reliability == pytest.approx(0.72 * 0.6)


@pytest.mark.parametrize(
    ("inside", "route"),
    [
        (link("l", "#A.p #B.p", works("l", 0.6)), 0.6),
        (switch() + involving("PhysicalPath", "P", "#a #l #w #m #b"), 0.42),
        (link("l", "#A.p #B.p", works("l", 0.6)) + link("m", "#A.p #B.p"), None),
        (switch(), None),
    ],
    ids=["link", "path", "two links", "no path"],
)
def test_port_allocations_give_a_route_only_if_there_is_one(network, inside, route):
    chain, result = network(inside, by_ports=True)
    assert chain.reliability == pytest.approx(0.72 * (route or 1))
    assert ("x" in hopeful(result)) == (route is None)


@pytest.mark.parametrize("extra", ["#gone", "../lost/l.capella#f", "#logical", "#leaves", "#Above", "#A"])
def test_what_a_chain_involves_and_is_not_read_makes_it_incomplete(network, extra):
    above = element("ownedFunctions", "LogicalFunction", "logical", element("inputs", "FunctionPort", "in"))
    above += involving("FunctionalChain", "Above", "#logical")
    leaves = element("ownedFunctionalExchanges", "FunctionalExchange", "leaves", source="#f.outputs", target="#in")
    chain, result = network(beside=leaves, involved=f"#f #g {extra}", other_layer=above)
    assert (chain.complete, len(chain.unallocated), result.complete) == (False, 1, True)


def test_an_exchange_to_a_function_outside_its_chain_is_listed(network):
    assert hopeful(network(involved="#f #e")[1]) == ["Chain"]


def test_a_route_needs_the_port_by_which_it_enters_an_assembly(network):
    socket = element("ownedFeatures", "PhysicalPort", "R.p", works("R.p", 0.5))
    rack = used("R", socket, used("W", works("W", 0.7), plug("W.p")), used("Fan", works("Fan", 0.1)))
    links = link("l", "#A.p #R.p") + link("m", "#R.p #W.p") + link("n", "#W.p #B.p")
    chain, _ = network(rack, links, involving("PhysicalPath", "P", "#a #l #r #m #w #n #b", carries("P")))
    assert chain.reliability == pytest.approx(0.72 * 0.7 * 0.5)


def test_a_target_in_another_layer_is_listed(network):
    above = involving("FunctionalChain", "Above", "", tag("Above", "reliabilityTarget", 0.9))
    above += element("ownedFunctions", "LogicalFunction", "Act", tag("Act", "maxFailureRate", "1e-6 /h"))
    assert hopeful(network(other_layer=above)[1]) == ["reliabilityTarget of Above", "maxFailureRate of Act"]


@pytest.mark.parametrize("name", ["MTBF", "serviceLife"])
def test_failure_data_on_a_function_or_a_path_are_listed(network, name):
    beside = function("h", value("h.v", name=name, value="5.0"))
    _, result = network(involving("PhysicalPath", "P", "", value("P.v", name=name, value="5.0")), beside=beside)
    assert sorted(each[-1] for each in hopeful(result)) == ["P", "h"]


@pytest.mark.parametrize(
    ("name", "text"), [("MTBF", "long"), ("severity", "High"), ("missionTime", "soon"), ("requiredCount", "many")]
)
def test_a_word_on_a_function_is_no_error(network, name, text):
    chain, _ = network(beside=function("h", tag("h", name, text)))
    assert chain.reliability == pytest.approx(0.72)


def test_a_chain_and_functions_from_a_library(network, tmp_path):
    inside = component("L", works("L", 0.5), performs("L", "#k2"))
    beside = function("k", function("k2")) + involving("FunctionalChain", "Borrowed", "#k")
    write(tmp_path / "lib/l.capella", inside, beside=beside)
    chain, _ = network(part("use", "../lib/l.capella#L"), involved="#f ../lib/l.capella#Borrowed")
    assert (chain.reliability, chain.complete) == (pytest.approx(0.45), True)


@pytest.mark.parametrize(("on_part", "expected"), [("", 0.5), (works("grid", 0.25), 0.25)], ids=["actor", "part"])
def test_an_actor_with_data_supplies_the_system(network, on_part, expected):
    actor = part("grid", "#Grid", on_part) + component("Grid", works("Grid", 0.5), port("out", "OUT"), actor="true")
    actor += element("ownedComponentExchanges", "ComponentExchange", "Power", source="#out", target="#B.c")
    chain, result = network(beside=actor)
    assert (result.reliability, chain.reliability) == pytest.approx((0.72 * expected, 0.72))
    assert "Power" not in [item.name for item in result.unused]


def test_the_exchange_of_an_actor_without_data_is_noted(network):
    actor = used("Grid", port("out", "OUT"), actor="true")
    actor += element("ownedComponentExchanges", "ComponentExchange", "Power", source="#out", target="#B.c")
    assert ("Power", "none") in [(item.name, item.effect) for item in network(beside=actor)[1].unused]


def test_an_actor_with_data_and_two_parts_is_listed(network):
    actor = used("Grid", works("Grid", 0.5), tag("Grid", "nonEssential", "true"), actor="true") + part("twin", "#Grid")
    assert hopeful(network(beside=actor)[1]) == ["Grid"]


def test_actors_that_lie_in_each_other(tmp_path):
    beside = component("X", part("y", "#Y"), actor="true") + component("Y", part("x", "#X"), actor="true")
    model = read_model(write(tmp_path / "m.capella", used("A"), beside=beside))
    assert [actor.within for actor in model.actors] == ["Y", None]


def test_the_brake_example_by_hand(fixtures):
    def up(*fit):
        return math.exp(-10 * 1e-9 * sum(fit))

    leg = up(5000, 600)
    # With so many ways from a switch to the valve, a channel needs its cable to one of them.
    lost = [(1 - up(400, 300, 20000, 1000) * (1 - (1 - up(500)) ** ways)) ** 2 for ways in range(3)]
    control = 1 - sum(math.comb(2, ways) * leg**ways * (1 - leg) ** (2 - ways) * lost[ways] for ways in range(3))
    power = 1 - (1 - up(30000)) * (1 - up(8000))
    service, emergency = 1 - up(900) * power * control, 1 - up(200, 1500, 800)
    expected = {
        "Brake System": 1 - (1 - service) * (1 - emergency),
        "Service braking": service,
        "Emergency braking": emergency,
        "Loss of all braking": service * emergency,
        "Dragging brake": 1 - up(0.6 * 900),
    }
    result = xmi2rel.analyze(fixtures / "brakes/brakes.capella")
    assert {top.name: top.unreliability for top in result.top_events} == pytest.approx(expected, rel=1e-9, abs=0)
    assert all(top.complete and top.met for top in result.top_events[1:])
    assert xmi2rel.check(fixtures / "brakes/brakes.capella", strict=True).passed


@pytest.mark.parametrize("chance", [0.5, None])
def test_a_part_that_is_deployed_on_an_actor_needs_it(network, chance):
    deployment = element("ownedDeploymentLinks", "PartDeploymentLink", "d", deployedElement="#a", location="#h")
    data = [works("H", chance)] if chance else []
    chain, result = network(component("H", *data, actor="true"), part("h", "#H", deployment))
    assert (chain.reliability, hopeful(result)) == (pytest.approx(0.72 * (chance or 1)), [])
