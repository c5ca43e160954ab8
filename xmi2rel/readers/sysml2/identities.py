"""The text has no ids, so qualified names serve as ids."""

from collections import Counter

from xmi2rel.model.qualified_names import QualifiedName, QualifiedNames
from xmi2rel.readers.sysml2.features import Features
from xmi2rel.readers.sysml2.syntax import Element


class Identities:
    """`names` has the qualified name of each id, with the short names too."""

    def __init__(self, features: Features) -> None:
        self._features = features
        self._ids: dict[tuple[Element, bool], str] = {}
        self._steps: dict[Element, tuple[str, QualifiedName]] = {}
        self._uses = Counter[str]()
        self.names = QualifiedNames()

    def of_part(self, element: Element) -> str:
        """Return the id of a usage as a feature of its owner."""
        return self._of(element, is_block=False)

    def of_block(self, element: Element) -> str:
        """Return the id of the block that a definition or a usage stands for."""
        is_nested = element.owner and element.owner.kind != "package" and not element.is_definition
        return self._of(element, is_block=bool(is_nested) or self.is_base(element))

    def is_base(self, element: Element) -> bool:
        """Return whether a usage in a package leaves its name to itself as a variant, or as what it is bound to."""
        is_top = element.owner and element.owner.kind == "package" and not element.is_definition
        return bool(is_top) and self._features.subject(element) is not element

    def _of(self, element: Element, *, is_block: bool) -> str:
        if (element, is_block) not in self._ids:
            text, name = self._qualified(element)
            text += " (type)" * is_block
            self._uses[text] += 1
            self._ids[element, is_block] = identity = f"{text}#{self._uses[text]}" if self._uses[text] > 1 else text
            if not is_block:
                self.names[identity] = name
        return self._ids[element, is_block]

    def _qualified(self, element: Element) -> tuple[str, QualifiedName]:
        steps = []
        while element.owner and element not in self._steps:
            steps.append(element)
            element = element.owner
        text, name = self._steps.get(element, ("", ()))
        for step in reversed(steps):
            label = step.label or f"({step.kind or 'usage'})"
            text, name = self._steps[step] = (
                f"{text}::{label}" if name else label,
                (*name, (step.name, step.short_name)),
            )
        return text, name
