"""Seeded random systems, small enough to enumerate. Features can be left out, to narrow a fault down."""

import random
from itertools import combinations

from fixtures.build.description import System
from tests.oracle.components import expand
from tests.oracle.wiring import Unspecified, suppliers

FEATURES = frozenset({"nesting", "copies", "groups", "optional", "flows", "ports", "paths", "twins"})
MISSION = 100
MOST_TWINS = 6


def random_system(seed, features=FEATURES, most=12):
    """A system in which at most `most` components can fail, and which the rules give one meaning."""
    rng = random.Random(seed)
    while True:
        system = _Draft(rng, features).system
        root = expand(system.root)
        failing = sum(component.can_fail for component in root.walk())
        twins = {component.choice for component in root.walk() if "twinCost" in component.tags}
        if not most // 2 <= failing <= most or len(twins) > MOST_TWINS:
            continue
        try:
            suppliers(root)
        except Unspecified:
            continue
        return system


def listing(system):
    """The system as text, for a failure's message."""

    def end(e):
        return "".join(part.name for part in e.parts) + (f":{e.port.name}" if e.port else "")

    lines = []
    for block in system.blocks:
        lines.append(f"{block.name} {block.tags}")
        lines += [f"  {p.name}: {p.block.name}[{p.lower}] {p.tags or ''}" for p in block.parts]
        lines += [f"  {end(f.source)} -> {end(f.target)} {f.tags or ''}" for f in block.flows]
    return "\n".join(lines)


class _Draft:
    def __init__(self, rng, features):
        self.rng = rng
        self.features = features
        self.system = System("System", missionTime=MISSION)
        self.finished = []
        if self.sometimes("nesting", 0.1):
            self.system.root.tags |= self.lifetime()
        self.fill(self.system.root, depth=0)

    def sometimes(self, feature, chance):
        return feature in self.features and self.rng.random() < chance

    def number(self, low, high):
        """Four digits, which every file format keeps."""
        return float(f"{self.rng.uniform(low, high):.4g}")

    def lifetime(self):
        return self.rng.choice(
            [
                {"failureRate": self.number(5e-4, 6e-3)},
                {"MTBF": self.number(150, 2000)},
                {"reliability": self.number(0.5, 0.97)},
                {"failureProbability": self.number(0.03, 0.4)},
                {"weibullScale": self.number(130, 400), "weibullShape": self.number(0.6, 3)},
            ]
        )

    def twin(self, block):
        """Costs tie often, and now and then a twin is worse than what it replaces."""
        effects = [{"twinRateFactor": self.number(0.1, 0.9)}]
        if not block.parts:
            effects += [
                {"twinReliability": self.number(0.85, 0.999)},
                {"twinFailureRate": self.number(1e-5, 1e-3)},
                {"twinMTBF": self.number(900, 9000)},
            ]
        return {"twinCost": self.rng.randint(1, 12) / 2} | self.rng.choice(effects)

    def block(self, depth):
        if self.finished and self.rng.random() < 0.15:
            return self.rng.choice(self.finished)
        block = self.system.block(f"B{len(self.system.blocks)}")
        if depth < 3 and self.sometimes("nesting", 0.45 / depth):
            self.fill(block, depth)
        if not block.parts or self.rng.random() < 0.4:
            block.tags |= self.lifetime()
        if self.sometimes("twins", 0.45):
            block.tags |= self.twin(block)
        self.finished.append(block)
        return block

    def fill(self, whole, depth):
        for number in range(self.rng.randint(1, 3) if depth else self.rng.randint(2, 7)):
            self.part(whole, f"p{number}", depth)
        plain = whole.parts
        if len(plain) > 1 and self.sometimes("paths", 0.35):
            wired = self.rng.sample(plain, max(2, len(plain) - self.rng.randint(0, 1)))
            plain = [part for part in plain if part not in wired]
            self.diagram(whole, wired)
        elif len(plain) > 1 and "flows" in self.features:
            for _ in range(self.rng.randint(0, len(plain) + 2)):
                source, target = self.rng.sample(plain, 2)
                whole.flow(self.end(source, "out"), self.end(target, "in"), **self.flow_tags())
        self.redundancy(plain)

    def part(self, whole, name, depth):
        count = self.rng.choice([2, 2, 2, 3]) if self.sometimes("copies", 0.4) else 1
        part = whole.part(name, self.block(depth + 1), count)
        if count > 1 and self.rng.random() < 0.8:
            part.tags["requiredCount"] = self.rng.randint(1, count - 1)
        if not part.block.parts and self.rng.random() < 0.15:
            part.tags |= self.lifetime()
        if not part.block.parts and self.sometimes("copies", 0.1):
            part.tags["crossStrapped"] = True

    def redundancy(self, parts):
        free = self.rng.sample(parts, len(parts))
        while len(free) > 1 and self.sometimes("groups", 0.55):
            members = [free.pop() for _ in range(self.rng.randint(2, min(3, len(free))))]
            required = self.rng.choice([None, self.rng.randint(1, sum(part.lower for part in members))])
            for part in members:
                part.tags.pop("requiredCount", None)
                part.tags["redundancyGroup"] = f"g{len(free)}"
                part.tags |= {"requiredCount": required} if required else {}
        for part in free:
            if part is not parts[0] and self.sometimes("optional", 0.4):
                part.tags["nonEssential"] = True

    def diagram(self, whole, wired):
        """Forward edges make bridges. Edges back make cycles, and spare the sources and the last sink."""
        pairs = list(combinations(range(len(wired)), 2))
        edges = {pair for pair in pairs if self.rng.random() < 0.3}
        edges |= {(self.rng.randrange(end), end) for end in range(1, len(wired)) if self.rng.random() < 0.7}
        edges |= {(start, start + 1) for start in range(len(wired) - 1) if all(start != e[0] for e in edges)}
        fed = {end for _, end in edges}
        edges |= {(b, a) for a, b in pairs if a in fed and b < len(wired) - 1 and self.rng.random() < 0.25}
        whole.tags["reliabilityLogic"] = "paths"
        for start, end in sorted(edges):
            whole.flow(self.end(wired[start], "out"), self.end(wired[end], "in"))

    def flow_tags(self):
        drawn = {
            "nonEssential": self.sometimes("optional", 0.12),
            "crossStrapped": self.sometimes("copies", 0.2),
        }
        return {name: True for name, chosen in drawn.items() if chosen}

    def end(self, part, direction):
        """The part itself, or a port of it. A new port of an assembly is mostly delegated to parts inside."""
        if not self.sometimes("ports", 0.8 if part.block.parts else 0.3):
            return part
        block, name = part.block, f"{direction}{self.rng.randint(1, 2)}"
        if name not in block.ports and block.parts and self.rng.random() < 0.85:
            boundary = block.port(name, direction)
            for inner in self.rng.sample(block.parts, self.rng.randint(1, min(2, len(block.parts)))):
                ends = (boundary, self.end(inner, direction))
                block.flow(*(ends if direction == "in" else reversed(ends)), **self.flow_tags())
        return part.port(name, direction)
