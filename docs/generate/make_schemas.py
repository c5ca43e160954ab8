"""JSON Schemas from the result types, so that the two cannot differ. `make_reference` writes them."""

import inspect
import json
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from xmi2rel.passes.check import Check
from xmi2rel.passes.condition.classify import Classification
from xmi2rel.passes.condition.train import Training
from xmi2rel.passes.diff.results import Diff
from xmi2rel.passes.learn.results import Learned
from xmi2rel.passes.monitor.results import Line, Run
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.reports.formats.json_text import SCHEMA_VERSION

DOCUMENTS: dict[str, type] = {"analyze": Analysis, "check": Check, "diff": Diff, "monitor": Run, "monitor-line": Line}
DOCUMENTS |= {"learn": Learned, "condition-train": Training, "condition-classify": Classification}
_PLAIN = {str: "string", int: "integer", float: "number", bool: "boolean", NoneType: "null"}
_CHANCES = {"reliability", "unreliability", "probability", "availability", "a1", "a2", "a3", "full_reserve"}
_NOTE = "Times are in hours, and null means 'does not apply'. Keys may be added without a new schema_version."


def schema_text(command: str) -> str:
    known: dict[str, Any] = {}
    top = _object(DOCUMENTS[command], known)
    schema = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"xmi2rel {command}",
        "description": f"{top.get('description', '')} {_NOTE}".strip(),
        "type": "object",
        "required": ["schema_version", *top["required"]],
        "properties": {"schema_version": {"const": SCHEMA_VERSION}, **top["properties"]},
        "$defs": known,
    }
    return json.dumps(schema, indent=1) + "\n"


def _object(result: type, known: dict[str, Any]) -> dict[str, Any]:
    hints = get_type_hints(result)
    names = [field.name for field in fields(result) if not field.name.startswith("_")]
    bounds = {name: {"minimum": 0, "maximum": 1} if name in _CHANCES else {} for name in names}
    text = " ".join((inspect.getdoc(result) or "").split()).replace("None", "null")
    return {
        **({} if text.startswith(f"{result.__name__}(") else {"description": text}),
        "type": "object",
        "required": names,
        "properties": {name: _value(hints[name], known) | bounds[name] for name in names},
    }


def _value(hint: Any, known: dict[str, Any]) -> dict[str, Any]:
    origin, arguments = get_origin(hint), get_args(hint)
    if hint in _PLAIN:
        return {"type": _PLAIN[hint]}
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin in (UnionType, Union):
        if all(one in _PLAIN for one in arguments):
            return {"type": [_PLAIN[one] for one in arguments]}
        return {"anyOf": [_value(one, known) for one in arguments]}
    if origin is Mapping:
        return {"type": "object", "additionalProperties": _value(arguments[1], known)}
    if origin is tuple:
        size = {} if arguments[-1] is ... else {"minItems": len(arguments), "maxItems": len(arguments)}
        return {"type": "array", "items": _value(arguments[0], known), **size}
    assert isinstance(hint, type) and is_dataclass(hint), hint
    if hint.__name__ not in known:
        known[hint.__name__] = _object(hint, known)
    return {"$ref": f"#/$defs/{hint.__name__}"}
