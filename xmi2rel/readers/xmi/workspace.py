"""A model with the local files that it refers to: sub-models, libraries and profiles."""

import os
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Model
from xmi2rel.readers.io.suffixes import FAMILIES
from xmi2rel.readers.io.xml import Element, parse_file
from xmi2rel.readers.uml.activities import SWIMLANE, is_action, is_in_activities
from xmi2rel.readers.uml.applications import apply_stereotypes
from xmi2rel.readers.uml.build import build
from xmi2rel.readers.uml.graph import Graph, Reference, Unread
from xmi2rel.readers.uml.needs import kind_of_need
from xmi2rel.readers.uml.scan import add_elements, place_association_ends
from xmi2rel.readers.xmi.archive import is_snapshot, open_archive
from xmi2rel.readers.xmi.same_ids import separate_ids

_WORKSPACE = "platform:/resource/"
# What comes with a tool or a standard, and holds nothing of the user's.
_STANDARD = re.compile(
    r"^(pathmap:|platform:/plugin/|local:|https?://[^/]*(omg|eclipse)\.org/)|\.(cmpx\.xmi|profile\.uml)$"
    r"|(^|/)(UML[ _]Standard[ _]Profile|SysML([ _]Profile)?|MD[ _]customization[^/]*|QUDV|ISO-80000[^/]*"
    r"|SI[ _]?(Definitions|Specializations|ValueType[ _]Library)|\w*PrimitiveTypes[^/]*)\.\w+$",
    re.IGNORECASE,
)

Opened = tuple[list[Element], list[Element]]


def snapshots_in(root: Element) -> list[Element]:
    """Return the snapshots that a project saved as one XML file has inlined."""
    return [part for part in root.iterfind("{*}Extension/filePart") if is_snapshot(part.get("name", ""))]


def read_workspace(roots: list[Element], snapshots: list[Element], path: Path, dialect: str) -> Model:
    """Return the model of these roots and of the local files that they refer to."""
    opened = {path.resolve(): (roots, snapshots)}
    graph, files = _read_files(path, opened)

    def locate(name: str, written_in: Path) -> Path | None:
        found = _locate(Reference(name, str(files[written_in]), contained=False))
        return found and found.resolve()

    # Ids seldom clash, so the files are read again if they do.
    names_files = any(_names_uml_file(reference.file) for reference in graph.references)
    if names_files and separate_ids({file: opened[file][0] for file in files}, locate):
        graph, files = _read_files(path, opened)
    return replace(build(graph, path, dialect), other_files=tuple(map(str, files.values()))[1:])


def _names_uml_file(name: str) -> bool:
    return name.lower().endswith((".uml", ".xmi", ".xml", ".mdxml")) and not _STANDARD.search(unquote(name))


def _read_files(path: Path, opened: dict[Path, Opened]) -> tuple[Graph, dict[Path, Path]]:
    """Return the graph, and each file's path by its resolved one. Files are added to `opened` as they are parsed."""
    graph = Graph()
    applications: list[tuple[list[Element], str]] = []
    borrowed: set[str] = set()
    files = {path.resolve(): path}

    def add(roots: list[Element], snapshots: list[Element], file: Path, own: bool) -> None:
        known = set() if own else {*graph.nodes, *graph.links}
        applications.extend((add_elements(graph, root, str(file)), str(file)) for root in roots)
        for snapshot in snapshots:
            graph.profiles.add(snapshot)
        if not own:
            borrowed.update({*graph.nodes, *graph.links} - known)

    add(*opened[path.resolve()], path, True)
    followed: set[Reference] = set()
    # Sub-models first, since a file that is one must not be taken for a library.
    while waiting := sorted(graph.references.keys() - followed, key=lambda link: (not link.contained, link)):
        reference = waiting[0]
        followed.add(reference)
        found = _locate(reference)
        if found is None and reference.contained:
            _report_missing(graph, reference)
        elif found and found.resolve() not in files:
            files[found.resolve()] = found
            if found.resolve() not in opened:
                opened[found.resolve()] = _open(found)
            add(*opened[found.resolve()], found, reference.contained and found.suffix.lower() != ".mdzip")
    for elements, file in applications:
        apply_stereotypes(graph, elements, file)
    place_association_ends(graph)
    _drop_unused(graph, borrowed)
    _drop_qualifiers(graph)
    _report_port_types(graph)
    return graph, files


