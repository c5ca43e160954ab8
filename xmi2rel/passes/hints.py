"""Warnings where a model probably means something other than what it says."""

from collections import defaultdict

from xmi2rel.engine.faulttree.bit_parallel import bits
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.passes.unlike_members import warn_of_unlike_members
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.bare_assemblies import warn_of_bare_assemblies
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup, k_out_of_n_failure
from xmi2rel.reduce.logic.failure_logic import FailureLogic
from xmi2rel.reduce.reliability_model import ArchitectureModel


def give_hints(model: ArchitectureModel, log: DiagnosticLog) -> None:
    """Warn of like suppliers that are not redundant, and of redundancy that one supplier defeats."""
    _like_suppliers(model.architecture, log)
    warn_of_unlike_members(model.architecture, log)
    warn_of_bare_assemblies(model.architecture, log)
    model = model.extended()
    for logic in dict.fromkeys(model.phases):
        for group in (group for inside in logic.architecture.groups.values() for group in inside):
            if group.is_redundant:
                _shared_supplier(model, log, logic, group)


def _like_suppliers(architecture: Architecture, log: DiagnosticLog) -> None:
    fed: dict[tuple[Component, str], dict[Component, None]] = defaultdict(dict)
    for dependency in architecture.dependencies:
        # Copies of one receiver would all give the same hint.
        for supplier in () if dependency.is_link or dependency.is_hosting else dependency.suppliers:
            if supplier.installed and supplier.usage.block:
                fed[dependency.receivers[0], supplier.usage.block.id][supplier] = None
    for (receiver, _), suppliers in fed.items():
        around = set(receiver.upwards()) if len(suppliers) > 1 else set()
        steps = (step for like in suppliers for step in like.upwards() if step not in around)
        if around and not any(step.redundancy.is_declared for step in steps):
            usages = list(dict.fromkeys(like.usage for like in suppliers))
            message = (
                f"{receiver.usage.path} is fed by {len(suppliers)} like parts "
                f"({some_of(usage.path for usage in usages)}) and needs them all. If one can stand in for another, "
                "give them a redundancyGroup; if all are needed, say so with requiredCount."
            )
            log.add(Code.LIKE_SUPPLIERS, message, usages[0].source, receiver.usage.path, cause="like suppliers")


def _shared_supplier(model: ArchitectureModel, log: DiagnosticLog, logic: FailureLogic, group: RedundancyGroup) -> None:
    members = [member for member in group.members if member.installed]
    if not members:
        return
    lost = k_out_of_n_failure(model.tree, group.required, [logic.down[member] for member in members])
    events = (model.events[row] for row in bits(model.alone.causes([lost])))
    culprits = (event.component.usage.path for event in events if event.component and not event.cannot_fail)
    if names := list(dict.fromkeys(culprits)):
        message = (
            f"{group.title} is redundant, but its members all depend on {some_of(names, 3)}: one failure there "
            "defeats it. If that is not so, give them separate or redundant suppliers."
        )
        log.add(Code.SHARED_SUPPLIER, message, members[0].usage.source, members[0].usage.path, cause="shared supplier")
