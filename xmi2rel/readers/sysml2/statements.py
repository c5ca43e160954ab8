"""Read one statement up to its body: prefixes, a kind, names, relations, ends and a value."""

from xmi2rel.readers.sysml2.cursor import STOPS, Cursor, UnexpectedError
from xmi2rel.readers.sysml2.keywords import (
    COMMENTS,
    KINDS,
    PREFIXES,
    REFERRING,
    RELATIONS,
    RESERVED,
    SHORT_LINES,
    STARTS,
    STEPS,
    STRUCTURE,
    words,
)
from xmi2rel.readers.sysml2.syntax import Element, Reference
from xmi2rel.readers.sysml2.tokens import is_name, unquoted

_KIND_OF = {word: word for word in STARTS} | SHORT_LINES | {"stream": "flow", "@": "metadata"}
_BEFORE_ENDS = {"connection": "connect", "interface": "connect", "binding": "bind", "allocation": "allocate"}
_BEFORE_ENDS |= {"flow": "from", "message": "from"}
_NOT_USAGES = COMMENTS | STEPS | frozenset(SHORT_LINES) | words("import alias dependency")
_BEFORE_A_REFERENCE = words("variant require assume assert then")


class Statements(Cursor):
    """A cursor that reads statements."""

    def read(self, element: Element) -> None:
        """Fill in an element, and stop before its `;` or its body. Raise `UnexpectedError` for bad syntax."""
        if (word := self.texts[self.place]) in PREFIXES or word == "#":
            self._prefixes(element)
            word = self.texts[self.place]
        if word == "{" and not element.prefixes.isdisjoint(("require", "assume", "assert")):
            element.kind = "constraint"
            return
        if word in _KIND_OF:
            self.place += 1
            element.kind = _KIND_OF[word]
        if word not in _NOT_USAGES:
            self._usage(element)
        elif word in COMMENTS:
            self._comment(element)
        elif word == "first":
            self._succession()
        elif word in STEPS:
            self.skip_step()
        elif word in SHORT_LINES:
            self._ends(element)
        else:
            {"import": self._import, "alias": self._alias, "dependency": self._dependency}[word](element)

    def _prefixes(self, element: Element) -> None:
        found = set(element.prefixes)
        while (word := self.texts[self.place]) in PREFIXES or word == "#":
            self.place += 1
            if word == "#":
                element.annotations += (self.reference(),)
            else:
                found.add(word)
            if word in ("end", "then"):
                self.bracketed()
        element.prefixes = frozenset(found)

    def _usage(self, element: Element) -> None:
        is_short = element.kind not in ("part", "attribute") and self._further_keywords(element)
        element.is_definition = self.take("def")
        if is_short and not element.is_definition:
            self._referred(element)
        elif element.kind in ("flow", "interface", "message") and self._is_at_ends():
            self._ends(element)
            return
        else:
            self._names(element)
        if self.texts[self.place] not in STOPS:
            self._relations(element)
        if element.kind == "metadata" and not element.is_definition and not element.types:
            element.types, element.name = (((element.name,),),), ""
        if self.texts[self.place] not in STOPS:
            self._tail(element)
        elif self.place == element.place:
            raise UnexpectedError("a statement")

    def _further_keywords(self, element: Element) -> bool:
        """Read the rest of a kind of several words. Return whether a reference stands in place of a name."""
        if element.kind in REFERRING and not self.take(*REFERRING[element.kind]):
            self._prefixes(element)
            return not self.take(*REFERRING[element.kind]) and not element.annotations
        if element.kind == "succession" and self.take("flow"):
            element.kind = "flow"
        if element.kind == "flow":
            self.take("connection")
        elif element.kind in ("use", "include", "analysis", "verification"):
            self.take("case")
        elif element.kind in ("subject", "actor", "stakeholder", "objective"):
            self._prefixes(element)
        is_bare = not (element.kind or element.annotations) and element.prefixes.isdisjoint(
            ("ref", "individual", "snapshot", "timeslice")
        )
        return is_bare and not element.prefixes.isdisjoint(_BEFORE_A_REFERENCE) and self.is_at_name()

    def _referred(self, element: Element) -> None:
        reference = self.reference()
        if not element.kind and element.prefixes.isdisjoint(_BEFORE_A_REFERENCE - {"then"}):
            element.kind = "succession"
        elif element.kind != "event":
            element.references = (reference,)

    def _tail(self, element: Element) -> None:
        kind = element.kind
        if kind in ("flow", "message") and self.take("of"):
            self._payload(element)
        if kind in _BEFORE_ENDS and self.take(_BEFORE_ENDS[kind]):
            self._ends(element)
        elif kind in ("satisfy", "metadata") and self.take("by" if kind == "satisfy" else "about"):
            element.ends = self.references()
        elif kind == "succession" and self.take("first"):
            self._succession()
        elif kind in ("action", "perform") and self.texts[self.place] in STEPS:
            self.skip_step()
        elif kind in ("state", "exhibit"):
            self.take("parallel")
        elif not kind and "end" in element.prefixes and self.texts[self.place] in KINDS | {"ref", "#"}:
            # What was read is the feature that crosses to this end, as in `end inCart [0..1] item cart : Cart`.
            self._prefixes(element)
            element.kind = word if (word := self.texts[self.place]) in KINDS and self.take(word) else ""
            element.name = element.short_name = ""
            element.types = element.subsets = element.redefines = element.references = element.multiplicity = ()
            self._names(element)
            self._relations(element)

    def _names(self, element: Element) -> None:
        texts = self.texts
        if (word := texts[self.place]) == "<" or (word == "id" and texts[self.place + 1][:1] == "'"):
            self.place += 1
            element.short_name = self.name()
            if word == "<":
                self.expect(">")
            word = texts[self.place]
        if not is_name(word):
            return
        if word in RESERVED:
            # After a kind, a word that is reserved elsewhere can only be meant as the name.
            if (
                element.kind
                and texts[self.place + 1] in (":", ";", "=")
                and word not in ("default", "part", "parallel")
            ):
                element.name, self.place = word, self.place + 1
        elif (
            texts[self.place + 1] not in ("::", ".")
            or element.kind in ("part", "attribute")
            or self.place == element.place
        ):
            element.name, self.place = unquoted(word), self.place + 1
        elif element.kind == "metadata":
            element.types = (self.reference(),)
        else:
            element.references = (self.reference(),)

    def _relations(self, element: Element) -> None:
        texts = self.texts
        while (word := texts[self.place]) not in STOPS:
            if element.is_definition and element.kind == "part" and RELATIONS.get(word) != "subsets":
                raise UnexpectedError("':>', ';' or '{' in a definition")
            if word in RELATIONS or (word in ("defined", "typed") and texts[self.place + 1] == "by"):
                self.place += 1 if word in RELATIONS else 2
                element.is_conjugated |= self.take("~")
                found = self.references()
                if relation := RELATIONS.get(word, "types"):
                    setattr(element, relation, getattr(element, relation) + found)
            elif word == "[" and not element.multiplicity:
                element.multiplicity = self.bracketed()
            elif word in ("=", ":=", "default") and not element.is_definition:
                self.place += 2 if word == "default" and texts[self.place + 1] in ("=", ":=") else 1
                element.value = self.expression()
                return
            elif not self.take("ordered", "nonunique"):
                return

    def _is_at_ends(self) -> bool:
        """Tell `flow a.x to b.y` from `flow f : F from a.x to b.y`."""
        place = self.place
        while (word := self.texts[place]) not in STOPS and word not in ("of", "from", "to") and word not in STRUCTURE:
            place += 1
        return word == "to" or self.texts[self.place] == "(" or self.texts[place + 1] == "."

    def _ends(self, element: Element) -> None:
        if self.take("("):
            ends = [self._end()]
            while self.take(","):
                ends.append(self._end())
            if not ends[1:]:
                raise UnexpectedError("','")
            self.expect(")")
        else:
            ends = [self._end()]
            self.expect("=" if element.kind == "binding" else "to")
            ends.append(self._end())
        element.end_names, element.ends = zip(*ends, strict=True)

    def _end(self) -> tuple[str, Reference]:
        self.bracketed()
        name, reference = "", self.reference()
        if self.take("::>", "references", ":>"):
            name, reference = reference[-1][-1], self.reference()
        self.bracketed()
        return name, reference

    def _succession(self) -> None:
        self._end()
        if self.take("then"):
            self._end()
        elif self.texts[self.place] == "if":
            self.skip_step()

    def _payload(self, element: Element) -> None:
        """It is a type, or a usage of one."""
        payload = Element(self.tokens, -1, None)
        self.bracketed()
        self._names(payload)
        self._relations(payload)
        named = payload.types or payload.subsets or payload.redefines or payload.references
        element.payload = named[0][-1][-1] if named else payload.name

    def _import(self, element: Element) -> None:
        self.take("all")
        element.references = (self.reference(),)
        for wildcard in ("*", "**"):
            if self.texts[self.place : self.place + 2] == ["::", wildcard]:
                element.text, self.place = element.text + wildcard, self.place + 2
        while self.bracketed():
            pass

    def _alias(self, element: Element) -> None:
        self._names(element)
        if self.take("as"):
            element.references, element.name = element.references or (((element.name,),),), self.name()
        else:
            self.expect("for")
            element.references = (self.reference(),)

    def _dependency(self, element: Element) -> None:
        if self.texts[self.place + 1] == "from" or self.texts[self.place] == "<":
            self._names(element)
        self.take("from")
        clients = self.references()
        self.expect("to")
        element.ends = clients + self.references()

    def _comment(self, element: Element) -> None:
        element.kind, texts = "doc" if element.kind == "doc" else "comment", self.texts
        while (text := self.tokens.comment_before(self.place)) is None:
            word = texts[self.place]
            is_part_of_it = word in ("about", "locale", "language", "<", ">", ",", "::", ".") or word[:1] == '"'
            if not (is_part_of_it or self.is_at_name()):
                raise UnexpectedError("a comment in /* */")
            self.place += 1
        element.text = text
