"""Exact reliability analysis of SysML and Capella models. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xmi2rel.api import analyze, load
    from xmi2rel.model.diagnostics import Diagnostic, InputError
    from xmi2rel.passes.results.analysis import Analysis, ComponentResult, CutSet, CutSets
    from xmi2rel.passes.results.trade import Trade, TradePoint

__all__ = [
    "Analysis",
    "ComponentResult",
    "CutSet",
    "CutSets",
    "Diagnostic",
    "InputError",
    "Trade",
    "TradePoint",
    "analyze",
    "load",
]

_HOMES = {
    "api": ("analyze", "load"),
    "model.diagnostics": ("Diagnostic", "InputError"),
    "passes.results.analysis": ("Analysis", "ComponentResult", "CutSet", "CutSets"),
    "passes.results.trade": ("Trade", "TradePoint"),
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that a command loads only what it needs.
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"xmi2rel.{home}"), name)
    raise AttributeError(f"module 'xmi2rel' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)
