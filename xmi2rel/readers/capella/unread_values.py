"""Failure data, and other numbers of this field, on whatever takes no tags."""

import re
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.tags.field_terms import is_field_term
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.model.top_events import TOP_EVENT_TAGS
from xmi2rel.readers.capella.files import Files, class_of, label_of
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues, holds_values
from xmi2rel.readers.io.xml import Element

_NUMBER = re.compile(r"\s*[+-]?\.?\d")
_UNREAD = (
    "These values seem to concern reliability, but are no property values of a component or part of the layer that is "
    "read, and were not used. Move them to one, or model what they belong to as a component."
)
_ELSEWHERE = (
    "These targets and severities are on functions or chains of a layer that is not read, and are not judged. Move "
    "them to the layer that is read, or choose theirs with --layer."
)
_BEHAVIOUR = (
    "ownedFunctionalChains",
    "ownedFunctions",
    "ownedOperationalActivities",
    *(f"owned{layer}Functions" for layer in ("System", "Logical", "Physical")),
)


def list_unread_values(files: Files, values: PropertyValues, structure: CapellaStructure) -> None:
    """List such values in the layer, and on the components of other layers that the system's components realise."""
    holders: dict[Element, Element | None] = {}
    for top in (structure.layer, *structure.blocks):
        if top not in holders:
            holders.update(dict.fromkeys(top.iter("*")))
    holders.update(_realised(files, structure))
    for holder, realiser in holders.items():
        for name, place in _written(files, values, holder):
            owner = next(filter(structure.ids_of, (holder, *holder.iterancestors())), None)
            about = owner if realiser is None else realiser
            ends = () if about is None else (structure.ids_of(about),)
            parent = holder.getparent()
            label = label_of(holder if holder.get("name") or parent is None else parent)
            files.leave_out(
                "value", place, _UNREAD, Code.LEFT_OUT, "either", name=f"{name} of {label}", about=label, ends=ends
            )


def list_targets_elsewhere(files: Files, values: PropertyValues, structure: CapellaStructure) -> None:
    """List the severities and targets of the functions and chains of other layers."""
    for layer in files.root.iter("ownedArchitectures"):
        for holder in layer.iter(*_BEHAVIOUR) if layer is not structure.layer else ():
            for name, place in _written(files, values, holder) if holds_values(holder) else ():
                if (recognise(name) or ("",))[0] in TOP_EVENT_TAGS:
                    label = label_of(holder)
                    files.leave_out("value", place, _ELSEWHERE, Code.LEFT_OUT, name=f"{name} of {label}", about=label)


def _realised(files: Files, structure: CapellaStructure) -> dict[Element, Element]:
    """Return each component that a block realises, however many layers up, with that block."""
    found: dict[Element, Element] = {}
    waiting = [(block, block) for block in structure.blocks]
    for component, block in waiting:
        for link in component:
            if class_of(link).endswith("Realization"):
                new = [above for above in files.peek(link, "targetElement") if above not in found]
                found.update(dict.fromkeys(new, block))
                waiting += [(above, block) for above in new]
    return found


def _written(files: Files, values: PropertyValues, holder: Element) -> Iterator[tuple[str, Element]]:
    if str(holder.tag).startswith("ownedPropertyValue") and holder.tag != "ownedPropertyValuePkgs":
        return
    if holds_values(holder) and (holder not in values.holders or _is_idle_port(values, holder)):
        try:
            for value, tag in values.unread_on(holder).items():
                if tag.text.strip() and (recognise(tag.name) or _is_term(tag.name, tag.text)):
                    yield tag.name, value
        except InputError:
            # They are in a missing library, and so may be anything.
            yield "the values", holder
    # Add-ons use attributes of their own, or a name with a value. A data property keeps its value in a child.
    default = holder.find("ownedDefaultValue") if holder.tag == "ownedFeatures" else None
    named = holder.get("key") or holder.get("name", ""), (holder if default is None else default).get("value", "")
    for name, text in (named, *holder.items()):
        if name != "id" and _is_term(str(name), str(text)):
            yield str(name), holder


def _is_idle_port(values: PropertyValues, holder: Element) -> bool:
    """A port without any tag of ours becomes no part, so nothing else looks at its values."""
    return class_of(holder).endswith("Port") and not any(recognise(tag.name) for tag in values.tags(holder))


def _is_term(name: str, text: str) -> bool:
    return bool(_NUMBER.match(text)) and (is_field_term(name) or recognise(name) is not None)
