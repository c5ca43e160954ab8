"""A project's files as one tree, and the references within it and into its libraries."""

from collections.abc import Iterable
from pathlib import Path
from typing import cast
from urllib.parse import unquote

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, Source, refuse
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.readers.capella.index import Index
from xmi2rel.readers.capella.locate import locate, model_of
from xmi2rel.readers.capella.notes import Notes
from xmi2rel.readers.io.xml import Element, graft, line_of, local_name, parse_file
from xmi2rel.readers.registry import CAPELLA

XSI_TYPE = "{http://www.w3.org/2001/XMLSchema-instance}type"


def class_of(element: Element) -> str:
    """Return the class without its package. The root of a file has it as its tag."""
    written = element.get(XSI_TYPE)
    return written.rpartition(":")[2] if written else local_name(str(element.tag))


def name_of(element: Element) -> str:
    """Return the element's name without surrounding spaces."""
    return element.get("name", "").strip()


def label_of(element: Element) -> str:
    """Return what to call an element in a message."""
    return name_of(element) or element.get("ReqIFName") or f"{class_of(element)} {element.get('id', '')}"


class Files:
    """Fragments are read at once. A library is read when a reference first leads into it."""

    def __init__(self, root: Element, path: Path, notes: Notes) -> None:
        self.root = root
        self.notes = notes
        self.others: list[str] = []
        self._main = str(path)
        self._tops: dict[Element, str] = {}
        self._indexes: dict[str, Index] = {}
        self._by_real_path: dict[Path, Index] = {}
        self._followed: dict[tuple[str, str], Index | None] = {}
        self._index = self._add(root, path)

    def file_of(self, element: Element) -> str:
        """Return the file in which an element is written."""
        if not self.others:
            return self._main
        current: Element | None = element
        while current is not None and current not in self._tops:
            current = current.getparent()
        return self._main if current is None else self._tops[current]

    def source(self, element: Element) -> Source:
        """Return an element's file and line."""
        return Source(self.file_of(element) if self.others else self._main, line_of(element))

    def note(self, code: Code, reason: str, element: Element) -> None:
        """Count an element under a reason for skipping or assuming something."""
        self.notes.add(code, reason, label_of(element), lambda: self.source(element))

    def leave_out(
        self,
        kind: str,
        element: Element,
        reason: str,
        code: Code,
        effect: Effect = "too high",
        *,
        name: str = "",
        about: str = "",
        ends: tuple[tuple[str, ...], ...] = (),
        lost: bool = False,
    ) -> None:
        """List an element as unused. The settings can accept it by `about`, which is else its own name."""
        names = (about or label_of(element), element.get("id", ""))
        item = LeftOut(kind, name or label_of(element), self.source(element), reason, effect, code, ends, lost, names)
        self.notes.left_out[item] = None

    def peek(self, element: Element, attribute: str) -> list[Element]:
        """Return what an attribute refers to in the files that are open, and say nothing of the rest."""
        tokens = [token.partition("#") for token in element.get(attribute, "").split() if "#" in token]
        indexes = dict.fromkeys(self._indexes.values()) if tokens else ()
        found = (index.get(identity) for _, _, identity in tokens for index in indexes)
        return [target for target in found if target is not None]

    def reach(self, element: Element, attribute: str) -> list[Element]:
        """Return what an attribute refers to, opening libraries. The caller accounts for what is not there."""
        found, home = [], self.file_of(element)
        for file, mark, identity in (token.partition("#") for token in element.get(attribute, "").split()):
            if mark and (not file or (file, home) in self._followed or locate(file, Path(home))):
                index = self._follow(file, home) if file else self._indexes[home]
                found.append(index.get(identity) if index else None)
        return [target for target in found if target is not None]

    def with_own_ids(self, elements: Iterable[Element]) -> list[Element]:
        """Return the elements, and list those without an id or with that of a later one, which references lead to."""
        given = dict.fromkeys(elements)
        last = {element.get("id"): element for element in given if element.get("id")}
        for element in given:
            if last.get(element.get("id")) is not element:
                reason = "These elements have no id of their own, and are not read. Repair the model in Capella."
                self.leave_out("element", element, reason, Code.UNRESOLVED)
        return list(last.values())

    def list_missing_libraries(self) -> None:
        """List the libraries that the project names, but that are not there and that nothing read has needed."""
        missed = {written for (written, _), index in self._followed.items() if index is None}
        for reference in self.root.iterfind("ownedExtensions/ownedReferences"):
            written = reference.get("library", "").rpartition(" ")[2].partition("#")[0]
            if written and written not in missed and locate(written, Path(self._main)) is None:
                reason = "These libraries are missing, but nothing that is read refers to them."
                self.leave_out("file", reference, reason, Code.UNRESOLVED, "none", name=unquote(written))

    def target(self, element: Element, attribute: str, needed: bool = True) -> Element | None:
        """Return the first element that an attribute refers to, or None."""
        written = element.get(attribute)
        if not written:
            return None
        if not self.others and written[0] == "#" and (known := self._index.get(written[1:])) is not None:
            return known
        found = self.targets(element, attribute, needed)
        return found[0] if found else None

    def targets(self, element: Element, attribute: str, needed: bool = True) -> list[Element]:
        """Return the elements that an attribute refers to. A missing file is an error if it is `needed`."""
        written = element.get(attribute)
        if not written:
            return []
        found, home = [], self.file_of(element)
        for token in written.split():
            file, mark, identity = token.partition("#")
            if not mark:
                continue
            index = self._follow(file, home) if file else self._indexes[home]
            if index is None and needed:
                raise self._missing(file, element)
            target = index.get(identity) if index else None
            if index is None:
                reason = "These libraries are missing. Put each library's folder beside the project's."
                self.leave_out("file", self.root, reason, Code.UNRESOLVED, name=unquote(file), lost=True)
            elif target is None:
                reason = "These references lead to nothing in the files read. Repair the model in Capella."
                name, lost = f"{attribute} of {label_of(element)}", attribute in ("abstractType", "super")
                self.leave_out("reference", element, reason, Code.UNRESOLVED, name=name, lost=lost)
            else:
                found.append(target)
        return found

    def _add(self, root: Element, path: Path) -> Index:
        self._tops[root] = str(path)
        paths = [path, *self._splice(root, path)]
        index = Index(root)
        for each in paths:
            self._indexes[str(each)] = self._by_real_path[each.resolve()] = index
        return index

    def _splice(self, root: Element, path: Path) -> list[Path]:
        """Put each fragment, and each fragment of one, in the place of its stub."""
        seen = {path.resolve()}
        spliced = []
        waiting = _stubs(root)
        while waiting:
            stub = waiting.pop(0)
            written = stub.get("href", "").partition("#")[0]
            file = locate(written, Path(self.file_of(stub)))
            if file is None:
                raise self._missing(written, stub)
            if file.resolve() in seen:
                message = f"The fragment {file.name} is included more than once, or in itself. Repair it in Capella."
                raise refuse(Code.MALFORMED, message, self.source(stub))
            seen.add(file.resolve())
            top = stub
            # A stub has no id. What has one was spliced by an earlier reading of this tree.
            if stub.get("id") is None:
                top = self._replace(stub, file)
                waiting += _stubs(top)
            self._tops[top] = str(file)
            self.others.append(str(file))
            spliced.append(file)
        return spliced

    def _replace(self, stub: Element, file: Path) -> Element:
        top = parse_file(file)
        href = stub.get("href", "")
        if top.get("id") != href.partition("#")[2]:
            message = f"{file.name} is not the fragment that is referred to. Use files of one revision."
            raise refuse(Code.MISSING_FILE, message, self.source(stub))
        top.set(XSI_TYPE, class_of(top))
        top.set("href", href)
        top.tag = stub.tag
        graft(stub, top)
        return top

    def _follow(self, written: str, home: str) -> Index | None:
        if (written, home) not in self._followed:
            file = locate(written, Path(home))
            self._followed[written, home] = None if file is None else self._open(file)
        return self._followed[written, home]

    def _open(self, file: Path) -> Index | None:
        if file.resolve() not in self._by_real_path:
            main = model_of(file) if file.suffix.lower() in CAPELLA.fragments else file
            if main is not None and main.resolve() not in self._by_real_path:
                self.others.append(str(main))
                self._add(parse_file(main), main)
        return self._by_real_path.get(file.resolve())

    def _missing(self, written: str, element: Element) -> InputError:
        message = (
            f"{label_of(element).strip()} needs '{unquote(written)}', which is not a model file on this "
            "computer. Copy the whole project folder, with each library's folder beside it."
        )
        return refuse(Code.MISSING_FILE, message, self.source(element))


def _stubs(top: Element) -> list[Element]:
    # A reference may be written as a child with an href too, but only containment is named "owned...".
    found = [href.getparent() for href in cast("list[Element]", top.xpath("descendant::*/@href"))]
    return [stub for stub in found if stub is not None and str(stub.tag).startswith("owned")]
