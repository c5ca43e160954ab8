"""The [top_events] tables of the settings."""

from collections.abc import Iterator
from decimal import Decimal

from xmi2rel.model.elements import Tag
from xmi2rel.model.top_events import REPAIR_TARGETS, SEVERITIES, SEVERITY_SYNONYMS, DeclaredTopEvent, Operand
from xmi2rel.readers.io.toml import Section

_LOGIC = ("any", "all", "of")
_KEYS = (*_LOGIC, "at_least", "severity", "max_probability", "max_rate", "min_order", *REPAIR_TARGETS.values())


def read_top_events(tables: Section) -> tuple[DeclaredTopEvent, ...]:
    """Return the declared top events. Their names are resolved once the system is known."""
    return tuple(_top_event(name, tables) for name in tables.values)


def _top_event(name: str, tables: Section) -> DeclaredTopEvent:
    if not name.strip():
        raise tables.fault(name, "is no name for a top event. Give it one.")
    table = tables.table(name)
    table.allow(_KEYS)
    given = [key for key in _LOGIC if key in table.values]
    if given[1:]:
        raise table.fault(given[1], f"stands beside '{given[0]}'. Keep one, and declare a further top event.")
    if ("of" in given) != ("at_least" in table.values):
        raise table.fault(
            "of" if "of" in given else "at_least", "needs its partner. Write at_least = 2 with of = [...]."
        )
    threshold, operands = _logic(given[0], table) if given else (0, ())
    return DeclaredTopEvent(name.strip(), tables.source(name), threshold, operands, tuple(_tags(table)))


def _logic(key: str, table: Section) -> tuple[int, tuple[Operand, ...]]:
    names = [name.strip() for name in table.texts(key)]
    if not names:
        raise table.fault(key, "lists nothing. Name the losses that it combines.")
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise table.fault(key, f"lists '{twice}' twice. To name one copy of a part, write '{twice}[1]'.")
    threshold = {"any": 1, "all": len(names)}.get(key) or table.count("at_least") or 1
    if threshold > len(names):
        raise table.fault("at_least", f"is {threshold}, but 'of' lists {len(names)}. Name each copy, as 'Pump[1]'.")
    return threshold, tuple(Operand(name, table.source(key)) for name in names)


def _tags(table: Section) -> Iterator[Tag]:
    if isinstance(written := table.values.get("severity"), str):
        table.values["severity"] = written.strip().lower()
    if severity := table.one_of("severity", (*SEVERITIES, *SEVERITY_SYNONYMS)):
        yield Tag("severity", severity, table.source("severity"))
    if "max_probability" in table.values:
        most = Decimal(repr(table.number("max_probability", 0, 1)))
        # Exact, so that 1e-18 does not round to a reliability of 1.
        digits = max(-int(most.as_tuple().exponent), 0)
        text = f"{10**digits - int(most.scaleb(digits))}e-{digits}"
        yield Tag("reliabilityTarget", text, table.source("max_probability"), unit="1", numeric=True)
    if (rate := table.get("max_rate", (str, int, float), 'a rate such as "1e-9 /h"')) is not None:
        yield Tag("maxFailureRate", str(rate), table.source("max_rate"), numeric=not isinstance(rate, str))
    if order := table.count("min_order"):
        yield Tag("minCutSetOrder", str(order), table.source("min_order"), numeric=True)
    for tag, key in REPAIR_TARGETS.items():
        if (limit := table.get(key, (str, int, float), "a number, or a text with a unit")) is not None:
            yield Tag(tag, str(limit), table.source(key), numeric=not isinstance(limit, str))
