"""A file's statements as a tree of elements. After a syntax error, reading goes on at the next statement."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.readers.sysml2.cursor import STOPS, UnexpectedError
from xmi2rel.readers.sysml2.keywords import BEHAVIOUR, PREFIXES, STARTS, words
from xmi2rel.readers.sysml2.statements import Statements
from xmi2rel.readers.sysml2.syntax import Element, Fault
from xmi2rel.readers.sysml2.tokens import END, Tokens

# A system that is 1,000 deep may lie in some packages, and its innermost part may have attributes.
MOST_DEPTH = 1010
# Each two ends of a line are joined.
MOST_ENDS = 300
_SKIPPED = (BEHAVIOUR - {"message"}) | {"constraint"}
_HARMLESS = BEHAVIOUR | words("action comment doc constraint")
_RESUMES = STOPS | STARTS | PREFIXES | words("# @ :>> redefines")


def parse(text: str, file: str) -> Element:
    """Return the file as an element whose members are its top statements."""
    tokens = Tokens(text, file)
    cursor, root = Statements(tokens), Element(tokens, 0, None, "package")
    owners, texts = [root], tokens.texts
    while word := texts[cursor.place]:
        if word in (";", "}"):
            cursor.place += 1
            if word == "}" and len(owners) > 1:
                owners.pop()
            elif word == "}":
                _fault(root, cursor.place - 1, "this '}' closes nothing", is_grave=True)
            continue
        element = _statement(cursor, owners[-1])
        if element.redefines:
            _check_depth(len(element.redefines[0]), element)
        if len(element.ends) > MOST_ENDS and element.kind in ("connection", "interface", "allocation"):
            raise refuse(Code.LIMIT, "this line has more than 300 ends, the limit. Split it.", element.source)
        if texts[cursor.place] == "{" and _opens(cursor, element):
            owners.append(element)
            _check_depth(len(owners), element)
    _unclosed(root, owners[-1])
    return root


def _check_depth(depth: int, element: Element) -> None:
    if depth > MOST_DEPTH:
        message = "statements are nested more than 1,000 deep, the limit. Give the inner parts definitions."
        raise refuse(Code.LIMIT, message, element.source)


def _statement(cursor: Statements, owner: Element) -> Element:
    """Read a statement into its owner, up to its `;` or its body."""
    element = Element(owner.tokens, cursor.place, owner)
    try:
        cursor.read(element)
        if cursor.texts[cursor.place] not in (";", "{") and element.kind not in ("doc", "comment"):
            raise UnexpectedError("';' or '{'")
    except UnexpectedError as error:
        _recover(cursor, element, owner, str(error))
    if element.kind == "import":
        owner.imports += (element,)
    elif element.kind == "doc":
        lines = (line.strip().lstrip("*").strip() for line in element.text.splitlines())
        owner.text = owner.text or " ".join(lines).strip()
    elif element.kind != "comment":
        owner.members.append(element)
    return element


def _opens(cursor: Statements, element: Element) -> bool:
    """At a `{`, return whether the statements in it are to be read as the element's members."""
    start = cursor.place
    if element.kind in ("doc", "comment"):
        return False
    if element.kind not in _SKIPPED:
        cursor.place += 1
        return True
    if not cursor.skip_body():
        _fault(element.path()[0], start, "this '{' is never closed", is_grave=True)
    if element.kind == "constraint":
        element.value = tuple(word for word in cursor.texts[start + 1 : cursor.place - 1] if word != "doc")
    return False


def _recover(cursor: Statements, element: Element, owner: Element, expected: str) -> None:
    """Record an error with whatever may have lost by it, and go to where a statement can start."""
    texts, place = cursor.texts, cursor.place
    found = repr(texts[place][:30]) if texts[place] else "the end of the file"
    cursor.place += place == element.place and texts[place] != "{"
    while texts[cursor.place] not in _RESUMES:
        cursor.place += 1
    is_harmless = element.kind in _HARMLESS and "=" not in texts[place : cursor.place]
    is_used_elsewhere = element.kind == "part" and element.label and (element.is_definition or owner.kind == "package")
    losers = [element] if is_harmless or is_used_elsewhere else []
    losers += [] if is_harmless or (is_used_elsewhere and owner.kind == "package") else [owner]
    for loser in losers:
        _fault(loser, place, f"expected {expected}, but found {found}")


def _unclosed(root: Element, innermost: Element) -> None:
    texts = root.tokens.texts
    last = texts.index(END, max(len(texts) - 3, 0)) - 1
    if texts[last][:2] == "/*":
        _fault(root, last, "this comment is never closed", is_grave=True)
    elif '"' in texts:
        _fault(root, texts.index('"'), "this string, or one before it, is never closed", is_grave=True)
    elif innermost is not root:
        _fault(root, innermost.place, "the '{' of this statement is never closed", is_grave=True)


def _fault(element: Element, place: int, message: str, *, is_grave: bool = False) -> None:
    if len(element.faults) < 20 or (is_grave and not element.faults[-1].is_grave):
        tokens = element.tokens
        element.faults += (Fault(f"column {tokens.column(place)}: {message}", tokens.source(place), is_grave),)
