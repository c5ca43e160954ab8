"""The trained file: plain JSON with a version and a checksum. Every later release must open every earlier one."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from xmi2rel.engine.condition.features import NAMES, SHORTEST_WINDOW
from xmi2rel.engine.condition.machine import Machine
from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.readers.vibration.signals import read_bytes

FORMAT = "xmi2rel-classifier"
VERSION = 1


class Classifier(NamedTuple):
    """A trained classifier, with its health states and the window in samples that it expects."""

    states: tuple[str, ...]
    rate_hz: float
    window: int
    machine: Machine


def checksum(content: dict[str, Any]) -> str:
    """Return the SHA-256 of the values alone, so that line ends, indentation and 1 for 1.0 do not matter."""
    values = json.loads(json.dumps({key: item for key, item in content.items() if key != "checksum"}), parse_int=float)
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()


def read_classifier(path: Path) -> Classifier:
    """Return the classifier in a trained file. Refuse a damaged, edited or newer file."""
    source, data = Source(str(path)), read_bytes(path, "a file from 'xmi2rel condition train'")
    remedy = "Restore it, or train again."
    try:
        content = json.loads(data)
    except (ValueError, RecursionError) as error:
        if FORMAT.encode() in data[:200]:
            raise refuse(Code.MALFORMED, f"is cut short or damaged. {remedy}", source) from error
        content = None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise refuse(Code.FOREIGN, "is no trained file. Give the one that 'xmi2rel condition train' wrote.", source)
    version = content.get("schema_version")
    if isinstance(version, int) and version > VERSION:
        message = f"has version {version}, and this release reads up to {VERSION}. Update xmi2rel, or train again."
        raise refuse(Code.FOREIGN, message, source)
    try:
        _require(version == VERSION, "schema_version")
        _require(content["checksum"] == checksum(content), "checksum")
        return _classifier(content)
    except (KeyError, ValueError, TypeError, OverflowError, RecursionError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(error)[:100]
        raise refuse(Code.MALFORMED, f"is damaged or was edited: {cause}. {remedy}", source) from error


def _classifier(content: dict[str, Any]) -> Classifier:
    def array(key: str, *shape: int, positive: bool = False) -> Floats:
        values = np.array(content[key], dtype=np.float64)
        _require(values.shape == shape and bool((np.abs(values) < 1e15).all()), key)
        _require(not positive or bool((values > 1e-15).all()), key)
        return values

    states, selected, window = content["states"], content["selected"], content["window"]
    _require(isinstance(states, list) and all(isinstance(state, str) and state for state in states), "states")
    _require(len(set(states)) == len(states) > 1, "states")
    _require(content["features"] == list(NAMES), "features")
    _require(bool(selected) and set(selected) <= set(NAMES), "selected")
    _require(isinstance(window, int) and window >= SHORTEST_WINDOW, "window")
    pairs, vectors, width = len(states) * (len(states) - 1) // 2, len(content["vectors"]), len(selected)
    machine = Machine(
        np.array([NAMES.index(name) for name in selected]),
        array("mean", width),
        array("scale", width, positive=True),
        float(array("gamma", positive=True)),
        array("vectors", vectors, width),
        array("weights", pairs, vectors),
        *(array(key, pairs) for key in ("intercepts", "slopes", "offsets")),
        *(array(key, len(states), len(NAMES)) for key in ("low", "high", "spread")),
    )
    return Classifier(tuple(states), float(array("sample_rate_hz", positive=True)), window, machine)


def _require(holds: bool, key: str) -> None:
    if not holds:
        raise ValueError(f"'{key}' does not fit")
