"""Small random systems over the tags of repair, described apart from the product. The numbers are made up."""

import random
from dataclasses import dataclass, field

from tests.builders import System

MISSION = 700.0


@dataclass
class Member:
    """A part, or an assembly that needs `required` of its parts. Parts and the supplier are dicts of tags."""

    parts: list
    required: int = 1
    supplier: dict | None = None


@dataclass
class Group:
    """With `as_copies`, the members are alike but for their offsets, and are written as one part."""

    members: list
    required: int = 1
    tags: dict = field(default_factory=dict)
    as_copies: bool = False


@dataclass
class Plant:
    """Groups in series. All need the `supplier`, and `crews` serve whatever has none nearer."""

    groups: list
    supplier: dict | None = None
    crews: int | None = None


def random_part(rng, is_tested):
    tags = {"failureRate": rng.choice([3e-4, 1e-3, 2e-3, 5e-3])}
    if rng.random() < 0.88:
        tags["MTTR"] = rng.choice([0, 5, 20, 20, 60, 60, 150])
    if is_tested and rng.random() < 0.75:
        tags["proofTestInterval"] = rng.choice([100, 150, 300, 900])
        if rng.random() < 0.4:
            tags["proofTestOffset"] = rng.choice([30, 50, 100, 420])
        if rng.random() < 0.2:
            tags["proofTestCoverage"] = rng.choice([0.6, 0.9])
    if rng.random() < (0.5 if "proofTestInterval" in tags else 0.08):
        tags["diagnosticCoverage"] = rng.choice([0.3, 0.9, 1])
    for tag, value in (("failureProbability", 0.02), ("harmlessFraction", 0.25), ("quantity", 2)):
        if rng.random() < 0.07:
            tags[tag] = value
    return tags


def random_member(rng, is_tested):
    size = rng.choice([1, 1, 1, 1, 2])
    parts = [random_part(rng, is_tested) for _ in range(size)]
    return Member(parts, rng.choice([size, size, 1]), random_part(rng, is_tested) if rng.random() < 0.12 else None)


def random_group(rng, is_tested):
    size = rng.choice([1, 2, 2, 2, 3, 3])
    group = Group([random_member(rng, is_tested) for _ in range(size)], rng.randint(1, max(1, size - 1)))
    if size == 1:
        return group
    if rng.random() < 0.5:
        first = group.members[0]
        group.as_copies = True
        # The quantity of a part with copies would count them too.
        first.parts[0].pop("quantity", None)
        group.members = [Member([dict(part) for part in first.parts], first.required) for _ in range(size)]
        if len(first.parts) == 1 and "proofTestInterval" in first.parts[0] and rng.random() < 0.5:
            for place, member in enumerate(group.members):
                member.parts[0]["proofTestOffset"] = 40 + 50 * place
    kind = rng.choice(["hot", "hot", "cold", "warm", "shared"])
    if kind in ("cold", "warm"):
        group.tags = {"standbyMode": kind, "switchReliability": rng.choice([1, 0.9])}
    if kind == "warm":
        group.tags["dormancyFactor"] = 0.3
    if kind == "shared":
        group.tags["loadSharingExponent"] = rng.choice([0.5, 2])
    if rng.random() < 0.3:
        group.tags["repairCrews"] = rng.choice([1, 1, 2])
    if rng.random() < 0.35:
        group.tags["commonCauseBeta"] = 0.1
        if rng.random() < 0.5:
            group.tags["commonCauseBetaDetected"] = 0.04
    return group


def random_plant(seed):
    rng = random.Random(seed)
    is_tested = rng.random() < 0.55
    plant = Plant([random_group(rng, is_tested) for _ in range(rng.choice([1, 1, 2]))])
    plant.groups[0].members[0].parts[0].setdefault("MTTR", 20)
    if plant.groups[0].as_copies:
        for member in plant.groups[0].members:
            member.parts[0].setdefault("MTTR", 20)
    if rng.random() < 0.2:
        plant.supplier = random_part(rng, is_tested)
    if rng.random() < 0.15:
        plant.crews = 1
    return plant


def system_of(plant):
    system = System("Plant", missionTime=MISSION, **({"repairCrews": plant.crews} if plant.crews else {}))
    shared = plant.supplier and system.root.leaf("Supply", **plant.supplier)
    for number, group in enumerate(plant.groups):
        for part in _add_group(system, f"G{number}", group):
            if shared:
                system.root.flow(shared, part)
    return system


def _add_group(system, name, group):
    tags = group.tags | ({"requiredCount": group.required} if len(group.members) > 1 else {})
    if group.as_copies:
        offsets = [member.parts[0].get("proofTestOffset") for member in group.members]
        if len(set(offsets)) > 1:
            tags["proofTestOffset"] = "; ".join(f"{offset} h" for offset in offsets)
        yield system.root.part(name, _block(system, name, group.members[0]), len(group.members), **tags)
        return
    if len(group.members) > 1:
        tags["redundancyGroup"] = name
    for place, member in enumerate(group.members):
        part = system.root.part(f"{name}M{place}", _block(system, f"{name}M{place}", member), **tags)
        if member.supplier:
            system.root.flow(system.root.leaf(f"{name}S{place}", nonEssential=True, **member.supplier), part)
        yield part


def _block(system, name, member):
    if len(member.parts) == 1:
        return system.block(f"{name}Type", **member.parts[0])
    block = system.block(f"{name}Type")
    inner = {"redundancyGroup": "Inner"} if member.required < len(member.parts) else {}
    for place, tags in enumerate(member.parts):
        block.leaf(f"{name}P{place}", **tags, **inner)
    return block
