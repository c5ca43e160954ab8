"""The components: an instance for each copy of each part usage."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Part
from xmi2rel.reduce.breakdown.name_resolution import Reading
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.subset_copies import pool_of
from xmi2rel.reduce.breakdown.subsetting import copies_left
from xmi2rel.reduce.breakdown.usages import PartUsage, too_many
from xmi2rel.reduce.tags.group_names import alternative_group_of
from xmi2rel.reduce.tags.properties import (
    Claims,
    FailureData,
    Maintenance,
    Redundancy,
    claims_of,
    maintenance_of,
    redundancy_of,
)
from xmi2rel.reduce.tags.values import TaggedValues

if TYPE_CHECKING:
    from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup

_REDUNDANCY_TAGS = ("requiredCount", "redundancyGroup", "spareCost", "sparesFitted")
_MOST_COPIES_FOR_QUANTITY = 100


@dataclass(eq=False, slots=True)
class Component:
    """One instance of a part usage. Those numbered above `copies` are spares, absent until bought."""

    usage: PartUsage
    path: str
    values: TaggedValues
    parent: "Component | None" = None
    copy: int = 1
    copies: int = 1
    # It and all the assemblies above it are there without buying anything.
    installed: bool = True
    children: list["Component"] = field(default_factory=list)
    # Bit i is set if it takes part in phase i. In the others it ages at `idle_pace`.
    phases: int = 1
    idle_pace: float = 0.0
    # How many items in series it stands for, and their share of the pace. Both include those of its assemblies, and
    # its failure model includes both.
    quantity: float = 1.0
    duty_cycle: float = 1.0
    # It and the other copies of its part were made from a quantity.
    is_item: bool = False
    # The failure data that are counted. None where it has no failures of its own, or where the data are missing.
    failure: FailureData | None = None
    # The subsetted part whose requiredCount holds for it, together with that part's other copies.
    pool: Part | None = None
    # By the id of each subsetted part that it is a copy of: its number among those copies, and how many they are.
    places: Mapping[str, tuple[int, int]] | None = None
    # How many of the `copies` are spares that have been bought.
    spares_fitted: int = 0
    group: "RedundancyGroup" = field(init=False)

    @property
    def is_bare_actor(self) -> bool:
        """Whether it is an actor without failure data, which is there only for the links that it supplies over."""
        return self.usage.is_actor and self.failure is None

    @property
    def redundancy(self) -> Redundancy:
        return redundancy_of(self.values)

    @property
    def maintenance(self) -> Maintenance:
        return maintenance_of(self.values)

    @property
    def claims(self) -> Claims:
        return claims_of(self.values)

    @property
    def spares_on_offer(self) -> int:
        return spares_on_offer(self.values)

    @property
    def is_vital(self) -> bool:
        """Whether the system is down, in every phase, whenever it is."""
        return all(
            step.phases == step.parent.phases
            and step.group.essential
            and step.group.required >= step.group.fitted + step.group.on_offer
            and not step.group.by_phase
            and not step.parent.is_block_diagram
            for step in self.upwards()
            if step.parent
        )

    @property
    def needs_data(self) -> bool:
        """Whether it is installed or can be bought, so that missing failure data matter."""
        return self.installed or "spareCost" in self.values

    def place_among(self, parts: Collection[str]) -> tuple[int, int]:
        """Return its copy number and the number of copies, as one of these parts if it subsets one."""
        places = (place for key, place in self.places.items() if key in parts) if self.places else iter(())
        return next(places, (self.copy, self.regular_copies))

    def is_active(self, phase: int) -> bool:
        """Return whether it is active in the phase with this index."""
        return bool(self.phases >> phase & 1)

    def age_after(self, spent: Iterable[float]) -> float:
        """Return its age in hours, given the hours spent in each phase."""
        return sum(hours * (1 if self.is_active(phase) else self.idle_pace) for phase, hours in enumerate(spent))

    @property
    def is_spare(self) -> bool:
        return self.copy > self.copies

    @property
    def regular_copies(self) -> int:
        """The number of copies without any spares. It decides how many are required, and how they are wired."""
        return self.copies - self.spares_fitted

    @property
    def is_extra(self) -> bool:
        """Whether it is a spare, bought or not."""
        return self.copy > self.regular_copies

    @property
    def is_utility(self) -> bool:
        return self.values.flag("utility")

    @property
    def is_block_diagram(self) -> bool:
        return self.values.text("reliabilityLogic") == "paths"

    @property
    def name(self) -> str:
        return self.usage.step if self.copies <= 1 else f"{self.usage.step}[{self.copy}]"

    def upwards(self) -> Iterator["Component"]:
        """Yield itself, then the assemblies above it."""
        component: Component | None = self
        while component:
            yield component
            component = component.parent

    def downwards(self) -> list["Component"]:
        """Return itself, then everything in it."""
        found = [self]
        for component in found:
            found.extend(component.children)
        return found

    @property
    def path_of_items(self) -> str:
        """Its path without the copy numbers that come from a quantity."""
        steps = [step.usage.step if step.is_item else step.name for step in self.upwards() if step.parent]
        return "/".join(reversed(steps))

    def with_like_items(self) -> list["Component"]:
        """Return all that a quantity, its own or an assembly's, has made of it. A claim is about them together."""
        steps = list(self.upwards())
        while steps and not steps[-1].is_item:
            steps.pop()
        if not steps:
            return [self]
        assert steps[-1].parent
        found = [steps[-1].parent]
        for step in reversed(steps):
            alike = (child for assembly in found for child in assembly.children if child.usage is step.usage)
            found = [child for child in alike if step.is_item or child.copy == step.copy]
        return [item for item in found if item.claims == self.claims]

    def at_depth(self, depth: int) -> "Component":
        """Return its assembly at this depth, or itself if it lies no deeper."""
        component = self
        while component.parent and component.usage.depth > depth:
            component = component.parent
        return component


