"""Each rule for functions, routes, utilities and declared top events, against a hand calculation."""

import pytest
from pytest import approx

import xmi2rel
from tests.builders import System, analyze, sheet
from tests.top_events.network import Network, top_events, warnings


def braking():
    net = Network()
    for name, reliability in (("Pedal", 0.9), ("Pump", 0.8), ("Cable", 0.7)):
        net.function(f"Use {name}", net.part(name, reliability=reliability))
    net.chain("Normal", ["Use Pedal", "Use Pump"])
    net.chain("Emergency", ["Use Pedal", "Use Cable"])
    return net


def test_a_declared_top_event_counts_what_its_losses_share_once(settings):
    text = '[top_events."No braking"]\nall = ["Normal", "chain:Emergency"]\nseverity = "Critical"\nmin_order = 2'
    event = top_events(braking().analyze(settings(text)))["No braking"]
    assert event.unreliability == approx(1 - 0.9 * (1 - 0.2 * 0.3))
    assert (event.severity, event.min_order, event.single_points, event.met) == ("hazardous", 1, ("Pedal",), False)


def test_top_makes_it_the_subject_of_every_analysis():
    net = braking()
    result = net.analyze(
        None,
        sheet({"Pump": {"spareCost": 1, "requiredCount": 1, "maxSpares": 1}, "Cable": {"spareCost": 1}}),
        top="normal",
    )
    assert (result.system, result.top_event, result.reliability) == ("System", "Normal", approx(0.72))
    assert [point.reliability for point in result.trade.front] == approx([0.72, 0.9 * 0.96])
    assert {part.path: part.birnbaum for part in result.components} == approx({"Pedal": 0.8, "Pump": 0.9, "Cable": 0})
    assert result.top_events[0].reliability == approx(0.504)


@pytest.mark.parametrize(
    ("target", "met"),
    [
        ("max_probability = 0.28", True),
        ("max_probability = 0.279", False),
        ("max_probability = 1e-20", False),
        # Above 0.1 the rate is -ln(0.72) = 0.3285, and not 0.28.
        ('max_rate = "0.3 /h"', False),
        ("max_rate = 0.33", True),
        ("min_order = 1", True),
    ],
)
def test_check_holds_each_target(settings, target, met):
    project = braking().project(settings(f"[top_events.Normal]\n{target}"))
    assert top_events(xmi2rel.analyze(project))["Normal"].met is met
    checked = xmi2rel.check(project)
    assert checked.passed is met
    assert met or (checked.diagnostics[0].code, checked.diagnostics[0].line) == ("XR501", 2)


def test_an_unallocated_function_and_an_empty_chain_meet_no_target():
    net = braking()
    net.chain("Open", ["Use Pump", net.function("Later")], reliabilityTarget=0.5)
    net.chain("Empty", [], minCutSetOrder=2)
    events = top_events(net.analyze())
    assert (events["Open"].reliability, events["Open"].met, events["Open"].unallocated) == (
        approx(0.8),
        None,
        ("Later",),
    )
    assert (events["Empty"].reliability, events["Empty"].complete, events["Empty"].met) == (None, False, None)
    assert [found.code for found in xmi2rel.check(net.project()).diagnostics].count("XR502") == 2


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ('[top_events.A]\nany = ["Pumpe"]', 2, "Nearest: Use Pump, Pump"),
        ('[top_events.A]\nany = ["B"]\n[top_events.B]\nall = ["Pump", "A"]', 3, "form a cycle"),
        ('[top_events.Pump]\nany = ["Cable"]\n[top_events.A]\nany = ["Pump"]', 4, "'top:Pump', 'path:Pump'"),
        ('[top_events.Nromal]\nseverity = "minor"', 1, "Nearest: Normal"),
        ('[top_events.A]\nat_least = 3\nof = ["Pump", "Cable"]', 2, "lists 2"),
        ('[top_events.A]\nany = ["Pump"]\nmax_rate = "often"', 3, "maxFailureRate of A"),
        ('[top_events.A]\nany = ["Pump"]\nall = ["Cable"]', 3, "Keep one"),
    ],
)
def test_bad_declarations(settings, text, line, said):
    with pytest.raises(xmi2rel.InputError) as raised:
        braking().analyze(settings(text))
    error = raised.value.diagnostics[0]
    assert (error.file.endswith("xmi2rel.toml"), error.line) == (True, line) and said in error.message


def test_a_function_that_the_settings_name_is_a_top_event(settings):
    events = top_events(braking().analyze(settings('[top_events.A]\nany = ["Use Pump"]')))
    assert [(name, event.kind) for name, event in events.items()][3:] == [("Use Pump", "function"), ("A", "declared")]


