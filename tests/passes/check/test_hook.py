"""The real pre-commit, with our manifest."""

import os
import re
import subprocess
import sys
import sysconfig

from tests.passes.check.repository import Repository, plant, pump_sheet


def test_the_hook_stops_bad_commits_only(repo, tmp_path, fixtures, monkeypatch):
    # The installed program stands in for the one that pre-commit would install.
    manifest = (fixtures.parent / ".pre-commit-hooks.yaml").read_text(encoding="utf-8")
    hooks = Repository(tmp_path / "hooks")
    hooks.git("init", "-q")
    hooks.write(".pre-commit-hooks.yaml", manifest.replace("language: python", "language: system"))
    hooks.commit()
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "cache"))
    source = f"repo: {hooks.path.as_posix()}, rev: '{hooks.git('rev-parse', 'HEAD').strip()}'"
    repo.write(".pre-commit-config.yaml", f"repos: [{{{source}, hooks: [{{id: xmi2rel}}]}}]\n")
    subprocess.run([sys.executable, "-m", "pre_commit", "install"], cwd=repo.path, check=True, capture_output=True)

    def stopped_at():
        repo.git("add", "-A")
        done = repo.try_git("commit", "-m", "Change")
        assert done.returncode == 1
        ((file, line),) = re.findall(r"^(\S+):(\d+): XR501", done.stderr, re.MULTILINE)
        text = (repo.path / file).read_text(encoding="latin-1").splitlines()[int(line) - 1]
        repo.git("reset", "--hard")
        return text

    repo.write("plant.xml", repo.write("plant.xmi", plant(None, reliabilityTarget=0.95)).read_bytes())
    (repo.path / "plant.xmi").unlink()
    repo.write("data/rates.csv", pump_sheet(0.99))
    repo.write("xmi2rel.toml", 'data = "data/rates.csv"\n')
    repo.write("pom.xml", '<project xmlns="http://maven.apache.org/POM/4.0.0"/>')
    repo.write("-notes.txt", "A name that looks like an option.")
    repo.write("flow.uml", "@startuml\nA -> B\n@enduml\n")
    repo.commit()
    assert repo.git("status", "--porcelain", "--ignored") == ""

    repo.write("plant.xml", (repo.path / "plant.xml").read_bytes().replace(b'"0.95"', b'"0.995"'))
    assert re.search(r"reliabilityTarget.*0\.995", stopped_at())
    repo.write("data/rates.csv", pump_sheet(0.9))
    assert re.search(r"reliabilityTarget.*0\.95", stopped_at())
