"""However a design is spelt, it has one reliability; and what is not understood is listed."""

from dataclasses import replace
from itertools import product
from random import Random

import pytest

import xmi2rel
from tests.spellings import DECLARATIONS, WIRINGS, WRAPPINGS, by_enumeration, random_design, spell
from xmi2rel.model.elements import Deployment


def loaded(xmi, folder):
    (folder / "model.xmi").write_text(xmi.text(), encoding="utf-8")
    return xmi2rel.load(folder / "model.xmi")


@pytest.mark.parametrize("spelling", list(product(WIRINGS, WRAPPINGS, DECLARATIONS)), ids=", ".join)
def test_every_spelling_gives_the_enumerated_reliability(spelling, tmp_path):
    for seed in range(4):
        design = random_design(Random(seed))
        result = xmi2rel.analyze(loaded(spell(design, *spelling), tmp_path), system="Sys", only="reliability")
        assert (result.reliability, result.complete) == (pytest.approx(by_enumeration(design)), True), seed


@pytest.mark.parametrize("seed", range(5))
def test_a_deployment_gives_the_same_as_an_allocation(seed, tmp_path):
    design = random_design(Random(seed))
    design = design._replace(redundant=False, feeds=[(r % 2, r) for r in range(len(design.receivers))])
    project = loaded(spell(design, "allocate", "flat", "own"), tmp_path)
    deployments = tuple(Deployment(n.supplier.parts[-1], n.client.parts[-1], n.source) for n in project.model.needs)
    assert len(deployments) == len(design.feeds)
    deployed = replace(project, model=replace(project.model, needs=(), deployments=deployments))
    assert xmi2rel.analyze(deployed, system="Sys").reliability == pytest.approx(by_enumeration(design))


def warnings_of(result):
    return [found for found in result.diagnostics if found.severity == "warning"]


@pytest.mark.parametrize("seed", range(12))
def test_an_unknown_relationship_or_value_is_listed_and_is_a_warning(seed, tmp_path):
    random = Random(seed)
    design = random_design(random)
    xmi = spell(design, "connector", random.choice(WRAPPINGS), "own")
    before = xmi2rel.analyze(loaded(xmi, tmp_path), system="Sys")
    if seed % 2:
        xmi.relate(random.choice(["Dependency", "Substitution", "PowerFeed"]), "r0", "s1")
    else:
        name = random.choice(["infantFailures", "storage_life", "wearLimit", "Ausfallrate", "mtbur", "SparesOnBoard"])
        xmi.apply("rel:Other", *random.choice([("Class", "S0"), ("Property", "r1")]), **{name: random.randint(2, 99)})
    after = xmi2rel.analyze(loaded(xmi, tmp_path), system="Sys")
    (new,) = (item for item in after.unused if item.name not in {old.name for old in before.unused})
    assert (new.file, bool(new.line), new.effect != "none") == (str(tmp_path / "model.xmi"), True, True)
    assert len(warnings_of(after)) == len(warnings_of(before)) + 1
    assert after.reliability == before.reliability
