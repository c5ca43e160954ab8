"""Alternatives: siblings that are designs for one place, of which exactly one is fitted."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.usages import PartUsage
from xmi2rel.reduce.tags.group_names import alternative_group_of
from xmi2rel.reduce.tags.values import TaggedValues


@dataclass(eq=False, frozen=True, slots=True)
class AlternativeGroup:
    """`key` is its name, after its assembly's path where the name is not unique. The model has `fitted`."""

    key: str
    members: tuple[PartUsage, ...]
    fitted: PartUsage


class Alternatives:
    """The system's groups, outer ones first. `drawn` has the members that become components.

    That is one of each group, except in the model of the trade study.
    """

    def __init__(
        self, groups: Sequence[AlternativeGroup], drawn: Mapping[AlternativeGroup, Sequence[PartUsage]] | None = None
    ) -> None:
        self.groups = groups
        self.group_of = {member: group for group in groups for member in group.members}
        self.drawn = {group: tuple((drawn or {}).get(group, (group.fitted,))) for group in groups}
        self._left_out = {member for member, group in self.group_of.items() if member not in self.drawn[group]}
        # The alternatives that a design may or may not have.
        self.open = {member for members in self.drawn.values() if members[1:] for member in members}

    def is_absent(self, usage: PartUsage) -> bool:
        """Return whether it is, or lies in, an alternative that is not drawn."""
        return bool(self._left_out) and not self._left_out.isdisjoint(self.around(usage))

    def around(self, usage: PartUsage | None) -> Iterator[PartUsage]:
        """Yield the alternatives that it is or lies in, from the inside out."""
        while usage:
            if usage in self.group_of:
                yield usage
            usage = usage.parent


def alternatives_in(usages: Sequence[PartUsage], sources: Precedence, log: DiagnosticLog) -> Alternatives:
    """Return the alternatives of the model as it stands, and warn where it does not say which is fitted."""
    found: dict[tuple[PartUsage, str], dict[PartUsage, TaggedValues]] = defaultdict(dict)
    for usage in usages:
        if usage.parent and (name := alternative_group_of(values := sources.of_usage(usage, {}))):
            found[usage.parent, name][usage] = values
    uses = Counter(name for _, name in found)
    groups = {}
    for (assembly, name), members in sorted(found.items(), key=lambda entry: entry[0][0].depth):
        key = f"{assembly.path}/{name}" if uses[name] > 1 and assembly.parent else name
        meant = _meant(members)
        groups[AlternativeGroup(key, tuple(members), next(iter(meant or members)))] = meant
    alternatives = Alternatives(list(groups))
    for group, meant in groups.items():
        if not alternatives.is_absent(group.fitted):
            _warn_of_doubts(group, meant, log)
    return alternatives


def _meant(members: Mapping[PartUsage, TaggedValues]) -> list[PartUsage]:
    return [usage for usage, values in members.items() if not values.flag("candidate")]


def _warn_of_doubts(group: AlternativeGroup, meant: list[PartUsage], log: DiagnosticLog) -> None:
    fitted, title = group.fitted, f"alternativeGroup '{group.key}'"
    if len(group.members) == 1:
        message = f"{title} has only {fitted.path}, which is therefore fitted. Check the spelling on the others."
    elif not meant:
        message = f"all of {title} are candidates, so the first, {fitted.path}, is fitted. Remove candidate from one."
    elif meant[1:]:
        message = (
            f"in {title}, {some_of(usage.path for usage in meant)} are no candidates, and only the first is fitted. "
            "Set candidate on all but one."
        )
    else:
        return
    log.add(Code.ALTERNATIVE_ASSUMED, message, fitted.source, fitted.path)
