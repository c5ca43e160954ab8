"""A statement of SysML v2 as it is written."""

from dataclasses import dataclass, field
from typing import NamedTuple

from xmi2rel.model.source import Source
from xmi2rel.readers.sysml2.tokens import Tokens

# The steps between dots, each a qualified name: `P::a.b` is (("P", "a"), ("b",)).
Reference = tuple[tuple[str, ...], ...]
Expression = tuple[str, ...]


class Fault(NamedTuple):
    """A syntax error."""

    message: str
    source: Source
    # What follows it may belong elsewhere, or may be missing.
    is_grave: bool = False


@dataclass(eq=False, slots=True)
class Element:
    """A package, a definition, a usage or a relationship. `kind` is its keyword, or "" if it has none."""

    tokens: Tokens
    place: int
    owner: "Element | None"
    kind: str = ""
    is_definition: bool = False
    name: str = ""
    short_name: str = ""
    prefixes: frozenset[str] = frozenset()
    # The metadata before it, as in `#nonEssential part`.
    annotations: tuple[Reference, ...] = ()
    types: tuple[Reference, ...] = ()
    is_conjugated: bool = False
    # What it specialises or subsets.
    subsets: tuple[Reference, ...] = ()
    redefines: tuple[Reference, ...] = ()
    # What it stands for, performs, satisfies, imports or is an alias of.
    references: tuple[Reference, ...] = ()
    multiplicity: Expression = ()
    # For a constraint, its body.
    value: Expression = ()
    # The ends of a line, what satisfies a requirement, or what metadata is about.
    ends: tuple[Reference, ...] = ()
    # The name that a line gives each end, or "".
    end_names: tuple[str, ...] = ()
    # Where its value was written, if that is not in its owner.
    written_in: "Element | None" = None
    payload: str = ""
    text: str = ""
    members: list["Element"] = field(default_factory=list)
    imports: tuple["Element", ...] = ()
    faults: tuple[Fault, ...] = ()

    @property
    def source(self) -> Source:
        return self.tokens.source(self.place)

    @property
    def label(self) -> str:
        return self.name or self.short_name

    def path(self) -> tuple["Element", ...]:
        """Return its owners from its file inwards, and then itself."""
        found = [self]
        while owner := found[-1].owner:
            found.append(owner)
        return tuple(reversed(found))

    def redefinition(self, name: str, like: "Element") -> "Element":
        """Return the member that has or redefines this name. If there is none, add one at the place of `like`."""
        for member in self.members:
            if name in (member.name, member.short_name) or any(old[-1][-1] == name for old in member.redefines):
                return member
        self.members.append(found := Element(like.tokens, like.place, self, name=name, redefines=(((name,),),)))
        return found


def nest_dotted(root: Element) -> Element:
    """Turn each `:>> a.b` into `:>> a { :>> b }`, and return the root."""
    for owner in (waiting := [root]):
        waiting += (member for member in owner.members if member.members)
        dotted = [each for each in owner.members if each.redefines and each.redefines[0][1:] and not each.redefines[1:]]
        if dotted:
            owner.members = [member for member in owner.members if member not in dotted]
        for member in sorted(dotted, key=lambda each: len(each.redefines[0])):
            *steps, last = member.redefines[0]
            inner = owner
            for step in steps:
                inner = inner.redefinition(step[-1], like=member)
            member.owner, member.written_in, member.redefines = inner, owner, ((last,),)
            inner.members.append(member)
    return root


def written(reference: Reference) -> str:
    """Return a reference as text."""
    return ".".join("::".join(step) for step in reference)
