"""Formats that are not read, known by their content, each with what to do."""

import re

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse

_XML_START = rb"\A\s*(?:<[?!][^>]*>\s*)*<"
_SIMULINK = "a Simulink model", "Describe the structure in SysML or Capella, or give an Open-PSA fault tree."
_RHAPSODY = "a Rhapsody project or unit", "Export it as XMI 2 with Rhapsody's XMI Toolkit."
_GAPHOR = "a Gaphor model", "Rebuild the structure in a tool that exports XMI 2, or give an Open-PSA fault tree."
_GALILEO = "a Galileo fault tree", "Write a tree without dynamic gates in the Open-PSA format."
_AS_TEXT = "Save the model in the textual notation, as .sysml files."
_V2_JSON, _V2_XMI = ("a SysML v2 model in the JSON of the API", _AS_TEXT), ("a SysML v2 model in XMI", _AS_TEXT)
_TO_QEA = "Export XMI, or transfer the project to .qea."
_JET, _FIREBIRD = ("an .eap or .eapx project", _TO_QEA), ("a Firebird database, such as a .feap project", _TO_QEA)
# The patterns see a file's start without its zero bytes, so that they hold for UTF-16 too.
_SIGNS = (
    (rb"\A.{0,48}Standard (Jet|ACE) DB", _JET),
    (rb"\AI-Logix-RPY-Archive|" + _XML_START + rb"Rhapsody\w*Archive", _RHAPSODY),
    (_XML_START + rb"(\w+:)?gaphor\b", _GAPHOR),
    (rb"\A(#[^\n]*\n\s*)*+(Model|Library) *\{\s*Name\s|\A# MathWorks OPC Text Package", _SIMULINK),
    (_XML_START + rb"ModelInformation\b", _SIMULINK),
    (rb'\A[\[{](?=.*"@id")(?=.*"(@type|elementId|declaredName|payload)")', _V2_JSON),
    (_XML_START + rb"sysml:Namespace\b", _V2_XMI),
    (rb'\A(?!<)(?:[^\n]*\n){0,200}?[ \t]*toplevel\s+"?[^;\n]+;', _GALILEO),
)
_SUFFIXES = {
    **dict.fromkeys((".rpy", ".rpyx", ".sbs", ".sbsx"), _RHAPSODY),
    **dict.fromkeys((".slx", ".mdl"), _SIMULINK),
    **dict.fromkeys((".eap", ".eapx"), _JET),
    ".feap": _FIREBIRD,
    ".gaphor": _GAPHOR,
    ".dft": _GALILEO,
    ".sysmlx": _V2_XMI,
}


def refuse_by_content(head: bytes, file: str) -> None:
    """Raise `InputError` if a file's first bytes are those of a known format that is not read."""
    # A Firebird database starts with its header page: type 1, and the fixed checksum 12345 or none.
    if re.match(rb"\x01\0(90|\0\0).{12}\0[\x04\x08\x10\x20\x40\x80][\x0a-\x0e]\x80", head, re.DOTALL):
        _refuse(_FIREBIRD, file)
    text = head[:4096].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    for sign, found in _SIGNS:
        if re.match(sign, text, re.DOTALL):
            _refuse(found, file)


def refuse_by_name(file: str, members: tuple[str, ...] = ()) -> None:
    """Raise `InputError` if the suffix of an unrecognised file, or an archive's members, tell its format."""
    if any(member.startswith("simulink/") for member in members):
        _refuse(_SIMULINK, file)
    for suffix, found in _SUFFIXES.items():
        if file.lower().endswith(suffix):
            _refuse(found, file)


def _refuse(found: tuple[str, str], file: str) -> None:
    raise refuse(Code.FOREIGN, f"is {found[0]}, which is not read. {found[1]}", Source(file))
