"""How many items each component stands for, and at what share of the pace they age."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.tags.sheet_rows import RowSource


def assign_quantities(components: list[Component], log: DiagnosticLog) -> None:
    """Set each component's quantity and duty cycle. Those of an assembly hold for its parts."""
    for component in components:
        if component.parent:
            # Like each copy of a host, each of its items runs what is deployed on it.
            component.quantity, component.duty_cycle = component.parent.quantity, _inherited_duty_cycle(component)
        if duty := component.values.tagged("dutyCycle"):
            component.duty_cycle = max(component.duty_cycle * duty.probability.value, 1e-100)
        if component.parent and "quantity" in component.values:
            component.quantity = min(component.quantity * _items_per_copy(component, log), 1e100)
        if component.regular_copies > 1:
            _doubt_bill(component, log)


def _inherited_duty_cycle(part: Component) -> float:
    """That of its assembly. A deployed part does not take its host's, unless the host also owns it."""
    owner = part.usage.part.assembly if part.usage.deployed and part.usage.part else None
    above = (step for step in part.upwards() if step is not part)
    owning = (step for step in above if not owner or (step.usage.block and step.usage.block.id == owner))
    return next((step.duty_cycle for step in owning), 1.0)


def _doubt_bill(component: Component, log: DiagnosticLog) -> None:
    """A parts list whose one row for an element has as many items as the model has copies may mean those copies."""
    for source in component.values.sources:
        if (
            isinstance(source, RowSource)
            and source.sole_quantity
            and source.sole_quantity[0] == component.regular_copies
        ):
            path, copies = component.usage.path, component.regular_copies
            message = (
                f"{path} has {copies} copies, and its bill of materials puts {copies} items into each. "
                "If the quantity means the copies, make it 1. Otherwise give each item a row."
            )
            log.add(Code.QUANTITY, message, source.sole_quantity[1], path, cause="bill of materials")


def _items_per_copy(component: Component, log: DiagnosticLog) -> float:
    tagged, quantity = component.values.tagged("quantity"), component.values.count("quantity")
    if not tagged or not quantity or _counts_siblings(component, quantity):
        return 1.0
    path, copies = component.usage.path, max(component.regular_copies, 1)
    if 1 < copies != quantity:
        message = (
            f"{path} has {copies} copies and a quantity of {quantity}, so {max(copies, quantity)} are counted. "
            "Make the two equal, or remove one."
        )
        log.add(Code.QUANTITY, message, tagged.source, path, cause="copies differ")
    alone = not (component.spares_on_offer or component.spares_fitted) and "redundancyGroup" not in component.values
    if quantity > copies == 1 and alone and "requiredCount" in component.values:
        message = (
            f"{path} has a requiredCount, but all {quantity} of its quantity are needed. If they back each other up, "
            "give their number as installedCount. If not, remove requiredCount."
        )
        log.add(Code.QUANTITY, message, tagged.source, path, cause="required count")
    if quantity > copies and any(map(_has_redundant_parts, component.downwards())):
        message = (
            f"{path} has a quantity and redundancy inside. It counts as one assembly with so many of each part, so "
            "the reliability is too low. Put the assemblies in one of their own, with a multiplicity."
        )
        log.add(Code.QUANTITY, message, tagged.source, path, cause="redundancy inside")
    return max(quantity / copies, 1.0)


def _counts_siblings(component: Component, quantity: int) -> bool:
    """A parts list gives a block one row, whose quantity may be that of all the parts that the block types."""
    giver = component.values.giver("quantity")
    if not giver or not component.parent or not giver.is_row("quantity") or component.regular_copies > quantity:
        return False
    alike = (sibling for sibling in component.parent.children if sibling.values.giver("quantity") is giver)
    return sum(not sibling.is_extra for sibling in alike) == quantity


def _has_redundant_parts(assembly: Component) -> bool:
    built_in = (part for part in assembly.children if not part.usage.deployed)
    return assembly.is_block_diagram or any(part.redundancy.is_declared or part.spares_on_offer for part in built_in)
