"""The files of one model as XML trees, with their XIncludes carried out. Only local files are read."""

import os
import re
from copy import deepcopy
from pathlib import Path
from urllib.parse import unquote

from lxml import etree

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.readers.io.xml import Element, line_of, local_name, parse_file

INCLUDES = tuple(f"{{http://www.w3.org/{year}/XInclude}}include" for year in (2001, 2003))
_BASE = "{http://www.w3.org/XML/1998/namespace}base"
# A scheme, or another machine's share. One letter before the colon is a drive.
_NOT_LOCAL = re.compile(r"[a-z][a-z0-9+.-]+:|[/\\]{2}", re.IGNORECASE)
_MOST_ELEMENTS, _DEEPEST = 2_000_000, 40


def included_file(include: Element, file: Path) -> Path | None:
    """Return the local file that an include in `file` names, or None if it names none."""
    href = unquote(include.get("href", "").strip())
    if not href or "\0" in href or _NOT_LOCAL.match(href):
        return None
    return Path(os.path.normpath(file.parent / href.replace("\\", "/")))


class Documents:
    """`roots` has the root of each given file that no other includes in full. `files` has all that were read."""

    def __init__(self, given: dict[Path, Element]) -> None:
        self.files = {path.resolve(): path for path in given}
        self._file_of = {root: str(path) for path, root in given.items()}
        # An element that has moved, or whose document has changed, cannot tell its own place.
        self._sources: dict[Element, Source] = {}
        self._expanded: dict[Path, Element] = {}
        self._whole: set[Path] = set()
        for path, root in given.items():
            self._expand(root, (path,))
        self.roots = {path: root for path, root in given.items() if path.resolve() not in self._whole}

    def source(self, element: Element) -> Source:
        """Return the file and line where an element was written."""
        return self._sources.get(element) or Source(self._file_of[element.getroottree().getroot()], line_of(element))

    def _expand(self, root: Element, chain: tuple[Path, ...]) -> None:
        includes = [each for each in root.iter(*INCLUDES) if next(each.iterancestors(*INCLUDES), None) is None]
        if includes:
            self._sources.update({element: self.source(element) for element in root.iter("*")})
        for include in includes:
            parent = include.getparent()
            if parent is None:
                raise self._error("an include cannot be the root. Put it inside <opsa-mef>.", include)
            for element in self._selected(include, self._root_for(include, chain), chain[-1]):
                include.addprevious(self._copy(element, include))
            parent.remove(include)
        if str(root.tag).startswith("{"):
            for element in root.iter("{*}*"):
                element.tag = local_name(str(element.tag))

    def _root_for(self, include: Element, chain: tuple[Path, ...]) -> Element:
        path, href = included_file(include, chain[-1]), include.get("href", "")
        if path is None:
            raise self._error(
                f"'{href}' is no local file, and nothing is fetched. Include a copy by its path.", include
            )
        if include.get("parse", "xml") != "xml" or any(each.get(_BASE) for each in (include, *include.iterancestors())):
            raise self._error('an include with parse="text" or xml:base is not supported. Remove that.', include)
        if not os.path.isfile(path):  # noqa: PTH113 (a Path raises an error for a name that is too long)
            message = f"includes {href}, and there is no such file. Correct the path."
            raise refuse(Code.MISSING_FILE, message, self.source(include))
        key = path.resolve()
        if key in (outer.resolve() for outer in chain):
            cycle = " → ".join(file.name for file in (*chain, path))
            raise self._error(f"the includes {cycle} form a cycle. Remove one of them.", include)
        if len(chain) > _DEEPEST:
            message = f"includes are nested more than {_DEEPEST} deep, the limit. Include the files directly."
            raise refuse(Code.LIMIT, message, self.source(include))
        if key not in self._expanded:
            root = self._expanded[key] = parse_file(path)
            self._file_of[root] = str(self.files.setdefault(key, path))
            self._expand(root, (*chain, path))
        return self._expanded[key]

    def _selected(self, include: Element, root: Element, file: Path) -> list[Element]:
        pointer = include.get("xpointer", "").strip()
        found = _pointed_at(root, pointer) if pointer else [root]
        if not found:
            message = f"'{pointer}' selects no elements of {include.get('href')}. Write xpointer(/opsa-mef/*) for all."
            raise self._error(message, include)
        if found in ([root], list(root)) and (path := included_file(include, file)):
            self._whole.add(path.resolve())
        return list(root) if found == [root] and root.tag == "opsa-mef" else found

    def _copy(self, element: Element, include: Element) -> Element:
        copy = deepcopy(element)
        self._sources.update(zip(copy.iter("*"), map(self.source, element.iter("*")), strict=True))
        if len(self._sources) > _MOST_ELEMENTS:
            message = (
                f"the includes hold more than {_MOST_ELEMENTS:,} elements, the limit. Give the files side by side."
            )
            raise refuse(Code.LIMIT, message, self.source(include))
        return copy

    def _error(self, message: str, include: Element) -> InputError:
        return refuse(Code.BAD_INCLUDE, message, self.source(include))


def _pointed_at(root: Element, pointer: str) -> list[Element]:
    """Return the elements that xpointer(PATH) or element(/1/2) selects, or none for any other pointer."""
    if steps := re.fullmatch(r"element\(((?:/[0-9]+)+)\)", pointer):
        pointer = "xpointer({})".format(re.sub(r"[0-9]+", r"*[\g<0>]", steps[1]))
    path = re.fullmatch(r"xpointer\((.*)\)", pointer, re.DOTALL)
    try:
        found = root.getroottree().xpath(path[1]) if path else None
    except etree.XPathError:
        return []
    return [each for each in found if isinstance(each, Element)] if isinstance(found, list) else []