def test_a_target_that_the_inputs_would_miss_is_a_warning_until_they_are_marked():
    net = braking()
    net.flow("Power", "Cable", "Pump")
    target = sheet({"chain:Normal": {"reliabilityTarget": 0.7}})
    result = net.analyze(None, target)
    event = top_events(result)["Normal"]
    assert (event.met, event.unreliability_with_inputs, event.inputs_left_out) == (True, approx(0.496), ("Cable",))
    assert "XR363" in warnings(result)
    assert top_events(net.analyze(None, target, sheet({"Power": {"utility": True}})))["Normal"].met is False
    assert not warnings(net.analyze(None, target, sheet({"Power": {"nonEssential": True}})))


def test_a_line_without_direction_supplies_from_the_utility():
    net = braking()
    net.part("Supply", reliability=0.5, utility=True)
    net.actor("Mains", reliability=0.6, utility=True)
    net.link("Cord", "Supply", "Mains", reliability=0.95)
    net.link("Wire", "Pump", "Supply")
    result = net.analyze()
    assert top_events(result)["Normal"].reliability == approx(0.72 * 0.5 * 0.6 * 0.95)
    assert top_events(result)["Emergency"].reliability == approx(0.63) and not warnings(result)
    net.link("Tie", "Supply", net.part("Fan", reliability=0.9, utility=True))
    assert warnings(net.analyze()) == {"XR364"}


def test_an_assembly_needs_the_software_that_it_owns_but_not_its_guests():
    net = Network()
    net.part("Unit")
    net.part("Board", "Unit", reliability=0.9)
    net.part("Own", "Unit", on="Board", reliability=0.8)
    net.part("Guest", on="Board", reliability=0.7)
    for name in ("Unit", "Board", "Guest"):
        net.chain(f"On {name}", [net.function(f"Run {name}", name)])
    assert [event.reliability for event in net.analyze().top_events] == approx([0.504, 0.72, 0.9, 0.63])


def pair(**tags):
    system = System("Rig", missionTime=1)
    suppliers = [system.root.leaf(name, reliability=0.9, redundancyGroup="supply") for name in "AB"]
    return system, suppliers, system.root.leaf("Load", reliability=1, **tags)


def test_each_supplier_needs_its_own_link():
    system, suppliers, load = pair()
    for supplier in suppliers:
        system.root.flow(supplier, load, f"Cable {supplier.name}", reliability=0.8)
    assert analyze(system).reliability == approx(1 - (1 - 0.72) ** 2)


@pytest.mark.parametrize(("group", "expected"), [({}, 0.64), ({"redundancyGroup": "bus"}, 0.96)])
def test_two_links_between_the_same_parts(group, expected):
    system = System("Rig", missionTime=1)
    ends = [system.root.leaf(name, reliability=1) for name in "AB"]
    for name in ("Bus 1", "Bus 2"):
        system.root.flow(*ends, name, reliability=0.8, **group)
    assert analyze(system).reliability == approx(expected)


def test_a_link_in_a_block_diagram_blocks_its_own_path():
    system = System("Rig", missionTime=1, reliabilityLogic="paths")
    start, left, right, end = (system.root.leaf(name, reliability=1) for name in "ABCD")
    for middle in (left, right):
        system.root.flow(start, middle, f"To {middle.name}", reliability=0.8)
        system.root.flow(middle, end)
    assert analyze(system).reliability == approx(0.96)


def test_a_link_that_carries_nothing_is_a_part_of_each_copy_of_its_assembly():
    net = Network()
    net.part("Channel", copies=2, requiredCount=1)
    net.link("Wire", *(net.part(name, "Channel", reliability=1) for name in "AB"), reliability=0.8)
    result = net.analyze()
    assert result.reliability == approx(0.96) and "Channel[2]/Wire" in [part.path for part in result.components]


def test_a_route_stays_in_its_channel():
    net = Network()
    net.part("Channel", copies=2, requiredCount=1)
    net.part("Sensor", "Channel", reliability=0.9)
    net.part("Switch", "Channel", reliability=0.8, nonEssential=True)
    net.route("Path", net.flow("Data", "Sensor", net.part("Voter", reliability=1)), [], ["Sensor", "Switch", "Voter"])
    assert net.analyze().reliability == approx(1 - (1 - 0.72) ** 2)


def test_an_actor_that_nothing_needs_is_listed():
    net = braking()
    net.actor("Driver", reliability=0.5)
    result = net.analyze()
    assert result.reliability == approx(0.504) and [entry.name for entry in result.unused] == ["Driver"]
    assert net.analyze(None, sheet({"Pedal": {"dependsOn": "actor:Driver"}})).reliability == approx(0.252)


def test_losses_of_different_phases_are_a_warning(settings):
    net = Network(missionTime=None, missionPhases="Up: 1; Down: 1")
    net.part("Lift", reliability=0.9, activePhases="Up")
    net.part("Brake", reliability=0.8, activePhases="Down")
    assert "XR366" in warnings(net.analyze(settings('[top_events.Both]\nall = ["Lift", "Brake"]')))
