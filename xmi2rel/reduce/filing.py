"""What still ties a deployed part to the whole in which it is filed."""

from collections import defaultdict
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import some_of
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.ends import nearest
from xmi2rel.reduce.structure import Structure

# On a whole, these act on the parts in it.
_FOR_PARTS = ("commonCauseBeta", "standbyMode", "twinRateFactor", "idleFactor")


class Filing(NamedTuple):
    # For each whole, the copies of each of its parts that runs elsewhere.
    parts: dict[Component, list[list[Component]]]
    # For each such part, the copies of its whole.
    wholes: dict[Component, list[Component]]


def filing_in(structure: Structure) -> Filing:
    """Among the structure's components, which may be those of one phase."""
    outline, uses = structure.outline, structure.uses
    filing = Filing(defaultdict(list), defaultdict(list))
    if not outline.slots.moved:
        return filing
    active = set(structure.components)
    lost: dict[tuple[Component, str], dict[str, None]] = defaultdict(dict)
    for part in (part for part in outline.catalogue.parts.values() if part.id in outline.slots.moved):
        wholes = [whole for whole in uses.of(part.whole) if whole.parent and not _is_node(whole)]
        for found, owners in nearest(uses.of(part.id), wholes) if wholes else ():
            for whole in owners:
                away = [one for one in found if whole not in one.upwards()]
                for one in away:
                    for what in _not_reaching(whole, one):
                        lost[owners[0], what][one.slot.path] = None
                if whole in active and (present := [one for one in away if one in active]):
                    filing.parts[whole].append(present)
                    for one in present:
                        filing.wholes[one].append(whole)
    for (whole, what), paths in lost.items():
        message = (
            f"the {what} of {whole.slot.path} does not hold for its parts that are deployed elsewhere, since they "
            f"count as parts of their hosts: {some_of(paths, 3)}. Give it to those parts or to their hosts."
        )
        outline.findings.add(Code.UNUSED_VALUE, message, whole.slot.source, whole.slot.path)
    return filing


def _is_node(whole: Component) -> bool:
    """Others run on it and it runs on nothing. What is filed in a node but runs elsewhere is no part of it."""
    if whole.slot.block and whole.slot.block.behaviour:
        return False
    own = whole.slot.block.id if whole.slot.block else None
    hosts = any(child.deployed and child.part and child.part.whole != own for child in whole.slot.children)
    return hosts and not any(step.slot.deployed for step in whole.upwards())


def _not_reaching(whole: Component, part: Component) -> list[str]:
    around = {step.slot for step in part.upwards()}
    left = [step for step in whole.upwards() if step.slot not in around]
    found = [tag for tag in _FOR_PARTS if tag in whole.values and tag not in part.values]
    if any(step.copies != 1 for step in left):
        found.append("number of copies")
    if part.phases & ~whole.phases:
        found.append("activePhases")
    return found
