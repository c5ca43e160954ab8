"""What each design makes of the repair process, in a model that has every possible spare."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Literal

from xmi2rel.engine.life.distributions import FailureModel
from xmi2rel.engine.repair.gate import Gate
from xmi2rel.engine.repair.process import Group, Process, Unit, connected
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.fitted_twins import twinned_above
from xmi2rel.reduce.breakdown.maintenance import CrewOf, RepairPolicy
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.options.design_options import DesignOption, levels_of_alternatives
from xmi2rel.reduce.options.twins import twins_in
from xmi2rel.reduce.reliability_model import ArchitectureModel
from xmi2rel.reduce.repair.items import Item
from xmi2rel.reduce.repair.process import repair_model_of

# One design: how many it buys of each design option, by its index.
Levels = Mapping[int, int]
# Which dependences count. Leaving some out gives a simpler system, to guide a search.
Ties = Literal["all", "no crews", "none"]
_PERFECT = Item(FailureModel(), 0.0, RepairPolicy(), 1.0)


class RepairedDesigns:
    """`ties` are the sets of basic events whose states may depend on each other in some design."""

    def __init__(self, model: ArchitectureModel, offers: Sequence[DesignOption], counted: Ties = "all") -> None:
        architecture = model.architecture
        self._model, self._twins = model, twins_in(architecture)
        self._number = {(option.kind, option.usage): number for number, option in enumerate(offers)}
        self._alternatives = levels_of_alternatives(offers)
        self._operations = {} if counted == "none" else architecture.operations
        self._crews = architecture.maintenance.crews if counted == "all" else {}
        self._rows: dict[Component, list[int]] = defaultdict(list)
        for row, event in enumerate(model.events):
            for step in event.component.upwards() if event.component else ():
                self._rows[step].append(row)
        self.ties = connected([*self._group_ties(offers), *self._crew_ties()])
        causes = (
            [cause, *(row for member in dependence.members for row in self._rows[member])]
            for dependence, cause in model.causes.items()
        )
        of_modes = ([cause, *(row for own in members for row in own)] for _, cause, members in model.mode_causes)
        # The events that must be built together: a common cause takes its share from all its members.
        self._family = {row: rows for rows in connected([*self.ties, *causes, *of_modes]) for row in rows}

    def family(self, rows: Iterable[int]) -> list[int]:
        """Return these events, with all whose data bear on them."""
        return sorted({other for own in {self._family.get(row, (row,)) for row in rows} for other in own})

    def choices(self, rows: Iterable[int]) -> set[int]:
        """Return the design options that decide these events."""
        found = set[int]()
        for row in self.family(rows):
            spares = (self._number.get(("spare", step.usage)) for step in self._spares(row) if step.is_spare)
            around = (self._model.events[row].fits, *(step.usage for step in self._spares(row)))
            found.update(self._alternatives[usage][0] for usage in around if usage in self._alternatives)
            found.update(self.twins_of(row), (number for number in spares if number is not None))
        return found

    def twins_of(self, row: int) -> list[int]:
        """Return the twins that cover an event."""
        return [self._number["twin", step.usage] for step in self._twinned(row)]

    def item(self, row: int, levels: Levels) -> Item:
        """Return an event with the design's twins, before a common cause takes its share. The nearest twin repairs."""
        event, life = self._model.events[row], self._model.event_model.failure_models[row]
        if event.component is None:
            return Item.of(life, RepairPolicy())
        policy = self._model.architecture.maintenance.policy_of(event.component, event.mode)
        bought = [step for step in self._twinned(row) if levels.get(self._number["twin", step.usage])]
        for step in bought:
            life = self._twins[step].applied(life, event.mode, is_own=step is event.component)
        earlier = self._model.architecture.fitted_twins
        there = (earlier.fitted if earlier and bought else {}) | {step: self._twins[step] for step in bought}
        for step in reversed(twinned_above(event.component, there)):
            policy = there[step].maintained(policy)
        return Item.of(life, policy, event.component.quantity)

    def process(self, rows: Collection[int], levels: Levels) -> tuple[Process, dict[int, list[int]]]:
        """Return the process of these events, and the units of each. A spare that is not bought is left out."""
        absent = {row for row in self.family(rows) if self._is_absent(row, levels)}
        there = [row for row in rows if row not in absent]
        if not any(row in self._family for row in there):
            units: list[Unit] = []
            units_of = {}
            for row in there:
                own = self.item(row, levels).units()
                units_of[row] = list(range(len(units), len(units) + len(own)))
                units += own
            return Process(tuple(units)), units_of
        whole, all_units = self._built(set(self.family(rows)), absent, levels)
        wanted = [unit for row in there for unit in all_units[row]]
        kept = sorted({other for unit in wanted for other in whole.cluster_of.get(unit, (unit,))})
        new = {unit: place for place, unit in enumerate(kept)}
        return whole.part(kept), {row: [new[unit] for unit in all_units[row]] for row in there}

    def _built(self, rows: set[int], absent: set[int], levels: Levels) -> tuple[Process, list[list[int]]]:
        """The model's process with only the members that the design has. Events outside `rows` cannot fail."""
        model, architecture = self._model, self._model.architecture

        def fitted(members: Iterable[Component]) -> list[Component]:
            return [
                member
                for member in members
                if not rows.isdisjoint(self._rows[member]) and all(self._has(own, levels) for own in member.upwards())
            ]

        causes = {
            replace(dependence, members=members): cause
            for dependence, cause in model.causes.items()
            if cause in rows and len(members := fitted(dependence.members)) > 1
        }
        of_modes = [
            cause._replace(members=present)
            for cause in model.mode_causes
            if cause.row in rows and len(present := tuple(own for own in cause.members if absent.isdisjoint(own))) > 1
        ]
        operations = {
            replace(group, members=members): operation
            for group, operation in self._operations.items()
            if len(members := fitted(group.members)) > 1
        }
        # A design that is only tried must not add to the run's warnings.
        outline = replace(architecture.outline, log=DiagnosticLog())
        plan = architecture.maintenance.with_crews(self._crews)
        own = replace(architecture, outline=outline, operations=operations, maintenance=plan)
        items = [_PERFECT] * len(model.events)
        for row in rows - absent:
            items[row] = self.item(row, levels)
        repair = repair_model_of(replace(model, architecture=own, causes=causes, mode_causes=of_modes), items)
        gone = {unit for row in absent for unit in repair.units_of[row]}
        groups = tuple(_without(group, gone) for group in repair.process.groups)
        return replace(repair.process, groups=groups), repair.units_of

    def _group_ties(self, offers: Sequence[DesignOption]) -> Iterable[set[int]]:
        """Who has a say in who runs may differ with the members, so take it with all spares and with none."""
        everything = {number: option.most for number, option in enumerate(offers)}
        # Each level of the alternatives comes once, beside all spares and beside none.
        groups = {number: option.most for number, option in enumerate(offers) if option.alternatives}
        fitted = [
            {n: min(level, most) for n, most in groups.items()} for level in range(1 + max(groups.values(), default=0))
        ]
        yield from self._ties_among_alternatives() if groups else ()
        for levels in (own | some for own in (everything, {}) for some in fitted) if self._operations else ():
            process, units_of = self._built(set(range(len(self._model.events))), set(), levels)
            row_of = {unit: row for row, units in enumerate(units_of) for unit in units}
            yield from ({row_of[unit] for unit in group.units} for group in process.groups)

    def _ties_among_alternatives(self) -> Iterable[set[int]]:
        """Too many mixes of alternatives may exist to try each, so a group's members are tied in any case."""
        return ({row for member in group.members for row in self._rows[member]} for group in self._operations)

    def _crew_ties(self) -> Iterable[list[int]]:
        served: dict[CrewOf, list[int]] = defaultdict(list)
        load: dict[CrewOf, float] = defaultdict(float)
        for row, event in enumerate(self._model.events):
            if event.component and not event.fits and (crew := self._crews.get(event.component)):
                served[crew].append(row)
                load[crew] += event.component.quantity
        return (rows for crew, rows in served.items() if load[crew] > crew.size)

    def _twinned(self, row: int) -> list[Component]:
        """The components whose twins cover an event, from its own outwards."""
        event = self._model.events[row]
        if not event.component or event.kind != "failure" or event.missing:
            return []
        return twinned_above(event.component, self._twins)

    def _spares(self, row: int) -> list[Component]:
        """The spares and alternatives that an event needs. The gates are enough for one that depends on no other."""
        event = self._model.events[row]
        component = None if event.fits and row not in self._family else event.component
        steps = [] if component is None else component.upwards() if row in self._family else [component]
        return [step for step in steps if step.is_spare or (row in self._family and step.usage in self._alternatives)]

    def _is_absent(self, row: int, levels: Levels) -> bool:
        """What is absent counts as down for good, and so does the event that says that an alternative is fitted."""
        fits = self._model.events[row].fits
        return bool(fits and self._fits(fits, levels)) or not all(self._has(own, levels) for own in self._spares(row))

    def _fits(self, usage: PartUsage, levels: Levels) -> bool:
        number, level = self._alternatives.get(usage, (-1, 0))
        return levels.get(number, 0) == level

    def _has(self, component: Component, levels: Levels) -> bool:
        bought = levels.get(self._number.get(("spare", component.usage), -1), 0)
        return bought >= component.copy - component.copies and self._fits(component.usage, levels)


def _without(group: Group, gone: set[int]) -> Group:
    """What is not there counts as down for good."""
    members = []
    for member in group.members:
        steps = (
            (max(threshold - len(gone.intersection(units)), 0), tuple(own for own in units if own not in gone), inner)
            for threshold, units, inner in member.unable.steps
        )
        there = tuple(unit for unit in member.units if unit not in gone)
        members.append(member._replace(units=there, unable=Gate(tuple(steps))))
    return group._replace(members=tuple(members))
