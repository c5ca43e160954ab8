"""What the tests may need from outside the checkout, and the settings of the property-based tests."""

import importlib
import os
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def _own_cache_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


def _absent(reason):
    # CI provides everything, so a skip there would hide a check that never ran.
    if os.environ.get("XMI2REL_NO_SKIPS"):
        pytest.fail(reason)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).resolve().parent.parent / "fixtures"


@pytest.fixture(scope="session")
def corpus():
    folder = os.environ.get("XMI2REL_CORPUS")
    if not folder or not Path(folder).is_dir():
        _absent("set XMI2REL_CORPUS to the folder of public models")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def chromium():
    return shutil.which("chromium") or shutil.which("chromium-browser") or _absent("chromium is not on PATH")


@pytest.fixture(scope="session")
def git():
    return shutil.which("git") or _absent("git is not on PATH")


@pytest.fixture(scope="session")
def git_lfs():
    return shutil.which("git-lfs") or _absent("git-lfs is not on PATH")


@pytest.fixture(scope="session")
def scram():
    """SCRAM's probability for the one top gate of a file, which it also validates."""
    program = shutil.which("scram") or _absent("scram is not on PATH")

    def probability(path, *options):
        command = [program, "--bdd", "--probability", "true", *map(str, options), str(path)]
        done = subprocess.run(command, capture_output=True, check=False, timeout=60)
        assert done.returncode == 0, done.stderr.decode(errors="replace")
        (result,) = ElementTree.fromstring(done.stdout).iter("sum-of-products")
        return float(result.get("probability"))

    return probability


@pytest.fixture(scope="session")
def sysml():
    """The PyPI package, a second opinion on SysML v2 text."""
    try:
        return importlib.import_module("sysml")
    except ImportError:
        return _absent("the package sysml is not installed; it has wheels for Linux x64, Windows x64 and macOS")
