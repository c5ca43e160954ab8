"""A reliability model as a process of units, with its fault tree over them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.lives import mean_of
from xmi2rel.engine.repair.process import Crew, Group, Member, Process, Unit
from xmi2rel.model.codes import Code
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.group_dependence import GroupDependence
from xmi2rel.reduce.breakdown.maintenance import CrewOf, RepairPolicy
from xmi2rel.reduce.breakdown.operation import Operation
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.reliability_model import ArchitectureModel, Cause
from xmi2rel.reduce.repair.items import Item, with_common_cause

# In a group or under a crew, a quantity is at most so many units, which share its hazard.
_MOST_COPIES = 16


class RepairModel:
    """`tree` has the process's units as its events, and `row_of` gives each unit's basic event."""

    def __init__(self, source: FaultTree, units: Sequence[Sequence[Unit]]) -> None:
        """`units` has those of each basic event of the source, which occurs while any of them is down."""
        self._source, self.tree = source, FaultTree()
        self.row_of = [row for row, own in enumerate(units) for _ in own]
        self.units_of: list[list[int]] = [[] for _ in units]
        for unit, row in enumerate(self.row_of):
            self.units_of[row].append(unit)
        self._built = self._events()
        self.process = Process(tuple(unit for own in units for unit in own))

    def node(self, node: int) -> int:
        """Return the node of `tree` for a node of the source."""
        return self.tree.adopt(self._source, self._source.below(node), self._built)[node]

    def gate(self, node: int, without: Iterable[int]) -> Gate:
        """Return the gate over the units for a node of the source, where these basic events never occur."""
        below = self._source.below(node)
        never = set(without)
        events = (each for each in below if each in self._source.event_of)
        built = {each: NEVER if self._source.event_of[each] in never else self._built[each] for each in events}
        return Gate.of(self.tree, self.tree.adopt(self._source, below, built)[node])

    def _events(self) -> dict[int, int]:
        events = self._source.event_of.items()
        return {node: self.tree.any_of(map(self.tree.event, self.units_of[row])) for node, row in events}


def items_of(model: ArchitectureModel) -> list[Item]:
    """Return each basic event as an item, before any common cause is split off."""
    plan = model.architecture.maintenance
    return [
        Item.of(life, plan.policy_of(component, event.mode), component.quantity)
        if (component := event.component)
        else Item.of(life, RepairPolicy())
        for event, life in zip(model.events, model.event_model.failure_models, strict=True)
    ]


def repair_model_of(model: ArchitectureModel, items: Sequence[Item] | None = None) -> RepairModel:
    """Return the process of a model whose phases are alike. `items` may replace those of `items_of`."""
    rows: dict[Component, list[int]] = defaultdict(list)
    for row, event in enumerate(model.events):
        for step in event.component.upwards() if event.component else ():
            rows[step].append(row)
    split = _with_common_causes(model, list(items or items_of(model)), rows)
    crews, operations = model.architecture.maintenance.crews, model.architecture.operations
    tied = {row for group in operations for member in group.members for row in rows[member]}
    tied.update(row for row, event in enumerate(model.events) if event.component in crews)
    source = model.tree.copy() if operations else model.tree
    unable = {group: unable_nodes(model, source, group) for group in operations}
    tied.update(source.events_below(*(node for nodes in unable.values() for node in nodes.values())))
    repair = RepairModel(
        source, [_singly(item.units()) if row in tied else item.units() for row, item in enumerate(split)]
    )
    groups = [_group(repair, source, unable[group], operation, rows) for group, operation in operations.items()]
    served: dict[CrewOf, list[int]] = defaultdict(list)
    for unit, row in enumerate(repair.row_of):
        if (component := model.events[row].component) in crews and repair.process.units[unit].repair_h:
            served[crews[component]].append(unit)
    pools = (Crew(crew.size, tuple(units)) for crew, units in served.items() if len(units) > crew.size)
    repair.process = replace(repair.process, groups=tuple(filter(None, groups)), crews=tuple(pools))
    return repair


def _with_common_causes(model: ArchitectureModel, items: list[Item], rows: Mapping[Component, list[int]]) -> list[Item]:
    """An outer cause takes its share first."""

    def stopping(member: Component) -> tuple[int, ...]:
        return tuple(row for row in rows[member] if model.events[row].stops)

    causes = (Cause(own, row, tuple(map(stopping, own.members))) for own, row in model.causes.items())
    for dependence, cause, members in sorted(
        (*causes, *model.mode_causes), key=lambda own: own.dependence.members[0].usage.depth
    ):
        given = [[items[row] for row in own] for own in members]
        items[cause], kept = with_common_cause(given, dependence.beta, dependence.beta_detected, model.time_h)
        for own, remaining in zip(members, kept, strict=True):
            for row, item in zip(own, remaining, strict=True):
                items[row] = item
        for why, text in _doubts(dependence, items[cause], given, model.time_h):
            message = f"the members of {dependence.title} {text}"
            model.architecture.outline.log.add(
                Code.CAUSE_STOPS, message, dependence.source, dependence.title, cause=why
            )
    return items


def _doubts(
    dependence: GroupDependence, cause: Item, members: Sequence[Sequence[Item]], time_h: float
) -> Iterator[tuple[str, str]]:
    """Yield each way in which the cause falls far short of beta of the members' failures."""
    best, _ = with_common_cause([[replace(item, revealed=1.0) for item in own] for own in members], 1, 1, time_h)
    whole, shared = sum(best.hazards(time_h)), sum(cause.hazards(time_h))
    if shared < min(dependence.beta, dependence.beta_detected) * whole / 2:
        yield (
            "hidden",
            "differ in which of their failures are hidden, so they share few of either kind, and their common cause "
            "is small in the figures with repair. Check their coverages.",
        )
    is_renewed = cause.life.wear and cause.policy.repair_h is not None
    if is_renewed and whole and shared / whole * mean_of(cause.life) > 1.1 * mean_of(best.life):
        yield (
            "early failures",
            "fail less often as they age. Their common cause is not renewed when they are repaired, so it is too rare "
            "in the figures with repair. Give them a constant rate, or model the cause as a part in series.",
        )


