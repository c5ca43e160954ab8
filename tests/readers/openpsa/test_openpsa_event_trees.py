"""Event trees and several top events, against enumeration, published values and SCRAM."""

import json
import math
import random
import shutil
import subprocess
from collections import defaultdict
from itertools import product
from xml.etree import ElementTree

import pytest

import xmi2rel
from tests.mef import event, fault_tree, gate, model, op

CHANCES = {"a": 0.1, "b": 0.25, "c": 0.4, "d": 0.7}
GATES = {
    "g0": (op("or", "a", op("and", "b", "h")), lambda s: s["a"] or (s["b"] and s["h"])),
    # No <atleast>: SCRAM 0.16 aborts on one in a path that sets a house event.
    "g1": (op("and", "c", op("or", "a", "d")), lambda s: s["c"] and (s["a"] or s["d"])),
    "g2": (op("and", "b", op("or", "d", "h")), lambda s: s["b"] and (s["d"] or s["h"])),
}
TREES = fault_tree(
    *(gate(name, formula) for name, (formula, _) in GATES.items()),
    *(event(name, chance) for name, chance in CHANCES.items()),
    op("define-house-event", op("constant", value="false"), name="h"),
)
START = op("define-initiating-event", name="I", **{"event-tree": "T"})


def tree(start, *more, name="T", sequences=("S0", "S1", "S2")):
    events = (op("define-functional-event", name=f"F{n}") for n in range(4))
    ends = (each if "<" in each else op("define-sequence", name=each) for each in sequences)
    return op("define-event-tree", *events, *ends, *more, op("initial-state", *start), name=name)


def fork(number, *paths):
    listed = (op("path", *path, state=f"s{n}") for n, path in enumerate(paths))
    return op("fork", *listed, **{"functional-event": f"F{number}"})


def end(name):
    return op("sequence", name=name)


def collect(what):
    return op("collect-formula" if isinstance(what, str) else "collect-expression", what)


@pytest.fixture
def write(tmp_path):
    def written(*definitions, settings=""):
        (tmp_path / "xmi2rel.toml").write_text(settings, encoding="utf-8")
        (tmp_path / "t.xml").write_text(model(*definitions), encoding="utf-8")
        return tmp_path / "t.xml"

    return written


def figures(result, kind="sequence"):
    return {top.name: top.unreliability for top in result.top_events if top.kind == kind}


def random_branch(rng, depth, kinds, rules):
    """Return the XML of a branch, and a function from a state of the events to the weight of each sequence."""
    if depth == 4 or (depth and rng.random() < 0.2):
        name = f"S{rng.randrange(3)}"
        return [end(name)], lambda _: [(name, 1.0)]
    name, chance, kind = rng.choice(list(GATES)), rng.uniform(0.1, 0.9), rng.choice(kinds)
    paths, ways = [], []
    for fails in (False, True):
        weight = chance if fails else 1 - chance
        steps = [collect(weight if kind == "number" else name if fails else op("not", name))]
        house = rng.choice([None, None, True, False])
        if house is not None:
            steps.append(op("set-house-event", op("constant", value=str(house).lower()), name="h"))
        if rng.random() < 0.3:
            rules.append(op("define-rule", op("block", *steps), name=f"R{len(rules)}"))
            steps = [op("rule", name=f"R{len(rules) - 1}")]
        rest, after = random_branch(rng, depth + 1, kinds, rules)
        paths.append(steps + rest)
        ways.append((fails, weight, house, after))

    def walk(state):
        for fails, weight, house, after in ways:
            factor = weight if kind == "number" else bool(GATES[name][1](state)) == fails
            yield from ((key, factor * rest) for key, rest in after(state if house is None else state | {"h": house}))

    return [fork(depth, *paths)], walk