def _report_port_types(graph: Graph) -> None:
    reason = (
        "The type of these ports is in a file that is missing, so its failure data and nested ports are unknown. "
        "Put that file beside the model."
    )
    for node in graph.nodes.values():
        is_missing = node.kind == "Port" and node.type_file and node.type not in graph.nodes
        if is_missing and not _STANDARD.search(unquote(node.type_file).partition("?")[0]):
            graph.leave_out("type", reason, node, code=Code.UNRESOLVED, ends=((node.owner or "",),))


def _report_missing(graph: Graph, reference: Reference) -> None:
    item, name = graph.references[reference], unquote(reference.file)
    if _STANDARD.search(name):
        reason = "These libraries and profiles of the modelling tool are not at hand."
        graph.leave_out("file", reason, item, effect="none", code=Code.UNRESOLVED)
    else:
        # A project that Cameo uses is a library: it is lost only where a part or a supertype needs it.
        is_own = not name.lower().endswith(".mdzip") and "resource=com.nomagic" not in name
        reason = "Packages kept in files that are missing are left out. Put those files beside the model."
        graph.leave_out("file", reason, item, code=Code.UNRESOLVED, loses_structure=is_own)


def _open(path: Path) -> Opened:
    if path.suffix.lower() == ".mdzip":
        return open_archive(path)
    root = parse_file(path)
    return [root], snapshots_in(root)


def _locate(reference: Reference) -> Path | None:
    text = unquote(reference.file).replace("\\", "/").partition("?")[0]
    relative = text.removeprefix(_WORKSPACE)
    # A scheme or a leading slash could lead to a network.
    if (
        relative.startswith("/")
        or ":" in relative
        or "\0" in relative
        or not relative.lower().endswith(FAMILIES["uml"])
    ):
        return None
    folder = Path(reference.written_in).parent
    places = [folder / relative]
    if text != relative:
        # An Eclipse project's name need not be its folder's.
        ups = [folder.joinpath(*[".."] * up) for up in range(4)]
        places = [up / inside for inside in (relative, relative.partition("/")[2]) for up in ups]
    return next((Path(os.path.normpath(place)) for place in places if os.path.isfile(place)), None)  # noqa: PTH113


def _drop_qualifiers(graph: Graph) -> None:
    """Only Enterprise Architect writes parts and ports inside a property."""
    owners = {node.id for node in graph.nodes.values() if node.kind == "Property"}
    for node in [node for node in graph.nodes.values() if node.owner in owners]:
        graph.remark(Code.SKIPPED, "Qualifiers are not read.", graph.nodes.pop(node.id))


def _describes(unread: Unread, keys: set[str]) -> bool:
    bases = (text for name, text in unread.element.items() if name.startswith("base_"))
    return unread.owner in keys or not keys.isdisjoint(bases)


def _drop_unused(graph: Graph, borrowed: set[str]) -> None:
    """Of a library, keep only what the user's model is built from."""
    if not borrowed:
        return
    owned: dict[str | None, list[str]] = {}
    for node in graph.nodes.values():
        if node.kind in ("Property", "Port", SWIMLANE) or is_action(node.kind):
            owned.setdefault(node.owner, []).append(node.id)
    for link in filter(kind_of_need, graph.links.values()):
        for path in filter(None, link.sources):
            owned.setdefault(path[-1], []).extend(key for target in link.targets for key in target)
    # The user may allocate an activity of a library.
    allocations = (link for link in graph.links.values() if link.id not in borrowed and kind_of_need(link))
    clients = (graph.node(path[-1]) for link in allocations for path in link.sources if path)
    borrowed.difference_update([node.id for node in clients if node and is_in_activities(node.kind)])
    used = [key for key in graph.nodes if key not in borrowed]
    for key in used:
        node = graph.nodes[key]
        instances = (node.instance, *node.classifiers, *(child for _, child in node.slot_instances))
        for other in (node.type, node.tag("unit"), *node.supertypes, *instances, *owned.get(key, ())):
            if other and other in borrowed and other in graph.nodes:
                borrowed.remove(other)
                used.append(other)
    for key in borrowed:
        graph.nodes.pop(key, None)
    graph.unread = [unread for unread in graph.unread if not _describes(unread, borrowed)]
    for key in borrowed & graph.links.keys():
        link = graph.links[key]
        ends = [step for path in link.sources + link.targets for step in path] or link.members
        if not all(end in graph.nodes for end in ends):
            del graph.links[key]
