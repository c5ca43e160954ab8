"""The names of groups, and the texts that stand for none."""

from xmi2rel.model.tags.vocabulary import fold
from xmi2rel.reduce.tags.values import TaggedValues

NO_GROUP = {
    "none",
    "no",
    "false",
    "null",
    "n/a",
    "",
    "undefined",
    "unspecified",
    "notset",
    "tbd",
    "nein",
    "keine",
    "non",
}


def alternative_group_of(values: TaggedValues) -> str | None:
    """Return the name of the alternativeGroup, or None."""
    name = values.text("alternativeGroup")
    return name if name and fold(name.rpartition("::")[2]) not in NO_GROUP else None
