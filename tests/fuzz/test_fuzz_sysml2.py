"""Damaged SysML v2 text gives a result or an `InputError`, and never a better result in silence."""

import random
import re
from contextlib import suppress

import pytest

import xmi2rel

DEFINITIONS = """
port def Feed { out item current; }
part def A { attribute reliability default 0.9; port o : Feed; }
part def B { attribute reliability default 0.8; port i : ~Feed; }
part def Base { part old : A; attribute reliability default 0.99; }
metadata def M;
"""
# The numbers are made up.
SYSTEM = """
    doc /* A rig. */
    private import Base::*;
    part a : A [2] { attribute redundancyGroup = "g"; }
    state modes { entry; then on; state on; }
    part c : A { attribute redundancyGroup = "g"; :>> reliability = 0.7; }
    first a then c;
    :>> reliability = 0.5 * (1 + 0.5);
    action go : Go;
    part :>> old [3];
    attribute note = "x";
    part b : B { @M; part <k> 'in ner' : A; }
    exhibit modes;
    connect c.o to b.i;
    assert constraint { 1 < 2 }
    part d : B;
    flow of Feed from a.o to d.i;
    alias e for d;
    #M part f : A;
"""
PIECE = re.compile(r"\s+|\w+|:>>|::|:>|/\*|\*/|.", re.DOTALL)
WORDS = "part def ref end in state doc first then flow connect to of import variant attribute action 0 x"
INSERTS = [*WORDS.split(), *"{}[]();:,.=#@~*$<>'\"\\\0é", ":>>", ":>", "::", "::>", "/*", "*/", "//", "//*", "->"]


def mutated(text, chance, times=1):
    pieces = PIECE.findall(text)
    for _ in range(times):
        place = chance.choice([place for place, piece in enumerate(pieces) if not piece.isspace()])
        other, new = chance.randrange(len(pieces)), f" {chance.choice(INSERTS)} "
        choices = ([], [], [new], [new, pieces[place]], [" ", *pieces[other : other + 8], " ", pieces[place]])
        pieces[place : place + 1] = chance.choice(choices)
    return "".join(pieces)


def analysed(folder, text, **options):
    (folder / "model.sysml").write_text(text, encoding="utf-8")
    return xmi2rel.analyze(folder / "model.sysml", mission_time=1, **options)


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity != "note"}


def rig(body):
    return f"{DEFINITIONS}part rig : Base {{{body}}}"


def is_valid(sysml, text):
    try:
        sysml.Model.from_toolkit(sources={"model.sysml": text})
    except sysml.SdkError:
        return False
    return True


def better_in_silence(folder, sysml, seeds):
    whole = analysed(folder, rig(SYSTEM), system="rig")
    assert whole.complete
    for text in (rig(mutated(SYSTEM, random.Random(seed))) for seed in seeds):
        with suppress(xmi2rel.InputError):
            if not is_valid(sysml, text):
                result = analysed(folder, text, system="rig")
                is_silent = result.complete and warnings(result) <= warnings(whole)
                if is_silent and (result.reliability or 0) > whole.reliability * (1 + 1e-9):
                    yield text


def test_invalid_text_is_never_better_in_silence(tmp_path, sysml):
    assert list(better_in_silence(tmp_path, sysml, range(300))) == []


def survives(folder, text, seeds):
    for chance in map(random.Random, seeds):
        with suppress(xmi2rel.InputError):
            result = analysed(folder, mutated(text, chance, chance.choice((1, 3, 20))))
            assert result.reliability is None or 0 <= result.reliability <= 1


def test_generated_text(tmp_path):
    survives(tmp_path, rig(SYSTEM), range(100))


def test_the_underwater_vehicle(tmp_path, fixtures):
    survives(tmp_path, (fixtures / "uuv.sysml").read_text(encoding="utf-8"), range(30))


@pytest.mark.parametrize("name", ["book-drone", "drone-ports", "sleigh", "trade-quad"])
def test_public_models(tmp_path, corpus, name):
    files = sorted((corpus / "sysml-v2" / name).rglob("*.sysml"))
    survives(tmp_path, "\n".join(file.read_text(encoding="utf-8") for file in files), range(10))
