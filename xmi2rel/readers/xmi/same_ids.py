"""Keep apart the elements of different files that have the same id."""

from collections.abc import Callable
from pathlib import Path

from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.uml.syntax import TEXT_FEATURES

# An id this long was made by a tool to be unique, so it is the same element even if its file has been renamed.
_UNIQUE_LENGTH = 20


def separate_ids(files: dict[Path, list[Element]], locate: Callable[[str, Path], Path | None]) -> bool:
    """Rewrite ids and references so that each href leads into the file that it names. Return whether any changed.

    `files` has the roots of each file, the model's own first. `locate` finds the file that an href in a file names.
    """
    hrefs = {file: [e for root in roots for e in root.iterfind(".//*[@href]")] for file, roots in files.items()}
    taken: set[str] = set()
    ids: dict[Path | None, dict[str, str]] = {}
    for place, (file, roots) in enumerate(files.items()):
        own = {key for root in roots for key in _ids(root)}
        # Cameo's projects repeat elements of the projects that they use.
        repeated = {} if file.suffix.lower() == ".mdzip" else {key: f"{key}@{place}" for key in own & taken}
        ids[file] = {key: repeated.get(key, key) for key in own}
        taken |= own
        for root in roots if repeated else ():
            _rename(root, repeated)
    changed = any(key != new for names in ids.values() for key, new in names.items())
    for file, elements in hrefs.items():
        targets: dict[str, Path | None] = {"": file}
        for element in elements:
            name, _, key = element.get("href", "").rpartition("#")
            if key not in taken:
                continue
            if name not in targets:
                targets[name] = locate(name, file)
            new = ids.get(targets[name], {}).get(key) or (key if len(key) >= _UNIQUE_LENGTH else f"{key}@absent")
            if new != key:
                element.set("href", f"{name}#{new}")
                changed = True
    return changed


def _ids(root: Element) -> list[str]:
    return [text for element in root.iter("*") for name, text in element.items() if name.endswith("}id")]


def _rename(root: Element, new: dict[str, str]) -> None:
    for element in root.iter("*"):
        for name, text in element.items():
            if name not in TEXT_FEATURES and not new.keys().isdisjoint(keys := text.split()) and not recognise(name):
                element.set(name, " ".join(new.get(key, key) for key in keys))
