"""Names as SysML v2 writes them: qualified with `::`, perhaps in quotes, and with short names for any step."""

import re
from collections.abc import Mapping
from functools import cached_property

# The name and the short name of each step, from the outermost package inwards.
QualifiedName = tuple[tuple[str, str], ...]
_STEP = re.compile(r"\s*(?:'((?:[^'\\]|\\.)*)'\s*(?:::|\Z)|(.+?)\s*(?:::|\Z))", re.DOTALL)


class QualifiedNames(dict[str, QualifiedName]):
    """The name of each id. It is filled by the reader, and indexed when it is first searched."""

    @cached_property
    def by_last_step(self) -> dict[str, list[str]]:
        found: dict[str, list[str]] = {}
        for identity, name in self.items():
            for word in set(name[-1]) if name else ():
                found.setdefault(word, []).append(identity)
        return found


def ids_named(names: Mapping[str, QualifiedName], text: str) -> list[str]:
    """Return the ids whose qualified name is this text, or else ends with it."""
    steps = [re.sub(r"\\(.)", r"\1", quoted) or plain for quoted, plain in _STEP.findall(text)] if names else []
    indexed = names if isinstance(names, QualifiedNames) else QualifiedNames(names)
    found = [
        identity
        for identity in (indexed.by_last_step.get(steps[-1], ()) if steps else ())
        if len(steps) <= len(names[identity])
        and all(step in own for step, own in zip(reversed(steps), reversed(names[identity]), strict=False))
    ]
    return [identity for identity in found if len(names[identity]) == len(steps)] or found
