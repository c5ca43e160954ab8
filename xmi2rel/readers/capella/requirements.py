"""Requirements, both Capella's own and those of the Requirements add-on, and what satisfies them."""

import html
import re

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Requirement, Tag
from xmi2rel.readers.capella.files import Files, class_of
from xmi2rel.readers.capella.layers import layers_of, root_of
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.io.xml import Element

_LINKS = {
    "CapellaIncomingRelation": ("source", "target"),
    "CapellaOutgoingRelation": ("source", "target"),
    "RequirementsTrace": ("sourceElement", "targetElement"),
    "GenericTrace": ("sourceElement", "targetElement"),
}
# Each team names its own relation types, so all count as "satisfy" but those that plainly do not.
_NOT_SATISFY = re.compile("verif|validat|deriv|refin|conflict", re.IGNORECASE)
_BREAK = re.compile(r"</?(?:p|br|div|li|tr|td|h[1-6])\b[^<>]*>", re.IGNORECASE)
_MARKUP = re.compile(r"</?[A-Za-z][^<>]*>")


def read_requirements(files: Files, values: PropertyValues, structure: CapellaStructure) -> tuple[Requirement, ...]:
    """Return the requirements of every layer, since one layer may own what another satisfies."""
    found: dict[Element, list[str]] = {
        element: [] for element in files.root.iter("ownedRequirements") if _is_requirement(element)
    }
    roots = {root_of(layer) for layer in layers_of(files.root)}
    for link in files.root.iter("ownedRelations", "ownedExtensions", "ownedTraces"):
        ends = [files.target(link, name, needed=False) for name in _LINKS.get(class_of(link), ())]
        for requirement, other in zip(ends, reversed(ends), strict=True):
            if requirement is None or other is None or not _is_requirement(requirement):
                continue
            satisfiers = found.setdefault(requirement, [])
            # Every layer's root is the same system.
            other = structure.root if other in roots else other
            satisfier = structure.blocks.get(other) or structure.parts.get(other)
            if satisfier and _means_satisfy(files, link):
                satisfiers.append(satisfier.id)
            else:
                reason = "Links to requirements that are not 'satisfied by' a component or part of this layer"
                files.note(Code.SKIPPED, reason, requirement)
    return tuple(
        Requirement(
            element.get("id", ""),
            _name(element),
            _plain(element.get("ReqIFText") or element.get("description") or element.get("ReqIFDescription", "")),
            files.source(element),
            tuple(dict.fromkeys(satisfiers)),
            values.tags(element) + _attributes(files, element),
        )
        for element, satisfiers in found.items()
    )


def _is_requirement(element: Element) -> bool:
    return class_of(element).endswith("Requirement")


def _means_satisfy(files: Files, link: Element) -> bool:
    kind = files.target(link, "relationType", needed=False)
    return kind is None or not _NOT_SATISFY.search(_name(kind))


def _name(element: Element) -> str:
    names = (element.get(key, "").strip() for key in ("ReqIFName", "ReqIFLongName", "name", "ReqIFIdentifier"))
    return next(filter(None, names), "")


def _plain(markup: str) -> str:
    return " ".join(html.unescape(_MARKUP.sub("", _BREAK.sub(" ", markup))).split())


def _attributes(files: Files, requirement: Element) -> tuple[Tag, ...]:
    tags = []
    for attribute in requirement.iterchildren("ownedAttributes"):
        definition = files.target(attribute, "definition", needed=False)
        if definition is None:
            files.note(Code.SKIPPED, "Attributes of requirements that have no definition", requirement)
            continue
        kind = class_of(attribute)
        text = attribute.get("value") or ", ".join(map(_name, files.targets(attribute, "values", needed=False)))
        if kind == "BooleanValueAttribute":
            text = text or "false"
        numeric = kind in ("RealValueAttribute", "IntegerValueAttribute")
        tags.append(Tag(_name(definition), text, files.source(attribute), numeric=numeric))
    return tuple(tags)