def spares_on_offer(values: TaggedValues) -> int:
    """Return how many spares the trade study may add."""
    return (
        max((values.count("maxSpares") or 0) - (values.count("sparesFitted") or 0), 0) if "spareCost" in values else 0
    )


def expand(
    root: PartUsage,
    sources: Precedence,
    limit: int,
    log: DiagnosticLog,
    *,
    spares: bool,
    is_absent: Callable[[PartUsage], bool],
) -> list[Component]:
    """Return all components, each before its parts.

    A part with nothing installed still gets one spare, so that the structure is the same with `spares` and without.
    """
    components: list[Component] = []
    common: dict[PartUsage, TaggedValues] = {}
    waiting = [Component(root, root.path, sources.of_usage(root, {}))]
    while waiting:
        assembly = waiting.pop()
        components.append(assembly)
        left_over = _left_over(assembly, sources, log)
        for usage in assembly.usage.children:
            if usage not in common:
                common[usage] = sources.of_usage(usage, {})
            numbers = {step.usage: step.copy for step in assembly.upwards()} if sources.numbers_copies(usage) else None
            values = common[usage] if numbers is None else sources.of_usage(usage, numbers)
            _refuse_alternative_on_copy(usage, values, common[usage], log)
            if is_absent(usage):
                continue
            count = left_over[usage] if usage in left_over else _installed(usage, values, log)
            is_single = count == 1
            if is_single and not assembly.is_block_diagram and not usage.is_subsetted:
                count = _copies_for_quantity(usage, values, sources)
            is_item, bought = is_single and count > 1, values.count("sparesFitted") or 0
            count += bought
            if usage.is_subsetted and not count and not spares_on_offer(values):
                continue
            pool = pool_of(usage, sources, numbers or {}, log)
            total = max(count + (spares_on_offer(values) if spares else 0), 1)
            if len(components) + len(waiting) + len(assembly.children) + total > limit + 1:
                raise too_many(limit, usage.source, usage.path)
            for copy in range(1, total + 1):
                own = values if numbers is None or copy > count else sources.of_usage(usage, numbers | {usage: copy})
                _refuse_count_on_copy(usage, own, values, log)
                _refuse_alternative_on_copy(usage, own, common[usage], log)
                assembly.children.append(_copy_of(usage, assembly, own, copy, count))
                assembly.children[-1].pool = pool
                assembly.children[-1].is_item = is_item
                assembly.children[-1].spares_fitted = bought
        _number_members(assembly)
        waiting.extend(reversed(assembly.children))
    return components


def _left_over(assembly: Component, sources: Precedence, log: DiagnosticLog) -> dict[PartUsage, int]:
    """The number of copies of the parts that subset or are subsetted, each without those of its members."""
    usages = {
        usage.part.id: usage
        for usage in assembly.usage.children
        if usage.part and (usage.collections or usage.is_subsetted)
    }
    if not usages:
        return {}
    numbers = {step.usage: step.copy for step in assembly.upwards()}
    totals = {}
    for key, usage in usages.items():
        values = sources.of_usage(usage, numbers)
        is_open = usage.is_subsetted and usage.part and not usage.part.lower and "installedCount" not in values
        totals[key] = 0 if is_open else _installed(usage, values, log)
    left = copies_left(totals, {key: usage.collections for key, usage in usages.items()})
    return {usage: left[key] for key, usage in usages.items()}


