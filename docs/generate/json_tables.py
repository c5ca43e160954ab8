"""The tables of docs/json.md, from the schemas: each document, then each type within it that is not yet shown."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any

from docs.generate.meanings import MEANINGS

Schema = dict[str, Any]
# Types that a schema gives in place, or under a name that would make a poor heading.
_NAMES = {"line": "Flow", "diagnostics": "Diagnostic"}


def document_tables(schemas: dict[str, Schema]) -> list[str]:
    lines, shown = [], set()
    for command, schema in schemas.items():
        link = f"[Schema](../schemas/{command}.schema.json)."
        waiting = [("##", command, schema)]
        while waiting:
            level, name, one = waiting.pop(0)
            if name in shown:
                continue
            shown.add(name)
            inner: dict[str, Schema] = {}
            about = one.get("description", "").partition("Times are in")[0].partition("Keys may be")[0].strip()
            about = f"{about} {link if one is schema else ''}".strip().replace(". null", ". Null")
            lines += ["", f"{level} {name}", "", *([about, ""] if about else [])]
            lines += ["| Key | Type | Meaning |", "|---|---|---|", *_rows(name, one, schema.get("$defs", {}), inner)]
            waiting += [("###", *item) for item in inner.items()]
    return [*lines, ""]


def _rows(name: str, schema: Schema, known: Schema, inner: dict[str, Schema]) -> Iterator[str]:
    """Neighbours of one type and meaning share a row."""
    keys = [
        (
            key,
            _type(key, value, known, inner),
            MEANINGS.get(f"{name}.{key}", MEANINGS.get(key, value.get("description"))),
        )
        for key, value in schema["properties"].items()
        if key != "schema_version"
    ]
    for (kind, meaning), alike in groupby(keys, lambda one: one[1:]):
        yield f"| {', '.join(f'`{key}`' for key, *_ in alike)} | {kind} | {meaning or ''} |"


def _type(key: str, value: Schema, known: Schema, inner: dict[str, Schema]) -> str:
    """Adds the objects that it meets to `inner`."""
    if "$ref" in value:
        name = value["$ref"].rpartition("/")[2]
        return _type(name, known[name], known, inner)
    if "properties" in value:
        name = _NAMES.get(key, key if key[0].isupper() else key.removesuffix("s").title())
        inner.setdefault(name, value)
        return f"[{name}](#{name.lower()})"
    if "anyOf" in value:
        return ", or ".join(_type(key, one, known, inner) for one in value["anyOf"])
    if "enum" in value:
        return ", ".join(f"`{word}`" for word in value["enum"])
    if "items" in value:
        return f"list of {_type(key, value['items'], known, inner)}"
    if "additionalProperties" in value:
        return f"map to {_type(key, value['additionalProperties'], known, inner)}"
    return value["type"] if isinstance(value["type"], str) else " or ".join(value["type"])
