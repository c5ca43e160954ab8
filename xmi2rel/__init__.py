"""Exact reliability analysis of SysML and Capella models. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xmi2rel.api import analyze, load
    from xmi2rel.model.diagnostics import Diagnostic, InputError
    from xmi2rel.passes.results import Analysis

__all__ = ["Analysis", "Diagnostic", "InputError", "analyze", "load"]

_HOMES = {
    "Analysis": "passes.results",
    "Diagnostic": "model.diagnostics",
    "InputError": "model.diagnostics",
    "analyze": "api",
    "load": "api",
}


def __getattr__(name: str) -> object:
    # Imported on first use, so that a command loads only what it needs.
    if name not in _HOMES:
        raise AttributeError(f"module 'xmi2rel' has no attribute '{name}'")
    return getattr(import_module(f"xmi2rel.{_HOMES[name]}"), name)