def _singly(units: Iterable[Unit]) -> list[Unit]:
    found = []
    for unit in units:
        count = min(round(unit.count), _MOST_COPIES) if unit.is_restored else 1
        found += [replace(unit, life=unit.life.scaled(unit.count / count), count=1.0)] * count
    return found


def unable_nodes(model: ArchitectureModel, tree: FaultTree, group: RedundancyGroup) -> dict[Component, int]:
    """Return for each member the node that says that it is down, or that all that it alone supplies is."""
    down = model.phases[0].down
    members = [member for member in group.members if model.architecture.may_have(member) and member in down]
    receivers: dict[Component, set[Component]] = defaultdict(set)
    for dependency in model.dependencies:
        for supplier in dependency.suppliers:
            for step in (step for step in supplier.upwards() if step.usage.depth > dependency.assembly.usage.depth):
                receivers[step].update(receiver for receiver in dependency.receivers if receiver in down)
    reached = [_downstream(member, receivers) for member in members]
    shared = set.intersection(*reached) if reached else set()

    def stranded(component: Component, before: frozenset[Component]) -> int:
        own = [
            receiver for receiver in receivers[component] - before if receiver.group.essential or receivers[receiver]
        ]
        if not own or not shared.isdisjoint(own):
            return down[component]
        further = (stranded(receiver, before | {component}) for receiver in sorted(own, key=lambda each: each.path))
        return tree.any_of([down[component], tree.all_of(further)])

    return {member: stranded(member, frozenset(members)) for member in members}


def _downstream(start: Component, receivers: Mapping[Component, set[Component]]) -> set[Component]:
    found = {start}
    for component in (waiting := [start]):
        waiting += receivers[component] - found
        found |= receivers[component]
    return found - {start}


def _group(
    repair: RepairModel,
    source: FaultTree,
    unable: Mapping[Component, int],
    operation: Operation,
    rows: Mapping[Component, list[int]],
) -> Group | None:
    """What all the members need has no say in who runs."""
    places = operation.running or len(unable)
    if len(unable) < 2 or places > len(unable) or (places == len(unable) and not operation.exponent):
        return None
    shared = set.intersection(*(set(source.events_below(node)) for node in unable.values()))
    members = []
    for member, node in unable.items():
        units = tuple(unit for row in rows[member] for unit in repair.units_of[row])
        members.append(Member(units, repair.gate(node, shared.difference(rows[member])), operation.dormancy[member]))
    return Group(tuple(members), places, operation.switch_failure, operation.exponent)
