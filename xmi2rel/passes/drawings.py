"""Gather what the HTML report shows beside the results."""

from collections.abc import Iterator

from xmi2rel.passes.boxes import boxes_of
from xmi2rel.passes.results import ComponentResult
from xmi2rel.passes.trees import tree_view
from xmi2rel.passes.views import Dependency, Input, Views
from xmi2rel.reduce.lives import LIFETIME_TAGS
from xmi2rel.reduce.structure import Structure
from xmi2rel.reduce.system import System


def views_of(system: System, components: tuple[ComponentResult, ...]) -> Views:
    structure, logic = system.structure, system.logic
    assert structure and logic
    model = structure.outline.project.model
    return Views(
        model_file=model.file,
        dialect=model.dialect,
        boxes=boxes_of(structure, logic.networks, {result.path: result for result in components}),
        trees=(tree_view(system, system.top, f"{system.name} fails", system.hazards_at_end),),
        dependencies=tuple(dict.fromkeys(_dependencies(structure))),
        inputs=tuple(dict.fromkeys(_inputs(structure))),
    )


def _dependencies(structure: Structure) -> Iterator[Dependency]:
    for supply in structure.supplies:
        if not supply.is_link:
            supplier, receiver = supply.suppliers[0].slot.path, supply.receivers[0].slot.path
            yield Dependency(supplier=supplier, receiver=receiver, items=supply.items, source=supply.source)


def _inputs(structure: Structure) -> Iterator[Input]:
    for fact in structure.outline.mission.facts:
        yield Input(element=structure.outline.root.path, tag=fact.name, text=fact.text, source=fact.source)
    for component in {(one.slot, one.values): one for one in structure.components}.values():
        life = structure.ratings.lives.get(component)
        others = (component.values.fact(name) for name in component.values.given() if name not in LIFETIME_TAGS)
        for fact in (*(life.facts if life else ()), *filter(None, others)):
            yield Input(element=component.slot.path, tag=fact.name, text=fact.text, source=fact.source)
