"""A project keeps its files when the program changes its current folder."""

import shutil

import pytest

import xmi2rel


def test_its_inputs_stay_protected_and_init_writes_beside_the_model(fixtures, tmp_path, monkeypatch):
    model = tmp_path / "plant.xmi"
    shutil.copyfile(fixtures / "plant.xmi", model)
    (tmp_path / "out").mkdir()
    monkeypatch.chdir(tmp_path)
    project = xmi2rel.load("plant.xmi")
    monkeypatch.chdir(tmp_path / "out")
    with pytest.raises(xmi2rel.InputError, match="is an input"):
        xmi2rel.analyze(project, report="../plant.xmi")
    xmi2rel.init(project)
    assert model.read_bytes() == (fixtures / "plant.xmi").read_bytes()
    assert (tmp_path / "xmi2rel.toml").is_file()
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize("function", [xmi2rel.analyze, xmi2rel.check, xmi2rel.load])
def test_an_empty_path_is_not_the_current_folder(function):
    with pytest.raises(xmi2rel.InputError, match="must be a path"):
        function("")
