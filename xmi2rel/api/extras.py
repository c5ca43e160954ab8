"""Packages that may be absent, and what to tell the user then."""

from importlib.util import find_spec

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse

_REMEDIES = {
    "sklearn": 'scikit-learn. In your clone of xmi2rel, run: pip install -e ".[condition]"',
    "pymoo": (
        'pymoo, which is not installed. Run: pip install "pymoo>=0.6.1.6". '
        "On Windows on ARM, that takes the x64 build of Python, or a C++ compiler."
    ),
}


def require(module: str, purpose: str) -> None:
    """Raise `InputError` unless a module is installed."""
    if find_spec(module) is None:
        raise refuse(Code.MISSING_EXTRA, f"{purpose} needs {_REMEDIES[module]}")
