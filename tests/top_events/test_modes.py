"""Failure modes against enumeration, and against the same system without them."""

import random
from dataclasses import asdict, replace
from itertools import product
from math import exp, expm1, prod

import pytest

import xmi2rel
from tests.builders import System, analyze, codes, to_model
from tests.oracle.generator import random_system
from tests.reduce.test_failure_modes import mode, rig, rows
from xmi2rel.model.elements import Actor, End, Flow, Tag
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.model.source import Source
from xmi2rel.model.top_events import DeclaredTopEvent, Operand

AT = Source("xmi2rel.toml", 7)
SPLIT = "a: 60%; b: 30%"


def declared(name, threshold, *operands, **tags):
    given = tuple(Tag(tag, text, AT) for tag, text in tags.items())
    return DeclaredTopEvent(name, AT, threshold, tuple(Operand(operand, AT) for operand in operands), given)


def project(system, tables, *sheets):
    return Project(to_model(system), sheets, Settings(top_events=tuple(tables)))


def close(expected):
    return pytest.approx(expected, rel=1e-7, abs=1e-13)


def flat(value, key=""):
    if isinstance(value, dict | list | tuple):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        return {name: leaf for step, item in items for name, leaf in flat(item, f"{key}.{step}").items()}
    return {key: value}


def alike(expected):
    return {key: close(leaf) if isinstance(leaf, float) else leaf for key, leaf in expected.items()}


def but_for_modes(result):
    found = result.to_dict()
    for holder in (found, *found["top_events"]):
        del holder["cut_sets"]
    return flat({key: value for key, value in found.items() if key not in ("fmea", "diagnostics", "unused")})


@pytest.mark.parametrize("seed", range(20))
def test_shares_change_no_other_result(seed):
    system = random_system(seed, most=10)
    before = analyze(system)
    for block in system.blocks:
        block.tags["failureModes"] = SPLIT
    after = analyze(system)
    assert but_for_modes(after) == alike(but_for_modes(before))
    assert after.cut_sets.count == sum(3**found.order * found.count for found in before.cut_sets.by_order)


@pytest.mark.parametrize(
    "tags",
    [
        {"MTBF": 300, "standbyMode": "cold", "switchReliability": 0.9, "commonCauseBeta": 0.1, "errorFactor": 3},
        {"weibullScale": 300, "weibullShape": 2, "standbyMode": "cold", "quantity": 2},
        {"MTBF": 300, "harmlessFraction": 0.3, "quantity": 4, "dutyCycle": 0.5, "MTTR": 8, "spareCost": 2},
        {"failureRate": 0, "standbyMode": "cold", "switchReliability": 0.9},
        {"MTBF": 300, "commonCauseBeta": 0.2, "activePhases": "Run", "twinCost": 1, "twinMTBF": 900},
    ],
)
def test_shares_change_nothing_in_dependent_groups(tags):
    def result(**more):
        system = System("Rig", missionPhases="Start: 20 h; Run: 80 h")
        system.root.leaf("Pump", count=3, requiredCount=1, **tags, **more)
        system.root.leaf("Tank", MTBF=5000, MTTR=1)
        return xmi2rel.analyze(project(system, [declared("First", 1, "Pump[1]")]))

    assert but_for_modes(result(failureModes=SPLIT)) == alike(but_for_modes(result()))