def _number_members(assembly: Component) -> None:
    """Number the copies of each subsetted part: its members in the model's order, then those left over."""
    if not any(usage.collections for usage in assembly.usage.children):
        return
    fitted = sorted((child for child in assembly.children if not child.is_extra), key=lambda c: c.usage.is_subsetted)
    copies: dict[str, list[Component]] = {}
    for child in fitted:
        for key in sorted(child.usage.collection_ids):
            copies.setdefault(key, []).append(child)
    for key, members in copies.items():
        for number, member in enumerate(members, 1):
            member.places = {**(member.places or {}), key: (number, len(members))}


def _copy_of(usage: PartUsage, assembly: Component, values: TaggedValues, copy: int, count: int) -> Component:
    component = Component(usage, "", values, assembly, copy, count, assembly.installed and copy <= count)
    component.path = f"{assembly.path}/{component.name}" if assembly.parent else component.name
    return component


def _installed(usage: PartUsage, values: TaggedValues, log: DiagnosticLog) -> int:
    # On an alternative, candidate has already decided whether it is there at all.
    is_candidate = values.flag("candidate") and not alternative_group_of(values)
    deciding = values.highest_with(("candidate", "installedCount")) if is_candidate else values
    count = deciding.count("installedCount")
    if is_candidate and deciding.flag("candidate"):
        if count and (tagged := deciding.tagged("installedCount")):
            message = f"{usage.path} is a candidate, so not installed, but has installedCount {count}. Remove one."
            log.add(Code.CONFLICT, message, tagged.source, usage.path)
        return 0
    if count is not None or usage.part is None:
        return count or 0
    lower, upper = usage.part.lower, usage.part.upper
    if lower == upper:
        return lower
    message = (
        f"{usage.path} has the multiplicity {lower}..{'*' if upper is None else upper}, and counts as "
        f"{max(lower, 1)}. Give it an installedCount to say otherwise."
    )
    # Where every copy is needed, more of them would lower the reliability.
    is_hopeful = upper != 1 and not redundancy_of(values).is_declared and not values.flag("nonEssential")
    log.add(Code.RANGE, message, usage.source, usage.path, cause="range", severity="warning" if is_hopeful else None)
    return max(lower, 1)


def _copies_for_quantity(usage: PartUsage, values: TaggedValues, sources: Precedence) -> int:
    """Several redundant assemblies are no multiple of their parts' rates, so they become copies that are all needed."""
    quantity = values.count("quantity") or 1
    if not 1 < quantity <= _MOST_COPIES_FOR_QUANTITY or values.flag("nonEssential"):
        return 1
    if any(tag in values for tag in _REDUNDANCY_TAGS) or _is_shared_row(usage, values, sources, quantity):
        return 1
    inside = list(usage.children)
    for inner in inside:
        inside.extend(inner.children)
    below = [sources.of_usage(inner, {}) for inner in inside if not inner.deployed]
    has_paths = any(given.text("reliabilityLogic") == "paths" for given in (values, *below))
    return quantity if has_paths or any(tag in given for given in below for tag in _REDUNDANCY_TAGS) else 1


def _is_shared_row(usage: PartUsage, values: TaggedValues, sources: Precedence, quantity: int) -> bool:
    """Return whether the quantity is a parts list's count of several sibling parts."""
    giver, siblings = values.giver("quantity"), usage.parent.children if usage.parent else []
    if not giver or not giver.is_row("quantity"):
        return False
    return sum(sources.of_usage(sibling, {}).giver("quantity") is giver for sibling in siblings) == quantity


def _refuse_count_on_copy(usage: PartUsage, own: TaggedValues, common: TaggedValues, log: DiagnosticLog) -> None:
    if own is common:
        return
    for name in ("installedCount", "candidate", "spareCost", "maxSpares", "sparesFitted", "spareMass"):
        tagged = own.tagged(name)
        if tagged and tagged != common.tagged(name):
            message = f"{name} holds for all copies of {usage.path}. Give it in a row without the copy number."
            log.add(Code.CONFLICT, message, tagged.source, usage.path)


def _refuse_alternative_on_copy(usage: PartUsage, own: TaggedValues, common: TaggedValues, log: DiagnosticLog) -> None:
    if own is common or not (alternative_group_of(own) or alternative_group_of(common)):
        return
    for name in ("alternativeGroup", "candidate", "alternativeCost", "alternativeMass"):
        if (tagged := own.peek(name)) and tagged != common.peek(name):
            message = f"one choice covers every {usage.path}, so give its {name} in a row without copy numbers."
            log.add(Code.CONFLICT, message, tagged.source, usage.path)


def components_meant(readings: Iterable[Reading], copies: Mapping[PartUsage, list[Component]]) -> list[Component]:
    """Return the instances that the readings name. A reading with copy numbers names only those."""
    found = (
        component
        for reading in readings
        for usage in sorted(reading.usages, key=lambda usage: usage.path)
        for component in copies.get(usage, ())
        if all(component.at_depth(step.depth).copy == number for step, number in reading.copies)
    )
    return list(dict.fromkeys(found))
