"""Read one statement up to its body: prefixes, a kind, names, relations, ends and a value."""

from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference
from xmi2rel.readers.sysml2.tokens import END, Tokens, is_name, unquoted


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_PREFIXES = _words(
    "public private protected abstract variation variant ref in out inout end derived constant readonly individual "
    "snapshot timeslice standard library then assert not require assume return nonunique ordered composite portion"
)
_KINDS = _words(
    "package part attribute item port connection interface flow stream binding allocation occurrence enum metadata "
    "requirement constraint action subject actor stakeholder"
)
# These say nothing of structure, and are passed over with their bodies.
BEHAVIOUR = _words(
    "state transition calc analysis verification use case view viewpoint rendering render concern exhibit include "
    "event succession first message filter expose frame objective verify entry exit do accept send assign if else "
    "while loop for until merge decide join fork terminate interaction"
)
_COMMENTS = _words("doc comment rep language locale")
_SHORT_LINES = {"connect": "connection", "bind": "binding", "allocate": "allocation"}
_RELATIONS = {":": "types", ":>": "subsets", "specializes": "subsets", "subsets": "subsets", ":>>": "redefines"}
_RELATIONS |= {"redefines": "redefines", "::>": "references", "references": "references", "=>": "", "crosses": ""}
_STARTS = _KINDS | BEHAVIOUR | _COMMENTS | _words("import alias perform satisfy dependency") | _SHORT_LINES.keys()
_RESERVED = _STARTS | _PREFIXES | _RELATIONS.keys() | _words("def defined default of from to by about")
_STOPS = _words("; { }") | {END}


class UnexpectedError(Exception):
    """A token cannot stand where it does. The argument says what could."""


