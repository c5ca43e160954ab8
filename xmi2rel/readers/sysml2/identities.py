"""The text has no ids, so qualified names serve as ids."""

from collections import Counter

from xmi2rel.model.qualified_names import QualifiedName
from xmi2rel.readers.sysml2.syntax import Element


class Identities:
    """`names` has the qualified name of each id, with the short names too."""

    def __init__(self) -> None:
        self._ids: dict[tuple[Element, bool], str] = {}
        self._uses = Counter[str]()
        self.names: dict[str, QualifiedName] = {}

    def of_part(self, element: Element) -> str:
        """Return the id of a usage as a feature of its owner."""
        return self._of(element, is_block=False)

    def of_block(self, element: Element) -> str:
        """Return the id of the block that a definition or a usage stands for."""
        return self._of(
            element, is_block=bool(element.owner and element.owner.kind != "package" and not element.is_definition)
        )

    def _of(self, element: Element, *, is_block: bool) -> str:
        if (element, is_block) not in self._ids:
            steps = element.path()[1:]
            text = "::".join(step.label or f"({step.kind or 'usage'})" for step in steps) + (" (type)" * is_block)
            self._uses[text] += 1
            self._ids[element, is_block] = identity = f"{text}#{self._uses[text]}" if self._uses[text] > 1 else text
            if not is_block:
                self.names[identity] = tuple((step.name, step.short_name) for step in steps)
        return self._ids[element, is_block]
