"""The settings and commands of docs/ci.md work as they are printed."""

import re
import shlex

from tests.passes.check.repository import plant, pump_sheet


def test_the_snippets(repo, fixtures):
    page = (fixtures.parent / "docs/ci.md").read_text(encoding="utf-8")
    repo.write("xmi2rel.toml", re.search(r"```toml\n(.*?)```", page, re.DOTALL)[1].replace("Hull", "*"))
    repo.write("plant.xmi", plant(None, reliabilityTarget=0.95))
    repo.write("plant-data.csv", pump_sheet(0.99))
    repo.commit()
    repo.git("update-ref", "refs/remotes/origin/HEAD", "HEAD")
    lines = re.findall(r"^ +(?:- |run: )+xmi2rel ([^>\n]*)", page, re.MULTILINE)
    commands = [shlex.split(re.sub(r"\$\w+", "HEAD", line)) for line in lines]
    assert [repo.run(*command).status for command in commands] == [0] * 4
    repo.write("plant-data.csv", pump_sheet(0.9))
    assert [repo.run(*command).status for command in commands] == [1] * 4
