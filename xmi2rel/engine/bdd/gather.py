"""Modules whose events depend on each other, gathered into events that do not."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

from xmi2rel.engine.bdd.modules import Module
from xmi2rel.engine.graphs import strong_components


def gathered(modules: Sequence[Module], ties: Sequence[Collection[int]]) -> tuple[list[Module], list[list[Module]]]:
    """Return the same function of new events, and for each new event the modules that it stands for.

    `ties` are disjoint sets of events. Each lies within one new event, which is as small as the modules allow.
    """
    unfinished = _unfinished(modules, ties)
    # For each module that stays: its inputs, with those that are tied to each other in one list.
    kept: dict[int, list[list[int]]] = {}
    reached = [len(modules) - 1]
    for place in reached:
        module = modules[place]
        sets = _tied_inputs(module.inputs, unfinished)
        if module.kind != "event" and (len(sets) == len(module.inputs) or (module.kind in ("or", "and") and sets[1:])):
            kept[place] = sets
            reached += (own[0] for own in sets if not own[1:])
    found: list[Module] = []
    parts: list[list[Module]] = []

    def as_event(top: Module) -> int:
        found.append(Module("event", number=len(parts)))
        parts.append(below(modules, top))
        return len(found) - 1

    new: dict[int, int] = {}
    for place in sorted(reached):
        module = modules[place]
        if place in kept:
            inputs = [as_event(Module(module.kind, tuple(own))) if own[1:] else new[own[0]] for own in kept[place]]
            found.append(replace(module, inputs=tuple(inputs)))
        else:
            as_event(module)
        new[place] = len(found) - 1
    return found, parts


def below(modules: Sequence[Module], top: Module) -> list[Module]:
    """Return the modules under `top`, and then itself, as a list of their own."""
    places = list(top.inputs)
    for place in places:
        places.extend(modules[place].inputs)
    new = {place: number for number, place in enumerate(sorted(places))}
    own = (*(modules[place] for place in new), top)
    return [replace(module, inputs=tuple(new[child] for child in module.inputs)) for module in own]


def events_in(modules: Sequence[Module]) -> list[int]:
    """Return the events of these modules."""
    return [module.number for module in modules if module.kind == "event"]


def _unfinished(modules: Sequence[Module], ties: Sequence[Collection[int]]) -> list[Counter[int]]:
    """For each module: the ties that reach both into it and out of it, with the number of their events in it."""
    tie_of = {event: number for number, tie in enumerate(ties) for event in tie}
    sizes = Counter(tie_of[event] for event in events_in(modules) if event in tie_of)
    found: list[Counter[int]] = []
    for module in modules:
        inside = Counter([tie_of[module.number]] if module.kind == "event" and module.number in tie_of else [])
        for child in module.inputs:
            inside.update(found[child])
        found.append(Counter({tie: count for tie, count in inside.items() if count < sizes[tie]}))
    return found


def _tied_inputs(inputs: Sequence[int], unfinished: Sequence[Counter[int]]) -> list[list[int]]:
    links = {place: [-1 - tie for tie in unfinished[place]] for place in inputs}
    for place in inputs:
        for tie in unfinished[place]:
            links.setdefault(-1 - tie, []).append(place)
    order = {place: number for number, place in enumerate(inputs)}
    sets = (sorted(node for node in loop if node >= 0) for loop in strong_components(inputs, links.__getitem__))
    return sorted(sets, key=lambda own: order[own[0]])
