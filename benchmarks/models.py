"""Generated models of any size. All numbers are made up."""

from pathlib import Path

from fixtures.build.description import Quantity, System
from fixtures.build.files import render


def plant(components: int, width: int = 20) -> System:
    """That many leaves in series, `width` to an assembly. Each has a lifetime and a twin, and feeds the next."""
    system = System("Plant", missionTime=Quantity(100, "h"))
    for first in range(0, components, width):
        assembly = system.root.leaf(f"Assembly {first // width}").block
        supplier = None
        for n in range(first, min(first + width, components)):
            mtbf = 1000 * components * (1 + n * 37 % 101)
            unit = assembly.leaf(f"Unit {n}", MTBF=mtbf, twinRateFactor=0.5, twinCost=1000 + n * 53 % 997)
            if supplier is not None:
                assembly.flow(supplier.port("out", "out"), unit.port("in", "in"), item="Power")
            supplier = unit
    return system


def write_model(path: Path, system: System | int) -> Path:
    """A system, or a `plant` of so many leaves, in the format that the suffix names: .xmi or .capella."""
    path.write_bytes(render(plant(system) if isinstance(system, int) else system, path.name))
    return path
