"""The elements of REC definitions, which are patterns for replicas (RPLs) and no components themselves."""

from xmi2rel.readers.capella.files import Files, class_of
from xmi2rel.readers.capella.layers import COMPONENTS, Contents
from xmi2rel.readers.io.xml import Element

_ENDS = ("source", "target", "linkEnds", "location", "deployedElement", "port", "part")


def template_parts(files: Files, contents: Contents, types: dict[Element, Element | None]) -> set[Element]:
    """Return the Parts and components that only define a REC. One that is wired into the system is real as well."""
    found: set[Element] = set()
    for record in files.root.iterfind("ownedModelRoots/ownedExtensions//ownedElements"):
        if class_of(record) == "CatalogElement" and record.get("kind", "REC") == "REC":
            named = {end for link in record.iterchildren("ownedLinks") for end in files.peek(link, "target")}
            members = {each for each in named if each in types or class_of(each) in COMPONENTS}
            if members.isdisjoint(types):
                members |= {part for part, component in types.items() if component in members}
            if members and not _is_wired(files, contents, members):
                found |= members
    return found


def _is_wired(files: Files, contents: Contents, members: set[Element]) -> bool:
    for line in (*contents.connectors, *contents.deployments):
        ends = [end for holder in (line, *line) for name in _ENDS for end in files.peek(holder, name)]
        inside = {not members.isdisjoint((end, *end.iterancestors())) for end in ends if end.getparent() is not line}
        if len(inside) == 2:
            return True
    return False
