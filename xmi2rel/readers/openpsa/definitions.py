"""What the files define, and which definition a name means from where."""

from dataclasses import dataclass, field

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError, refuse
from xmi2rel.readers.io.xml import Element, local_name
from xmi2rel.readers.openpsa.documents import Documents

EVENT_KINDS = ("gate", "basic-event", "house-event")
_OF_EVENT_TREES = ("initiating-event", "event-tree", "rule")
_KINDS = {f"define-{kind}": kind for kind in (*EVENT_KINDS, "parameter", "CCF-group", *_OF_EVENT_TREES)}
_IN_EVENT_TREE = {f"define-{kind}": kind for kind in ("functional-event", "sequence", "branch")}
_REMARKS = ("label", "attributes")
_NOT_SUPPORTED = {
    "substitution": "Write its effect into the gates",
    "alignment": "Set the house events for one phase, and remove it",
    "include": "Write <xi:include href=…>, in the namespace http://www.w3.org/2001/XInclude",
    "extern": "Give its value as a parameter",
}


@dataclass(slots=True, eq=False)
class Definition:
    """A named gate, event, parameter, CCF group or part of an event tree."""

    kind: str
    name: str
    path: str
    # The path of what contains it, with a final dot.
    scope: str
    element: Element
    # Its place among those of its kind.
    place: int
    body: list[Element] = field(default_factory=list)
    label: str = ""
    members: list["Definition"] = field(default_factory=list)
    is_used: bool = False

    @property
    def bare_name(self) -> str:
        return self.path.removeprefix(self.scope)


class Definitions:
    """All definitions of a model's files, by kind and by name."""

    def __init__(self, documents: Documents) -> None:
        self.source = documents.source
        self.of_kind: dict[str, list[Definition]] = {kind: [] for kind in (_KINDS | _IN_EVENT_TREE).values()}
        # By public name and by path. The three kinds of event share their names.
        events: dict[str, Definition] = {}
        self._names = {kind: events if kind in EVENT_KINDS else {} for kind in self.of_kind}
        for root in documents.roots.values():
            self._collect(root)

    def error(self, code: Code, message: str, element: Element) -> InputError:
        """Return an error at an element's line."""
        return refuse(code, message, self.source(element), element.get("name"))

    def unknown(self, element: Element, expected: str) -> InputError:
        """Return the error for an element that is not supported in this place."""
        tag = local_name(element.tag) if isinstance(element.tag, str) else "&entity;"
        for word, remedy in _NOT_SUPPORTED.items():
            if word in tag:
                return self.error(Code.NOT_SOLVABLE, f"<{tag}> is not supported. {remedy}.", element)
        message = f"<{tag}> is not supported as {expected}. Correct it or remove it."
        return self.error(Code.NOT_SOLVABLE, message, element)

    def has(self, kind: str, path: str) -> bool:
        """Return whether something of this kind has this path."""
        return path in self._names[kind]

    def find(self, reference: Element, kind: str, scope: str, attribute: str = "name") -> Definition:
        """Return the definition that a name means: in its own container first, then among public names and paths."""
        name = reference.get(attribute, "").strip()
        names = self._names["gate" if kind == "event" else kind]
        for key in (scope + name, name):
            found = names.get(key)
            if found is not None and kind in (found.kind, "event"):
                found.is_used = True
                return found
        other = names.get(scope + name) or names.get(name)
        near = other or next(
            (definition for definition in names.values() if definition.path.endswith(f".{name}")), None
        )
        remedy = (
            f"Is the {near.kind} {near.path} meant?"
            if near
            else "Give the file that defines it too, or correct the name."
        )
        raise self.error(Code.BAD_TREE, f"the {kind} '{name}' is not defined. {remedy}", reference)

    def _collect(self, root: Element) -> None:
        waiting = [(iter(root), "", False)]
        while waiting:
            children, scope, private = waiting[-1]
            for element in children:
                tag = str(element.tag)
                if tag in _KINDS:
                    self._define(_KINDS[tag], element, scope, private)
                elif tag in ("define-fault-tree", "define-component", "model-data"):
                    inner = scope if tag == "model-data" else f"{scope}{self._name(element)}."
                    waiting.append((iter(element), inner, self._is_private(element, private)))
                    break
                elif tag not in _REMARKS:
                    raise self.unknown(element, "a definition")
            else:
                waiting.pop()

    def _define(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        name, private = self._name(element), self._is_private(element, private)
        path, listed = scope + name, self.of_kind[kind]
        new = Definition(kind, path if private else name, path, scope, element, len(listed))
        listed.append(new)
        for key in (new.name, path):
            if (first := self._names[kind].setdefault(key, new)) is not new:
                file, line = self.source(first.element)
                where = f"line {line}" if file == self.source(element).file else f"line {line} of {file}"
                message = f"{key} is already defined on {where}. Rename or remove one of them."
                raise self.error(Code.BAD_TREE, message, element)
        for child in element:
            tag = child.tag
            if tag == "label":
                new.label = " ".join((child.text or "").split())
            elif tag == "members" and kind == "CCF-group":
                new.members += (self._member(member, scope, private) for member in child)
            elif tag in _IN_EVENT_TREE and kind == "event-tree":
                self._define(_IN_EVENT_TREE[str(tag)], child, f"{name}.", private=True)
            elif tag != "attributes":
                new.body.append(child)
        if kind == "functional-event" and new.body:
            raise self.unknown(new.body[0], "a part of a functional event")
        return new

    def _member(self, element: Element, scope: str, private: bool) -> Definition:
        if element.tag != "basic-event" or len(element):
            raise self.unknown(element, "a member of a common-cause group")
        return self._define("basic-event", element, scope, private)

    def _name(self, element: Element) -> str:
        name = element.get("name", "").strip()
        if not name or "." in name:
            raise self.error(Code.BAD_TREE, f"<{element.tag!s}> needs a name, with no dot in it.", element)
        return name

    def _is_private(self, element: Element, inherited: bool) -> bool:
        role = element.get("role")
        if role is None:
            return inherited
        if role.strip() not in ("private", "public"):
            raise self.error(Code.BAD_TREE, f"'{role}' is no role. Write public or private.", element)
        return role.strip() == "private"
