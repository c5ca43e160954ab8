"""Names as SysML v2 writes them: qualified with `::`, perhaps in quotes, and with short names for any step."""

import re
from collections.abc import Mapping

# The name and the short name of each step, from the outermost package inwards.
QualifiedName = tuple[tuple[str, str], ...]
_STEP = re.compile(r"\s*(?:'((?:[^'\\]|\\.)*)'\s*(?:::|\Z)|(.+?)\s*(?:::|\Z))", re.DOTALL)


def ids_named(names: Mapping[str, QualifiedName], text: str) -> list[str]:
    """Return the ids whose qualified name is this text, or else ends with it."""
    steps = [re.sub(r"\\(.)", r"\1", quoted) or plain for quoted, plain in _STEP.findall(text)] if names else []
    found = [
        identity
        for identity, name in names.items()
        if 0 < len(steps) <= len(name)
        and all(step in own for step, own in zip(reversed(steps), reversed(name), strict=False))
    ]
    return [identity for identity in found if len(names[identity]) == len(steps)] or found
