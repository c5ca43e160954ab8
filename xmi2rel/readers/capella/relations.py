"""Whatever joins two components of the layer and has not been read, of any class, known or not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import combinations, product

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Flow
from xmi2rel.readers.capella.files import Files, class_of, label_of, name_of
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.io.xml import Element

_UNREAD = (
    "These relationships between components are not read, and so add no dependency. Where one end needs another, "
    "draw a component exchange between them or use dependsOn. Otherwise accept them under [check.elements]."
)
_IMPLIED = "These relationships are not read, but an exchange, a deployment or an assembly already joins their ends."
# What an element refers to by these is no end of it.
_NO_ENDS = frozenset(("description", "summary", "appliedPropertyValues", "appliedPropertyValueGroups"))
# These stand for the things that they refer to, where something else refers to them.
_THROUGH = ("PhysicalLink", "ComponentExchange", "PhysicalLinkEnd", "ComponentExchangeEnd", "PhysicalPath")
# The owner of one of these is judged in its place.
_PIECES = ("PhysicalLinkEnd", "ComponentExchangeEnd", "PhysicalPathInvolvement")
_SUPPLYING_LINKS = ("PRODUCE", "SEND", "EXECUTE", "WRITE", "TRANSMIT")


class Relations:
    """Finds the ends of an element by following its references, without knowing its class."""

    def __init__(self, files: Files, structure: CapellaStructure, flows: Iterable[Flow], used: set[Element]) -> None:
        self._files, self._structure, self._used = files, structure, used
        self._flows = {flow.id for flow in flows}
        self._joined = {(flow.source.block, flow.target.block) for flow in flows if flow.directed}
        self._chains: dict[Element, set[Element]] = {}
        self._performers: dict[Element, list[Element]] = defaultdict(list)
        for component in structure.blocks:
            for allocation in component.iterchildren("ownedFunctionalAllocation"):
                for function in files.peek(allocation, "targetElement"):
                    self._performers[function].append(component)

    def list_unread(self) -> None:
        """Leave out each unread element that has two or more ends in the system."""
        structure = self._structure
        tops = [structure.layer, *structure.blocks]
        elements: dict[Element, None] = {}
        for top in tops:
            if top not in elements:
                elements.update(dict.fromkeys(top.iter("*")))
        for element in elements:
            is_read = element in structure.blocks or element in structure.types or element in self._used
            if is_read or element.get("id") in self._flows or class_of(element) in _PIECES:
                continue
            ends = self._ends(element)
            if ends and (owner := self._place(element.getparent())) is not None and len(ends) == 1:
                ends = list(dict.fromkeys((owner, *ends)))
            if len(ends) > 1:
                self._leave_out(element, ends, all(self._are_joined(*pair) for pair in combinations(ends, 2)))
        for element, ends in self._through_interfaces():
            self._leave_out(element, ends, self._are_joined(*ends))

    def _place(self, element: Element | None) -> Element | None:
        """Return the component or part that an element is, or whose port it is."""
        if element is not None and element.tag == "ownedFeatures" and element not in self._structure.types:
            element = element.getparent()
        return element if element is not None and self._structure.ids_of(element) else None

    def _ends(self, element: Element) -> list[Element]:
        found: list[Element] = []
        waiting, seen = [element], {element}
        with_functions = class_of(element) == "GenericTrace"
        for holder in waiting:
            for target in self._targets(holder):
                if (place := self._place(target)) is not None:
                    found.append(place)
                elif class_of(target) in _THROUGH and target not in seen:
                    seen.add(target)
                    waiting.append(target)
                elif with_functions:
                    function = next(filter(self._performers.get, (target, *target.iterancestors())), None)
                    found += () if function is None else self._performers[function]
        # An end may name both a part and the port of its component.
        typed = {self._structure.types.get(end) for end in found if end not in self._structure.blocks}
        return [end for end in dict.fromkeys(found) if end not in typed]

    def _targets(self, element: Element) -> Iterator[Element]:
        pieces = (child for child in element if class_of(child) in _PIECES or not child.get("id"))
        for holder in (element, *pieces):
            for name, text in holder.items():
                if "#" in text and name not in _NO_ENDS:
                    yield from self._files.peek(holder, str(name))

    def _through_interfaces(self) -> Iterator[tuple[Element, list[Element]]]:
        """Yield each interface or exchange item with a component that supplies it and another that uses it."""
        sides: dict[Element, tuple[list[Element], list[Element]]] = defaultdict(lambda: ([], []))
        for component in self._structure.blocks:
            for child in component:
                sends = child.get("kind") in _SUPPLYING_LINKS
                supplied = ("implementedInterface", "providedInterfaces", *(("exchangeItem",) if sends else ()))
                needed = ("usedInterface", "requiredInterfaces", *(() if sends else ("exchangeItem",)))
                for side, names in enumerate((supplied, needed)):
                    for shared in (target for name in names for target in self._files.peek(child, name)):
                        sides[shared][side].append(component)
        for shared, (suppliers, users) in sides.items():
            yield from ((shared, [*pair]) for pair in product(suppliers, users) if pair[0] is not pair[1])

    def _are_joined(self, first: Element, second: Element) -> bool:
        blocks, types = self._structure.blocks, self._structure.types
        pair = [types.get(end, end) for end in (first, second)]
        ids = [blocks[end].id for end in pair if end is not None and end in blocks]
        if pair[0] is pair[1]:
            return False
        is_exchanged = len(ids) == 2 and (ids[0], ids[1]) in self._joined
        return is_exchanged or first in self._chain(second) or second in self._chain(first)

    def _chain(self, end: Element) -> set[Element]:
        """Return an end with the parts and components that it lies in or runs on."""
        if end not in self._chains:
            structure, chain = self._structure, [end]
            for each in chain:
                above = [structure.types.get(each), structure.assemblies.get(each), *structure.hosts.get(each, ())]
                uses = structure.uses.get(each, [])
                chain += [
                    new for new in (*above, *(uses if len(uses) == 1 else ())) if new is not None and new not in chain
                ]
            self._chains[end] = set(chain)
        return self._chains[end]

    def _leave_out(self, element: Element, ends: list[Element], is_implied: bool) -> None:
        ids = tuple(map(self._structure.ids_of, ends))
        label = f"{class_of(element)} {name_of(element)}".strip()
        self._files.leave_out(
            "relationship",
            element,
            _IMPLIED if is_implied else _UNREAD,
            Code.LEFT_OUT,
            "none" if is_implied else "too high",
            name=f"{label} ({' - '.join(map(label_of, ends))})",
            # Of many ends, any two may be those in the system that is analysed.
            ends=ids if len(ids) == 2 else (sum(ids, ()),),
        )
