"""What `inspect` shows of chains, functions, routes and actors, with the names that stand for them elsewhere."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from xmi2rel.model.elements import Actor, Chain, End, Flow, Function, Model, Route
from xmi2rel.reduce.breakdown.name_resolution import exact
from xmi2rel.reports.formats.table import Table

Record = dict[str, Any]


def function_keys(model: Model) -> dict[str, Record]:
    """Return the JSON keys that each of these elements has beside its id, name, tags and place, by its id."""
    keys: dict[str, Record] = {}
    for chain, reference in zip(model.chains, _numbered("chain", model.chains), strict=True):
        keys[chain.id] = {"reference": reference, "functions": chain.functions, "chains": chain.chains}
    for function, reference in zip(model.functions, _numbered("function", model.functions), strict=True):
        keys[function.id] = {
            "reference": reference,
            "performers": _ids(function.performers),
            "functions": function.children,
            "top_event": function.is_top_event,
        }
    links = _unique("link", (*model.all_flows, *model.routes))
    for route in model.routes:
        passed = {"links": route.links, "nodes": _ids(route.nodes)}
        keys[route.id] = {"reference": links[route.id], "carries": route.carries, **passed}
    actors = _unique("actor", model.actors)
    return keys | {actor.id: {"reference": actors[actor.id], "within": actor.within} for actor in model.actors}


def function_tables(model: Model, listed: Record, names: dict[str | None, str]) -> list[Table]:
    """Return the tables that have rows. `listed` is the JSON, and `names` has those of the blocks and parts."""
    kinds = (model.all_flows, model.routes, model.functions, model.chains)
    names = names | {element.id: element.name.strip() or element.id for elements in kinds for element in elements}

    def table(title: str, columns: dict[str, tuple[str, ...]]) -> Table:
        rows = [
            (
                record["reference"] + " (a top event)" * record.get("top_event", False),
                *(", ".join(names.get(id_, id_) for key in keys for id_ in record[key]) for keys in columns.values()),
                "; ".join(f"{name} = {text}" for name, text in record["tags"].items() if text),
            )
            for record in listed[title.lower()]
        ]
        return Table(title, ("Name to use", *columns, "Tags"), rows)

    tables = (
        table("Chains", {"Needs": ("functions", "chains")}),
        table("Functions", {"Allocated to": ("performers",), "Made of": ("functions",)}),
        table("Routes", {"Carries": ("carries",), "Passes": ("nodes",)}),
        table("Actors", {}),
    )
    return [found for found in tables if found.rows]


def _ids(ends: Iterable[End]) -> list[str]:
    return [end.parts[-1] if end.parts else end.block or "" for end in ends]


def _numbered(prefix: str, elements: Sequence[Chain | Function]) -> list[str]:
    """Names that repeat are numbered in the order of their ids, as those of top events are."""
    names = {element.id: element.name.strip() or element.id for element in elements}
    uses, numbers = Counter(names.values()), Counter[str]()
    for key, name in sorted(names.items()):
        numbers[name] += 1
        names[key] += f"#{numbers[name]}" if uses[name] > 1 else ""
    return [f"{prefix}:{name}" for name in names.values()]


def _unique(prefix: str, elements: Iterable[Flow | Route | Actor]) -> dict[str, str]:
    """An id stands in for a name that repeats."""
    names = {element.id: exact(element.name) for element in elements}
    uses = Counter(names.values())
    return {key: f"{prefix}:{name if name and uses[name] == 1 else key}" for key, name in names.items()}
