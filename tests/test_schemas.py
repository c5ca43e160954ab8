import json

import jsonschema
import pytest

from docs.generate.make_reference import diagnostics_page
from docs.generate.make_schemas import DOCUMENTS, schema_text
from tests.terminal import Folder
from xmi2rel.model.codes import Code
from xmi2rel.resources import resource_folder


def stored(command):
    return (resource_folder("schemas") / f"{command}.schema.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("command", DOCUMENTS)
def test_the_stored_schema_is_current(command):
    assert stored(command) == schema_text(command), "run python -m docs.generate.make_reference"


def test_the_page_of_diagnostics_is_current(fixtures):
    assert (fixtures.parent / "docs" / "diagnostics.md").read_text(encoding="utf-8") == diagnostics_page()
    assert len({code.text for code in Code}) == len(Code.__members__)


def test_every_example_fits_the_schema(fixtures, tmp_path):
    models = sorted(fixtures.glob("*.xmi"))
    assert models
    for model in models:
        jsonschema.validate(Folder(tmp_path).analyze(model=model).json, json.loads(stored("analyze")))
