"""The public SysML v2 models against their manifest."""

import json

import pytest

import xmi2rel

MODELS = "a350 factory lawnmower drone-ports small-vehicle vacuum gnc sleigh trade-quad book-drone ethernet toaster"


@pytest.fixture
def manifest(corpus):
    return {
        model["name"]: model for model in json.loads((corpus / "sysml-v2" / "manifest.json").read_bytes())["models"]
    }


@pytest.mark.parametrize("name", MODELS.split())
def test_leaves_and_paths(corpus, manifest, name):
    facts = manifest[name]
    result = xmi2rel.analyze(corpus / "sysml-v2" / facts["folder"], system=facts["top"])
    paths = [component.path for component in result.components]
    leaves = [
        path for path in paths if not any(other.startswith(f"{path}/") for other in paths) and path != result.system
    ]
    assert len(leaves) == facts["leaves"], leaves
    assert set(facts["sample_paths"]) <= set(leaves)
    assert not [
        path for path in paths for absent in facts.get("absent_paths", ()) if f"{path}/".startswith(f"{absent}/")
    ]


def test_the_published_failure_probability(corpus, manifest, tmp_path):
    facts = manifest["gnc"]
    (tmp_path / "xmi2rel.toml").write_text('rollups = "compare"\n[tags]\nfailureRate = "failureProbability"')
    (tmp_path / "logic.csv").write_text("element,reliabilityLogic\nArchitecture Example,paths")
    options = {"config": tmp_path / "xmi2rel.toml", "data": tmp_path / "logic.csv"}
    result = xmi2rel.analyze(corpus / "sysml-v2" / "gnc", system=facts["top"], **options)
    assert result.unreliability == pytest.approx(facts["failure_probability"], rel=1e-9)


# The manifest has no count for sleigh.
@pytest.mark.parametrize("name", [name for name in MODELS.split() if name != "sleigh"])
def test_connections(corpus, manifest, name):
    facts, folder = manifest[name], corpus / "sysml-v2" / manifest[name]["folder"]
    model = xmi2rel.load(folder).model
    blocks = {block.id: block for block in model.blocks}
    reached = [next(key for key in blocks if f"::{key}".endswith("::" + facts["top"].replace("'", "")))]
    for key in reached:
        inner = (part.block for part in model.parts if part.assembly == key and part.upper != 0)
        reached += (other for other in (*blocks[key].supertypes, *inner) if other not in reached)
    held = (flow for flow in model.flows if flow.context in reached and reached[0] not in flow.replaced_in)
    assert len({flow.origin for flow in held}) == facts["connections"]
