"""What a SysML v2 file declares and uses, without resolving its names."""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.files import texts_of
from xmi2rel.readers.sysml2.own_tags import LIVES
from xmi2rel.readers.sysml2.parser import parse
from xmi2rel.readers.sysml2.syntax import Element
from xmi2rel.readers.sysml2.tokens import unquoted

_MARKS = frozenset(
    ("missionTime", "missionPhases", "reliabilityTarget", "availabilityTarget", "mtbfTarget", "pfdTarget", "pfhTarget")
)
_ADDING = frozenset(("satisfy", "allocate", "allocation", "about", "connect", "flow", "bind"))
# The packages of the standard library and of ours, which a model need not hold.
_LIBRARY = re.compile(
    r"ISQ\w*|SI|SIPrefixes|USCustomaryUnits|Scalar\w+|Vector\w+|Tensor\w+|\w+(Functions|Metadata|Calculations)|Base|Time"
    r"|Measurement\w+|Quantities|Collections|Parts?|Items?|Ports|Actions|States|Connections|Interfaces|Flows|Objects|Views"
    r"|Occurrences|Requirements|Constraints|Metaobjects|Metadata|SysML|KerML|TradeStudies|VerificationCases|Xmi2rel"
    r"|AnalysisTooling|RequirementDerivation|CauseAndEffect|S\w+Items|StandardViewDefinitions|parts"
)


@dataclass
class Outline:
    """The names in a file. One that cannot be read counts as a system, so that it is checked and reported."""

    words: set[str] = field(default_factory=set)
    # The words before a `::`.
    qualifiers: set[str] = field(default_factory=set)
    declared: set[str] = field(default_factory=set)
    valued: set[str] = field(default_factory=set)
    # The names that other files can see without an import.
    tops: set[str] = field(default_factory=set)
    # Its parts that have parts, and its usages of a definition in a package.
    assemblies: set[str] = field(default_factory=set)
    # What its parts are typed by or specialise.
    types: set[str] = field(default_factory=set)
    # The first steps of its imports, of those types, and of what it satisfies or allocates.
    needs: set[str] = field(default_factory=set)
    # Whether it names a mission or a target.
    is_marked: bool = False
    has_data: bool = False

    @property
    def adds(self) -> bool:
        """Return whether it has statements that may change what another file declares."""
        return not self.words.isdisjoint(_ADDING)


def outline_of(file: Path) -> Outline:
    """Return the outline of a .sysml file or a .kpar archive."""
    found = Outline()
    try:
        roots = [parse(text, name) for name, text in texts_of(file, [])]
    except InputError:
        return Outline(assemblies={""}, is_marked=True)
    for root in roots:
        texts = root.tokens.texts
        found.words |= {unquoted(text) for text in set(texts) if text and not text.startswith(("/*", '"'))}
        found.qualifiers |= {unquoted(first) for first, second in pairwise(texts) if second == "::"}
        found.tops |= {name for member in root.members for name in _names(member)}
        # A lost brace may hide a system.
        if any(fault.is_grave for fault in root.faults):
            found.assemblies.add("")
            found.is_marked = True
        waiting = [(root, True)]
        for element, is_structure in waiting:
            _add(found, element, is_structure=is_structure)
            waiting += ((member, is_structure and member.kind in ("package", "part", "")) for member in element.members)
    tags = {tag[0] for tag in map(recognise, found.valued) if tag}
    found.is_marked |= bool(tags & _MARKS) or {"reliability", "constraint"} <= found.words
    found.has_data = not tags.isdisjoint(LIVES)
    found.needs = {name for name in found.needs if not _LIBRARY.fullmatch(name)}
    return found


def _names(element: Element) -> set[str]:
    return {element.name, element.short_name} - {""}


def _add(found: Outline, element: Element, *, is_structure: bool) -> None:
    found.declared |= _names(element)
    if element.value:
        found.valued |= _names(element) | {reference[-1][-1] for reference in element.redefines}
    if element.kind in ("satisfy", "allocate", "allocation"):
        found.needs |= {reference[0][0] for reference in element.ends}
    found.needs |= {reference[0][0] for each in element.imports for reference in each.references}
    if element.kind != "part" or not is_structure or element.owner is None:
        return
    generals = (*element.types, *element.subsets)
    found.types |= {reference[-1][-1] for reference in generals}
    found.needs |= {reference[0][0] for reference in generals}
    is_configured = bool(generals) and not element.is_definition
    has_parts = any(member.kind == "part" and "ref" not in member.prefixes for member in element.members)
    if element.owner.kind == "package" and (has_parts or is_configured):
        found.assemblies |= _names(element) or {""}
