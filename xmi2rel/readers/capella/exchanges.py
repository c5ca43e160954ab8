"""Component exchanges, delegations and physical links as flows."""

from collections.abc import Mapping
from itertools import product
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Actor, Direction, End, Flow, Part
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.readers.capella.files import Files, class_of, name_of
from xmi2rel.readers.capella.layers import CARRIES_FUNCTIONAL
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.io.xml import Element

_DIRECTIONS: dict[str | None, Direction] = {"IN": "in", "OUT": "out", "INOUT": "inout"}
_SENDS = {"out": 1, "in": -1, "inout": 0, None: 0}
_OUTSIDE = "Exchanges and links with nothing in the system at one end are left out."
_NOT_CARRIED = "Functional exchanges that no component exchange carries are not read as flows."
_CARRY = " These run between components that no exchange joins. Allocate each to a component exchange."


class _Place(NamedTuple):
    """An end, with the elements that it lies on."""

    end: End
    component: Element | None
    part: Element | None


class Exchanges:
    """Reads the exchanges and physical links of one layer."""

    def __init__(
        self, files: Files, values: PropertyValues, structure: CapellaStructure, actors: Mapping[Element, Actor]
    ) -> None:
        self._files, self._values, self._structure, self._actors = files, values, structure, actors
        # Both are keyed by their XML elements.
        self.flows: dict[Element, Flow] = {}
        self.actor_flows: dict[Element, Flow] = {}
        self.left_out: list[LeftOut] = []
        self._carried: set[Element] = set()
        self._assemblies = set(structure.assemblies.values())

    def read(self) -> None:
        """Make a flow of each exchange or link between components or actors, and list the others."""
        own = dict.fromkeys(self._structure.contents.connectors)
        for connector in own | dict.fromkeys(self._structure.borrowed_connectors):
            physical = connector.get("linkEnds") is not None
            items = self._items(connector) if len(connector) or connector.get("convoyedInformations") else ()
            places = self._places(connector, physical)
            if places is not None:
                found = self.actor_flows if self._has_actor(*places) else self.flows
                found[connector] = self._flow(connector, places[0], places[1], physical, items)
            elif connector in own:
                self._leave_out("exchange", connector, _OUTSIDE, "none")
        self._list_functional(list(self.flows.values()))

    def _has_actor(self, first: _Place, second: _Place) -> bool:
        return first.component in self._actors or second.component in self._actors

    def _leave_out(
        self, kind: str, element: Element, reason: str, effect: Effect, ends: tuple[tuple[str, ...], ...] = ()
    ) -> None:
        name, source = name_of(element) or class_of(element), self._files.source(element)
        self.left_out.append(LeftOut(kind, name, source, reason, effect, Code.SKIPPED, ends))

    def _list_functional(self, flows: list[Flow]) -> None:
        """One between functions of two components is a dependency that is lost, unless an exchange joins them."""
        files, structure = self._files, self._structure
        performers: dict[Element | None, tuple[str, ...]] = {}
        for component, block in structure.blocks.items():
            for allocation in component.iterchildren("ownedFunctionalAllocation"):
                for function in files.targets(allocation, "targetElement", needed=False):
                    performers[function] = (*performers.get(function, ()), block.id)
        joined = {(flow.source.block, flow.target.block) for flow in flows if flow.directed}
        for exchange in structure.contents.functional_exchanges:
            if exchange in self._carried:
                continue
            ports = (files.target(exchange, side, needed=False) for side in ("source", "target"))
            ends = tuple(() if port is None else performers.get(port.getparent(), ()) for port in ports)
            if any(pair[0] != pair[1] and pair not in joined for pair in product(*ends)):
                self._leave_out("functional exchange", exchange, _NOT_CARRIED + _CARRY, "too high", ends)
            else:
                self._leave_out("functional exchange", exchange, _NOT_CARRIED, "none")

    def ports(self) -> tuple[Part, ...]:
        """Return the ports that have property values, each as the part that it is if those are failure data."""
        return tuple(
            Part(port.get("id", ""), name_of(port), block.id, None, self._files.source(port), tags=tags, port="plain")
            for component, block in self._structure.blocks.items()
            for port in component.iterchildren("ownedFeatures")
            if class_of(port).endswith("Port") and (tags := self._values.tags(port))
        )

    def _places(self, connector: Element, physical: bool) -> tuple[_Place, _Place] | None:
        files = self._files
        ends = (
            files.targets(connector, "linkEnds")
            if physical
            else [files.target(connector, "source"), files.target(connector, "target")]
        )
        if len(ends) != 2:
            return None
        first, second = self._place(ends[0]), self._place(ends[1])
        return None if first is None or second is None else (first, second)

    def _place(self, element: Element | None) -> _Place | None:
        """Return where an end lies. It may be a port, a Part, or an element that names one of each."""
        if element is None:
            return None
        structure = self._structure
        port: Element | None = element
        part = None
        if element in self._actors:
            return _Place(End(block=element.get("id")), element, None)
        if element in structure.types:
            port, part = None, element
        elif element.tag != "ownedFeatures" and class_of(element).endswith("End"):
            port, part = self._files.target(element, "port"), self._files.target(element, "part")
        component = structure.types.get(part) if part is not None else None
        if component is None and port is not None:
            component = port.getparent()
        block = structure.blocks.get(component) if component is not None else None
        used = structure.parts.get(part) if part is not None else None
        actor = self._actors.get(component) if component is not None else None
        if not (used or actor) and (block is None or (part is not None and component is not structure.root)):
            return None
        chain, identity = (used.id,) if used else (), owner.id if (owner := block or actor) else None
        if port is None:
            return _Place(End(chain, identity), component, part)
        direction = _DIRECTIONS.get(port.get("orientation"))
        end = End(chain, identity, port.get("id"), name_of(port), direction)
        return _Place(end, component, part if used else None)

    def _flow(self, connector: Element, first: _Place, second: _Place, physical: bool, items: tuple[str, ...]) -> Flow:
        source, target, context, directed = first.end, second.end, None, False
        has_actor = self._has_actor(first, second)
        if physical:
            pass
        elif inner := self._inside(second, first):
            source, target, context = source._replace(parts=()), inner, source.block
        elif inner := self._inside(first, second):
            source, target, context = inner, target._replace(parts=()), target.block
        elif self._delegates_to_guest(connector, first, second):
            source, context = source._replace(parts=()), source.block
            target = target._replace(parts=())
        elif self._delegates_to_guest(connector, second, first):
            target, context = target._replace(parts=()), target.block
            source = source._replace(parts=())
        else:
            directed = True
            lead = _SENDS[source.direction] - _SENDS[target.direction]
            if lead < 0:
                source, target = target, source
            if connector.get("kind") == "DELEGATION" and not has_actor:
                # Passing it over would lose a dependency.
                reason = "Delegations whose ends are not one inside the other are read as exchanges. Make them so."
                self._files.leave_out("delegation", connector, reason, Code.READ_ASSUMPTION, "either")
            elif lead == 0:
                reason = "Exchanges whose ports give no direction are taken to run from source to target"
                self._files.note(Code.READ_ASSUMPTION, reason, connector)
        origin = self._files.source(connector)
        tags = self._values.tags_at_hand(connector) if has_actor else self._values.tags(connector)
        key, name = connector.get("id", ""), name_of(connector)
        return Flow(key, name, source, target, origin, directed, context, items, tags, is_physical=physical)

    def _inside(self, inner: _Place, outer: _Place) -> End | None:
        """The inner end as seen from the outer end's component, if it lies within that."""
        if outer.component not in self._assemblies or inner.component is outer.component:
            return None
        structure = self._structure
        if inner.part is not None:
            starts = [inner.part] if inner.part in structure.parts else []
        else:
            starts = structure.uses.get(inner.component, []) if inner.component is not None else []
        waiting: list[tuple[Element, ...]] = [(part,) for part in starts]
        seen, chains = set(starts), []
        for chain in waiting:
            assembly = structure.assemblies[chain[0]]
            if assembly is outer.component:
                chains.append(chain)
                continue
            above = [part for part in structure.uses.get(assembly, ()) if part not in seen]
            seen.update(above)
            waiting += [(part, *chain) for part in above]
        if not chains:
            return None
        if len(chains) > 1 or len(starts) > 1:
            return inner.end
        return inner.end._replace(parts=tuple(structure.parts[part].id for part in chains[0]))

    def _delegates_to_guest(self, connector: Element, outer: _Place, inner: _Place) -> bool:
        """Return whether the inner end is deployed on the outer, which puts it inside without a chain of parts."""
        if connector.get("kind") != "DELEGATION" or inner.component is None or inner.component is outer.component:
            return False
        structure = self._structure
        waiting = list(structure.uses.get(inner.component, ()))
        seen = set(waiting)
        for part in waiting:
            above = structure.hosts.get(part) or structure.uses.get(structure.assemblies[part], [])
            if any(structure.types[each] is outer.component for each in above):
                return True
            waiting += [each for each in above if each not in seen]
            seen.update(above)
        return False

    def _items(self, connector: Element) -> tuple[str, ...]:
        """Return the exchange items that a connector conveys, or else the functional exchanges that it carries."""
        carried = [
            exchange
            for allocation in connector.iterchildren(CARRIES_FUNCTIONAL)
            for exchange in self._files.targets(allocation, "targetElement", needed=False)
        ]
        self._carried.update(carried)
        named = self._files.targets(connector, "convoyedInformations", needed=False) or carried
        return tuple(dict.fromkeys(filter(None, map(name_of, named))))
