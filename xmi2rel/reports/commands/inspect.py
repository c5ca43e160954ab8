"""What `inspect` shows: the model as it was read, before any tag has a meaning."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from rich.console import Console

from xmi2rel.model.diagnostics import Source
from xmi2rel.model.elements import Block, End, Flow, Model, Tag
from xmi2rel.model.fault_tree import Named, Term, TreeFile
from xmi2rel.reports.analyze.digest import diagnostics_table
from xmi2rel.reports.commands.inspect_functions import Record, function_keys, function_tables
from xmi2rel.reports.formats import markdown
from xmi2rel.reports.formats.table import Table
from xmi2rel.reports.formats.terminal import literal, print_facts, print_table


def as_markdown(model: Model) -> str:
    tables = [*_tables(model), diagnostics_table(model.diagnostics)]
    return markdown.join(
        f"# Model {markdown.escape(model.name)}",
        markdown.facts(_facts(model, tables[:-1])),
        *map(markdown.table, tables),
    )


def print_inspection(model: Model, console: Console) -> None:
    tables = _tables(model)
    console.print(literal(model.name, console, "bold underline"))
    print_facts(_facts(model, tables), console)
    for table in tables:
        if table.rows:
            print_table(table, console)


def _names(model: Model) -> dict[str | None, str]:
    names: dict[str | None, str] = {block.id: block.name or block.id for block in model.blocks}
    names |= {actor.id: actor.name or actor.id for actor in model.actors}
    return names | {part.id: part.name or names.get(part.block, part.id) for part in model.parts}


def content(model: Model) -> Record:
    """Return the keys of the JSON."""
    names, keys = _names(model), function_keys(model)
    lines = [(flow, _oriented(flow)) for flow in model.flows]
    return {
        "name": model.name,
        "file": model.file,
        "dialect": model.dialect,
        "other_files": model.other_files,
        "root": model.root,
        "blocks": [_record(block, generals=block.supertypes) for block in model.blocks],
        "parts": [_record(part, "block", "lower", "upper", whole=part.assembly) for part in model.parts],
        "flows": [_line(flow, ends, names) for flow, ends in lines if ends],
        "connections": [_line(flow, (flow.source, flow.target), names) for flow, ends in lines if not ends],
        "requirements": [_record(r, "text", "satisfied_by") for r in model.requirements],
        "deployments": [{"host": d.host, "deployed": d.deployed, **d.source._asdict()} for d in model.deployments],
        **{
            kind: [_record(element, **keys[element.id]) for element in getattr(model, kind)]
            for kind in ("chains", "functions", "routes", "actors")
        },
        "diagnostics": model.diagnostics,
    }


def _record(element: Any, *keys: str, **renamed: object) -> Record:
    own = {key: getattr(element, key) for key in keys}
    return {
        "id": element.id,
        "name": element.name,
        **renamed,
        **own,
        "tags": _tags(element.tags),
        **element.source._asdict(),
    }


def _tags(tags: Iterable[Tag]) -> dict[str, str]:
    """Of two tags with one name, the first that has a value."""
    texts: dict[str, str] = {}
    for tag in tags:
        texts[tag.name] = texts.get(tag.name) or tag.text
    return texts


def _oriented(flow: Flow) -> tuple[End, End] | None:
    """Supplier and receiver, or None for a line without a direction."""
    if flow.directed:
        return flow.source, flow.target
    # A delegation joins ports that face the same way, so it has no direction of its own here.
    outwardness = {"out": 1, "in": -1}
    first, second = (outwardness.get(end.direction or "", 0) for end in (flow.source, flow.target))
    if first == second:
        return None
    return (flow.source, flow.target) if first > second else (flow.target, flow.source)


def _line(flow: Flow, ends: tuple[End, End], names: dict[str | None, str]) -> Record:
    record: Record = {"id": flow.id, "name": flow.name}
    for role, end in zip(("source", "target"), ends, strict=True):
        record[role] = end.parts[-1] if end.parts else end.block
        record[f"{role}_name"] = "/".join(names.get(step, step or "") for step in end.parts or (end.block,))
        record[f"{role}_port"] = end.port_name or None
    return {**record, "items": flow.items, "tags": _tags(flow.tags), **flow.origin._asdict()}


def _facts(model: Model, tables: list[Table]) -> list[tuple[str, str]]:
    counts = [(table.title, f"{len(table.rows):,}") for table in tables]
    return [("File", model.file), ("Dialect", model.dialect), *counts]


def _tables(model: Model) -> list[Table]:
    listed, names = content(model), _names(model)

    def named(*ids: str | None) -> str:
        return ", ".join(names.get(id_, id_ or "") for id_ in ids)

    blocks = [(named(b.id), _tag_text(b.tags), _place(b.source, model)) for b in model.blocks]
    parts = [
        (named(p.assembly), p.name, named(p.block), _copies(p.lower, p.upper), _tag_text(p.tags)) for p in model.parts
    ]
    requirements = [(r.name, r.text, named(*r.satisfied_by)) for r in model.requirements]
    deployments = [(named(d.deployed), named(d.host)) for d in model.deployments]
    return [
        Table("Blocks", ("Block", "Tags", "Line"), blocks, (2,)),
        Table("Parts", ("Assembly", "Part", "Block", "Copies", "Tags"), parts, (3,)),
        Table("Flows", ("From", "To", "Carries"), [_line_row(line) for line in listed["flows"]]),
        Table("Undirected lines", ("End", "End", "Name"), [_line_row(c) for c in listed["connections"]]),
        Table("Deployments", ("Component", "Host"), deployments),
        Table("Requirements", ("Requirement", "Text", "Satisfied by"), requirements),
        *function_tables(model, listed, names),
    ]


def _line_row(line: Record) -> tuple[str, ...]:
    ends = (".".join(filter(None, (line[f"{role}_name"], line[f"{role}_port"]))) for role in ("source", "target"))
    return (*ends, ", ".join(line["items"]) or line["name"])


def _tag_text(tags: Iterable[Tag]) -> str:
    return "; ".join(f"{tag.name} = {tag.text} {tag.unit or ''}".strip() for tag in tags if tag.text)


def _place(source: Source, model: Model) -> str:
    return str(source.line or "") if source.file == model.file else str(source)


def _copies(lower: int, upper: int | None) -> str:
    return str(lower) if lower == upper else f"{lower}..{'*' if upper is None else upper}"


_DEEPEST = 6


def as_blocks(model: Model) -> Model:
    if model.trees is None:
        return model
    blocks = []
    for kind, name, source, facts in _definitions(model.trees):
        tags = tuple(Tag(key, text, source) for key, text in {"kind": kind, **facts}.items() if text)
        blocks.append(Block(f"{kind}:{name}", name, source, tags))
    return replace(model, blocks=tuple(blocks))


def _definitions(trees: TreeFile) -> Iterator[tuple[str, str, Source, dict[str, str]]]:
    events = {
        place: trees.events[int(term.numbers[0])].name
        for place, term in enumerate(trees.formulas)
        if term.op == "basic-event"
    }
    gates, parameters = _names_by_term(*trees.gates, *trees.house_events) | events, _names_by_term(*trees.parameters)
    tops = set(trees.tops)
    for kind, listed in (("gate", trees.gates), ("house event", trees.house_events)):
        for named in listed:
            formula = _written(trees.formulas, named.term, gates, own=named.name)
            yield (
                "top gate" if named in tops else kind,
                named.name,
                named.source,
                {"formula": formula, "label": named.label},
            )
    for kind, listed in (("basic event", trees.events), ("parameter", trees.parameters)):
        for named in listed:
            value = _written(trees.expressions, named.term, parameters, own=named.name if kind == "parameter" else "")
            yield kind, named.name, named.source, {"value": value, "unit": named.unit or "", "label": named.label}
    for group in trees.groups:
        total, *factors = (_written(trees.expressions, term, parameters) for term in (group.total, *group.factors))
        members = ", ".join(trees.events[member].name for member in group.members)
        facts = {"model": group.model, "members": members, "distribution": total, "factors": ", ".join(factors)}
        yield "common-cause group", group.name, group.source, facts
    for named in trees.initiators:
        tree = "" if named.term is None else trees.instructions[named.term].names[0]
        yield "initiating event", named.name, named.source, {"event tree": tree, "label": named.label}
    for step in (step for step in trees.instructions if step.op in ("event-tree", "sequence", "rule")):
        yield step.op.replace("-", " "), step.names[0], step.source, {}


def _names_by_term(*definitions: Named) -> dict[int, str]:
    return {named.term: named.name for named in definitions if named.term is not None}


def _written(terms: Sequence[Term], place: int | None, names: dict[int, str], own: str = "", depth: int = 0) -> str:
    if place is None:
        return ""
    op, args, _, numbers, _ = terms[place]
    if place in names and (depth or not own or op == "basic-event"):
        return names[place]
    if op == "constant":
        return f"{numbers[0]:.12g}"
    if depth == _DEEPEST:
        return "..."
    bounds = [f"{number:g}" for number in numbers[: 1 if op == "atleast" else 2]]
    inner = [*bounds, *(_written(terms, argument, names, depth=depth + 1) for argument in args)]
    return f"{op}({', '.join(inner)})" if inner else op
