"""Failure data that several stereotypes give to one element."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.model.elements import Tag
from xmi2rel.reduce.tags.values import TaggedValues

# Each of these is a failure model by itself.
_COMPLETE = (
    {"failureRate"},
    {"MTBF"},
    {"MTTF"},
    {"failureProbability"},
    {"reliability"},
    {"weibullScale", "weibullShape"},
)


def by_stereotype(source: TaggedValues, names: tuple[str, ...], log: DiagnosticLog) -> list[TaggedValues]:
    """Return one source's failure data by stereotype, with a warning, or itself unless several have a failure model."""
    if not source.sources:
        return [source]
    whole = source.sources[0]
    written = [(name, tag) for name in names for tag, _ in whole.written.get(name, ())]
    given: dict[str, set[str]] = defaultdict(set)
    for name, tag in written:
        given[tag.stereotype].add(name)
    modes: dict[str, list[Tag]] = {
        stereotype: [] for stereotype, has in given.items() if stereotype and any(tags <= has for tags in _COMPLETE)
    }
    if len(modes) < 2:
        return [source]
    stated = {(name, tag.text) for name, tag in written if tag.stereotype in modes}
    for name, tag in written:
        if tag.stereotype in modes or (name, tag.text) not in stated:
            modes.get(tag.stereotype, next(iter(modes.values()))).append(tag)
    source.mark_used(names)
    listed = some_of(f"{tags[0].name} = {tags[0].text} in {stereotype}" for stereotype, tags in modes.items())
    message = (
        f"{whole.owner} has failure data from several stereotypes: {listed}. Each is counted as a failure mode of its "
        "own, so they add up. If they describe the same failure, remove all but one, or give the value in a data sheet."
    )
    log.add(Code.SEVERAL_MODES, message, written[0][1].source, whole.owner, cause="several stereotypes")
    return [TaggedValues([whole.only(tags)]) for tags in modes.values()]
