"""Exact reliability analysis of SysML and Capella models. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xmi2rel.api.analyze import Analysis, analyze
    from xmi2rel.api.check import Check, check
    from xmi2rel.api.diff import Diff, diff
    from xmi2rel.api.export import Export, export
    from xmi2rel.api.init import Starter, init
    from xmi2rel.api.inspect import Inspection, inspect
    from xmi2rel.api.learn import Learned, learn
    from xmi2rel.api.load import Project, load
    from xmi2rel.api.monitor import Run, monitor
    from xmi2rel.model.diagnostics import Diagnostic, InputError
    from xmi2rel.passes.results.analysis import ComponentResult, CutSet, CutSets
    from xmi2rel.passes.results.trade import Trade, TradePoint

    __version__: str

__all__ = [
    "Analysis", "Check", "ComponentResult", "CutSet", "CutSets", "Diagnostic", "Diff", "Export", "InputError",
    "Inspection", "Learned", "Project", "Run", "Starter", "Trade", "TradePoint", "__version__",
    "analyze", "check", "diff", "export", "init", "inspect", "learn", "load", "monitor",
]  # fmt: skip

_HOMES = {
    "api.analyze": ("Analysis", "analyze"),
    "api.check": ("Check", "check"),
    "api.diff": ("Diff", "diff"),
    "api.export": ("Export", "export"),
    "api.init": ("Starter", "init"),
    "api.inspect": ("Inspection", "inspect"),
    "api.learn": ("Learned", "learn"),
    "api.load": ("Project", "load"),
    "api.monitor": ("Run", "monitor"),
    "model.diagnostics": ("Diagnostic", "InputError"),
    "passes.results.analysis": ("ComponentResult", "CutSet", "CutSets"),
    "passes.results.trade": ("Trade", "TradePoint"),
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that a command loads only what it needs.
    if name == "__version__":
        return import_module("importlib.metadata").version("xmi2rel")
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"xmi2rel.{home}"), name)
    raise AttributeError(f"module 'xmi2rel' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
