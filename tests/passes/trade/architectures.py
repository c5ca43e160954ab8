"""Random systems with alternatives, and their designs by a route that knows nothing of alternatives.

Each design is written as a plain model: the fitted alternatives alone, spares as more copies, twins as lower rates.
"""

import random
from dataclasses import dataclass, field
from itertools import pairwise, product

from fixtures.build.description import End
from tests.builders import System

PHASES = "Out: 40 h; Back: 60 h"


@dataclass(eq=False)
class Node:
    path: str
    count: int = 1
    tags: dict = field(default_factory=dict)
    rate: float | None = None
    children: list = field(default_factory=list)
    flows: list = field(default_factory=list)
    group: str | None = None
    cost: int = 0
    mass: int = 0
    twin: int | None = None
    spare: int | None = None


def random_system(seed, *, phased=False, repaired=False, dependent=False):
    rng = random.Random(seed)
    left = {"group": 3, "option": 3}

    def may(what, chance):
        found = left[what] > 0 and rng.random() < chance
        left[what] -= found
        return found

    def part(path, depth):
        node = Node(path, rng.choice((1, 1, 2)))
        if depth < 2 and rng.random() < 0.35:
            fill(node, depth + 1)
        else:
            node.rate = rng.uniform(2e-4, 4e-3)
            node.tags |= {"MTTR": rng.choice((5, 20))} if repaired else {}
            node.tags |= {"activePhases": "Back"} if phased and rng.random() < 0.3 else {}
            node.twin = rng.randint(0, 9) if may("option", 0.25) else None
        node.spare = rng.randint(1, 9) if may("option", 0.2) else None
        if node.count > 1 or node.spare:
            node.tags["requiredCount"] = 1
            if dependent and rng.random() < 0.6:
                node.tags |= rng.choice(({"standbyMode": "cold"}, {"commonCauseBeta": 0.1}))
        elif rng.random() < 0.15:
            node.tags["nonEssential"] = True
        return node

    def fill(assembly, depth):
        places = []
        for place in range(rng.choice((1, 2, 2)) + (not depth)):
            prefix = f"{assembly.path}/" * bool(depth) + f"P{place}"
            if may("group", 0.5 if depth or place else 1):
                places.append([part(f"{prefix}{letter}", depth) for letter in "abc"[: rng.choice((2, 2, 3))]])
                for node in places[-1]:
                    node.group, node.cost, node.mass = prefix.replace("/", "-"), rng.randint(0, 9), rng.randint(0, 9)
            else:
                places.append([part(prefix, depth)])
        assembly.children = [node for nodes in places for node in nodes]
        if len(places) > 1 and not dependent and rng.random() < 0.25:
            places[:2] = [_backing_up(places[0] + places[1])]
        assembly.flows = list(_flows(places, rng))

    root = Node("Rig", tags={"missionPhases": PHASES} if phased else {"missionTime": 100})
    fill(root, 0)
    return root


def _backing_up(nodes):
    for node in nodes:
        node.tags |= {"redundancyGroup": "lanes", "requiredCount": 1}
        node.tags.pop("nonEssential", None)
    return nodes


def _flows(places, rng):
    def inwards(node):
        return (node, rng.choice(node.children)) if node.children and rng.random() < 0.4 else (node,)

    for givers, takers in pairwise(places):
        yield from ((inwards(a), inwards(b)) for a, b in product(givers, takers) if rng.random() < 0.5)


def written(root, design=None):
    """The model with all its options or, given a design, the plain model of that."""
    system, parts = System("Rig", **root.tags), {}
    fitted, twins, spares = design or ({}, (), {})

    def add(node, block):
        for child in node.children:
            if design and child.group and fitted[child.group] != child.path:
                continue
            tags = dict(child.tags)
            if child.rate:
                tags["failureRate"] = child.rate * (0.5 if child.path in twins else 1)
            if not design:
                tags |= _options(child, next(own for own in node.children if own.group == child.group))
            own = system.block(child.path.replace("/", " "))
            count = child.count + spares.get(child.path, 0)
            parts[child] = block.part(child.path.rpartition("/")[2], own, count, **tags)
            add(child, own)
        for ends in node.flows:
            if all(step in parts for end in ends for step in end):
                chains = ([parts[step] for step in end] for end in ends)
                block.flow(*(End(tuple(chain), chain[-1].block) for chain in chains), crossStrapped=True)

    add(root, system.root)
    return system


def _options(node, first):
    tags = {} if node.twin is None else {"twinCost": node.twin, "twinRateFactor": 0.5}
    tags |= {"spareCost": node.spare, "maxSpares": 1, "spareMass": 2} if node.spare else {}
    if node.group:
        tags |= {"alternativeGroup": node.group, "alternativeCost": node.cost, "alternativeMass": node.mass}
        tags["candidate"] = node is not first
    return tags


def designs_of(assembly, copies=1):
    """Every design of an assembly's parts, as (cost, mass, fitted alternatives, twins, spares)."""
    places = {}
    for node in assembly.children:
        places.setdefault(node.group or node, []).extend(_designs_with(node, copies))
    return [_together(some) for some in product(*places.values())]


def _designs_with(node, copies):
    for twin, spare in product(range(1 + (node.twin is not None)), range(1 + bool(node.spare))):
        cost = copies * (node.count * node.cost + spare * (node.spare or 0)) + twin * (node.twin or 0)
        mass = copies * (node.count * node.mass + 2 * spare)
        own = cost, mass, {node.group: node.path} if node.group else {}, {node.path} if twin else set()
        for inner in designs_of(node, copies * (node.count + spare)):
            yield _together([(*own, {node.path: 1} if spare else {}), inner])


def _together(designs):
    cost, mass, fitted, twins, spares = 0, 0, {}, set(), {}
    for own in designs:
        cost, mass, fitted, twins, spares = (
            cost + own[0],
            mass + own[1],
            fitted | own[2],
            twins | own[3],
            spares | own[4],
        )
    return cost, mass, fitted, twins, spares
