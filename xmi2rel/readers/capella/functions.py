"""Functions with what they are allocated to, and functional chains."""

from collections import defaultdict
from collections.abc import Mapping

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Actor, Chain, End, Flow, Function, FunctionalExchange, Tag
from xmi2rel.readers.capella.files import Files, class_of, label_of, name_of
from xmi2rel.readers.capella.layers import CARRIES_FUNCTIONAL, FUNCTIONS, LAYERS
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.io.xml import Element

_CHOICE = "Control nodes give no redundancy, so a chain needs all its branches; a redundancyGroup on functions does"
_LOOSE_END = (
    "These chains involve an exchange without the function at its end, which then does not count. Add the function "
    "to the chain, or remove the exchange from it."
)


class Functions:
    """Reads the functions and chains of one layer, and those of libraries that they lead to."""

    def __init__(self, files: Files, values: PropertyValues, structure: CapellaStructure) -> None:
        self._files, self._values, self._structure = files, values, structure
        self._functions = dict.fromkeys(structure.contents.functions)
        self._chains = list(structure.contents.chains)
        self._carriers: dict[Element, list[Element]] = defaultdict(list)
        for connector in dict.fromkeys((*structure.contents.connectors, *structure.borrowed_connectors)):
            for allocation in connector.iterchildren(CARRIES_FUNCTIONAL):
                for exchange in files.reach(allocation, "targetElement"):
                    self._carriers[exchange].append(connector)

    def read(
        self, actors: Mapping[Element, Actor], flows: Mapping[Element, Flow]
    ) -> tuple[tuple[Function, ...], tuple[Chain, ...]]:
        """Return the functions and the chains."""
        performers: dict[Element, dict[End, None]] = defaultdict(dict)
        for component in (*self._structure.blocks, *actors):
            for allocation in component.iterchildren("ownedFunctionalAllocation"):
                for function in filter(self._is_function, self._files.reach(allocation, "targetElement")):
                    performers[function][End(block=component.get("id"))] = None
        # The list grows as sub-chains are found in libraries.
        chains = {chain: self._chain(chain, flows) for chain in self._chains}
        functions = self._files.with_own_ids(self._functions)
        children: dict[Element | None, list[str]] = defaultdict(list)
        for function in functions:
            parent = next((above for above in function.iterancestors() if above in self._functions), None)
            children[parent].append(function.get("id", ""))
        self._list_loose_ends(chains, children_of={each.get("id", ""): children[each] for each in functions})
        found = (
            Function(*self._identity(each), tuple(performers[each]), tuple(children[each]), self._tags(each))
            for each in functions
        )
        return tuple(found), tuple(chains[chain] for chain in self._files.with_own_ids(chains))

    def _list_loose_ends(self, chains: dict[Element, Chain], children_of: dict[str, list[str]]) -> None:
        """An exchange that was moved to another function stays in its chains, which may not involve that function."""
        below = children_of | {chain.id: [*chain.functions, *chain.chains] for chain in chains.values()}
        for element, chain in chains.items():
            reached = {chain.id}
            for key in (waiting := [chain.id]):
                waiting += set(below.get(key, ())) - reached
                reached.update(below.get(key, ()))
            if not all({line.sender, line.receiver} <= reached for line in chain.exchanges):
                self._files.leave_out("chain", element, _LOOSE_END, Code.LEFT_OUT)

    def _identity(self, element: Element) -> tuple[str, str, Source]:
        return element.get("id", ""), name_of(element), self._files.source(element)

    def _tags(self, element: Element) -> tuple[Tag, ...]:
        return self._values.tags_at_hand(element)

    def _is_on_level(self, element: Element) -> bool:
        """Return whether an element lies in the layer, or in the same layer of a library."""
        own = self._structure.layer
        layer = next((above for above in element.iterancestors() if class_of(above) in LAYERS.values()), None)
        if layer is None or layer is own:
            return layer is own
        return class_of(layer) == class_of(own) and self._files.root not in layer.iterancestors()

    def _is_function(self, element: Element) -> bool:
        """A library's function is taken in, with its sub-functions, when it is first met."""
        if element not in self._functions and class_of(element) in FUNCTIONS and self._is_on_level(element):
            self._functions.update({each: None for each in element.iter("*") if class_of(each) in FUNCTIONS})
        return element in self._functions

    def _chain(self, chain: Element, flows: Mapping[Element, Flow]) -> Chain:
        functions, exchanges, chains, unread = [], [], [], []
        for involvement in chain.iterchildren("ownedFunctionalChainInvolvements"):
            involved = next(iter(self._files.reach(involvement, "involved")), None)
            if involved is None:
                unread.append(f"what {label_of(involvement)} involves")
            elif self._is_function(involved):
                functions.append(involved.get("id", ""))
            elif class_of(involved) == "FunctionalChain" and self._is_on_level(involved):
                chains.append(involved.get("id", ""))
                if involved not in self._chains:
                    self._chains.append(involved)
            elif exchange := self._exchange(involved, flows):
                exchanges.append(exchange)
            else:
                unread.append(label_of(involved))
        # A control node without a kind is an OR.
        if any(node.get("kind", "OR") == "OR" for node in chain.iterchildren("ownedSequenceNodes")):
            self._files.note(Code.READ_ASSUMPTION, _CHOICE, chain)
        return Chain(
            *self._identity(chain),
            tuple(dict.fromkeys(functions)),
            tuple(dict.fromkeys(exchanges)),
            tuple(dict.fromkeys(chains)),
            self._tags(chain),
            tuple(dict.fromkeys(unread)),
        )

    def _exchange(self, exchange: Element, flows: Mapping[Element, Flow]) -> FunctionalExchange | None:
        """Return None unless it joins two functions of the layer, and all that carries it has been read."""
        ports = (port for side in ("source", "target") for port in self._files.reach(exchange, side)[:1])
        ends = [port if class_of(port) in FUNCTIONS else port.getparent() for port in ports]
        ids = [end.get("id", "") for end in ends if end is not None and self._is_function(end)]
        carriers = self._carriers.get(exchange, [])
        if class_of(exchange) != "FunctionalExchange" or len(ids) != 2 or not all(each in flows for each in carriers):
            return None
        identity, name, source = self._identity(exchange)
        carried_by = tuple(dict.fromkeys(flows[carrier].id for carrier in carriers))
        return FunctionalExchange(identity, name, ids[0], ids[1], source, carried_by)
