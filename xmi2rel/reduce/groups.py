"""Which of a whole's parts stand in for each other, and how many of them it needs."""

from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.reduce.components import Component, spares_on_offer
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings


@dataclass(eq=False, slots=True)
class Group:
    """The members of a redundancyGroup, or else the copies of one part. Every component is in exactly one."""

    name: str
    declared: bool
    members: list[Component]
    required: int = 1
    essential: bool = True

    @property
    def fitted(self) -> int:
        return sum(not member.is_spare for member in self.members)

    @property
    def title(self) -> str:
        """Its name in a message."""
        first = self.members[0]
        if not self.declared or first.parent is None:
            return first.slot.path
        return f"group '{self.name}' of {first.parent.slot.path}"

    def agreed(self, name: str, findings: Findings) -> Fact | None:
        """A value that holds for the whole group, from any of its members."""
        all_values = dict.fromkeys(member.values for member in self.members)
        facts = [fact for values in all_values if (fact := values.fact(name))]
        for other in facts[1:]:
            if other.value != facts[0].value:
                message = (
                    f"the members of {self.title} disagree on {name}: '{facts[0].text}' ({facts[0].source}) "
                    f"and '{other.text}'. It holds for the whole group, so give one value."
                )
                findings.add(Code.CONFLICT, message, other.source, self.members[0].slot.path)
        return facts[0] if facts else None


def groups_in(whole: Component, findings: Findings) -> list[Group]:
    found: dict[object, Group] = {}
    for child in whole.children:
        name = child.values.text("redundancyGroup")
        # Of copies that are all needed, a sheet may still mark one as nonEssential.
        key = name or (child.slot, "requiredCount" not in child.values and child.values.flag("nonEssential"))
        if key not in found:
            found[key] = Group(name or child.slot.step, name is not None, [])
        found[key].members.append(child)
    for group in found.values():
        _settle(group, findings)
    return list(found.values())


def _settle(group: Group, findings: Findings) -> None:
    group.essential = not all(member.values.flag("nonEssential") for member in group.members)
    fact = group.agreed("requiredCount", findings)
    fitted = group.fitted
    group.required = fact.value if fact and isinstance(fact.value, int) else 1 if group.declared else fitted
    first = group.members[0].slot
    source = fact.source if fact else first.source
    if fact and not group.required and fitted:
        message = f"{group.title} has requiredCount 0, so it is not needed. If that is meant, use nonEssential."
        findings.add(Code.LONE_GROUP, message, source, first.path)
    if group.required <= fitted and (fitted > 1 or not group.declared):
        return
    on_offer = sum(spares_on_offer(member.values) for member in group.members if member.copy == 1)
    if group.required > fitted + on_offer:
        message = (
            f"{group.title} requires {group.required} working but has only {fitted}"
            f"{f' and {on_offer} spares' if on_offer else ''}. Lower requiredCount, or add members."
        )
        findings.add(Code.TOO_FEW, message, source, first.path)
    elif group.required > fitted:
        message = f"{group.title} requires {group.required} but has {fitted} installed, so it needs spares to work."
        findings.add(Code.SHORT, message, source, first.path)
    elif len(group.members) == 1 and not on_offer:
        message = f"{group.title} has only one member, so it gives no redundancy. Check the spelling on the others."
        findings.add(Code.LONE_GROUP, message, source, first.path)
