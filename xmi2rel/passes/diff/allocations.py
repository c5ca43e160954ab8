"""Changes to what is no component: routes, functions, chains and the logic of declared top events."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from typing import NamedTuple

from xmi2rel.model.diagnostics import some_of
from xmi2rel.model.elements import Chain, End, Function, Model, Route
from xmi2rel.model.reachability import reachable
from xmi2rel.passes.diff.matching import Pairs
from xmi2rel.passes.diff.results import Change
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.used_values import group_values, text_of

# What an element refers to: the name of each thing, by a key that is the same in both versions.
Members = dict[Hashable, str]


class _Described(NamedTuple):
    name: str
    facets: dict[str, Members]
    # The top event that is compared may depend on it.
    matters: bool


def allocation_changes(old: ArchitectureModel, new: ArchitectureModel, pairs: Pairs) -> Iterator[tuple[Change, bool]]:
    """Yield each change, and whether it may bear on the top event that is compared."""
    names = _names(old), _names(new)
    shared = names[0].keys() & names[1].keys()
    before = dict(_Describer(old, names[0], shared, {was: now for now, was in pairs.items()}).elements())
    after = dict(_Describer(new, names[1], shared, {}).elements())
    for key in after | before:
        was, now = before.get(key), after.get(key)
        if was and now:
            texts = list(_differences(was, now))
            details = (*([f"renamed from {was.name}"] if was.name != now.name else []), *texts)
            kind = "changed" if texts else "renamed"
            if details:
                change = Change(kind=kind, path=now.name, old_path=was.name, details=details, share=0.0)
                yield change, bool(texts) and (was.matters or now.matters)
        elif only := was or now:
            details = tuple(f"{facet} {some_of(found.values(), 3)}" for facet, found in only.facets.items() if found)
            kind, old_path = ("removed", only.name) if was else ("added", None)
            # A function or a chain counts only through what refers to it, which has then changed too.
            matters = only.matters and only.name.startswith("link:")
            yield Change(kind=kind, path=only.name, old_path=old_path, details=details, share=0.0), matters


def _differences(was: _Described, now: _Described) -> Iterator[str]:
    for facet, has in now.facets.items():
        had = was.facets[facet]
        for word, first, second in (("now", has, had), ("no longer", had, has)):
            if names := [name for key, name in first.items() if key not in second]:
                yield f"{word} {facet} {some_of(names, 5)}"


def _names(system: ArchitectureModel) -> dict[str, str]:
    model = system.architecture.outline.project.model
    exchanges = [exchange for chain in model.chains for exchange in chain.exchanges]
    kinds = (model.all_flows, model.routes, model.actors, model.functions, model.chains, exchanges)
    return {element.id: element.name.strip() or element.id for elements in kinds for element in elements}


class _Describer:
    """Describes one version. Elements go by id where both versions have it, and otherwise by name."""

    def __init__(self, system: ArchitectureModel, names: dict[str, str], shared: set[str], later: Pairs) -> None:
        self._architecture, self._subject = system.architecture, system.primary
        self._names, self._shared, self._later = names, shared, later

    def elements(self) -> Iterator[tuple[Hashable, _Described]]:
        project, uses = self._architecture.outline.project, Counter[Hashable]()
        model, is_declared = project.model, self._subject.kind == "declared"
        reached = _reached(model, self._subject.id)
        elements: list[Route | Function | Chain] = [route for route in model.routes if route.carries]
        for element in (*elements, *model.functions, *model.chains):
            prefix, facets = self._facets(element)
            key = prefix, self._key(element.id)
            uses[key] += 1
            matters = is_declared or element.id in reached
            if isinstance(element, Route):
                # A function needs a route only for a utility, and a chain for its exchanges too.
                supplies = (d for d in self._architecture.dependencies if d.is_utility)
                carried = reached.union(*(dependency.lines for dependency in supplies))
                matters |= self._subject.kind == "system" or not carried.isdisjoint(element.carries)
            yield (key, uses[key]), _Described(f"{prefix}:{self._names[element.id]}", facets, matters)
        for table in (table for table in project.settings.top_events if table.operands):
            facets = {
                "names": {operand.name: operand.name for operand in table.operands},
                "occurs with": {table.threshold: f"{table.threshold} of them"},
            }
            yield table.name, _Described(f"top:{table.name}", facets, is_declared)

    def _facets(self, element: Route | Function | Chain) -> tuple[str, dict[str, Members]]:
        if isinstance(element, Chain):
            exchanges: Members = {
                (self._key(line.id), *map(self._key, line.carriers)): self._names[line.id]
                + (f" on {some_of(self._members(line.carriers).values())}" if line.carriers else "")
                for line in element.exchanges
            }
            needs = self._members((*element.functions, *element.chains)) | {name: name for name in element.unread}
            return "chain", {"needs": needs, "exchanges": exchanges}
        tagged = group_values(self._architecture.outline.sources.of_element(element))
        tags: Members = {(tag.name, str(tag.value)): f"{tag.name} = {text_of(tag)}" for tag in tagged}
        if isinstance(element, Function):
            facets = {"allocated to": self._places(element.performers), "made of": self._members(element.children)}
            return "function", facets | {"tagged": tags}
        passes = self._members(link for link in element.links if link != element.id) | self._places(element.nodes)
        return "link", {"carries": self._members(element.carries), "passes": passes, "tagged": tags}

    def _key(self, element: str) -> str:
        return element if element in self._shared else self._names.get(element, element)

    def _members(self, elements: Iterable[str]) -> Members:
        return {self._key(element): self._names.get(element, element) for element in elements}

    def _places(self, ends: Iterable[End]) -> Members:
        found: Members = {}
        for end in ends:
            if not end.parts and end.block in self._architecture.outline.definitions.actors:
                found |= self._members([end.block])
                continue
            # A further copy of a part is a change of that part.
            copies = [copy for copy in self._architecture.uses.anywhere(end) if copy.installed]
            kept = [self._later[copy] for copy in copies if copy in self._later]
            found |= {copy.usage: copy.usage.path for copy in kept or copies}
        return found


def _reached(model: Model, subject: str | None) -> set[str]:
    """Return the ids of a chain or a function, of those in it, and of the flows that carry its exchanges."""
    inner = {function.id: function.children for function in model.functions}
    for chain in model.chains:
        carriers = (carrier for exchange in chain.exchanges for carrier in exchange.carriers)
        inner[chain.id] = (*chain.functions, *chain.chains, *carriers)
    return reachable([subject] if subject else [], inner)
