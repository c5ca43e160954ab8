"""Generated systems with twins and spares on offer. All numbers are made up."""

import random

from fixtures.build.description import Block, Part, System, Value


def _unit(whole: Block, rng: random.Random, rate: float, **tags: Value) -> Part:
    part = whole.leaf(
        f"Unit {len(whole.parts)}",
        failureRate=rate * rng.uniform(0.2, 1.8),
        twinRateFactor=rng.uniform(0.2, 0.8),
        twinCost=rng.randint(100, 10_000),
    )
    part.tags |= tags
    return part


def series(count: int) -> System:
    system, rng = System("Series", missionTime=1), random.Random(count)
    for _ in range(count):
        _unit(system.root, rng, 0.5 / count)
    return system


def nested(depth: int) -> System:
    """Series of three and parallel pairs in turn, so many levels deep."""
    system, rng = System("Nested", missionTime=1), random.Random(depth)

    def fill(whole: Block, level: int) -> None:
        tags: dict[str, Value] = {"redundancyGroup": "Pair"} if level % 2 else {}
        for number in range(2 if tags else 3):
            if level == depth - 1:
                _unit(whole, rng, 0.1, **tags)
            else:
                fill(whole.part(f"Level {level}.{number}", system.block("Assembly"), 1, **tags).block, level + 1)

    fill(system.root, 0)
    return system


def mesh(count: int, width: int = 4) -> System:
    """Groups of which one member suffices. Each member takes from two members of the group before."""
    system, rng = System("Mesh", missionTime=1), random.Random(count)
    parts = [_unit(system.root, rng, 0.1, redundancyGroup=f"Layer {n // width}") for n in range(count)]
    for number in range(width, count):
        start = (number // width - 1) * width
        for supplier in rng.sample(parts[start : start + width], 2):
            system.root.flow(supplier, parts[number])
    return system


def vote(required: int, count: int) -> System:
    system, rng = System("Vote", missionTime=1), random.Random(count)
    for _ in range(count):
        _unit(system.root, rng, 1.2, redundancyGroup="Vote", requiredCount=required)
    return system


def copies(twins: int) -> System:
    """Two of three assemblies suffice, and there are spares of the assembly."""
    system, rng = System("Copies", missionTime=1), random.Random(twins)
    assembly = system.root.leaf("Assembly", 3, requiredCount=2, spareCost=40_000)
    for _ in range(twins):
        _unit(assembly.block, rng, 0.5 / twins)
    return system


def stocked(count: int) -> System:
    """In series, each with a twin and up to three spares."""
    system, rng = System("Stocked", missionTime=1), random.Random(count)
    for _ in range(count):
        _unit(system.root, rng, 1 / count, spareCost=rng.randint(100, 10_000), spareMass=rng.randint(1, 100) / 10)
    return system
