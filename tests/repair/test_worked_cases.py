"""Worked cases, and the architectures of IEC 61508-6."""

import csv
import json
from pathlib import Path

import pytest

from tests.builders import System, analyze

CASES = Path(__file__).parents[1] / "cases"
WORKED = json.loads((CASES / "repair.json").read_text())["cases"]
IEC = list(csv.DictReader(line for line in (CASES / "iec-61508-6.csv").read_text().splitlines() if line[0] != "#"))


def close_to(figures):
    return {key: value and pytest.approx(value, rel=1e-8, abs=0) for key, value in figures.items()}


def system_of(case):
    system = System("Plant", missionTime=case["missionTime"])
    for part in case["parts"]:
        system.root.leaf(part["name"], part["copies"], **part["tags"])
    return system


@pytest.mark.parametrize("case", WORKED, ids=lambda case: case["name"])
def test_worked_case(case):
    result, expected = analyze(system_of(case)).to_dict(), dict(case["expected"])
    repair = expected.pop("repair")
    assert {key: result["repair"][key] for key in repair} == close_to(repair)
    assert (result["repair"]["method"], result["top_events"][0]["repair"]) == ("exact", result["repair"])
    assert {key: result[key] for key in expected} == close_to(expected)


@pytest.mark.parametrize("row", IEC, ids=lambda row: "-".join(list(row.values())[1:7]))
def test_iec_61508_6(row):
    required, copies = map(int, row["architecture"].split("oo"))
    tags = {"failureRate": row["lambdaD_per_h"], "diagnosticCoverage": row["DC"], "MTTR": row["MTTR_h"]}
    if row["beta"]:
        tags |= {"commonCauseBeta": row["beta"], "commonCauseBetaDetected": row["betaD"]}
    system = System("Function", missionTime=87600)
    system.root.leaf("Channel", copies, requiredCount=required, proofTestInterval=row["T1_h"], **tags)
    repair = analyze(system).repair
    figure = repair.mean_unavailability if row["measure"] == "PFDavg" else repair.pfh
    assert figure == pytest.approx(float(row["exact"]), rel=1e-6, abs=0)