@pytest.mark.parametrize("kinds", [["formula"], ["number"], ["formula", "number"]], ids="+".join)
def test_random_trees_against_enumeration(write, kinds):
    for seed in range(40):
        rules, expected = [], defaultdict(float)
        start, walk = random_branch(random.Random(seed), 0, kinds, rules)
        for state in product([False, True], repeat=4):
            chance = math.prod(p if failed else 1 - p for p, failed in zip(CHANCES.values(), state, strict=True))
            for name, weight in walk(dict(zip(CHANCES, state, strict=True), h=False)):
                expected[f"I/{name}"] += chance * weight
        some = list(expected)[:2]
        path = write(START, *rules, tree(start), TREES, settings=f"[top_events.Damage]\nany = {json.dumps(some)}")
        result = xmi2rel.analyze(path, cut_sets=0)
        assert figures(result) == pytest.approx(expected, abs=1e-12), seed
        assert figures(result, "declared") == pytest.approx({"Damage": sum(map(expected.get, some))}), seed


def test_links_branches_and_conditions(write):
    asked = op("test-functional-event", name="F0", state="s1")
    choice = op("if", op("and", asked, op("test-initiating-event", name="I")), collect("a"), collect("b"))
    branch = op("define-branch", choice, end("On"), name="B")
    start = fork(0, [collect(op("not", "c")), op("branch", name="B")], [collect("c"), op("branch", name="B")])
    first = tree([start], branch, sequences=[op("define-sequence", op("event-tree", name="U"), name="On")])
    second = tree([fork(0, [collect(op("not", "d")), end("S0")], [collect("d"), end("S1")])], name="U")
    result, reached = xmi2rel.analyze(write(START, first, second, TREES)), 0.6 * 0.25 + 0.4 * 0.1
    assert figures(result) == pytest.approx({"I/S0": reached * 0.3, "I/S1": reached * 0.7})


SIMPLE = START, tree([fork(0, [collect(op("not", "g0")), end("S0")], [collect("g0"), end("S1")])]), TREES


def test_choosing_among_top_events(write):
    path = write(*SIMPLE)
    listed = xmi2rel.analyze(path)
    assert (listed.reliability, listed.unreliability) == (None, None)
    assert list(figures(listed, "gate")) == list(GATES)
    assert "I/S1" in listed.to_html()
    assert xmi2rel.analyze(path, top="I/S0").unreliability == pytest.approx(0.9)
    assert xmi2rel.analyze(path, top="g2", only="reliability").unreliability == pytest.approx(0.175)
    assert [top.name for top in xmi2rel.analyze(path, system="g2").top_events] == ["g2"]
    with pytest.raises(xmi2rel.InputError, match="Choose one with"):
        xmi2rel.export(path, to="dot", output=path.with_suffix(".dot"))


def test_diff_lists_the_top_events_that_moved(write):
    old = xmi2rel.load(write(*SIMPLE))
    new = write(*SIMPLE[:2], TREES.replace("0.1", "0.2"))
    result = xmi2rel.diff(old, new)
    assert result.change is None
    assert {top.name for top in result.top_events} == {"I/S0", "I/S1", "g0", "g1"}
    assert xmi2rel.diff(old, new, top="I/S1").change == pytest.approx(-0.1)
    with pytest.raises(xmi2rel.InputError, match="Choose one with"):
        xmi2rel.diff(old, new, max_drop=0.01)


@pytest.mark.parametrize(
    ("table", "passes"),
    [
        ('[top_events."I/S1"]\nmax_probability = 0.11', True),
        ('[top_events."I/S1"]\nmax_probability = 0.09', False),
        ("[top_events.g1]\nmin_order = 2", True),
        ("[top_events.g0]\nmin_order = 2", False),
        ('[top_events.Both]\nall = ["g0", "c"]\nmax_probability = 0.041', True),
        ('[top_events.Both]\nall = ["g0", "c"]\nmax_probability = 0.039', False),
        ('[top_events.Both]\nall = ["g0", "nothing"]', False),
    ],
)
def test_check_holds_targets(write, table, passes):
    assert xmi2rel.check(write(*SIMPLE, settings=table)).passed is passes


