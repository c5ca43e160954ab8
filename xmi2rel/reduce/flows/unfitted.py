"""What is absent with the alternatives that are not fitted: their flows, routes, functions and requirements."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Chain, End, Flow, Function, Model, Requirement
from xmi2rel.model.left_out import LeftOut
from xmi2rel.reduce.breakdown.alternatives import AlternativeGroup, Alternatives
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.flows.endpoints import Uses

_REASON = "These are alternatives that are not fitted, or belong only to such."


class Unfitted:
    """`everything` has one copy of each part usage, fitted or not. It is None without alternatives."""

    def __init__(self, model: Model, alternatives: Alternatives, everything: Uses | None) -> None:
        self._model, self._alternatives, self._everything = model, alternatives, everything
        self._functions = {function.id: function for function in model.functions}
        functions = {function.id for function in model.functions if self._are_absent(self._performers(function))}
        chains = (chain for chain in model.chains if chain.functions and not chain.chains and not chain.unread)
        # The ids of the functions and chains that run only on absent components.
        self.behaviour = functions | {chain.id for chain in chains if functions.issuperset(chain.functions)}

    def under(self, alternatives: Alternatives) -> "Unfitted":
        """Return what is absent where other alternatives are drawn."""
        return Unfitted(self._model, alternatives, self._everything)

    def has_usage(self, usage: PartUsage) -> bool:
        """Return whether a part usage is absent. A link is absent with either of its ends."""
        link = usage.stands_for
        return self._alternatives.is_absent(usage) or (isinstance(link, Flow) and self._lacks_end(link, usage))

    def has_end(self, end: End) -> bool:
        """Return whether an end stands only for absent components."""
        return self._are_absent(self._anywhere(end))

    def has_flow(self, flow: Flow) -> bool:
        """Return whether a flow or a connector has an absent end."""
        return self.has_end(flow.source) or self.has_end(flow.target)

    def narrowed(self) -> Model:
        """Return the model without the requirements, routes and allocations of what is absent."""
        model = self._model
        if not self._everything:
            return model
        return replace(
            model,
            requirements=tuple(own for own in model.requirements if not self._has_requirement(own)),
            routes=tuple(route for route in model.routes if not any(map(self.has_end, route.nodes))),
            functions=tuple(map(self._function, model.functions)),
            chains=tuple(map(self._chain, model.chains)),
        )

    def listed(self) -> Iterator[LeftOut]:
        """Yield the alternatives that are not fitted, and the requirements, functions and chains that go with them."""
        found = [
            ("part", member.path, member.source)
            for group in self._alternatives.groups
            for member in group.members
            if member is not group.fitted and not self._alternatives.is_absent(group.fitted)
        ]
        found += (
            ("requirement", own.label, own.source) for own in self._model.requirements if self._has_requirement(own)
        )
        for kind, elements in (("function", self._model.functions), ("chain", self._model.chains)):
            found += ((kind, own.name.strip() or own.id, own.source) for own in elements if own.id in self.behaviour)
        return (LeftOut(kind, name, source, _REASON, "none", Code.NONE_INSTALLED) for kind, name, source in found)

    def _anywhere(self, end: End) -> list[Component]:
        return self._everything.anywhere(end) if self._everything else []

    def _are_absent(self, components: Sequence[Component]) -> bool:
        return bool(components) and all(self._alternatives.is_absent(own.usage) for own in components)

    def _lacks_end(self, link: Flow, usage: PartUsage) -> bool:
        def inside(end: End) -> list[Component]:
            found = self._anywhere(end)
            return [own for own in found if own.at_depth(usage.depth - 1).usage is usage.parent] or found

        return any(self._are_absent(inside(end)) for end in (link.source, link.target))

    def _has_requirement(self, requirement: Requirement) -> bool:
        uses = self._everything
        return bool(uses and self._are_absent([own for key in requirement.satisfied_by for own in uses.of(key)]))

    def _performers(self, function: Function) -> list[Component]:
        """Those of a function and of its sub-functions."""
        found, seen = list[Component](), {function.id}
        for own in (waiting := [function] if self._everything else []):
            found += (component for end in own.performers for component in self._anywhere(end))
            waiting += (self._functions[key] for key in own.children if key not in seen)
            seen.update(own.children)
        return found

    def _groups_of(self, key: str) -> set[AlternativeGroup]:
        around = (
            each for own in self._performers(self._functions[key]) for each in self._alternatives.around(own.usage)
        )
        return {self._alternatives.group_of[alternative] for alternative in around}

    def _replaced(self, keys: Iterable[str]) -> set[str]:
        """Of functions that are needed together, the absent ones for which a fitted alternative has its own.

        Any other absent one stays as a function that is not allocated, so that its loss does not pass for impossible.
        """
        absent = self.behaviour.intersection(keys)
        served = {group for key in keys if absent and key not in absent for group in self._groups_of(key)}
        return {key for key in absent if not served.isdisjoint(self._groups_of(key))}

    def _function(self, function: Function) -> Function:
        gone = self._replaced(function.children)
        return function._replace(
            performers=tuple(end for end in function.performers if not self.has_end(end)),
            children=tuple(key for key in function.children if key not in gone),
        )

    def _chain(self, chain: Chain) -> Chain:
        gone = self._replaced(chain.functions)
        return chain._replace(
            functions=tuple(key for key in chain.functions if key not in gone),
            exchanges=tuple(line for line in chain.exchanges if gone.isdisjoint((line.sender, line.receiver))),
        )
