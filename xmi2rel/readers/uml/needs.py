"""Make needs of «allocate», «deploy» and «use»."""

from collections import defaultdict
from itertools import product
from typing import Literal

from xmi2rel.model.elements import End, Need
from xmi2rel.readers.uml.ends import resolve
from xmi2rel.readers.uml.graph import Link
from xmi2rel.readers.uml.structure import UmlStructure
from xmi2rel.readers.uml.syntax import fold

_ALLOCATIONS = {"allocate", "allocation", "allocated", "allocatedto", "deploy", "deployment", "deployed", "deployedon"}
_HARDWARE = {"Node", "Device", "ExecutionEnvironment", "Component"}
_USES = {"use", "uses", "usage"}


def kind_of_need(link: Link) -> Literal["allocation", "use"] | None:
    """Return which kind of need a link states by its metaclass or stereotypes, or None."""
    if link.kind in ("Connector", "InformationFlow"):
        return None
    names = {fold(link.metaclass), *link.stereotypes}
    return "allocation" if names & _ALLOCATIONS else "use" if names & _USES else None


def is_structural_allocation(structure: UmlStructure, link: Link) -> bool:
    """Return whether an allocation puts a connector on something, or something on hardware that is no block."""
    graph = structure.graph
    lines = (graph.links.get(path[-1]) for path in link.sources if path)
    hosts = (graph.node(path[-1]) for path in link.targets if path)
    return any(line and line.kind == "Connector" for line in lines) or any(
        host and host.kind in _HARDWARE and host.id not in structure.block_ids for host in hosts
    )


def read_needs(structure: UmlStructure) -> dict[str, list[Need]]:
    """Return the needs between blocks and parts, by the id of the link that states them."""
    links = structure.graph.links.values()
    # An artifact that is deployed stands for the components that it manifests.
    manifested: dict[str, list[tuple[str, ...]]] = defaultdict(list)
    for link in links:
        if link.metaclass in ("Manifestation", "Manifest") or "manifest" in link.stereotypes:
            for path in link.sources:
                manifested[path[-1]] += link.targets
    found: dict[str, list[Need]] = {}
    for link in links:
        if kind := kind_of_need(link):
            clients = ends_below_path(structure, link, link.sources, "sourcepropertypath")
            clients = clients or ends_below_path(
                structure, link, tuple(p for s in link.sources for p in manifested[s[-1]]), ""
            )
            suppliers = ends_below_path(structure, link, link.targets, "targetpropertypath")
            pairs = [*product(clients, suppliers), *(product(suppliers, clients) if link.both_ways else ())]
            for n, (client, supplier) in enumerate(pairs):
                key = f"{link.id}#{n + 1}" if n else link.id
                found.setdefault(link.id, []).append(Need(key, link.name, kind, client, supplier, link.source))
    return found


def ends_below_path(
    structure: UmlStructure, link: Link, paths: tuple[tuple[str, ...], ...], path_tag: str
) -> list[End]:
    """Return the ends, each below the parts that SysML's property path names."""
    outer = [key for tag in link.tags if fold(tag.name) == path_tag for key in tag.text.split()]
    nested = ((*(key for key in outer if key not in path), *path) for path in paths)
    pairs = zip(nested, paths, strict=True)
    return [end for longer, path in pairs for end in resolve(structure, longer) or resolve(structure, path)]
