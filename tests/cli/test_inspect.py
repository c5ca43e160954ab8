import pytest
from jsonschema import validate

from tests.cli.test_init import schema
from tests.terminal import rig


@pytest.mark.parametrize("model", ["rig.xmi", "rig.capella"])
def test_it_shows_what_was_read(folder, model):
    folder.write(model, rig(MTBF="2 years"))
    result = folder.run("inspect", model, "--format", "json").json
    validate(result, schema("inspect"))
    blocks = {block["id"]: block for block in result["blocks"]}
    parts = {part["name"]: (blocks[part["whole"]]["name"], blocks[part["block"]]["tags"]) for part in result["parts"]}
    assert (list(parts), parts["Pump"]) == (["Pump", "Valve"], ("Rig", {"MTBF": "2 years"}))


@pytest.mark.parametrize("style", ["text", "markdown"])
def test_a_bad_value_can_still_be_looked_at(folder, style):
    folder.write("rig.xmi", rig(MTBF="soon"))
    ended = folder.run("inspect", "rig.xmi", "--format", style)
    assert ended.status == 0 and "soon" in ended.out


@pytest.mark.parametrize("given", ["project", "project/rig.aird", "project/parts/a.capellafragment"])
def test_a_companion_leads_to_the_model(folder, given):
    folder.write("project/rig.capella", rig())
    folder.write("project/rig.aird", "<diagrams/>")
    folder.write("project/parts/a.capellafragment", "<fragment/>")
    assert folder.run("inspect", given, "--format", "json").json["file"].endswith("rig.capella")


def test_a_folder_of_several_models_is_not_guessed_at(folder):
    folder.write("other.xmi", rig())
    assert "several models: other.xmi, rig.xmi" in folder.run("inspect", ".").refusal
