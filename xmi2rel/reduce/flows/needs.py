"""Dependencies from «allocate» and «use»."""

from collections.abc import Iterator
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import End, Need
from xmi2rel.model.left_out import Effect, LeftOut
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.flows.dependencies import Dependency, declared_dependencies
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.flows.unfitted import Unfitted

_SUPPLIER_OUTSIDE = (
    "These allocations and usages lead to something outside the system, which is taken to work. "
    "If it can fail, make it a part of the system."
)
_ON_ACTOR = "These parts are deployed on an actor without failure data, which never fails."
_CLIENT_OUTSIDE = "These allocations and usages start outside the system, so nothing in it depends on them."
_AROUND = "These allocations and usages lead from a component to itself or to an assembly above it, and add nothing."
_OWN_PART = (
    "These allocations and usages lead from an assembly to its own part, and add nothing. "
    "The part's nonEssential, redundancyGroup and requiredCount say whether it is needed."
)


def needed_dependencies(
    definitions: BlockDefinitions, uses: Uses, unfitted: Unfitted, log: DiagnosticLog
) -> Iterator[Dependency]:
    """Yield the dependencies that the model's allocations and usages add, and list those that add none."""
    for need in definitions.model.needs:
        if unfitted.has_end(need.client) or unfitted.has_end(need.supplier):
            continue
        clients, suppliers = uses.anywhere(need.client), uses.anywhere(need.supplier)
        found = list(declared_dependencies(suppliers, clients, need.source, log))
        yield from (replace(dependency, is_hosting=need.kind == "allocation") for dependency in found)
        if need.supplier.block in definitions.actors and all(actor.is_bare_actor for actor in suppliers):
            if clients:
                log.leave_out(
                    LeftOut("deployment", _name_of(need, definitions), need.source, _ON_ACTOR, "none", Code.SKIPPED)
                )
        elif not found and (clients or suppliers):
            name = _name_of(need, definitions)
            reason, effect = _why_unused(clients, suppliers)
            names = (name, need.id, *(client.usage.path for client in clients[:1]))
            log.leave_out(LeftOut(need.kind, name, need.source, reason, effect, elements=names))


def _why_unused(clients: list[Component], suppliers: list[Component]) -> tuple[str, Effect]:
    if not clients:
        return _CLIENT_OUTSIDE, "none"
    if not suppliers:
        return _SUPPLIER_OUTSIDE, "too high"
    assemblies = set(clients)
    inner = [part for part in suppliers if part.parent and not assemblies.isdisjoint(part.parent.upwards())]
    if not inner:
        return _AROUND, "none"
    return _OWN_PART, "none" if all(part.is_vital for part in inner) else "too high"


def _name_of(need: Need, definitions: BlockDefinitions) -> str:
    def name(end: End) -> str:
        if end.parts:
            return definitions.name_of(definitions.parts[end.parts[-1]])
        named = definitions.blocks.get(end.block or "") or definitions.actors.get(end.block or "")
        return named.name.strip() if named else "?"

    return need.name.strip() or f"{name(need.client)} to {name(need.supplier)}"
