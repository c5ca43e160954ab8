"""Functional chains and routes in the public Capella models. The figures were counted in the files themselves."""

import csv
import json
import math
from pathlib import Path

import pytest

import xmi2rel
from xmi2rel.readers.project import read_model

CASES = Path(__file__).parents[2] / "cases"
IFE = json.loads((CASES / "ife-chains.json").read_text("utf-8"))
TRAIL = "capella/trail-power/Trail Power.capella"


def chains_of(path, **options):
    result = xmi2rel.analyze(path, mission_time=IFE["mission_time_h"], **options)
    return {top.name: top for top in result.top_events if top.kind == "chain"}


@pytest.fixture(scope="module")
def ife(corpus):
    return chains_of(corpus / IFE["model"], data=CASES / IFE["data"])


@pytest.mark.parametrize("expected", IFE["chains"], ids=lambda chain: chain["name"])
def test_the_chains_of_the_entertainment_system(ife, expected):
    found = ife[expected["name"]]
    assert len(ife) == len(IFE["chains"])
    assert found.unreliability == (expected["unreliability"] and pytest.approx(expected["unreliability"], rel=1e-12))
    assert (found.complete, list(found.missing_data)) == (expected["complete"], expected["missing_data"])
    # An empty chain names itself as what is open.
    assert sorted(set(found.unallocated) - {found.name}) == expected["unallocated"]
    with (CASES / IFE["data"]).open(encoding="utf-8", newline="") as sheet:
        rates = {row["name"]: row["failureRate [FIT]"] for row in csv.DictReader(sheet)}
    # Links have other names here, so each need is known by its rate.
    needed = sorted(-math.expm1(-1e-6 * float(rates[name])) for name in expected["needs"])
    cut_sets = found.cut_sets.listed if found.cut_sets else ()
    assert sorted(each.probability for each in cut_sets if each.probability) == pytest.approx(needed, rel=1e-12)
    assert {name for name in expected["needs"] if not name.startswith(("link ", "actor "))} <= {*found.single_points}


def test_without_failure_data_a_chain_has_its_components_and_single_points(corpus):
    found = chains_of(corpus / IFE["model"])
    for expected in IFE["chains"]:
        chain = found[expected["name"]]
        parts = {name for name in expected["needs"] if not name.startswith(("link ", "actor "))}
        assert (chain.reliability, chain.complete) == (None, False)
        # Without data, only hardware of the lowest level has a failure of its own.
        hardware = {name for name in parts if name.endswith(("Processor", "Screen", "Decoder", "Switches"))}
        assert hardware <= set(chain.single_points) <= set(chain.components)
    assert "IMPLEMENTATION PCs/Ethernet Switches" in found["Broadcast VOD Movie"].single_points


@pytest.mark.parametrize(
    ("file", "name", "counts"),
    [
        (IFE["model"], "Start Playing VOD Movie", (16, 9, 1, 16, 1)),
        (IFE["model"], "Broadcast Audio Announcement", (11, 8, 2, 10, 0)),
        (TRAIL, "Charge USB Device", (14, 6, 2, 14, 10)),
    ],
)
def test_functions_components_actors_and_exchanges(corpus, file, name, counts):
    model = read_model(corpus / file)
    for chain in (chains := [chain for chain in model.chains if chain.name == name]):
        chains += [inner for inner in model.chains if inner.id in chain.chains]
    functions = [each for each in model.functions if any(each.id in chain.functions for chain in chains)]
    performers = {end.block for function in functions for end in function.performers}
    actors = performers & {actor.id for actor in model.actors}
    exchanges = {exchange for chain in chains for exchange in chain.exchanges}
    carried = [exchange for exchange in exchanges if exchange.carriers]
    assert tuple(map(len, (functions, performers - actors, actors, exchanges, carried))) == counts


def test_every_model_gives_its_chains_in_every_layer(corpus):
    files = [path for path in corpus.glob("capella*/**/*") if path.suffix in (".capella", ".melodymodeller")]
    read = 0
    for path in files:
        models = [read_model(path, layer) for layer in ("system", "logical", "physical")]
        for model in models:
            functions, flows = {each.id for each in model.functions}, {flow.id for flow in model.all_flows}
            assert {key for route in model.routes for key in route.carries + route.links} <= flows
            for chain in model.chains:
                assert not chain.unread, (path.name, chain.name)
                assert {*chain.functions, *(end for line in chain.exchanges for end in line[2:4])} <= functions
                assert set(chain.chains) <= {each.id for each in model.chains}
        texts = [
            Path(file).read_text("utf-8")
            for file in (path, *models[0].other_files)
            if path.parent in Path(file).parents
        ]
        assert sum(len(model.chains) for model in models) == sum(text.count('fa:FunctionalChain"') for text in texts)
        assert len(chains_of(path)) == len(read_model(path).chains)
        read += len(models[2].chains)
    assert read == 42


def test_a_chain_of_release_1_1(corpus):
    (chain,) = read_model(corpus / "capella/eole-1.1/EOLE_AF.melodymodeller").chains
    assert chain.exchanges
    assert {end for line in chain.exchanges for end in (line.sender, line.receiver)} == set(chain.functions)


def test_a_path_includes_the_path_that_it_refers_to(corpus):
    routes = read_model(corpus / "capella-functions/path-reference-7.1.capella").routes
    inner, outer = sorted(routes, key=lambda route: len(route.links))
    assert set() < set(inner.links) <= set(outer.links)
    assert set(inner.nodes) <= set(outer.nodes)
