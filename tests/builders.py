"""Models for tests, with no file: describe a `System`, then `analyze(system)` or `to_model(system)`.

system = System("Rig", missionTime=100)
system.root.leaf("Pump", count=2, reliability=0.9, requiredCount=1)
assert analyze(system).reliability == pytest.approx(0.99)
"""

from itertools import count

import pytest

import xmi2rel
from fixtures.build.description import System, as_text
from xmi2rel.model import elements
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.project import Project
from xmi2rel.model.sheets import Sheet, SheetRow

__all__ = ["FILE", "System", "analyze", "codes", "refusal", "sheet", "to_model"]

FILE = "model.xmi"


def analyze(system, /, *sheets, **options):
    return xmi2rel.analyze(Project(to_model(system), sheets), **options)


def refusal(system, /, *sheets, **options):
    """The first error that the analysis stops with."""
    with pytest.raises(xmi2rel.InputError) as raised:
        analyze(system, *sheets, **options)
    return raised.value.diagnostics[0]


def codes(result):
    return {found.code for found in result.diagnostics}


def sheet(rows):
    """A data sheet from {element: {tag: value}}."""
    places = [Source("data.csv", line + 2) for line in range(len(rows))]
    cells = (
        [elements.Tag(*map(as_text, cell), at) for cell in tags.items()]
        for at, tags in zip(places, rows.values(), strict=True)
    )
    return Sheet("data.csv", tuple(map(SheetRow, rows, places, map(tuple, cells))))


def to_model(system):
    """Ids are the description's keys. Every element and tag gets a line of its own."""
    places = (Source(FILE, line) for line in count(1))

    def tags(element):
        return tuple(elements.Tag(name, as_text(value), next(places)) for name, value in element.tags.items())

    def part(whole, p):
        return elements.Part(p.key, p.name, whole.key, p.block.key, next(places), p.lower, p.upper, tags(p))

    def flow(whole, f):
        return elements.Flow(
            f.key,
            f.item or "",
            _end(f.source),
            _end(f.target),
            next(places),
            context=None if f.between_blocks else whole.key,
            items=(f.item,) if f.item else (),
            tags=tags(f),
        )

    def requirement(r):
        satisfied_by = tuple(element.key for element in r.satisfied_by)
        return elements.Requirement(r.id, r.name, r.text, next(places), satisfied_by, tags(r))

    return elements.Model(
        name=system.name,
        file=FILE,
        dialect="test",
        blocks=tuple(elements.Block(b.key, b.name, next(places), tags(b)) for b in system.blocks),
        parts=tuple(part(whole, p) for whole in system.blocks for p in whole.parts),
        flows=tuple(flow(whole, f) for whole in system.blocks for f in whole.flows),
        requirements=tuple(map(requirement, system.requirements)),
    )


def _end(end):
    place = elements.End(tuple(part.key for part in end.parts), None if end.parts else end.block.key)
    if end.port is None:
        return place
    return place._replace(port=end.port.key, port_name=end.port.name, direction=end.port.direction)
