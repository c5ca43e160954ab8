"""Each use of a block, copy by copy."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from xmi2rel.model.codes import Code
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.slots import Slot, too_many
from xmi2rel.reduce.sources import Sources
from xmi2rel.reduce.values import Values

_DEFAULT_MAX_SPARES = 3


@dataclass(eq=False, slots=True)
class Component:
    """Copies numbered above `copies` are spares: drawn in, but not there until they are bought."""

    slot: Slot
    path: str
    values: Values
    parent: "Component | None" = None
    copy: int = 1
    copies: int = 1
    # It and all the wholes above it are there without buying anything.
    installed: bool = True
    children: list["Component"] = field(default_factory=list)
    # Bit i is set if it takes part in phase i. In the others it ages at `idle_pace`.
    phases: int = 1
    idle_pace: float = 0.0

    def is_active(self, phase: int) -> bool:
        return bool(self.phases >> phase & 1)

    def age_after(self, spent: Iterable[float]) -> float:
        """In hours, from the hours spent in each phase."""
        return sum(hours * (1 if self.is_active(phase) else self.idle_pace) for phase, hours in enumerate(spent))

    @property
    def is_spare(self) -> bool:
        return self.copy > self.copies

    @property
    def is_network(self) -> bool:
        return self.values.text("reliabilityLogic") == "paths"

    @property
    def name(self) -> str:
        return self.slot.step if self.copies <= 1 else f"{self.slot.step}[{self.copy}]"

    def upwards(self) -> Iterator["Component"]:
        """Itself, then the wholes above it."""
        component: Component | None = self
        while component:
            yield component
            component = component.parent

    def downwards(self) -> list["Component"]:
        """Itself, then everything in it."""
        found = [self]
        for component in found:
            found.extend(component.children)
        return found

    def at_depth(self, depth: int) -> "Component":
        component = self
        while component.parent and component.slot.depth > depth:
            component = component.parent
        return component


def spares_on_offer(values: Values) -> int:
    if "spareCost" not in values:
        return 0
    most = values.count("maxSpares")
    return _DEFAULT_MAX_SPARES if most is None else most


def expand(root: Slot, sources: Sources, limit: int, findings: Findings, *, spares: bool) -> list[Component]:
    """All components, each before its parts.

    A part with nothing installed still gets one spare, so that the structure is the same with `spares` and without.
    """
    components: list[Component] = []
    common: dict[Slot, Values] = {}
    waiting = [Component(root, root.path, sources.of_slot(root, {}))]
    while waiting:
        whole = waiting.pop()
        components.append(whole)
        for slot in whole.slot.children:
            if slot not in common:
                common[slot] = sources.of_slot(slot, {})
            numbers = {one.slot: one.copy for one in whole.upwards()} if sources.numbers_copies(slot) else None
            values = common[slot] if numbers is None else sources.of_slot(slot, numbers)
            count = _installed(slot, values, findings)
            total = max(count + (spares_on_offer(values) if spares else 0), 1)
            if len(components) + len(waiting) + len(whole.children) + total > limit + 1:
                raise too_many(limit, slot.source, slot.path)
            for copy in range(1, total + 1):
                own = values if numbers is None or copy > count else sources.of_slot(slot, numbers | {slot: copy})
                _refuse_count_on_copy(slot, own, values, findings)
                whole.children.append(_copy_of(slot, whole, own, copy, count))
        waiting.extend(reversed(whole.children))
    return components


def _copy_of(slot: Slot, whole: Component, values: Values, copy: int, count: int) -> Component:
    component = Component(slot, "", values, whole, copy, count, whole.installed and copy <= count)
    component.path = f"{whole.path}/{component.name}" if whole.parent else component.name
    return component


def _installed(slot: Slot, values: Values, findings: Findings) -> int:
    deciding = values.highest_with(("candidate", "installedCount")) if values.flag("candidate") else values
    count = deciding.count("installedCount")
    if deciding.flag("candidate"):
        if count and (fact := deciding.fact("installedCount")):
            message = f"{slot.path} is a candidate, so not installed, but has installedCount {count}. Remove one."
            findings.add(Code.CONFLICT, message, fact.source, slot.path)
        return 0
    if count is not None or slot.part is None:
        return count or 0
    lower, upper = slot.part.lower, slot.part.upper
    if lower == upper:
        return lower
    message = (
        f"{slot.path} has the multiplicity {lower}..{'*' if upper is None else upper}, and counts as "
        f"{max(lower, 1)}. Give it an installedCount to say otherwise."
    )
    findings.add(Code.RANGE, message, slot.source, slot.path)
    return max(lower, 1)


def _refuse_count_on_copy(slot: Slot, own: Values, common: Values, findings: Findings) -> None:
    if own is common:
        return
    for name in ("installedCount", "candidate", "spareCost", "maxSpares", "spareMass"):
        fact = own.fact(name)
        if fact and fact != common.fact(name):
            message = f"{name} holds for all copies of {slot.path}. Give it in a row without the copy number."
            findings.add(Code.CONFLICT, message, fact.source, slot.path)
