"""Any result as a JSON document: the same bytes for the same result, in ASCII."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

SCHEMA_VERSION = 1


def content(result: object) -> dict[str, Any]:
    """Return a dataclass or a mapping in the types of JSON. Fields that start with `_` are left out."""
    return {"schema_version": SCHEMA_VERSION, **_plain(result)}


def document(result: object, indent: int | None = 2) -> str:
    """Return its content as text."""
    return json.dumps(content(result), indent=indent, allow_nan=False) + "\n"


def line(result: object, **more: object) -> str:
    """Return the same on one line, with further keys."""
    return document({**_plain(result), **more}, None)


def _plain(value: Any) -> Any:
    # This recurses on the depth of the result types, which no model can change.
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # The sum turns -0.0 into 0.0.
    if is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in fields(value) if not f.name.startswith("_")}
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):  # numpy's numbers and arrays
        return _plain(value.tolist())
    raise TypeError(f"{type(value).__name__} has no JSON form")
