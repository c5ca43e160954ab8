"""Property values, plain and PVMT, as tags."""

from typing import cast

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.elements import Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.capella.files import Files, class_of, name_of
from xmi2rel.readers.io.xml import Element

_VALUE, _GROUP = "ownedPropertyValues", "ownedPropertyValueGroups"
_APPLIED_VALUES, _APPLIED_GROUPS = "appliedPropertyValues", "appliedPropertyValueGroups"
_NUMBERS = ("FloatPropertyValue", "IntegerPropertyValue")
_UNIT_NAMES = ("__unit__", "unit", "units")
_QUANTITY_NAMES = frozenset(("value", *_UNIT_NAMES))


def holds_values(element: Element) -> bool:
    """Return whether an element owns or applies any property value."""
    owned = next(element.iterchildren(_VALUE, _GROUP), None)
    return owned is not None or bool(element.get(_APPLIED_VALUES) or element.get(_APPLIED_GROUPS))


class PropertyValues:
    """Turns property values into tags, and remembers which it has read."""

    def __init__(self, files: Files) -> None:
        self._files = files
        # The elements whose values have become tags.
        self.holders: set[Element] = set()
        self._read: set[Element] = set()
        self._units: dict[Element, str | None] = {}
        self._applied: dict[Element, set[str]] = {}

    def tags(self, element: Element) -> tuple[Tag, ...]:
        """Return the values applied to an element, and those that it owns unless they are applied only to others."""
        self.holders.add(element)
        found = self._tags_on(element)
        self._read.update(found)
        return tuple(found.values())

    def tags_at_hand(self, element: Element) -> tuple[Tag, ...]:
        """Return the tags, or none if they are in a missing library. The element's values are then listed as unread."""
        try:
            return self.tags(element)
        except InputError:
            self.holders.discard(element)
            return ()

    def unread_on(self, element: Element) -> dict[Element, Tag]:
        """Return the values of an element that takes no tags, without the PVMT definitions among them."""
        return {value: tag for value, tag in self._tags_on(element).items() if value not in self._units}

    def _tags_on(self, element: Element) -> dict[Element, Tag]:
        held = []
        if element.get(_APPLIED_VALUES):
            held += self._files.targets(element, _APPLIED_VALUES)
        if element.get(_APPLIED_GROUPS):
            held += self._files.targets(element, _APPLIED_GROUPS)
        for child in element if len(element) else ():
            feature = child.tag
            if feature in (_VALUE, _GROUP):
                if child not in held and not self._is_applied(child):
                    held.append(child)
            elif feature == "ownedExtensions" and not class_of(child).startswith("Capella"):
                reason = f"Add-on data of class {class_of(child)} is not read"
                self._files.note(Code.SKIPPED, reason, element)
        found: dict[Element, Tag] = {}
        for each in held:
            if each.tag == _GROUP:
                found.update(self._group(each))
            elif each not in found:
                found[each] = self._tag(each)
        return found

    def note_unread(self, values: list[Element]) -> None:
        """Note the values that belong to no element that was read."""
        for value in values:
            if value not in self._read and not name_of(value).startswith("__"):
                reason = "Property values that are on nothing that is read"
                self._files.note(Code.SKIPPED, reason, value)

    def _is_applied(self, held: Element) -> bool:
        """Return whether a value is applied to something in the model, or in the library that stores it."""
        for project in (self._files.root, held.getroottree().getroot()):
            if project not in self._applied:
                self._applied[project] = _applied_in(project)
            if held.get("id") in self._applied[project]:
                return True
        return False

    def _group(self, top: Element) -> dict[Element, Tag]:
        found = {}
        groups = [top]
        for group in groups:
            members, inner = [], []
            for child in group:
                if child.tag == _VALUE:
                    members.append(child)
                elif child.tag == _GROUP:
                    inner.append(child)
            groups += inner
            is_copy = group.get(_APPLIED_GROUPS) is not None
            if not is_copy:
                members += self._files.targets(group, _APPLIED_VALUES)
            tags = {member: self._tag(member) for member in members}
            if not _QUANTITY_NAMES.isdisjoint([tag.name.lower() for tag in tags.values()]):
                self._read.update(tags)
                tags = _quantity(name_of(group).rpartition(".")[2] if is_copy else name_of(group), tags)
            found.update(tags)
        return found

    def _tag(self, value: Element) -> Tag:
        kind, text = class_of(value), value.get("value", "")
        if kind == "EnumerationPropertyValue":
            literal = self._files.target(value, "value")
            text = "" if literal is None else name_of(literal)
        elif kind == "BooleanPropertyValue":
            text = text or "false"
        unit = _unit_on(value) if len(value) else None
        # PVMT keeps the unit on the definition. The definition's value is a default, and never read.
        definition = self._files.target(value, _APPLIED_VALUES)
        if definition is not None:
            if definition not in self._units:
                self._units[definition] = _unit_on(definition)
            unit = unit or self._units[definition]
            if not text and definition.get("value"):
                reason = "PVMT values that are empty or zero do not take the default of their definition."
                matters = recognise(name_of(value))
                if matters and kind != "BooleanPropertyValue":
                    reason += " Fill them in, or remove them."
                    self._files.leave_out("value", value, reason, Code.READ_ASSUMPTION, "either")
                else:
                    self._files.note(Code.READ_ASSUMPTION, reason[:-1], value)
        return Tag(name_of(value), text, self._files.source(value), unit, None, kind in _NUMBERS)


def _applied_in(project: Element) -> set[str]:
    """The ids of all that is applied to something. On a value or group that means "defined by"."""
    applied: set[str] = set()
    for attribute in (_APPLIED_VALUES, _APPLIED_GROUPS):
        for written in cast("list[Element]", project.xpath(f"descendant::*/@{attribute}")):
            if cast("Element", written.getparent()).tag not in (_VALUE, _GROUP):
                applied.update(token.partition("#")[2] for token in str(written).split())
    return applied


def _unit_on(value: Element) -> str | None:
    for child in value.iterchildren(_VALUE):
        if name_of(child).lower() in _UNIT_NAMES:
            return child.get("value", "").strip() or None
    return None


def _quantity(name: str, tags: dict[Element, Tag]) -> dict[Element, Tag]:
    """A group that is named after a quantity and holds "Value", or holds "Units" beside its numbers."""
    unit = next((tag.text.strip() for tag in tags.values() if tag.name.lower() in _UNIT_NAMES), "")
    rest = {value: tag for value, tag in tags.items() if tag.name.lower() not in _UNIT_NAMES}
    for value, tag in rest.items():
        is_value = tag.name.lower() == "value"
        if is_value or len(rest) == 1 or class_of(value) == "FloatPropertyValue":
            rest[value] = tag._replace(name=name if is_value else tag.name, unit=tag.unit or unit or None)
    # Whole numbers may be counts or hours, so the unit stays beside them as a tag.
    if any(tag.numeric and not tag.unit for tag in rest.values()):
        return tags | rest
    return rest
