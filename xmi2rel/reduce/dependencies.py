"""`dependsOn`: suppliers that are named and not drawn."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import End, Flow
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.components import Component
from xmi2rel.reduce.ends import nearest
from xmi2rel.reduce.facts import Fact
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.lines import Run, by_slot
from xmi2rel.reduce.names import Names, Reading, components_meant
from xmi2rel.reduce.slots import Slot
from xmi2rel.reduce.supplies import Supply, paired


def named_supplies(
    components: list[Component], catalogue: Catalogue, slots: list[Slot], findings: Findings
) -> Iterator[Supply]:
    asking: dict[Fact, list[Component]] = defaultdict(list)
    for component in components:
        if fact := component.values.fact("dependsOn"):
            asking[fact].append(component)
    if not asking:
        return
    names = Names(catalogue, slots)
    copies = {found[0].slot: found for found in by_slot(components)}
    for fact, receivers in asking.items():
        for name in fact.names:
            owner = receivers[0].slot.path
            suppliers = _named(name, names, receivers[0].slot, copies)
            if not suppliers and _is_outside(name, names):
                message = f"dependsOn '{name}' of {owner} is outside the system, and is taken to work."
                findings.add(Code.NO_SUPPLIER, message, fact.source, owner)
            elif not suppliers:
                near = ", ".join(names.nearest(name)) or "none"
                message = f"dependsOn of {owner} names '{name}', which is no component of the system. Nearest: {near}."
                findings.add(Code.UNMATCHED_ROW, message, fact.source, owner)
            elif found := list(_supplies(suppliers, receivers, fact, findings)):
                yield from found
            else:
                message = (
                    f"dependsOn '{name}' of {owner} adds nothing: that is itself, a whole above it or a part of it."
                )
                findings.add(Code.UNUSED_VALUE, message, fact.source, owner)


def _is_outside(name: str, names: Names) -> bool:
    """The model has it, as when --system picks a subsystem that depends on another."""
    readings = [one for one in names.readings(name) if one.kind != "other"]
    return bool(readings) and not any(one.slots for one in readings)


def _named(name: str, names: Names, asker: Slot, copies: Mapping[Slot, list[Component]]) -> list[Component]:
    """A path may also start at any whole above the one that asks, the nearest first."""
    readings: list[Reading] = []
    whole = asker.parent
    while whole and whole.parent and not readings and ("/" in name or name.endswith("]")):
        readings = [one for one in names.readings(f"{whole.path}/{name}") if one.kind == "path"]
        whole = whole.parent
    return components_meant(readings or names.readings(name), copies)


def _supplies(
    suppliers: list[Component], receivers: list[Component], fact: Fact, findings: Findings
) -> Iterator[Supply]:
    line = Flow("", "dependsOn", End(), End(), fact.source)
    for sources, targets in nearest(suppliers, receivers):
        for givers in by_slot(sources):
            for takers in by_slot(targets):
                if givers[0].slot is takers[0].slot:
                    yield from _among_copies(givers, takers, fact)
                else:
                    found = paired(Run((line,), 1, givers, takers), findings, crossed=False)
                    yield from (replace(supply, named=True) for supply in found)


def _among_copies(givers: list[Component], takers: list[Component], fact: Fact) -> Iterator[Supply]:
    for taker in takers:
        if (others := tuple(giver for giver in givers if giver is not taker)) and taker.parent:
            whole = next(one for one in taker.upwards() if all(one in other.upwards() for other in others))
            yield Supply(others, (taker,), whole, (), fact.source, named=True)
