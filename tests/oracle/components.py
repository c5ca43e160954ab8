"""One object per copy of each part."""

from dataclasses import dataclass, field

from fixtures.build.description import Block, Part

LIFETIME_TAGS = {"failureRate", "MTBF", "reliability", "failureProbability", "weibullScale", "weibullShape"}


@dataclass(eq=False, repr=False)
class Component:
    block: Block
    part: Part | None = None
    whole: "Component | None" = None
    copy: int = 1
    children: list["Component"] = field(default_factory=list)

    def __repr__(self):
        return self.path or "the system"

    @property
    def tags(self):
        """The part's tags beat the block's, and a lifetime comes whole from one of them."""
        own = self.part.tags if self.part else {}
        hidden = LIFETIME_TAGS if LIFETIME_TAGS & own.keys() else ()
        return {name: value for name, value in self.block.tags.items() if name not in hidden} | own

    @property
    def can_fail(self):
        return bool(LIFETIME_TAGS & self.tags.keys())

    @property
    def lineage(self):
        """From the system down to this component."""
        return [*self.whole.lineage, self] if self.whole else [self]

    @property
    def path(self):
        return "/".join(c.part.name + (f"[{c.copy}]" if c.part.lower > 1 else "") for c in self.lineage[1:])

    @property
    def choice(self):
        return "/".join(c.part.name for c in self.lineage[1:])

    @property
    def group(self):
        """Equal for the siblings in one group. The copies of a part are a group too."""
        return self.tags.get("redundancyGroup", self.part)

    @property
    def required(self):
        """How many members of its group are needed."""
        return self.tags.get("requiredCount", 1 if "redundancyGroup" in self.tags else self.part.lower)

    def copies(self, part):
        return [child for child in self.children if child.part is part]

    def walk(self):
        yield self
        for child in self.children:
            yield from child.walk()


def expand(block, part=None, whole=None, copy=1):
    component = Component(block, part, whole, copy)
    for inner in block.parts:
        component.children += [expand(inner.block, inner, component, n + 1) for n in range(inner.lower)]
    return component


def groups(siblings):
    found = {}
    for sibling in siblings:
        found.setdefault(sibling.group, []).append(sibling)
    return list(found.values())
