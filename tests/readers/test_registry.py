import re
import subprocess
import sys

import pytest

from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.elements import Model
from xmi2rel.readers import registry
from xmi2rel.readers.io import locate
from xmi2rel.readers.io.suffixes import FRAGMENTS, MODELS
from xmi2rel.readers.project import read_model, read_project
from xmi2rel.readers.repository.changed_files import SHEET_SUFFIXES


def test_the_hook_matches_exactly_the_suffixes_of_models_sheets_and_settings(fixtures):
    manifest = (fixtures.parent / ".pre-commit-hooks.yaml").read_text(encoding="utf-8")
    listed = re.search(r"files: '\(\?i\)\\\.\((.*)\)\$'", manifest)[1].split("|")
    assert {f".{name}" for name in listed} == {*MODELS, *FRAGMENTS, *SHEET_SUFFIXES, ".toml"}


def test_xml_is_parsed_once(fixtures, monkeypatch):
    parsed, parse = [], locate.parse_file
    monkeypatch.setattr(locate, "parse_file", lambda path: parsed.append(path) or parse(path))
    assert read_model(fixtures / "auv.xmi").blocks
    assert parsed == [fixtures / "auv.xmi"]


def test_only_the_reader_that_is_needed_is_imported(fixtures):
    code = "import sys, xmi2rel; xmi2rel.load(sys.argv[1]); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", code, fixtures / "uuv.capella"], text=True).split()
    formats = {f"xmi2rel.readers.{name}" for name in ("capella", "ea", "openpsa", "xmi")}
    assert formats & set(modules) == {"xmi2rel.readers.capella"}


def test_a_text_format_may_be_a_file_or_a_folder(tmp_path, monkeypatch):
    def files(file):
        return sorted(file.path.glob("*.words")) if file.path.is_dir() else [file.path]

    words = registry.Reader(
        suffixes=(".words",),
        sniff=lambda file: any(path.suffix == ".words" for path in files(file)),
        read=lambda file, _: Model(" ".join(path.read_text() for path in files(file)), str(file.path), "Words", ()),
        reads_folders=True,
    )
    monkeypatch.setattr(registry, "READERS", (words, *registry.READERS))
    with pytest.raises(InputError, match="no model file"):
        read_project(tmp_path)
    (tmp_path / "a.words").write_text("pump")
    (tmp_path / "b.words").write_text("valve")
    assert read_project(tmp_path / "a.words").model.name == "pump"
    assert read_project(tmp_path).model.name == "pump valve"
