"""Warnings where a model probably means something other than what it says."""

from collections import defaultdict

from xmi2rel.engine.scenarios import bits
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.groups import Group, too_few
from xmi2rel.reduce.logic import Logic
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


def give_hints(system: System) -> None:
    if system.structure:
        _like_suppliers(system.structure)
    for logic in dict.fromkeys(system.phases):
        for inside in logic.structure.groups.values():
            for group in inside:
                if group.is_redundant:
                    _shared_supplier(system, logic, group)


def _like_suppliers(structure: Structure) -> None:
    fed: dict[tuple[Component, str], dict[Component, None]] = defaultdict(dict)
    for supply in structure.supplies:
        # Copies of one receiver would all give the same hint.
        for supplier in () if supply.is_link else supply.suppliers:
            if supplier.installed and supplier.slot.block:
                fed[supply.receivers[0], supplier.slot.block.id][supplier] = None
    for (receiver, _), suppliers in fed.items():
        around = set(receiver.upwards()) if len(suppliers) > 1 else set()
        steps = (step for one in suppliers for step in one.upwards() if step not in around)
        if around and not any("requiredCount" in step.values or "redundancyGroup" in step.values for step in steps):
            slots = list(dict.fromkeys(one.slot for one in suppliers))
            message = (
                f"{receiver.slot.path} is fed by {len(suppliers)} like parts ({some_of(slot.path for slot in slots)}) "
                "and needs them all. If one can stand in for another, give them a redundancyGroup; if all are "
                "needed, say so with requiredCount."
            )
            structure.outline.findings.add(Code.LIKE_SUPPLIERS, message, slots[0].source, receiver.slot.path)


def _shared_supplier(system: System, logic: Logic, group: Group) -> None:
    members = [member for member in group.members if member.installed]
    if not members:
        return
    lost = too_few(system.tree, group.required, [logic.down[member] for member in members])
    events = (system.events[row] for row in bits(system.alone.causes([lost])))
    culprits = (event.component.slot.path for event in events if event.component and not event.cannot_fail)
    if names := list(dict.fromkeys(culprits)):
        message = (
            f"{group.title} is redundant, but its members all depend on {some_of(names, 3)}: one failure there "
            "defeats it. If that is not so, give them separate or redundant suppliers."
        )
        system.findings.add(Code.SHARED_SUPPLIER, message, members[0].slot.source, members[0].slot.path)
