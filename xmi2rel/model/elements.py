"""What every reader gives back, whatever the tool. Readers record; they give no tag a meaning.

The elements are named tuples because a large export makes millions of them.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from xmi2rel.model.diagnostics import Diagnostic, Source
from xmi2rel.model.fault_tree import TreeFile
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.qualified_names import QualifiedName

Direction = Literal["in", "out", "inout"]
PortKind = Literal["full", "plain"]


class Tag(NamedTuple):
    """A tagged value, stereotype attribute, value property, property value or cell, as written."""

    name: str
    text: str
    source: Source
    # A unit that was declared as one: by a PVMT definition, a value type's unit or a column header.
    unit: str | None = None
    # The name of the value's type, which may happen to be a unit ("hr") or not ("Real").
    type_name: str | None = None
    # Stored as a number, so a point is a decimal point. With empty text: a literal saved without a value.
    numeric: bool = False
    # The default of a plain value property, whose name the modeller may have chosen for another purpose.
    is_property: bool = False
    # The stereotype that holds it, where the file says so.
    stereotype: str = ""


class Block(NamedTuple):
    """A block definition. It holds its own tags only; inherited ones stay with its `supertypes`."""

    id: str
    name: str
    source: Source
    tags: tuple[Tag, ...] = ()
    supertypes: tuple[str, ...] = ()
    # The tool says that it is behaviour, and no node, whatever is deployed on it.
    behaviour: bool = False
    # The ids of its own and inherited parts that have no copies, unless a tag gives them some or parts subset them.
    absent: tuple[str, ...] = ()


class Part(NamedTuple):
    """A part usage: one use of a block in an assembly. Inherited parts are not repeated in the subtype."""

    id: str
    name: str
    assembly: str
    # None where the part has no type, or its type is not in the files read. It then has no parts.
    block: str | None
    source: Source
    lower: int = 1
    # None is unbounded.
    upper: int | None = 1
    tags: tuple[Tag, ...] = ()
    # Inherited parts that this one replaces.
    redefines: tuple[str, ...] = ()
    # Parts among whose copies this one's are.
    subsets: tuple[str, ...] = ()
    # Set where it is a port. A block with no other parts is still a lowest-level item.
    port: PortKind | None = None
    # Further parts for the same place, which only this one lists. Whatever names it names them too.
    variants: tuple["Part", ...] = ()


class Instance(NamedTuple):
    """An instance, as a block that specialises its classifiers. It counts only where it is chosen as the system."""

    # Its tags are the values in the slots.
    block: Block
    # One for each instance in the slot of a part. Its `block` is the id of that instance.
    parts: tuple[Part, ...] = ()
    # The ids of all the instances that it owns, whether or not they stand for a part.
    holds: tuple[str, ...] = ()
    # It is the default of a part, which has its values as tags.
    is_default: bool = False


class End(NamedTuple):
    """One end of a connector or item flow: a chain of parts, outermost first, or else every use of `block`.

    A port on the boundary of the connector's context has no parts, and the context as its `block`.
    """

    parts: tuple[str, ...] = ()
    block: str | None = None
    # The id of the port on the block, never of a part's copy of it: the connectors inside and outside a
    # block meet only if they give the same id.
    port: str | None = None
    port_name: str = ""
    # Seen from outside the port's block, with any conjugation applied.
    direction: Direction | None = None
    # The ports that `port` is nested in, outermost first.
    outer_ports: tuple[str, ...] = ()
    # `parts` may start in a context round the system, and then holds from the part that the system is a use of.
    may_start_outside: bool = False


class Flow(NamedTuple):
    """An item flow, exchange, connector or delegation. Those without a direction are kept too.

    `directed` says that the connector itself runs from `source` to `target`. Otherwise its ports may give it a
    direction, or it may carry another flow through a boundary port.
    """

    id: str
    name: str
    source: End
    target: End
    origin: Source
    directed: bool = True
    # The block in whose uses the flow holds, where the ends' chains of parts start. None for a flow
    # that may be owned by anything: each receiver then takes the nearest suppliers.
    context: str | None = None
    items: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()
    # The blocks that redefine it, and in whose uses it therefore does not hold.
    replaced_in: tuple[str, ...] = ()
    # The first flow of the same drawn line. They are one link, which fails once.
    copy_of: str | None = None
    # The connectors that realise it, as ids of flows or of the model's `connectors`.
    runs_on: tuple[str, ...] = ()
    # The tool says that it is a cable, a pipe or the like.
    is_physical: bool = False


class Requirement(NamedTuple):
    """A requirement, with the blocks and parts that satisfy it."""

    id: str
    name: str
    text: str
    source: Source
    # Ids of blocks and parts.
    satisfied_by: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()

    @property
    def label(self) -> str:
        """Return the name, or the id where there is no name."""
        return self.name.strip() or self.id


class Need(NamedTuple):
    """An «allocate» or a «use» between blocks or parts: the client cannot work without the supplier."""

    id: str
    name: str
    kind: Literal["allocation", "use"]
    client: End
    supplier: End
    source: Source


class Deployment(NamedTuple):
    """The part `deployed` runs on the part `host`."""

    host: str
    deployed: str
    source: Source


class Actor(NamedTuple):
    """Something outside the system. An `End` names it as its `block`."""

    id: str
    name: str
    source: Source
    tags: tuple[Tag, ...] = ()
    # The actor that it is a part of.
    within: str | None = None
    # The parts that it also is. Where one lies in the system, that part has its links and its own failure data.
    parts: tuple[str, ...] = ()


class Route(NamedTuple):
    """A physical link or path, with the flows that are allocated to it. A link has the id of its own flow."""

    id: str
    name: str
    source: Source
    # Ids of flows.
    carries: tuple[str, ...]
    links: tuple[str, ...]
    # The parts on it, the ends of its links included.
    nodes: tuple[End, ...]
    tags: tuple[Tag, ...] = ()


class Function(NamedTuple):
    """A Capella function, or a SysML activity or action."""

    id: str
    name: str
    source: Source
    # The blocks, parts and actors that it is allocated to.
    performers: tuple[End, ...] = ()
    # Ids of its sub-functions, or of the activities that it calls.
    children: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()
    # It is a top event even without a target.
    is_top_event: bool = False


class FunctionalExchange(NamedTuple):
    """An exchange between two functions, given by their ids, with the ids of the flows that carry it."""

    id: str
    name: str
    sender: str
    receiver: str
    source: Source
    carriers: tuple[str, ...] = ()


class Chain(NamedTuple):
    """A functional chain. It names its own functions and its sub-chains by id."""

    id: str
    name: str
    source: Source
    functions: tuple[str, ...] = ()
    exchanges: tuple[FunctionalExchange, ...] = ()
    chains: tuple[str, ...] = ()
    tags: tuple[Tag, ...] = ()
    # The names of what it involves and that could not be read. It is then incomplete.
    unread: tuple[str, ...] = ()


# Whatever has tags of its own and is no block.
TaggedElement = Part | Flow | Requirement | Actor | Route | Function | Chain


@dataclass(frozen=True, slots=True)
class Model:
    """A system model as read.

    Elements are in the order of the file. Ids are unique, and every id referred to is present.
    """

    name: str
    file: str
    dialect: str
    blocks: tuple[Block, ...]
    parts: tuple[Part, ...] = ()
    flows: tuple[Flow, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    deployments: tuple[Deployment, ...] = ()
    # The block that the tool itself calls the system, as Capella does for each layer.
    root: str | None = None
    # Further files that were read: fragments, libraries, used projects.
    other_files: tuple[str, ...] = ()
    diagnostics: tuple[Diagnostic, ...] = ()
    # Where the file holds fault trees in place of blocks.
    trees: TreeFile | None = None
    needs: tuple[Need, ...] = ()
    instances: tuple[Instance, ...] = ()
    # The ports of the blocks. The reducer makes parts of those that have failure data.
    ports: tuple[Part, ...] = ()
    # What the reader met, and could not express as any of the above.
    left_out: tuple[LeftOut, ...] = ()
    actors: tuple[Actor, ...] = ()
    # The flows and links with an actor at an end.
    actor_flows: tuple[Flow, ...] = ()
    routes: tuple[Route, ...] = ()
    functions: tuple[Function, ...] = ()
    chains: tuple[Chain, ...] = ()
    # By id, where the format has them.
    qualified_names: Mapping[str, QualifiedName] = field(default_factory=dict)
    # The connectors whose place item flows have taken. They supply nothing themselves, but they can fail.
    connectors: tuple[Flow, ...] = ()

    @property
    def all_flows(self) -> tuple[Flow, ...]:
        return self.flows + self.actor_flows + self.connectors
