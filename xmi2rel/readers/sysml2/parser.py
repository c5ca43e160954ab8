"""A file's statements as a tree of elements. After a syntax error, reading goes on at the next statement."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.readers.sysml2.statements import BEHAVIOUR, Statements, UnexpectedError
from xmi2rel.readers.sysml2.syntax import Element, Fault
from xmi2rel.readers.sysml2.tokens import END, Tokens

MOST_DEPTH = 1010
_SKIPPED = BEHAVIOUR - {"message"}


def parse(text: str, file: str) -> Element:
    """Return the file as an element whose members are its top statements."""
    tokens = Tokens(text, file)
    cursor, root = Statements(tokens), Element(tokens, 0, None, "package")
    owners = [root]
    while not cursor.take(END):
        if cursor.take("}"):
            if owners[1:]:
                owners.pop()
            else:
                _fault(root, cursor.place - 1, "this '}' closes nothing", is_grave=True)
        elif not cursor.take(";") and (opened := _statement(cursor, owners[-1])):
            owners.append(opened)
            if len(owners) > MOST_DEPTH:
                message = "statements are nested more than 1,000 deep, the limit. Give the inner parts definitions."
                raise refuse(Code.LIMIT, message, opened.source)
    last = next(place for place in range(len(tokens.texts) - 1, -1, -1) if tokens.texts[place] or not place)
    if tokens.texts[last][:2] == "/*" and not tokens.texts[last][2:].endswith("*/"):
        _fault(root, last, "this comment is never closed", is_grave=True)
    elif owners[1:]:
        _fault(root, owners[-1].place, "the '{' of this statement is never closed", is_grave=True)
    return root


def _statement(cursor: Statements, owner: Element) -> Element | None:
    """Read a statement into its owner, and return it if a body follows."""
    element = Element(owner.tokens, cursor.place, owner)
    try:
        cursor.read(element)
        if element.kind not in ("doc", "comment") and not cursor.take(";") and cursor.texts[cursor.place] != "{":
            raise UnexpectedError("';' or '{'")
    except UnexpectedError as error:
        found = cursor.texts[cursor.place][:30]
        is_harmless = element.kind in BEHAVIOUR or element.kind in ("action", "comment", "doc", "constraint")
        message = f"expected {error}, but found {repr(found) if found else 'the end of the file'}"
        _fault(element if is_harmless else owner, cursor.place, message)
        _recover(cursor, element)
    if element.kind == "import":
        owner.imports += (element,)
    elif element.kind == "doc":
        owner.text = (
            owner.text or " ".join(line.strip().lstrip("*").strip() for line in element.text.splitlines()).strip()
        )
    elif element.kind != "comment":
        owner.members.append(element)
    if cursor.texts[cursor.place] != "{" or (cursor.texts[cursor.place - 1] == ";" and cursor.place > element.place):
        return None
    if element.kind not in _SKIPPED and element.kind != "constraint":
        cursor.place += 1
        return element
    start = cursor.place
    if not cursor.skip_body():
        _fault(owner.path()[0], start, "this '{' is never closed", is_grave=True)
    element.value = tuple(
        word for word in cursor.texts[start + 1 : cursor.place - 1] if word[:2] != "/*" and word != "doc"
    )
    return None


def _recover(cursor: Statements, element: Element) -> None:
    cursor.place += cursor.place == element.place and cursor.texts[cursor.place] != "{"
    while cursor.texts[cursor.place] not in (";", "{", "}", END) and not cursor.starts_statement():
        cursor.place += 1


def _fault(element: Element, place: int, message: str, *, is_grave: bool = False) -> None:
    if len(element.faults) < 20 or is_grave:
        tokens = element.tokens
        element.faults += (Fault(f"column {tokens.column(place)}: {message}", tokens.source(place), is_grave),)
