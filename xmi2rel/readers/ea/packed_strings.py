"""The strings into which EA packs several values."""

import re

from xmi2rel.readers.ea.records import Xref
from xmi2rel.readers.uml.syntax import fold

_FIELD = re.compile(r"\$(NAM|TYP|BEH|DES|SUP)=([^$]*+(?:\$(?!\1;|NAM=|TYP=|BEH=|DES=|SUP=)[^$]*+)*+)\$\1;")
_STEREOTYPE = re.compile(r"[;@](?:FQ)?Name=([^;]*)")
_PROPERTY_NAME = re.compile(r"@NAME=([^@]*)@ENDNAME;")
_VARIABLE = re.compile(r"Variable=([^;]*);Value=(.*)", re.DOTALL)


def to_id(guid: str) -> str:
    """Return `{AB-CD}` as `EAID_AB_CD`. An id stays as it is."""
    guid = guid.strip()
    return "EAID_" + guid[1:-1].replace("-", "_") if guid.startswith("{") else guid


def to_ids(guids: str) -> tuple[str, ...]:
    """Return the ids in a text, without the letter before a connector's GUID that says which end is meant."""
    return tuple(map(to_id, re.findall(r"\{[^{}]*\}|EA(?:ID|PK)_\w+", guids)))


def unpack_xrefs(text: str) -> tuple[Xref, ...]:
    """Return the cross-references that are packed in a text."""
    entries = (dict(_FIELD.findall(entry)) for entry in text.split("$ENDXREF;") if entry)
    return tuple(
        Xref(
            entry.get("NAM", ""), entry.get("BEH", ""), entry.get("DES", ""), entry.get("SUP", ""), entry.get("TYP", "")
        )
        for entry in entries
    )


def stereotypes(first: str, xrefs: tuple[Xref, ...]) -> tuple[str, ...]:
    """Return the folded names of the stereotypes in `first` and in the cross-references."""
    names = first.split(",")
    for xref in xrefs:
        if xref.name == "Stereotypes":
            names += _STEREOTYPE.findall(xref.description)
    return tuple(dict.fromkeys(fold(name) for name in names if name))


def custom_properties(xrefs: tuple[Xref, ...]) -> dict[str, str]:
    """Return the custom properties by name."""
    found = {}
    for xref in xrefs:
        if xref.name == "CustomProperties":
            for entry in xref.description.split("@ENDPROP;"):
                if name := _PROPERTY_NAME.search(entry):
                    found[name[1]] = entry.partition("@VALU=")[2].partition("@ENDVALU")[0].strip()
    return found


def run_state(text: str) -> list[tuple[str, str, str]]:
    """Return each variable's name, operator and value."""
    found = []
    for entry in text.split("@ENDVAR;"):
        if match := _VARIABLE.search(entry):
            value = re.split(r";(?:Op|Note)=", match[2])[0].removesuffix(";")
            operator = entry.partition(";Op=")[2].partition(";")[0]
            found.append((match[1], operator or "=", value.strip()))
    return found


def tag_value(text: str, notes: str = "") -> str:
    """Return a tag's value without its notes. A memo's value is its notes."""
    value, _, packed_notes = text.partition("#NOTES#" if "#NOTES#" in text else "$ea_notes=")
    value = value.strip()
    return (packed_notes or notes).strip() if value in ("<memo>", "<memo>*") else value


def bounds(lower: str, upper: str) -> str:
    """Return an attribute's multiplicity, which is empty where it is EA's default."""
    lower = lower.strip() or "1"
    upper = upper.strip() or lower
    return "" if lower == upper == "1" else f"{lower}..{upper}"
