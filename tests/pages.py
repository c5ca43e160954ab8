"""The Markdown pages, and a small shell that follows one as its reader would."""

import io
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import chdir, redirect_stdout
from pathlib import Path

from markdown_it import MarkdownIt
from scipy.io import wavfile

from tests.passes.check.repository import Repository
from tests.passes.condition.vibration import BEATS, HEALTHY, RATE, vibration

TOP = Path(__file__).resolve().parent.parent
PAGES = [TOP / "README.md", TOP / "fixtures" / "README.md", *sorted((TOP / "docs").glob("*.md"))]
_MARK = re.compile(r"<!-- (file|setup|exit|output|quoted|not run)(?:: (.+))? -->")
_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?(?:e-?\d+)?")
# They install, test or measure, or are other people's programs.
_PASSED_OVER = {"python", "python3", "pip", "pytest", ".", "scram", "dot"}


def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def numbers(text):
    return [found.rstrip(",") for found in _NUMBER.findall(text)]


class Reader:
    """Works in a scratch clone that holds only the fixtures. `printed` is what the latest block printed."""

    def __init__(self, scratch):
        self.here, self.printed, self.commands = scratch / "clone", "", 0
        shutil.copytree(TOP / "fixtures", self.here / "fixtures", ignore=shutil.ignore_patterns("build", "*.md"))

    def follow(self, page):
        marks, found = {}, tokens(page)
        for place, token in enumerate(found):
            if token.type == "html_block" and (mark := _MARK.match(token.content)):
                if mark[1] == "setup":
                    self._shell(mark[2], 0)
                elif mark[1] == "quoted":
                    self._check_figures(mark[2].split(), " ".join(one.content for one in found[place + 1 :]))
                else:
                    marks[mark[1]] = mark[2]
            elif token.type in ("fence", "code_block"):
                self._block(token.info, token.content, marks)
                marks = {}
        assert not marks, "a mark has no block after it"

    def _block(self, language, text, marks):
        if "not run" in marks:
            assert marks["not run"], "say why"
        elif "file" in marks:
            Repository(self.here).write(marks["file"], text)
        elif "output" in marks:
            shown = " ".join(self.printed.split())
            for line in text.splitlines():
                assert " ".join(line.removesuffix("...").split()) in shown, f"not printed: {line}\n{self.printed}"
        elif language == "sh":
            self._shell(text, int(marks.get("exit", 0)))
        elif language == "python":
            with chdir(self.here), redirect_stdout(io.StringIO()) as out:
                exec(text, {})
            self.printed = out.getvalue()
        elif language != "yaml":  # tests/passes/check/test_snippets.py runs those.
            assert not re.search(r"^xmi2rel ", text, re.MULTILINE), "commands go in an sh block"

    def _check_figures(self, figures, prose):
        printed = [float(one.replace(",", "")) for one in numbers(self.printed)]
        for figure in figures:
            assert figure in numbers(prose)
            places = len(figure.partition(".")[2])
            assert float(figure.replace(",", "")) in [round(one, places) for one in printed], self.printed

    def _shell(self, text, status):
        self.printed = ""
        for line in re.sub(r"(?<=\|)\n|\\\n", " ", text).splitlines():
            for command in line.split(" && "):
                if words := shlex.split(command, comments=True):
                    self._command(words, status)

    def _command(self, words, status):
        match [words[0].removeprefix(".venv/bin/"), *words[1:]]:
            case ["xmi2rel", *arguments]:
                self._xmi2rel(arguments, status)
            case ["mkdir", folder]:
                (self.here / folder).mkdir()
            case ["cd", folder]:
                self.here = (self.here / folder).resolve()
            case ["cp", source, target]:
                shutil.copy(self.here / source, self.here / target)
            case ["git", *arguments]:
                Repository(self.here).git(*arguments)
            case ["recordings"]:
                _write_recordings(self.here)
            case [program, *arguments]:
                assert program in _PASSED_OVER and "xmi2rel" not in arguments, f"cannot run {words}: mark it 'not run'"

    def _xmi2rel(self, arguments, status):
        end = next((place for place, word in enumerate(arguments) if word in ("|", ">")), len(arguments))
        ended = Repository(self.here).run(*arguments[:end])
        assert ended.status == status, (arguments, ended.err)
        self.printed += ended.err + ended.out
        self.commands += 1
        match arguments[end:]:
            case [">", file]:
                Repository(self.here).write(file, ended.out)
            case ["|", *words]:
                command = [sys.executable, "-m", *words]
                done = subprocess.run(
                    command, cwd=self.here, input=ended.out.encode(), capture_output=True, check=False
                )
                assert (done.returncode, done.stderr) == (0, b"") and done.stdout


def _write_recordings(folder):
    """What docs/condition.md asks its reader to bring."""
    names = {f"{seed}.wav": state for seed, state in enumerate([*BEATS] * 2)}
    for seed, (name, state) in enumerate(names.items()):
        wavfile.write(folder / name, RATE, vibration(state, seed))
    wavfile.write(folder / "today.wav", 12000, vibration(HEALTHY, 0, 12000))
    rows = "".join(f"{name},{state},{RATE}\n" for name, state in names.items())
    (folder / "labels.csv").write_text(f"file,state,sample_rate_hz\n{rows}", encoding="utf-8")
