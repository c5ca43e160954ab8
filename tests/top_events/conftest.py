import pytest


@pytest.fixture
def settings(tmp_path):
    def write(text):
        (tmp_path / "xmi2rel.toml").write_text(text)
        return tmp_path / "xmi2rel.toml"

    return write
