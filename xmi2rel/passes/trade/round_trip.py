"""Check that a model with a design sheet gives the figures that the trade study found for the design."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, Source, diagnose, refuse
from xmi2rel.model.project import Project
from xmi2rel.passes.check import check
from xmi2rel.passes.dependability.repair import with_repair
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.trade import Trade, TradePoint
from xmi2rel.reduce.reliability_model import ReliabilityModel

# The two sides may integrate on different grids.
_TOLERANCE = 1e-6


class _Figure(NamedTuple):
    name: str
    studied: float
    applied: float | None
    is_simulated: bool


def check_round_trip(
    model: ReliabilityModel, seed: int, trade: Trade, point: TradePoint, sheet: Source
) -> Diagnostic | None:
    """Refuse a sheet that gives other figures than `point`. Return a warning if that cannot be told exactly."""
    doubts = []
    for name, studied, found, is_simulated in _figures(model, seed, trade, point):
        if found is not None and math.isclose(found, studied, rel_tol=_TOLERANCE, abs_tol=1e-300):
            continue
        gives = "none" if found is None else f"{found:.9g}"
        both = f"the trade study gives the {name} {studied:.9g}, and the analysis with the sheet gives {gives}"
        if found is not None and not is_simulated:
            message = f"{both}. Make this design in the model, and rely on its analysis."
            raise refuse(Code.NO_DESIGN, message, sheet)
        doubts.append(both + (", by simulation" if is_simulated else ""))
    if not doubts:
        return None
    return diagnose(Code.DESIGN_UNCHECKED, f"cannot be checked exactly: {doubts[-1]}. Rely on the analysis.", sheet)


def check_targets(applied: Project, options: Options, sheet: Source) -> Diagnostic | None:
    """Return a warning if, with the sheet of a design that should meet every target, `check` finds otherwise."""
    codes = (Code.TARGET_MISSED.text, Code.TARGET_UNKNOWN.text)
    for found in check(applied, options.system, options.mission_time, options.seed).diagnostics:
        if found.code in codes:
            message = f"should meet every target, but with it {found.message} Rely on `xmi2rel check`."
            return diagnose(Code.DESIGN_UNCHECKED, message, sheet)
    return None


def _figures(model: ReliabilityModel, seed: int, trade: Trade, point: TradePoint) -> Iterator[_Figure]:
    log = DiagnosticLog()
    failed, working = model.figures(model.primary, log)
    is_simulated = trade.simulated or model.margins(model.primary.nodes) is not None
    # The smaller of the two has the digits.
    if point.unreliability < point.reliability:
        yield _Figure("unreliability", point.unreliability, failed, is_simulated)
    else:
        yield _Figure("reliability", point.reliability, working, is_simulated)
    if point.unavailability is not None:
        repair = with_repair(model, [model.primary], log, seed)[0].repair
        is_steady = trade.availability_basis == "steady state"
        down = (repair.steady_unavailability if is_steady else repair.mean_unavailability) if repair else None
        is_simulated = trade.simulated or bool(repair and repair.interval)
        yield _Figure("unavailability", point.unavailability, down, is_simulated)
