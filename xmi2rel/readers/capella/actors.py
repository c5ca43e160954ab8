"""Actors, with the values of their Parts and of the actors that they specialise."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.elements import Actor, Tag
from xmi2rel.model.tags.vocabulary import recognise
from xmi2rel.readers.capella.cardinality import is_single
from xmi2rel.readers.capella.files import Files, name_of
from xmi2rel.readers.capella.layers import is_actor
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.io.xml import Element

_SEVERAL = (
    "These actors have several Parts or a cardinality, and count once. Draw one actor for each that can fail apart."
)


def read_actors(files: Files, values: PropertyValues, structure: CapellaStructure) -> dict[Element, Actor]:
    """Return the layer's actors by their XML elements."""
    found = files.with_own_ids(filter(is_actor, structure.contents.components))
    parts: dict[Element | None, list[Element]] = defaultdict(list)
    for part, component in structure.types.items() if found else ():
        parts[component].append(part)
    within = _nesting(files, structure, found, parts)
    actors = {}
    for actor in found:
        tags = _inherited(values, structure, actor, parts[actor])
        is_once = len(parts[actor]) < 2 and all(is_single(files, part) for part in parts[actor])
        if not is_once and any(recognise(tag.name) for tag in tags):
            files.leave_out("actor", actor, _SEVERAL, Code.LEFT_OUT)
        outer = within[actor].get("id") if actor in within else None
        actors[actor] = Actor(actor.get("id", ""), name_of(actor), files.source(actor), tags, outer)
    return actors


def _inherited(
    values: PropertyValues, structure: CapellaStructure, actor: Element, parts: list[Element]
) -> tuple[Tag, ...]:
    """A Part's value overrides its actor's, and that overrides a supertype's."""
    lineage = [actor]
    for each in lineage:
        lineage += [above for above in structure.supertypes.get(each, ()) if above not in lineage]
    tags = [tag for part in parts for tag in values.tags_at_hand(part)]
    for each in lineage:
        given = {recognise(tag.name) or tag.name for tag in tags}
        tags += [tag for tag in values.tags_at_hand(each) if (recognise(tag.name) or tag.name) not in given]
    return tuple(dict.fromkeys(tags))


def _nesting(
    files: Files, structure: CapellaStructure, actors: list[Element], parts: dict[Element | None, list[Element]]
) -> dict[Element, Element]:
    """Return the actor that each lies in, or else is deployed on."""
    pairs: list[tuple[Element | None, Element | None]] = [
        (actor, outer) for actor in actors for each in parts[actor] or [actor] for outer in each.iterancestors()
    ]
    for link in structure.contents.deployments if actors else ():
        hosts = files.peek(link, "location") or list(link.iterancestors())[:1]
        for guest in files.peek(link, "deployedElement"):
            pairs += [(structure.types.get(guest, guest), structure.types.get(host, host)) for host in hosts]
    known = set(actors)
    within: dict[Element, Element] = {}
    for inner, outer in pairs:
        if inner is not None and outer is not None and {inner, outer} <= known and inner not in within:
            above = outer
            while above in within:
                above = within[above]
            if above is not inner:
                within[inner] = outer
    return within
