"""A Part element may only mirror an association's end that owns nothing, without being marked as a reference."""

from xmi2rel.model.codes import Code
from xmi2rel.readers.ea.records import ConnectorRecord
from xmi2rel.readers.uml.graph import Graph

# The owner, name and type of a property.
Role = tuple[str | None, str, str | None]


class Mirrors:
    def __init__(self) -> None:
        self._owned: set[Role] = set()
        self._wholes: set[Role] = set()
        self._plain: set[Role] = set()

    def add(self, association: ConnectorRecord) -> None:
        for near, far in ((association.start, association.end), (association.end, association.start)):
            role = (near.element, far.role.strip(), far.element)
            if near.aggregation == "composite":
                self._owned.add(role)
            elif far.aggregation == "composite":
                self._wholes.add(role)
            elif role[1]:
                self._plain.add(role)

    def mark_references(self, graph: Graph) -> None:
        # A real part may have a plain association beside it. Only a file that marks its parts tells them apart.
        marks_parts = bool(self._plain) and any("partproperty" in node.stereotypes for node in graph.nodes.values())
        roles = (self._wholes | self._plain if marks_parts else self._wholes) - self._owned
        for node in graph.nodes.values() if roles else ():
            unmarked = node.aggregation == "composite" and "partproperty" not in node.stereotypes
            if unmarked and not node.association and (node.owner, node.name, node.type) in roles:
                node.aggregation = "none"
                message = "Properties that repeat an association's end that is no part are read as references."
                graph.remark(Code.READ_ASSUMPTION, message, node)