def test_a_top_event_that_is_too_large_leaves_the_others(write):
    rng, names = random.Random(1), [f"e{n}" for n in range(40)]
    large = gate("large", op("or", *(op("and", *rng.sample(names, 3)) for _ in range(80))))
    trees = fault_tree(large, gate("small", op("and", "e0", "e1")), *(event(name, 0.1) for name in names))
    path = write(trees, settings="[limits]\nmax_nodes = 200\n[top_events.large]\nmax_probability = 0.9")
    result = xmi2rel.analyze(path)
    assert figures(result, "gate") == {"large": None, "small": pytest.approx(0.01)}
    assert [found.element for found in result.diagnostics if found.code == "XR336"] == ["large"]
    assert "small" in result.to_html()
    assert not xmi2rel.check(path).passed


def test_missing_data_under_a_success_branch_gives_no_figure(write):
    result = xmi2rel.analyze(write(*SIMPLE[:2], TREES.replace('<float value="0.1"/>', "")))
    assert figures(result)["I/S0"] is None
    assert not result.complete


@pytest.mark.parametrize(
    ("definition", "words"),
    [
        (tree([collect("a")]), "leads nowhere"),
        (tree([end("S0"), end("S1")]), "out of place"),
        (tree([end("S9")]), "'S9' is not defined"),
        (tree([fork(9, [end("S0")])]), "'F9' is not defined"),
        (tree([op("branch", name="B")], op("define-branch", op("branch", name="B"), name="B")), "cycle"),
        (tree([end("S")], sequences=[op("define-sequence", op("event-tree", name="T"), name="S")]), "cycle"),
        (tree([fork(0, [collect(0.7), end("S0")], [collect(0.7), end("S0")])]), "add up to 1.4"),
        (tree([collect(-0.5), end("S0")]), "is -0.5"),
        (tree([op("set-gate", "a", name="g0"), end("S0")]), "<set-gate> is not supported"),
    ],
)
def test_refusals(write, definition, words):
    with pytest.raises(xmi2rel.InputError, match=words) as refused:
        xmi2rel.analyze(write(START, definition, TREES))
    assert refused.value.diagnostics[0].line == 3


def test_sequences_with_numbers_are_not_taken_for_independent(write):
    numbers = tree([fork(0, [collect(0.7), end("S0")], [collect(0.3), end("S1")])])
    with pytest.raises(xmi2rel.InputError, match="exclude each other"):
        xmi2rel.analyze(write(START, numbers, settings='[top_events.Both]\nall = ["I/S0", "I/S1"]'))


@pytest.mark.parametrize("file", ["attack.xml", "bcd.xml"])
def test_published_sequences(corpus, file):
    folder = corpus / "open-psa-event-trees"
    (known,) = (entry for entry in json.loads((folder / "manifest.json").read_bytes()) if entry["file"] == file)
    found = figures(xmi2rel.analyze(folder / file))
    assert {name.partition("/")[2]: value for name, value in found.items()} == pytest.approx(known["published"])


def test_published_tree_in_two_files(corpus):
    result = xmi2rel.analyze(sorted((corpus / "open-psa-event-trees").glob("baobab1*.xml")), cut_sets=1)
    assert (result.unreliability, result.cut_sets.count) == (pytest.approx(1.2823e-6, rel=1e-4), 46188)


@pytest.mark.parametrize(("name", "total"), [("ISL-RHR-HL", 0.2224), ("XLOCA", 1), ("LLOCA", 0.0049737999)])
def test_reactor_sequences(corpus, name, total):
    result = xmi2rel.analyze(corpus / f"open-psa-event-trees/pwr-{name}.xml", cut_sets=0)
    assert sum(figures(result).values()) == pytest.approx(total, rel=1e-7)


@pytest.mark.usefixtures("scram")
@pytest.mark.parametrize("kind", ["formula", "number"])
def test_random_trees_against_scram(write, kind):
    for seed in range(5):
        rules = []
        start, _ = random_branch(random.Random(seed), 0, [kind], rules)
        path = write(START, *rules, tree(start), TREES)
        command = [shutil.which("scram"), "--bdd", "--probability", "true", str(path)]
        report = ElementTree.fromstring(subprocess.run(command, capture_output=True, check=True, timeout=60).stdout)
        theirs = {f"I/{each.get('name')}": float(each.get("value")) for each in report.iter("sequence")}
        assert figures(xmi2rel.analyze(path, cut_sets=0)) == pytest.approx(theirs, rel=1e-5)
