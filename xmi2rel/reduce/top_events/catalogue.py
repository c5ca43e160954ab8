"""The losses that have a name, and the top events that the settings make of them."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from functools import cached_property, partial

from xmi2rel.engine.faulttree.graph import NEVER, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse, some_of
from xmi2rel.model.top_events import DeclaredTopEvent, Operand
from xmi2rel.reduce.breakdown.name_resolution import exact, loose
from xmi2rel.reduce.tags.parser import TagParser
from xmi2rel.reduce.tags.targets import Criteria, criteria_with
from xmi2rel.reduce.top_events.losses import Loss, combined

_PREFIX = re.compile(r"(top|function|chain|mode|path|block|link|actor)\s*:(.*)", re.IGNORECASE | re.DOTALL)
_DEEPEST = 100


@dataclass(eq=False)
class NamedLoss:
    """A loss that a name can stand for. Its gates are built when it is first needed."""

    name: str
    kind: str
    source: Source
    build: Callable[[], Loss]
    is_top_event: bool = False
    criteria: Criteria = field(default_factory=Criteria)
    # Further names for it: its id, and its name without a number.
    aliases: tuple[str, ...] = ()

    @cached_property
    def loss(self) -> Loss:
        return self.build()


# From a name as written and its prefix, if any, to the components, failure modes or gates that it may mean.
Finder = Callable[[Operand, str], list[NamedLoss]]


def number_namesakes(losses: Sequence[NamedLoss]) -> None:
    """Add #1, #2 to the names that repeat, in the order of the ids, which are the first aliases."""
    uses, numbers = Counter(loss.name for loss in losses), Counter[str]()
    for loss in sorted((loss for loss in losses if uses[loss.name] > 1), key=lambda loss: loss.aliases):
        numbers[loss.name] += 1
        loss.name, loss.aliases = f"{loss.name}#{numbers[loss.name]}", (*loss.aliases, loss.name)


def split_prefix(text: str) -> tuple[str, str]:
    """Return a name's prefix in lower case, or "", and the rest."""
    found = _PREFIX.fullmatch(text.strip())
    return (found[1].lower(), found[2].strip()) if found else ("", text.strip())


class Catalogue:
    """Resolves the names in the settings. `suggest` gives names of `others` that resemble an unknown one."""

    # What an operand and a table without logic can name, for messages.
    operand_kinds, own_kinds = "top event, function, failure mode or component", "chain or function"

    def __init__(
        self,
        losses: Iterable[NamedLoss],
        others: Finder,
        suggest: Callable[[str], list[str]],
        tree: FaultTree,
        parser: TagParser,
    ) -> None:
        self.losses = list(losses)
        self._others, self._suggest, self._tree, self._parser = others, suggest, tree, parser
        self._open: list[str] = []

    def top_events(self, declared: Sequence[DeclaredTopEvent]) -> list[NamedLoss]:
        """Return all top events, with their gates built."""
        for table in (table for table in declared if not table.operands):
            meant = self._one(Operand(table.name, table.source), table, self._matching(table.name))
            meant.is_top_event, meant.criteria = True, criteria_with(meant.criteria, table, self._parser)
        for table in (table for table in declared if table.operands):
            criteria = criteria_with(Criteria(), table, self._parser)
            self.losses.append(
                NamedLoss(table.name, "declared", table.source, partial(self._build, table), True, criteria)
            )
        self._parser.log.stop_on_errors()
        # Building a declared one makes top events of the functions that it names.
        return [named for named in reversed(self.losses) if named.is_top_event and named.loss][::-1]

    def _build(self, table: DeclaredTopEvent) -> Loss:
        if table.name in self._open:
            cycle = " → ".join((*self._open[self._open.index(table.name) :], table.name))
            message = f"the top events {cycle} form a cycle. Remove one of these references."
            raise refuse(Code.BAD_TOP_EVENT, message, table.source, table.name)
        if len(self._open) >= _DEEPEST:
            message = f"top events are nested more than {_DEEPEST} deep, the limit. Combine some of them."
            raise refuse(Code.LIMIT, message, table.source, table.name)
        self._open.append(table.name)
        operands = [self._operand(operand, table) for operand in table.operands]
        losses = [operand.loss for operand in operands]
        self._open.pop()
        if table.threshold > 1:
            self._warn_of_phases(table, operands)
        loss = combined(losses, lambda _, nodes: self._tree.at_least(table.threshold, nodes))
        self._tree.labels.update((node, table.name) for node in loss.nodes if self._is_unnamed_gate(node, losses))
        return loss

    def _is_unnamed_gate(self, node: int, operands: list[Loss]) -> bool:
        return (
            bool(self._tree.inputs[node])
            and node not in self._tree.labels
            and all(node not in loss.nodes for loss in operands)
        )

    def _operand(self, operand: Operand, table: DeclaredTopEvent) -> NamedLoss:
        found = self._matching(operand.name)
        others = self._others(operand, split_prefix(operand.name)[0])
        meant = self._one(operand, table, found + others)
        meant.is_top_event |= meant.kind == "function"
        return meant

    def _matching(self, text: str) -> list[NamedLoss]:
        prefix, name = split_prefix(text)
        # After top:, a chain or a function is meant only where no other top event has the name.
        for wanted, kind in ((text, ""), (name, prefix), *([(name, "")] if prefix == "top" else [])):
            for key in (exact, loose):
                fitting = (named for named in self.losses if _is_of(named, kind))
                if found := [named for named in fitting if key(wanted) in map(key, (named.name, *named.aliases))]:
                    return found
        return []

    def _one(self, operand: Operand, table: DeclaredTopEvent, found: list[NamedLoss]) -> NamedLoss:
        if len(found) == 1:
            return found[0]
        if found:
            ways = some_of(f"'{name}'" for name in _with_prefixes(found))
            message = f"'{operand.name}' can mean several things. Write one of {ways}."
            raise refuse(Code.BAD_TOP_EVENT, message, operand.source, table.name)
        name = split_prefix(operand.name)[1]
        near = get_close_matches(name, [named.name for named in self.losses], 3, 0.5)
        near += self._suggest(name) if table.operands else []
        advice = f"Nearest: {some_of(dict.fromkeys(near), 4)}." if near else "`xmi2rel inspect` lists the names."
        what = self.operand_kinds if table.operands else self.own_kinds
        more = "" if table.operands else " To declare a top event, give it any, all or at_least."
        raise refuse(Code.BAD_TOP_EVENT, f"'{operand.name}' is no {what}. {advice}{more}", operand.source, table.name)

    def _warn_of_phases(self, table: DeclaredTopEvent, operands: list[NamedLoss]) -> None:
        resting = {tuple(node == NEVER for node in operand.loss.nodes) for operand in operands}
        if len({phases for phases in resting if not all(phases)}) > 1:
            message = (
                f"{table.name} combines losses that are not all possible in the same phases, and it counts only those "
                "that hold together in one phase. Give their components the same activePhases."
            )
            self._parser.log.add(Code.DIFFERENT_PHASES, message, table.source, table.name, cause="phases")


def _is_of(named: NamedLoss, prefix: str) -> bool:
    if prefix == "top":
        return named.kind not in ("function", "chain")
    return prefix in ("", named.kind)


def _with_prefixes(found: Iterable[NamedLoss]) -> Iterator[str]:
    for named in found:
        is_own = named.kind in ("function", "chain", "mode", "path", "block", "link", "actor")
        yield f"{named.kind if is_own else 'top'}:{named.name}"
