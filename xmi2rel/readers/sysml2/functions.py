"""Actions that parts perform or that are allocated to parts, as functions."""

from collections import defaultdict
from collections.abc import Iterable

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Function, Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.sysml2.ends import Ends, Place
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element, written

_ACTIONS = ("action", "perform")
_BETWEEN_ACTIONS = (
    "These flows join actions that parts perform, and add no dependency between those parts. "
    "Where one needs the other, connect the parts or use dependsOn."
)


class Functions:
    """An action is one function, however often it is redefined or referred to."""

    def __init__(
        self, structure: Structure, allocated: Iterable[tuple[Element, Place]], elements: Iterable[Element]
    ) -> None:
        self._structure, self._scopes = structure, structure.scopes
        self._performers: dict[Element, dict[End, None]] = defaultdict(dict)
        ends = Ends(structure)
        for action, place in allocated:
            self._performers[self._function(action)][ends.use(place)] = None
        for block in structure.elements:
            for member in (
                member for member in block.members if member.kind == "perform" and member.multiplicity != ("0",)
            ):
                self._performers[self._function(member)][End(block=structure.ids.of_block(block))] = None
        self._actions = [each for each in elements if each.kind == "action" and not each.is_definition]

    def all(self) -> tuple[Function, ...]:
        """Return the functions that run somewhere or have tags, and those that are made of such."""
        wanted = dict.fromkeys(self._performers)
        for action in reversed(self._actions) if wanted else ():
            children = self._children(action)
            if (children and all(child in wanted for child in children)) or self._tags(action):
                wanted[self._function(action)] = None
        wanted.update(
            (self._function(action), None) for action in self._actions if action.members and self._tags(action)
        )
        found = {}
        for action in (waiting := list(wanted)):
            children, identity = self._children(action), self._structure.ids.of_part
            waiting += (child for child in children if child not in waiting)
            performers = tuple(self._performers.get(action, ()))
            found[action] = Function(
                identity(action),
                action.label,
                action.source,
                performers,
                tuple(map(identity, children)),
                self._tags(action),
                action in wanted,
            )
        return tuple(found.values())

    def left_out(self) -> list[LeftOut]:
        """Return the flows between actions that run on different parts."""
        found = []
        for flow in (member for action in self._actions for member in action.members if member.kind == "flow"):
            actions = (self._scopes.resolve(end[:1], flow.owner) for end in flow.ends)
            hosts = [
                tuple(
                    end.parts[-1] if end.parts else end.block or ""
                    for end in self._performers.get(self._function(action), ())
                )
                for action in actions
                if action
            ]
            if len(hosts) == 2 and all(hosts) and hosts[0] != hosts[1]:
                name = flow.label or " to ".join(map(written, flow.ends))
                found.append(
                    LeftOut(
                        "flow", name, flow.source, _BETWEEN_ACTIONS, "too high", Code.RELATIONSHIP_UNUSED, tuple(hosts)
                    )
                )
        return found

    def _function(self, action: Element) -> Element:
        """Return the action that this one refers to or redefines, to the end."""
        seen = {action}
        while True:
            generals = self._scopes.generals(action)
            named = generals[:1] if action.references else self._scopes.redefined.get(action, [])
            further = next((each for each in named if self._scopes.kind(each) in _ACTIONS and each not in seen), None)
            if further is None:
                return action
            seen.add(action := further)

    def _children(self, action: Element) -> list[Element]:
        members = self._scopes.members(action).features
        inner = (member for member in members if member.kind in _ACTIONS and not member.is_definition)
        return [child for child in dict.fromkeys(map(self._function, inner)) if child is not action]

    def _tags(self, action: Element) -> tuple[Tag, ...]:
        return tuple(tag for tag in self._structure.attributes.of(action).values() if recognise(tag.name))
