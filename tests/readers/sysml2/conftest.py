import pytest

import xmi2rel


@pytest.fixture
def run(tmp_path):
    """Analyse the system `rig`, with a mission of one hour. Further files are given as keywords."""

    def analyze(text, system="rig", sheet=None, **others):
        (tmp_path / "model.sysml").write_text(text, encoding="utf-8")
        for name, content in others.items():
            (tmp_path / f"{name}.sysml").write_text(content, encoding="utf-8")
        (tmp_path / "data.csv").write_text(sheet or "", encoding="utf-8")
        data = [tmp_path / "data.csv"] if sheet else []
        return xmi2rel.analyze(tmp_path / "model.sysml", system=system, mission_time=1, data=data)

    return analyze