class Drawn:
    """Two pumps, of which one is needed, and a valve, with random modes, and every state of their basic events."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.beta = rng.choice([0, 0.2])
        self.system, lines, self.hazards, self.stops = System("Rig", missionTime=100), [], {}, {}
        for name, paths in (("Pump", ["Pump[1]", "Pump[2]"]), ("Valve", ["Valve"])):
            scale, shape, share, own = (
                rng.randint(150, 400),
                rng.choice([1, 2]),
                rng.randint(10, 90),
                rng.random() / 1e3,
            )
            tags = {"count": 2, "requiredCount": 1, "commonCauseBeta": self.beta} if paths[1:] else {"quantity": 2}
            self.system.root.leaf(name, weibullScale=scale, weibullShape=shape, **tags)
            effects = {key: rng.choice(["stops", "stops", "none"]) for key in "ab"} | {"other": "stops"}
            lines += [
                mode("a", name, modeShare=f"{share}%", modeEffect=effects["a"]),
                mode("b", name, failureRate=own, modeEffect=effects["b"]),
            ]
            whole = (100 / scale) ** shape
            for path, (key, hazard) in product(
                paths, {"a": whole * share / 100, "b": own * 100, "other": whole * (1 - share / 100)}.items()
            ):
                self.hazards[f"{path}/{key}"] = hazard * tags.get("quantity", 1)
                self.stops[f"{path}/{key}"] = effects[key] == "stops"
        self.own = dict(self.hazards)
        shared = [name for name in self.hazards if name.startswith("Pump") and self.stops[name]]
        self.hazards["cause"] = self.beta * sum(self.hazards[name] for name in shared) / 2
        self.hazards |= {name: self.hazards[name] * (1 - self.beta) for name in shared}
        self.operands = rng.sample(["Pump[1]/a", "mode:Pump/b", "Pump[2]/other", "Valve/a", "mode:Valve/b", "Valve"], 3)
        for key, operand in (("a", "Pump[1]/a"), ("b", "mode:Pump/b")):
            if operand in self.operands and not self.stops[f"Pump[1]/{key}"]:
                self.hazards[f"cause {key}"] = self.beta * self.own[f"Pump[1]/{key}"]
                self.hazards |= {name: self.own[name] * (1 - self.beta) for name in (f"Pump[{n}]/{key}" for n in "12")}
        self.threshold = rng.randint(1, 3)
        table = declared("Top", self.threshold, *self.operands, severity="catastrophic")
        self.project = project(self.system, [table], rows(*lines))
        names = [name for name, hazard in self.hazards.items() if hazard]
        self.states = {
            frozenset(name for name, bit in zip(names, bits, strict=True) if bit): prod(
                -expm1(-self.hazards[name]) if bit else exp(-self.hazards[name])
                for name, bit in zip(names, bits, strict=True)
            )
            for bits in product((0, 1), repeat=len(names))
        }

    def is_down(self, path, state):
        own = any(name.startswith(f"{path}/") and self.stops[name] for name in state)
        return own or ("cause" in state and path != "Valve")

    def rig(self, state):
        return self.is_down("Valve", state) or (self.is_down("Pump[1]", state) and self.is_down("Pump[2]", state))

    def top(self, state):
        def holds(name):
            if name == "Valve":
                return self.is_down(name, state)
            meant = {name.replace("Pump/", f"Pump[{copy}]/") for copy in (1, 2)}
            return bool(state & (meant | {"cause", f"cause {name[-1]}"} if name.startswith("Pump") else meant))

        return sum(holds(operand.removeprefix("mode:")) for operand in self.operands) >= self.threshold

    def chance(self, occurs):
        return sum(weight for state, weight in self.states.items() if occurs(state))

    def cut_sets(self, occurs):
        return {state for state in self.states if occurs(state) and not any(occurs(state - {one}) for one in state)}


def short(path):
    group, is_cause, _ = path.partition(" (common cause)")
    return group.replace("Pump", "cause").replace("/", " ") if is_cause else path


@pytest.mark.parametrize("seed", range(25))
def test_top_events_and_the_fmea_agree_with_enumeration(seed):
    drawn = Drawn(seed)
    result, logic = xmi2rel.analyze(drawn.project, cut_sets=500), {"Rig": drawn.rig, "Top": drawn.top}
    cuts = {name: drawn.cut_sets(occurs) for name, occurs in logic.items()}
    assert result.unreliability == close(drawn.chance(drawn.rig))
    for found in result.top_events:
        assert found.unreliability == close(drawn.chance(logic[found.name]))
        assert {frozenset(map(short, cut.components)) for cut in found.cut_sets.listed} == cuts[found.name]
        alone = {name for cut in cuts[found.name] if len(cut) == 1 for name in cut} & drawn.own.keys()
        assert set(found.single_points) == {name.split("/")[0] for name in alone}
    assert {short(row.path) for row in result.fmea} == {name for name, hazard in drawn.hazards.items() if hazard}
    for row in result.fmea:
        name = short(row.path)
        orders = {top: {len(cut) for cut in found if name in cut} for top, found in cuts.items()}
        assert set(row.causes) == {top for top in cuts if orders[top] == {1}}
        assert set(row.contributes_to) == {top for top in cuts if orders[top] - {1}}
        assert row.severity == ("catastrophic" if orders["Top"] else None)
        assert row.severity_alone == ("catastrophic" if orders["Top"] == {1} else None)
        worst = drawn.top if orders["Top"] else drawn.rig
        beta = drawn.chance(lambda state: worst(state | {name})) if orders["Top"] or orders["Rig"] else 0  # noqa: B023
        assert (row.effect_probability, row.criticality) == close((beta, beta * (drawn.hazards | drawn.own)[name]))


@pytest.mark.parametrize("seed", range(12))
def test_importance_to_a_top_event_is_that_of_all_modes_together(seed):
    drawn = Drawn(seed)
    result, top = xmi2rel.analyze(drawn.project, top="Top"), drawn.chance(drawn.top)
    assert result.unreliability == close(top)
    assert [found.path for found in result.components] == ["Pump[1]", "Pump[2]", "Valve"]
    for found in result.components:
        modes = {name for name in drawn.own if name.startswith(found.path)}
        never = drawn.chance(lambda state, modes=modes: drawn.top(state - modes))
        always = drawn.chance(lambda state, modes=modes: drawn.top(state | modes))
        joint = drawn.chance(lambda state, modes=modes: drawn.top(state) and state & modes)
        assert found.reliability == close(exp(-sum(drawn.own[name] for name in modes if drawn.stops[name])))
        assert (found.birnbaum, found.fussell_vesely, found.raw, found.diagnostic) == close(
            (always - never, 1 - never / top, always / top, joint / top)
        )


def test_a_twin_is_split_by_the_same_shares():
    system = rig(failureRate=1e-3, twinCost=5, twinFailureRate=1e-4)
    given = project(system, [declared("Leak", 1, "Valve/a")], rows(mode("a", modeShare=0.6, modeEffect="none")))
    for top, share in ((None, 0.4), ("Leak", 0.6)):
        front = xmi2rel.analyze(given, top=top).trade.front
        assert [point.reliability for point in front] == close([exp(-0.1 * share), exp(-0.01 * share)])


def test_one_uncertain_factor_holds_for_all_modes():
    system = rig(failureRate=1e-3, errorFactor=5, failureModes=SPLIT)
    given = project(system, [declared("Any", 1, "Valve/a", "Valve/b", "Valve/other")])
    whole, split = (flat(asdict(xmi2rel.analyze(given, top=top).uncertainty)) for top in (None, "Any"))
    assert split == alike(whole)


def test_a_mode_counts_only_in_its_components_phases():
    system = System("Rig", missionPhases="Start: 20 h; Run: 80 h")
    system.root.leaf("Valve", failureRate=1e-3, failureModes=SPLIT, activePhases="Start", idleFactor=1)
    system.root.leaf("Tank", MTBF=5000)
    assert xmi2rel.analyze(project(system, [declared("A", 1, "Valve/a")]), top="A").reliability == close(exp(-0.012))


def test_spares_elsewhere_are_traded_but_not_those_that_add_the_mode():
    system = rig(failureRate=1e-3, failureModes=SPLIT)
    system.root.leaf("Pump", failureRate=1e-3, failureModes=SPLIT, spareCost=1, maxSpares=1)
    given = project(system, [declared("Both", 2, "Valve/a", "Pump"), declared("Own", 1, "Pump/a")])
    front = xmi2rel.analyze(given, top="Both").trade.front
    assert [1 - point.reliability for point in front] == close([-expm1(-0.06) * (-expm1(-0.1)) ** n for n in (1, 2)])
    result = xmi2rel.analyze(given, top="Own")
    assert result.trade is None and any("no trade study" in found.message for found in result.diagnostics)


def test_a_mode_of_a_cold_member():
    system = rig(count=2, requiredCount=1, standbyMode="cold", failureRate=1e-3, failureModes=SPLIT)
    result = xmi2rel.analyze(project(system, [declared("Top", 1, "Valve[2]/a")]), top="Top")
    # Both have failed, and the second in the mode that has 60% of the rate.
    assert result.unreliability == close(0.6 * (1 - 1.1 * exp(-0.1)))


@pytest.mark.parametrize(
    ("tags", "name", "words"),
    [
        ({}, "mode:Valve/c", "It has a, b, other"),
        ({}, "Valve/c", "is no top event"),
    ],
)
def test_a_mode_that_cannot_be_named_is_refused(tags, name, words):
    with pytest.raises(xmi2rel.InputError) as raised:
        xmi2rel.analyze(project(rig(MTBF=1000, failureModes=SPLIT, **tags), [declared("Top", 1, name)]))
    (error,) = raised.value.diagnostics
    assert (error.file, error.line) == AT and words in error.message


def test_check_holds_the_target_of_a_mode():
    table = declared("Top", 1, "Valve/b", reliabilityTarget="0.99")
    result = xmi2rel.check(project(rig(MTBF=1000, failureModes=SPLIT), [table]))
    assert not result.passed and codes(result)


def test_only_reliability_leaves_the_fmea_out():
    assert analyze(rig(MTBF=1000, failureModes=SPLIT), only="reliability").fmea == ()


def test_links_and_actors_have_modes():
    system = rig(failureRate=1e-3)
    model = to_model(system)
    at, valve = model.parts[0].source, End((model.parts[0].id,))
    supply = Flow("line", "Line", End((), "grid"), valve, at, context=system.root.key)
    model = replace(model, actors=(Actor("grid", "Grid", at),), actor_flows=(supply,))
    sheet = rows(
        mode("outage", "actor:Grid", failureRate=1e-4),
        mode("surge", "actor:Grid", failureRate=2e-4, modeEffect="none"),
        ("link:Line", {"failureRate": 4e-4}),
        mode("short", "link:Line", modeShare="25%"),
    )
    tables = (declared("Fire", 1, "Grid/surge", "mode:Line/short"),)
    whole, fire = xmi2rel.analyze(Project(model, (sheet,), Settings(top_events=tables))).top_events
    assert (whole.reliability, fire.reliability) == close((exp(-0.15), exp(-0.03)))
