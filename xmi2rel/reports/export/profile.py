"""Our tags as a UML profile, to import into a modelling tool."""

from lxml import etree

from xmi2rel.model.tags.vocabulary import VOCABULARY, Kind, TagSpec

_XMI = "http://www.omg.org/spec/XMI/20131001"
_UML = "http://www.omg.org/spec/UML/20161101"
_STEREOTYPES = {
    "ReliabilitySystem": ("system", ("Class",)),
    "ReliabilityBlock": ("block", ("Class",)),
    "ReliabilityPart": ("part", ("Property",)),
    "ReliabilityFlow": ("flow", ("Connector", "InformationFlow")),
    "ReliabilityRequirement": ("requirement", ("Class",)),
}
_NOTICE = "The tags of xmi2rel. Generated from its vocabulary. Importing it has not been tried in the modelling tools."


def profile_xmi() -> bytes:
    """Return the UML profile of the tags as XMI."""
    root = etree.Element(f"{{{_XMI}}}XMI", nsmap={"xmi": _XMI, "uml": _UML})
    profile = _add(root, f"{{{_UML}}}Profile", "Profile", "xmi2rel", name="xmi2rel")
    _add(profile, "ownedComment", "Comment", "about", body=_NOTICE)
    for metaclass in dict.fromkeys(name for _, extended in _STEREOTYPES.values() for name in extended):
        reference = _add(profile, "metaclassReference", "ElementImport", f"import-{metaclass}")
        etree.SubElement(reference, "importedElement", href=f"{_UML}/UML.xmi#{metaclass}")
    for name, (place, extended) in _STEREOTYPES.items():
        stereotype = _add(profile, "packagedElement", "Stereotype", name, name=name)
        for metaclass in extended:
            _extend(profile, stereotype, name, metaclass)
        for spec in VOCABULARY.values():
            if place in spec.places:
                _tag(stereotype, name, spec)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _add(parent: etree._Element, feature: str, kind: str, key: str, **values: str) -> etree._Element:
    return etree.SubElement(parent, feature, {f"{{{_XMI}}}type": f"uml:{kind}", f"{{{_XMI}}}id": key, **values})


def _extend(profile: etree._Element, stereotype: etree._Element, name: str, metaclass: str) -> None:
    key = f"{name}-{metaclass}"
    base = _add(stereotype, "ownedAttribute", "Property", f"{key}-base", name=f"base_{metaclass}", association=key)
    etree.SubElement(base, "type", href=f"{_UML}/UML.xmi#{metaclass}")
    extension = _add(profile, "packagedElement", "Extension", key, memberEnd=f"{key}-base {key}-end")
    end = {"name": f"extension_{name}", "type": name, "association": key, "aggregation": "composite"}
    _add(extension, "ownedEnd", "ExtensionEnd", f"{key}-end", **end)


def _tag(stereotype: etree._Element, owner: str, spec: TagSpec) -> None:
    """Numbers are text, so that they can carry a unit, and an empty one is not saved as 0."""
    key = f"{owner}-{spec.name}"
    attribute = _add(stereotype, "ownedAttribute", "Property", key, name=spec.name)
    _add(attribute, "ownedComment", "Comment", f"{key}-about", body=spec.meaning)
    kind = "Boolean" if spec.kind is Kind.FLAG else "String"
    etree.SubElement(attribute, "type", href=f"{_UML}/PrimitiveTypes.xmi#{kind}")
    _add(attribute, "lowerValue", "LiteralInteger", f"{key}-lower", value="0")
