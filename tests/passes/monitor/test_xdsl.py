import math
import re
from itertools import combinations

import pytest
from lxml import etree

from tests.builders import System, analyze
from tests.oracle import chances
from tests.oracle.couplings import coupled_system
from tests.oracle.generator import FEATURES, random_system
from tests.oracle.states import States
from tests.passes.monitor.twins import Followed, close, failed_by_peer, load, network
from tests.terminal import Folder


@pytest.mark.parametrize("seed", range(30))
def test_every_node_agrees_with_enumeration(seed, tmp_path):
    system = random_system(seed) if seed % 2 else coupled_system(seed, FEATURES - {"twins"})
    states = States(system)
    weights = chances.weights(states)
    expected = {c.path or "System": weights[~states.works[c]].sum() for c in states.root.walk() if c.children}
    assert failed_by_peer(network(system, tmp_path), expected) == pytest.approx(expected, rel=1e-9, abs=1e-15)


@pytest.mark.parametrize(("count", "required"), [(60, 1), (60, 60), (40, 37), (40, 4), (30, 15), (5, 3)])
def test_wide_gates_have_small_tables(count, required, tmp_path):
    system = System("Bank", missionTime=1)
    system.root.leaf("Cell", count=count, requiredCount=required, failureProbability=0.2)
    net = network(system, tmp_path)
    expected = sum(math.comb(count, up) * 0.8**up * 0.2 ** (count - up) for up in range(required))
    assert failed_by_peer(net, ["Bank"])["Bank"] == close(expected)
    assert max(net.cpt(node).domainSize() for node in net.nodes()) <= max(
        80, (min(required, count - required + 1) + 1) ** 3
    )
    tables = [net.cpt(node).toarray() for node in net.nodes()]
    assert all((table == table.swapaxes(0, axis)).all() for table in tables for axis in range(table.ndim - 1))


def test_names_ids_and_positions(tmp_path):
    system, names = (
        System("Rig", missionTime=1),
        ["Rig", "a b", "a-b", "A B", '3 <&> "x"', "Kühler", "泵", "OR", "x" * 300],
    )
    for name in names:
        system.root.leaf(name, failureProbability=0.1)
    folder = Folder(tmp_path)
    folder.write("rig.xmi", system)
    assert folder.run("export", "rig.xmi", "--to", "xdsl", "-o", "rig.xdsl").status == 0
    root = etree.parse(tmp_path / "rig.xdsl")
    ids = root.xpath("//cpt/@id")
    assert len({one.lower() for one in ids}) == len(ids)
    assert all(re.fullmatch("[A-Za-z][A-Za-z0-9_]*", one) for one in ids)
    assert set(root.xpath("//node/name/text()")) >= {*names, "Rig (system)"}
    assert set(root.xpath("//state/@id")) == {"working", "failed"}
    boxes = [list(map(int, text.split())) for text in root.xpath("//position/text()")]
    assert len(boxes) == len(ids)
    assert all(a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1] for a, b in combinations(boxes, 2))
    assert failed_by_peer(load(tmp_path / "rig.xdsl"), ["Rig (system)"])["Rig (system)"] == close(1 - 0.9**9)


@pytest.mark.parametrize(("time", "expected"), [(10, math.exp(-0.1)), (25, math.exp(-0.55)), (35, math.exp(-0.35))])
def test_the_tree_is_that_of_the_phase(time, expected, tmp_path):
    system = System("Boat", missionPhases="Out: 10 h; Work: 20 h")
    system.root.leaf("Motor", failureRate=0.01)
    system.root.leaf("Sonar", failureRate=0.02, activePhases="Work")
    assert 1 - failed_by_peer(network(system, tmp_path, time), ["Boat"])["Boat"] == close(expected)
    assert Followed(system).at(time).design_reliability == close(expected)


def test_cold_standby_and_tiny_chances(tmp_path):
    system = System("Rig", missionTime=1)
    system.root.leaf("Pump", count=2, requiredCount=1, failureRate=1e-9, standbyMode="cold")
    assert failed_by_peer(network(system, tmp_path), ["Rig"])["Rig"] == close(analyze(system).unreliability)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("<xor>{a}{b}</xor>", 0.26),
        ("<and>{a}<not>{b}</not></and>", 0.08),
        ("{a}", 0.1),
        ("<constant value='true'/>", 1),
    ],
)
def test_open_psa(formula, expected, tmp_path):
    gate = formula.format(a="<basic-event name='a'/>", b="<basic-event name='b'/>")
    events = "".join(
        f"<define-basic-event name='{name}'><float value='{chance}'/></define-basic-event>"
        for name, chance in (("a", 0.1), ("b", 0.2))
    )
    folder = Folder(tmp_path)
    tree = f"<define-fault-tree name='T'><define-gate name='top'>{gate}</define-gate>{events}</define-fault-tree>"
    folder.write("tree.xml", f"<opsa-mef>{tree}</opsa-mef>")
    assert folder.run("export", "tree.xml", "--to", "xdsl", "-o", "tree.xdsl").status == 0
    name = folder.analyze(model="tree.xml").json["system"]
    assert failed_by_peer(load(tmp_path / "tree.xdsl"), [name])[name] == close(expected)
