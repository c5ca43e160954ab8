"""What still ties a deployed part to the assembly that owns it."""

from collections import defaultdict
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.flows.endpoints import nearest

# On an assembly, these act on the parts in it.
_FOR_PARTS = ("commonCauseBeta", "standbyMode", "twinRateFactor", "twinMTTR", "twinDiagnosticCoverage", "idleFactor")


class Ownership(NamedTuple):
    """The links between deployed parts and the assemblies that own them."""

    # For each whole, the copies of each of its parts that runs elsewhere.
    parts: dict[Component, list[list[Component]]]
    # For each such part, the copies of its assembly.
    assemblies: dict[Component, list[Component]]


def ownership_in(architecture: Architecture, *, on_own_hosts: bool) -> Ownership:
    """Return the ownership among the architecture's components, which may be those of one phase.

    Parts that run on a host inside their own assembly are included only with `on_own_hosts`.
    """
    outline, uses = architecture.outline, architecture.uses
    ownership = Ownership(defaultdict(list), defaultdict(list))
    if not outline.usages.moved:
        return ownership
    active = set(architecture.components)
    lost: dict[tuple[Component, str], dict[str, None]] = defaultdict(dict)
    for part in (part for part in outline.definitions.parts.values() if part.id in outline.usages.moved):
        assemblies = [assembly for assembly in uses.of(part.assembly) if not _is_host_only(assembly)]
        for found, owners in nearest(uses.of(part.id), assemblies) if assemblies else ():
            for assembly in owners:
                away = [component for component in found if _runs_outside(component, assembly)]
                for component in away:
                    for what in _not_reaching(assembly, component) if assembly.parent else ():
                        lost[owners[0], what][component.usage.path] = None
                counted = found if on_own_hosts else away
                if assembly in active and (present := [component for component in counted if component in active]):
                    ownership.parts[assembly].append(present)
                    for component in present:
                        ownership.assemblies[component].append(assembly)
    for (assembly, what), paths in lost.items():
        remedy = "Give it to those parts" if what == "dutyCycle" else "Give it to those parts or to their hosts"
        message = (
            f"the {what} of {assembly.usage.path} does not hold for its parts that are deployed elsewhere, since they "
            f"count as parts of their hosts: {some_of(paths, 3)}. {remedy}."
        )
        outline.log.add(Code.UNUSED_VALUE, message, assembly.usage.source, assembly.usage.path, cause="deployed")
    return ownership


def _runs_outside(part: Component, assembly: Component) -> bool:
    """On a host inside its assembly, a part is needed through that host."""
    return assembly not in part.upwards() or (not assembly.parent and part.at_depth(1).usage.borrowed)


def _is_host_only(assembly: Component) -> bool:
    """Return whether it hosts parts and is not deployed. What a host owns but runs elsewhere is no part of it."""
    if assembly.usage.block and assembly.usage.block.behaviour:
        return False
    own = assembly.usage.block.id if assembly.usage.block else None
    hosts = any(child.deployed and child.part and child.part.assembly != own for child in assembly.usage.children)
    return hosts and not any(step.usage.deployed for step in assembly.upwards())


def _not_reaching(assembly: Component, part: Component) -> list[str]:
    around = {step.usage for step in part.upwards()}
    left = [step for step in assembly.upwards() if step.usage not in around]
    found = [tag for tag in _FOR_PARTS if tag in assembly.values and tag not in part.values]
    if any(step.regular_copies != 1 for step in left):
        found.append("number of copies")
    if left and assembly.quantity > part.quantity:
        found.append("quantity")
    if assembly.duty_cycle < part.duty_cycle and "dutyCycle" not in part.values:
        found.append("dutyCycle")
    if part.phases & ~assembly.phases:
        found.append("activePhases")
    return found
