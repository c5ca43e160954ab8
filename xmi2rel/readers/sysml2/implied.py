"""Redefinitions that the text implies: by a dotted path, by a binding, or by naming one use of an inherited part."""

from functools import partial
from itertools import pairwise, takewhile

from xmi2rel.readers.sysml2.features import Features, Path
from xmi2rel.readers.sysml2.syntax import Element, Expression, Reference


def add_implied(features: Features, elements: list[Element]) -> bool:
    """Write out what bindings, allocations, satisfy statements and metadata imply. Return whether the text changed.

    What `features` has resolved is then out of date.
    """
    named: list[Path] = []
    bound: list[tuple[Path, Reference, Element]] = []
    for statement in (each for each in elements if each.kind in ("allocation", "satisfy", "metadata", "binding")):
        ends = statement.ends or tuple(end for member in statement.members for end in member.references)
        paths = [features.locate(end, statement, statement.path()[:-1]) for end in ends]
        if statement.kind != "binding":
            reached = (found for path in paths if path for found in features.standing_for(path) or ())
            named += (path for path in reached if _is_inherited(features, path))
        elif len(paths) == 2 and paths[0] and paths[1]:
            sides = ((paths[0], paths[1], ends[1]), (paths[1], paths[0], ends[0]))
            takers = [(path, end, statement) for path, other, end in sides if _takes(features, path, other, statement)]
            bound += takers[:1]
    for line in (each for each in elements if each.kind in ("connection", "interface", "flow") and each.ends[1:]):
        if line.ends[0][0] == line.ends[1][0]:
            # It runs inside one usage, which needs a block of its own to hold it.
            paths = [features.locate(end, line, line.path()[:-1]) for end in line.ends]
            parts = (tuple(takewhile(partial(_holds_parts, features), path)) for path in paths if path)
            named += (path for path in parts if _is_inherited(features, path))
    for path in named:
        _own_copy(path)
    for path, reference, statement in bound:
        feature = _own_copy(path)
        feature.value, feature.written_in = _as_value(reference), statement.owner
        statement.ends = statement.end_names = ()
    return bool(named or bound)


def _holds_parts(features: Features, step: Element) -> bool:
    return features.scopes.kind(step) in ("package", "part")


def _is_inherited(features: Features, path: Path) -> bool:
    """Return whether a path names a part that other assemblies may have too."""
    steps = [(owner, step) for owner, step in pairwise(path) if step.owner is not owner]
    kinds = (features.scopes.kind(step) == "part" and "variant" not in step.prefixes for _, step in steps)
    return bool(steps) and all(kinds)


def _takes(features: Features, path: Path, other: Path, binding: Element) -> bool:
    """Return whether a binding gives a feature what it lacks: a value, a variant, or the part that it refers to."""
    feature, kind = path[-1], features.scopes.kind(path[-1])
    if features.giver(feature) or not binding.owner or not (binding.owner in path or binding.owner.kind == "package"):
        return False
    if kind == "attribute":
        return features.giver(other[-1]) is not None and all(features.scopes.kind(step) != "port" for step in path)
    is_choice = "variant" in other[-1].prefixes
    return kind == "part" and (
        is_choice or (features.has_prefix(feature, "ref") and not features.has_prefix(other[-1], "ref"))
    )


def _own_copy(path: Path) -> Element:
    """Return the last feature of a path as a member of its own, and redefine those before it that are inherited."""
    found = path[0]
    for step in path[1:]:
        found = step if step.owner is found else found.redefinition(step.label, like=step)
    return found


def _as_value(reference: Reference) -> Expression:
    words: list[str] = []
    for step in reference:
        for place, name in enumerate(step):
            words += ("::" if place else ".", "'" + name.replace("\\", "\\\\").replace("'", "\\'") + "'")
    return tuple(words[1:])
