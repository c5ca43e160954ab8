"""The top events of Open-PSA files: top gates, sequences, and what the settings declare or give targets to."""

from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import partial

from xmi2rel.engine.faulttree.graph import ALWAYS, FaultTree
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, refuse, some_of
from xmi2rel.model.fault_tree import Named, TreeFile
from xmi2rel.model.project import Project
from xmi2rel.model.top_events import DeclaredTopEvent
from xmi2rel.reduce.breakdown.name_resolution import loose
from xmi2rel.reduce.openpsa.causes import Cause, causes_of, event_nodes
from xmi2rel.reduce.openpsa.expressions import Expressions, needed_for
from xmi2rel.reduce.openpsa.gates import Gates
from xmi2rel.reduce.openpsa.paths import EventSequence, sequences_of
from xmi2rel.reduce.openpsa.sequences import SequenceGates
from xmi2rel.reduce.tags.parser import TagParser
from xmi2rel.reduce.tags.targets import Criteria, criteria_with
from xmi2rel.reduce.top_events.catalogue import Catalogue, NamedLoss, split_prefix
from xmi2rel.reduce.top_events.losses import Loss


def events_under(trees: TreeFile, formulas: Iterable[int]) -> set[int]:
    """Return the places of the basic events that these formulas name, directly or through gates."""
    terms = (trees.formulas[place] for place in needed_for(trees.formulas, formulas))
    return {int(term.numbers[0]) for term in terms if term.op == "basic-event"}


class TreeLosses:
    """Builds what the top events need, and no more. A `system` gate stands in for all top gates and sequences."""

    def __init__(
        self, project: Project, system: Named | None, top: str | None, values: Expressions, log: DiagnosticLog
    ) -> None:
        assert project.model.trees
        trees = self._trees = project.model.trees
        self._project, self._log, self._system, self._top = project, log, system, split_prefix(top or "")[1]
        tables = project.settings.top_events
        names = [self._top, *(table.name for table in tables)]
        names += (operand.name for table in tables for operand in table.operands)
        asked = {loose(split_prefix(name)[1]) for name in names}

        def is_asked(named: Named) -> bool:
            return bool(top or tables) and not asked.isdisjoint((loose(named.name), loose(named.path)))

        self._tops = dict.fromkeys([system] if system else trees.tops)
        self._gates = [*self._tops, *(gate for gate in trees.gates if is_asked(gate) and gate not in self._tops)]
        self._events = {place: event for place, event in enumerate(trees.events) if is_asked(event)}
        walked = sequences_of(trees, values, log)
        self.sequences = [sequence for sequence in walked if not system or loose(sequence.name) in asked]
        roots = [gate.term for gate in self._gates if gate.term is not None]
        roots += (place for sequence in self.sequences for path in sequence.paths for place, _ in path.formulas)
        used = events_under(trees, roots) | set(self._events)
        self.causes: list[Cause] = causes_of(trees, used, values, project.settings.max_components)
        self.tree = FaultTree()
        self._event_nodes = event_nodes(self.tree, trees, self.causes)
        self._formulas = Gates(self.tree, trees.formulas, self._event_nodes)
        self._sequences = SequenceGates(self._formulas, self.causes, values, log)

    def top_events(self) -> list[NamedLoss]:
        """Return the top events, with their gates built and labelled."""
        losses, declared, parser = list(self._named()), [], TagParser(self._project, self._log)
        for table in self._project.settings.top_events:
            if union := self._union(table):
                criteria = criteria_with(Criteria(), table, parser)
                losses.append(NamedLoss(table.name, "declared", table.source, partial(self._of, union), True, criteria))
            else:
                declared.append(table)
        names = [named.name for named in (*self._trees.gates, *self._trees.events)]
        catalogue = Catalogue(losses, lambda *_: [], lambda name: get_close_matches(name, names), self.tree, parser)
        catalogue.operand_kinds, catalogue.own_kinds = "top event, gate or basic event", "gate or sequence"
        found = catalogue.top_events(declared)
        self._formulas.label((*self._tops, *self._trees.gates))
        for named in found:
            self._refuse_dependent(named)
            if named.loss.nodes[0] > ALWAYS:
                self.tree.labels.setdefault(named.loss.nodes[0], named.name)
        return found

    def _named(self) -> Iterator[NamedLoss]:
        for sequence in self.sequences:
            is_top_event = not self._system or loose(sequence.name) == loose(self._top)
            yield NamedLoss(sequence.name, "sequence", sequence.source, partial(self._of, sequence), is_top_event)
        for gate in self._gates:
            is_top_event = gate in self._tops or self._top == gate.name
            yield NamedLoss(gate.name, "gate", gate.source, partial(self._of, gate), is_top_event, aliases=(gate.path,))
        for place, event in self._events.items():
            build = partial(Loss, (self._event_nodes[place],))
            yield NamedLoss(event.name, "gate", event.source, build, aliases=(event.path,))

    def _of(self, named: Named | EventSequence) -> Loss:
        if isinstance(named, EventSequence):
            return Loss((self._sequences.of(named),))
        assert named.term is not None
        return Loss((self._formulas.node(named.term),))

    def _union(self, table: DeclaredTopEvent) -> EventSequence | None:
        """Return one sequence with all the paths, where a table asks for any of one initiating event's sequences."""
        by_name = {sequence.name: sequence for sequence in self.sequences}
        names = dict.fromkeys(split_prefix(operand.name)[1] for operand in table.operands)
        found: Sequence[EventSequence] = [by_name[name] for name in names if name in by_name]
        if table.threshold != 1 or len(found) < len(names) or len({each.initiator for each in found}) != 1:
            return None
        paths = tuple(path for sequence in found for path in sequence.paths)
        if not any(path.factors for path in paths):
            return None
        return found[0]._replace(name=table.name, source=table.source, paths=paths)

    def _refuse_dependent(self, named: NamedLoss) -> None:
        """The events that stand for collected numbers are independent, but the sequences of one tree are not."""
        owners, names = self._sequences.owners, dict[str, set[str]]()
        for row in self.tree.events_below(*named.loss.nodes) if owners and named.kind == "declared" else ():
            if row in owners:
                names.setdefault(owners[row].initiator, set()).add(owners[row].name)
        for together in (each for each in names.values() if len(each) > 1):
            message = (
                f"{named.name} combines {some_of(sorted(together))}, whose paths collect numbers and exclude each "
                "other. Declare a top event that has only these sequences under `any`, and use that."
            )
            raise refuse(Code.BAD_TOP_EVENT, message, named.source, named.name)