class Statements:
    """A cursor on a file's tokens."""

    def __init__(self, tokens: Tokens) -> None:
        self.texts, self.place = tokens.texts, 0

    def take(self, *words: str) -> bool:
        """Step over the next token if it is one of these, and return whether it was."""
        while self.texts[self.place][:2] == "/*":
            self.place += 1
        is_there = self.texts[self.place] in words
        self.place += is_there
        return is_there

    def starts_statement(self) -> bool:
        """Return whether a statement may start at the next token."""
        return self.texts[self.place] in _STARTS

    def read(self, element: Element) -> None:
        """Fill in an element, and stop before its `;` or its body. Raise `UnexpectedError` for bad syntax."""
        self._prefixes(element)
        word = self.texts[self.place]
        if word in _STARTS:
            self.place += 1
            element.kind = _SHORT_LINES.get(word, "flow" if word == "stream" else word)
        elif word == "@":
            self.place += 1
            element.kind = "metadata"
        if word in _COMMENTS:
            self._comment(element)
        elif word in BEHAVIOUR:
            self._behaviour(element)
        elif word in _SHORT_LINES:
            self._ends(element)
        elif word in ("import", "alias", "dependency"):
            {"import": self._import, "alias": self._alias, "dependency": self._dependency}[word](element)
        else:
            self._usage(element, word)

    def _prefixes(self, element: Element) -> None:
        texts, found = self.texts, []
        while (word := texts[self.place]) in _PREFIXES or word in ("#", "["):
            if word == "[":
                self._bracketed()
                continue
            self.place += 1
            if word == "#":
                element.annotations += (self._reference(),)
            else:
                found.append(word)
        if found:
            element.prefixes = frozenset(found)

    def _usage(self, element: Element, word: str) -> None:
        if word == "flow":
            self.take("connection")
        element.is_definition = self.take("def")
        is_short = word in ("perform", "satisfy") and not self.take("action", "requirement")
        if is_short or (not element.kind and element.prefixes & {"variant", "require", "assume"} and self._is_name()):
            element.references = (self._reference(),)
        elif element.kind in ("flow", "interface") and self._is_at_ends():
            self._ends(element)
        else:
            self._names(element)
        self._relations(element)
        if element.kind == "metadata" and not element.is_definition and not element.types:
            element.types, element.name = (((element.name,),),), ""
        self._tail(element)

    def _tail(self, element: Element) -> None:
        if self.take("of"):
            self._payload(element)
        if self.take("connect", "bind", "allocate", "from"):
            self._ends(element)
        elif self.take("by", "about"):
            element.ends = self._references()
        elif element.kind == "action" or "end" in element.prefixes:
            self._expression()

    def _is_name(self) -> bool:
        return is_name(self.texts[self.place]) and self.texts[self.place] not in _RESERVED

    def _name(self) -> str:
        if not is_name(token := self.texts[self.place]):
            raise UnexpectedError("a name")
        self.place += 1
        return unquoted(token)

    def _names(self, element: Element) -> None:
        if self.take("<") or (
            self.texts[self.place] == "id" and self.texts[self.place + 1][:1] == "'" and self.take("id")
        ):
            element.short_name = self._name()
            self.take(">")
        # After a kind, a word that is reserved elsewhere can only be meant as the name.
        is_word = element.kind and self.texts[self.place] in _RESERVED and self.texts[self.place + 1] in (":", ";", "=")
        if self._is_name() or (is_word and is_name(self.texts[self.place])):
            reference = self._reference()
            if reference[1:] or reference[0][1:]:
                setattr(element, "types" if element.kind == "metadata" else "references", (reference,))
            else:
                element.name = reference[0][0]

    def _relations(self, element: Element) -> None:
        texts = self.texts
        while True:
            word = texts[self.place]
            if word in _RELATIONS or (word in ("defined", "typed") and texts[self.place + 1] == "by"):
                self.place += 1 if word in _RELATIONS else 2
                element.is_conjugated |= self.take("~")
                found = self._references()
                if relation := _RELATIONS.get(word, "types"):
                    setattr(element, relation, getattr(element, relation) + found)
            elif word == "[":
                element.multiplicity = self._bracketed()
            elif word in ("ordered", "nonunique") or word[:2] == "/*":
                self.place += 1
            elif self.take("=", ":=", "default"):
                self.take("=", ":=")
                if not (value := self._expression()):
                    raise UnexpectedError("a value")
                element.value = value
            else:
                return

    def _reference(self) -> Reference:
        steps, texts = [[self._name()]], self.texts
        while texts[self.place] in ("::", ".") and is_name(texts[self.place + 1]):
            self.place += 1
            if texts[self.place - 1] == ".":
                steps.append([])
            steps[-1].append(self._name())
        return tuple(map(tuple, steps))

    def _references(self) -> tuple[Reference, ...]:
        found = [self._reference()]
        while self.take(","):
            self.take("~")
            found.append(self._reference())
        return tuple(found)

    def _bracketed(self) -> Expression:
        start, depth = self.place, 0
        while (word := self.texts[self.place]) not in _STOPS:
            self.place += 1
            if not (depth := depth + (word == "[") - (word == "]")):
                return tuple(self.texts[start + 1 : self.place - 1])
        raise UnexpectedError("']'")

    def _expression(self) -> Expression:
        """It ends where the statement does. Braces after `->name` or `.?` are a part of it."""
        texts, start = self.texts, self.place
        while True:
            word = texts[self.place]
            if word == "{" and (texts[self.place - 2] == "->" or texts[self.place - 1] in ("?", ".", "(", ",")):
                self.skip_body()
            elif word in _STOPS or (
                word in _KINDS and texts[self.place - 1] not in (".", "::", "end") and is_name(texts[self.place + 1])
            ):
                return tuple(text for text in texts[start : self.place] if text[:2] != "/*")
            else:
                self.place += 1

    def skip_body(self) -> bool:
        """Step over balanced braces, and return whether they were closed."""
        texts, depth = self.texts, 0
        while word := texts[self.place]:
            self.place += 1
            if not (depth := depth + (word == "{") - (word == "}")):
                return True
        return False

    def _is_at_ends(self) -> bool:
        """Tell `flow a.x to b.y` from `flow f : F from a.x to b.y`."""
        place = self.place
        while (word := self.texts[place]) not in _STOPS and word not in ("from", "connect", "to"):
            place += 1
        return word == "to" and self.texts[self.place] != "of"

    def _ends(self, element: Element) -> None:
        if self.take("("):
            ends = [self._end()]
            while self.take(","):
                ends.append(self._end())
            closing = [")"]
        else:
            ends, closing = [self._end()], ["to", "="]
        if not self.take(*closing):
            raise UnexpectedError(f"'{closing[0]}'")
        ends += [self._end()] if closing[1:] else []
        element.end_names, element.ends = zip(*ends, strict=True)

    def _end(self) -> tuple[str, Reference]:
        self.take()
        if self.texts[self.place] == "[":
            self._bracketed()
        name, reference = "", self._reference()
        if self.take("::>", "references", ":>"):
            name, reference = reference[-1][-1], self._reference()
        if self.texts[self.place] == "[":
            self._bracketed()
        return name, reference

    def _payload(self, element: Element) -> None:
        start = self.place
        while self.texts[self.place] not in _STOPS and self.texts[self.place] != "from":
            self.place += 1
        element.payload = next(
            (unquoted(word) for word in reversed(self.texts[start : self.place]) if is_name(word)), ""
        )

    def _import(self, element: Element) -> None:
        self.take("all")
        element.references = (self._reference(),)
        element.text = "".join(word for word in self._expression()[:4] if word in ("*", "**"))

    def _alias(self, element: Element) -> None:
        self._names(element)
        if self.take("as"):
            element.references, element.name = element.references or (((element.name,),),), self._name()
        elif self.take("for"):
            element.references = (self._reference(),)
        else:
            raise UnexpectedError("'for'")

    def _dependency(self, element: Element) -> None:
        if self.texts[self.place + 1] == "from" or self.texts[self.place] == "<":
            self._names(element)
        self.take("from")
        clients = self._references()
        if not self.take("to"):
            raise UnexpectedError("'to'")
        element.ends = clients + self._references()

    def _comment(self, element: Element) -> None:
        while (word := self.texts[self.place]) not in _STOPS and word[:2] != "/*":
            self.place += 1
        if word[:2] != "/*":
            raise UnexpectedError("a comment in /* */")
        self.place += 1
        element.text, element.kind = word[2:-2], "doc" if element.kind == "doc" else "comment"

    def _behaviour(self, element: Element) -> None:
        """Only a succession flow and a message have ends that may be parts."""
        if self.take("flow") or element.kind == "message":
            element.kind = "flow" if element.kind == "succession" else element.kind
            self._usage(element, "flow")
            return
        self.take("case")
        element.is_definition = self.take("def")
        element.name = unquoted(self.texts[self.place]) if self._is_name() else ""
        while (word := self.texts[self.place]) not in _STOPS:
            if word in ("part", "connect", "port") and self.texts[self.place - 1] not in ("ref", "in", "out", "."):
                raise UnexpectedError("';'")
            self.place += 1
