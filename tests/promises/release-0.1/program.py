"""A program for release 0.1. Each later release must run this file as it stands, in the folder of the fixtures."""

import dataclasses
import json
import pickle
from pathlib import Path

import xmi2rel
from xmi2rel import Analysis, ComponentResult, CutSet, CutSets, Diagnostic, InputError, Trade, TradePoint

project = xmi2rel.load(path=Path("uuv.xmi"), data=(), layer=None, config=None)
result = xmi2rel.analyze(
    model=project,
    system=None,
    mission_time=None,
    budget=100_000,
    target=0.5,
    max_twins=2.0,
    max_spares=None,
    max_mass=None,
    method="exact",
    compare=(name for name in ["marginal"]),
    cut_sets=3,
    only=None,
    seed=0,
)
found = [result, result.components[0], result.cut_sets, result.cut_sets.listed[0], result.trade, result.trade.best]
assert all(map(isinstance, found, [Analysis, ComponentResult, CutSets, CutSet, Trade, TradePoint]))
assert pickle.loads(pickle.dumps(result)) == result != dataclasses.replace(result, system="Other")
assert repr(result).startswith("Analysis(system=")
assert xmi2rel.analyze(project, cut_sets=None).cut_sets is None
try:
    xmi2rel.load("uuv.xmi", data="absent.csv")
except InputError as error:
    codes = [found.code for found in error.diagnostics if isinstance(found, Diagnostic)]
longer = xmi2rel.analyze("uuv.xmi", mission_time=2 * result.mission_time_h, only="reliability")
print(json.dumps({"result": dataclasses.asdict(result), "longer": longer.reliability, "codes": codes}))
