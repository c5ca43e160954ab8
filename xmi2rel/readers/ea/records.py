"""EA's own records, which are the same whether they come from XMI or from its tables.

Ids have the XMI form (see `packed_strings.to_id`), and the packed strings are left packed.
"""

from typing import NamedTuple

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Tag


class Xref(NamedTuple):
    """A cross-reference: stereotypes, custom properties, or conveyed items."""

    name: str
    behaviour: str
    description: str
    supplier: str
    # What it belongs to, such as "connectorDestEnd property".
    kind: str = ""


class ElementRecord(NamedTuple):
    """An element, or with `kind` "Attribute" an attribute of one."""

    id: str
    kind: str
    name: str
    source: Source
    owner: str = ""
    stereotype: str = ""
    xrefs: tuple[Xref, ...] = ()
    # With their notes removed.
    tags: tuple[Tag, ...] = ()
    type: str = ""
    type_name: str = ""
    multiplicity: str = ""
    reuses: str = ""
    initial: str = ""
    run_state: str = ""
    notes: str = ""
    # For an attribute: its containment is "By Value".
    by_value: bool = False


class EndRecord(NamedTuple):
    """One end of a connector."""

    element: str
    name: str = ""
    role: str = ""
    multiplicity: str = ""
    # "composite" or "shared" on the end at the assembly.
    aggregation: str = ""
    tags: tuple[Tag, ...] = ()


class ConnectorRecord(NamedTuple):
    """Any relationship between two elements, which EA calls a connector."""

    id: str
    kind: str
    name: str
    source: Source
    start: EndRecord
    end: EndRecord
    direction: str = ""
    stereotype: str = ""
    xrefs: tuple[Xref, ...] = ()
    tags: tuple[Tag, ...] = ()
    association_class: str = ""
