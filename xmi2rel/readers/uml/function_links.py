"""List the relationships that say what a function needs, and that are neither allocations nor calls."""

from collections.abc import Iterator, Mapping, Sequence

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Function
from xmi2rel.readers.uml.ends import resolve
from xmi2rel.readers.uml.graph import Item
from xmi2rel.readers.uml.inventory import HARMLESS
from xmi2rel.readers.uml.needs import kind_of_need
from xmi2rel.readers.uml.structure import UmlStructure

_UNUSED = (
    "These relationships lead from a function to a block, a part or another function, and add nothing to what it "
    "needs. Allocate the function to the part, or call the other function in an action. Otherwise make it a «trace»."
)


def list_function_links(structure: UmlStructure, functions: Sequence[Function]) -> None:
    """Record in the graph each one whose target has a performer that its function lacks."""
    graph, by_id = structure.graph, {function.id: function for function in functions}

    def performers(key: str) -> set[str]:
        # A call that adds nothing has become the behaviour that it calls.
        node = graph.node(key)
        return _performers(by_id, node.type or "" if node and key not in by_id else key)

    for item, client, path in _relationships(structure, by_id) if functions else ():
        if counted := performers(client):
            needed = {end.parts[-1] if end.parts else end.block or "" for end in resolve(structure, path)}
            if lacking := (needed or performers(path[-1])) - counted:
                ends = tuple(sorted(counted)), tuple(sorted(lacking))
                graph.leave_out("relationship", _UNUSED, item, code=Code.RELATIONSHIP_UNUSED, ends=ends)


def _performers(functions: Mapping[str, Function], top: str) -> set[str]:
    """Return the ids of the blocks and parts that a function, or one below it, is allocated to."""
    found, seen = [top] if top in functions else [], {top}
    for key in found:
        fresh = [child for child in functions[key].children if child in functions and child not in seen]
        seen.update(fresh)
        found.extend(fresh)
    return {end.parts[-1] if end.parts else end.block or "" for key in found for end in functions[key].performers}


def _relationships(
    structure: UmlStructure, functions: Mapping[str, Function]
) -> Iterator[tuple[Item, str, tuple[str, ...]]]:
    """Yield each dependency, generalisation and composition, with the id of its client and the path of its target."""
    graph = structure.graph
    for link in graph.links.values():
        need = kind_of_need(link)
        is_dependency = need == "use" or (link.metaclass == "Dependency" and not need)
        if is_dependency and HARMLESS.isdisjoint(link.stereotypes):
            yield from ((link, source[-1], path) for source in link.sources for path in link.targets if source and path)
    for node in filter(None, map(graph.node, functions)):
        yield from ((node, node.id, (key,)) for key in node.supertypes)
        for feature in structure.features.get(node.id, ()):
            if feature.aggregation == "composite" and feature.type in functions:
                yield feature, node.id, (feature.type or "",)
