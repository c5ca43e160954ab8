"""Event trees as one flat list of instructions, in which rules, branches, sequences and links are resolved."""

from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.fault_tree import Term
from xmi2rel.model.left_out import LeftOut
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.openpsa import grammar
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.terms import ExpressionReader, FormulaReader, TermReader

_ENDS = ("fork", "sequence", "branch")
_BRANCHES = ("initial-state", "define-branch", "path")


class InstructionReader(TermReader):
    """Reads event trees and rules. The names of events and parameters in them are public names or full paths."""

    what = "instruction"
    operations = grammar.INSTRUCTIONS
    with_content = ("collect-formula", "collect-expression", "set-house-event")

    def __init__(self, definitions: Definitions, formulas: FormulaReader, expressions: ExpressionReader) -> None:
        super().__init__(definitions)
        self._formulas, self._expressions = formulas, expressions
        for definition in (*definitions.of_kind["event-tree"], *definitions.of_kind["rule"]):
            for element in definition.element.iter(*_ENDS, *_BRANCHES):
                self._check_place(element, definition)

    def _check_place(self, element: Element, owner: Definition) -> None:
        tag, parent = str(element.tag), element.getparent()
        assert parent is not None
        if tag in _BRANCHES and (not len(element) or element[-1].tag not in _ENDS):
            message = f"<{tag}> leads nowhere. End it with a <fork>, a <sequence> or a <branch>."
        elif tag in _ENDS and (parent.tag not in _BRANCHES or element.getnext() is not None):
            message = f"<{tag}> is out of place. Make it the last element of a path, a branch or the initial state."
        elif tag in _BRANCHES and parent.tag != ("fork" if tag == "path" else "define-event-tree"):
            message = f"<{tag}> is out of place. A path belongs in a fork, and the others in an event tree."
        elif tag == "fork":
            self._found.find(element, "functional-event", f"{owner.name}.", "functional-event")
            states = {path.get("state", "").strip() for path in element if path.tag == "path"}
            if len(states) == len(element):
                return
            message = "a <fork> holds paths, each with a state of its own. Correct or remove the others."
        else:
            return
        raise self._found.error(Code.BAD_TREE, message, element)

    def _leaf(self, element: Element, tag: str, scope: str) -> int | Definition:
        source = self._found.source(element)
        if tag in ("collect-formula", "collect-expression"):
            reader = self._formulas if tag == "collect-formula" else self._expressions
            return self._add(Term(tag, (), source, (reader.inside(element, ""),)))
        if tag == "set-house-event":
            return self._add(Term(tag, (), source, self._setting(element)))
        if tag not in ("rule", "event-tree", "sequence", "branch"):
            raise self._found.unknown(element, "an instruction")
        named = (other for other in self._found.of_kind["sequence"] if other.bare_name == element.get("name"))
        if tag == "sequence" and not self._found.has(tag, scope + element.get("name", "").strip()):
            # A path may end in another tree's sequence.
            scope = next((other.scope for other in named), scope)
        return self._found.find(element, tag, scope)

    def _setting(self, element: Element) -> tuple[float, float]:
        house = self._found.find(element, "house-event", "")
        if element.get("direction", "forward").strip() != "forward":
            message = "a house event can be set only for the rest of the path. Remove the direction."
        elif [child.tag for child in element] != ["constant"] or any(child.tag != "constant" for child in house.body):
            message = f"<set-house-event> and the house event {house.name} must each hold a <constant>. Correct that."
        else:
            return self._formulas.of(house), self._formulas.terms[self._formulas.inside(element, "")].numbers[0]
        raise self._found.error(Code.BAD_TREE, message, element)

    def _arguments(self, element: Element) -> Iterator[Element]:
        return iter(element[1:] if element.tag == "if" else element)

    def _numbers(self, element: Element, count: int) -> tuple[float, ...]:
        return (self._expressions.first_in(element, ""),) if element.tag == "if" else ()

    def _define(self, owner: Definition, args: list[int]) -> int:
        if owner.kind == "event-tree" and [child.tag for child in owner.body] != ["initial-state"]:
            message = f"the event tree {owner.name} must hold exactly one <initial-state>, and no other instruction."
            raise self._found.error(Code.BAD_TREE, message, owner.element)
        return self._add(Term(owner.kind, tuple(args), self._found.source(owner.element), names=(owner.bare_name,)))

    def start_of(self, initiator: Definition) -> int | None:
        """Return the index in `terms` of an initiating event's tree, or None if it has none."""
        if initiator.body:
            raise self._found.unknown(initiator.body[0], "a part of an initiating event")
        if "event-tree" not in initiator.element.attrib:
            return None
        return self.of(self._found.find(initiator.element, "event-tree", "", "event-tree"))


def never_walked(found: Definitions) -> Iterator[LeftOut]:
    """Yield the definitions of event trees that nothing refers to."""
    for kind in ("initiating-event", "event-tree", "sequence", "branch", "rule"):
        for definition in found.of_kind[kind]:
            if not (definition.is_used or definition.element.get("event-tree")):
                source, name = found.source(definition.element), definition.name
                if kind in ("initiating-event", "event-tree"):
                    reason = "These give no sequences. Name each event tree in an initiating event, or remove them."
                    yield LeftOut("element", name, source, reason, "either", Code.EVENT_TREE, elements=(name,))
                else:
                    yield LeftOut("element", name, source, "No path of an event tree leads to these.", "none")
