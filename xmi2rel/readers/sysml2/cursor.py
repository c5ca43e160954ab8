"""The pieces that statements are made of: names, references, multiplicities and expressions."""

from xmi2rel.readers.sysml2.keywords import RESERVED, STRUCTURE, words
from xmi2rel.readers.sysml2.syntax import Expression, Reference
from xmi2rel.readers.sysml2.tokens import END, Tokens, is_name, unquoted

STOPS = words("; { }") | {END}
_NAVIGATION = words(". :: ->")
# After one of these an operand is due.
_OPERATORS = (
    words("= := default ( [ , ? + - / % ** ^ < > <= >= == != & | .. if else and or xor not implies") | _NAVIGATION
)
_AFTER_OPERAND = words("; ) ] , . :: * / + -")
_NOT_IN_VALUES = (RESERVED - words("if else not")) | STOPS | words("= := # ' \" ( ) [ ]")


class UnexpectedError(Exception):
    """A token cannot stand where it does. The argument says what could."""


class Cursor:
    """A place in a file's tokens."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens, self.texts, self.place = tokens, tokens.texts, 0

    def take(self, *choices: str) -> bool:
        """Step over the next token if it is one of these, and return whether it was."""
        if self.texts[self.place] in choices:
            self.place += 1
            return True
        return False

    def expect(self, word: str) -> None:
        """Step over a token that must come next."""
        if not self.take(word):
            raise UnexpectedError(f"'{word}'")

    def is_at_name(self) -> bool:
        """Return whether the next token is a name and no keyword."""
        return (word := self.texts[self.place]) not in RESERVED and is_name(word)

    def name(self) -> str:
        """Read a name. A keyword passes for one unless a statement could start with it."""
        word = self.texts[self.place]
        if not is_name(word) or (word in STRUCTURE and self.texts[self.place + 1] not in (";", ".", "::", "to")):
            raise UnexpectedError("a name")
        self.place += 1
        return unquoted(word) if word[0] == "'" else word

    def reference(self) -> Reference:
        """Read qualified names that are joined by dots."""
        first, texts = self.name(), self.texts
        if texts[self.place] not in ("::", "."):
            return ((first,),)
        steps = [[first]]
        while texts[self.place] in ("::", ".") and is_name(texts[self.place + 1]):
            self.place += 1
            if texts[self.place - 1] == ".":
                steps.append([])
            steps[-1].append(self.name())
        return tuple(map(tuple, steps))

    def references(self) -> tuple[Reference, ...]:
        """Read references that are joined by commas."""
        found = [self.reference()]
        while self.texts[self.place] == ",":
            self.place += 1
            self.take("~")
            found.append(self.reference())
        return tuple(found)

    def bracketed(self) -> Expression:
        """Read a multiplicity or a filter, if one is next, and return it without its brackets."""
        if not self.take("["):
            return ()
        found = self.expression()
        self.expect("]")
        return found

    def expression(self) -> Expression:
        """Read as far as an expression can go. Only its brackets are checked, and that it holds no statement."""
        texts, start, closers = self.texts, self.place, list[str]()
        while True:
            word = texts[self.place]
            if word not in _NOT_IN_VALUES:
                # After a missing quote, the text between two strings is taken for one.
                if word[0] == '"' and not self._may_follow_a_string(texts[self.place + 1]):
                    raise UnexpectedError("a closing quote")
            elif word in ("(", "["):
                closers.append(")" if word == "(" else "]")
            elif closers and word == closers[-1]:
                closers.pop()
            elif word == "{" and self._is_at_inner_body():
                self.skip_body()
                continue
            elif not ((word == "=" and closers) or self._is_at_index() or self._is_keyword_as_operand()):
                break
            self.place += 1
        if closers or self.place == start:
            raise UnexpectedError(f"'{closers[-1]}'" if closers else "a value")
        return tuple(texts[start : self.place])

    @staticmethod
    def _may_follow_a_string(word: str) -> bool:
        return word in _OPERATORS or word in _NOT_IN_VALUES or word in ("istype", "hastype", "as", "@", "!==", "===")

    def _is_at_index(self) -> bool:
        return self.texts[self.place : self.place + 2] == ["#", "("]

    def _is_keyword_as_operand(self) -> bool:
        """As in `12 [in]`, which the language wants quoted."""
        before, word, after = self.texts[self.place - 1 : self.place + 2]
        is_operand = word.isidentifier() and before in _OPERATORS and after in _AFTER_OPERAND
        return is_operand or (before, word) == (".", "metadata")

    def _is_at_inner_body(self) -> bool:
        """Tell the braces of `x->select { ... }` from those of the statement."""
        place = self.place - 1
        while self.texts[place - 1] == "::":
            place -= 2
        return self.texts[self.place - 1] in _OPERATORS or self.texts[place - 1] == "->"

    def skip_step(self) -> None:
        """Pass over behaviour up to its `;` or its body."""
        texts = self.texts
        while True:
            word = texts[self.place]
            if word == "{" and texts[self.place - 1] != "else" and self._is_at_inner_body():
                self.skip_body()
            elif word in STOPS or (
                word in STRUCTURE and texts[self.place - 1] not in _NAVIGATION and not self._is_at_index()
            ):
                return
            else:
                self.place += 1

    def skip_body(self) -> bool:
        """Step over balanced braces, and return whether they were closed."""
        texts, depth, place = self.texts, 0, self.place
        while word := texts[place]:
            place += 1
            if word == "{":
                depth += 1
            elif word == "}" and not (depth := depth - 1):
                break
        self.place = place
        return not depth
