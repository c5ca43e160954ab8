"""What `inspect` shows of a fault-tree file: each definition as a block, with what it says as tags."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Block, Model, Tag
from xmi2rel.model.treefile import Named, Term, TreeFile

_DEEPEST = 6


def as_blocks(model: Model) -> Model:
    if model.trees is None:
        return model
    blocks = []
    for kind, name, line, facts in _definitions(model.trees):
        source = Source(model.file, line)
        tags = tuple(Tag(key, text, source) for key, text in {"kind": kind, **facts}.items() if text)
        blocks.append(Block(f"{kind}:{name}", name, source, tags))
    return replace(model, blocks=tuple(blocks))


def _definitions(trees: TreeFile) -> Iterator[tuple[str, str, int | None, dict[str, str]]]:
    events = {
        place: trees.events[int(term.numbers[0])].name
        for place, term in enumerate(trees.formulas)
        if term.op == "basic-event"
    }
    gates, parameters = _names(*trees.gates, *trees.house_events) | events, _names(*trees.parameters)
    tops = set(trees.tops)
    for kind, listed in (("gate", trees.gates), ("house event", trees.house_events)):
        for one in listed:
            formula = _written(trees.formulas, one.term, gates, own=one.name)
            yield "top gate" if one in tops else kind, one.name, one.line, {"formula": formula, "label": one.label}
    for kind, listed in (("basic event", trees.events), ("parameter", trees.parameters)):
        for one in listed:
            value = _written(trees.expressions, one.term, parameters, own=one.name if kind == "parameter" else "")
            yield kind, one.name, one.line, {"value": value, "unit": one.unit or "", "label": one.label}
    for group in trees.groups:
        total, *factors = (_written(trees.expressions, term, parameters) for term in (group.total, *group.factors))
        members = ", ".join(trees.events[member].name for member in group.members)
        facts = {"model": group.model, "members": members, "distribution": total, "factors": ", ".join(factors)}
        yield "common-cause group", group.name, group.line, facts


def _names(*definitions: Named) -> dict[int, str]:
    return {one.term: one.name for one in definitions if one.term is not None}


def _written(terms: Sequence[Term], place: int | None, names: dict[int, str], own: str = "", depth: int = 0) -> str:
    if place is None:
        return ""
    op, args, _, numbers = terms[place]
    if place in names and (depth or not own or op == "basic-event"):
        return names[place]
    if op == "constant":
        return f"{numbers[0]:.12g}"
    if depth == _DEEPEST:
        return "..."
    bounds = [f"{number:g}" for number in numbers[: 1 if op == "atleast" else 2]]
    inner = [*bounds, *(_written(terms, one, names, depth=depth + 1) for one in args)]
    return f"{op}({', '.join(inner)})" if inner else op
