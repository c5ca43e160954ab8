"""Read Open-PSA files as one model that holds only fault trees and event trees."""

from collections.abc import Iterator
from pathlib import Path

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, diagnose, refuse, some_of
from xmi2rel.model.elements import Model
from xmi2rel.model.fault_tree import Named, TreeFile
from xmi2rel.readers.io.xml import Element
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.documents import Documents
from xmi2rel.readers.openpsa.event_trees import InstructionReader, never_walked
from xmi2rel.readers.openpsa.groups import group_of
from xmi2rel.readers.openpsa.terms import ExpressionReader, FormulaReader
from xmi2rel.readers.openpsa.validity import faults_of_form, owner_of, passed_over
from xmi2rel.readers.registry import ModelInput, ReadOptions


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return a model whose `trees` hold the definitions in the file and in `options.others`."""
    documents = Documents({each.path: each.root() for each in (file, *options.others)})
    found = Definitions(documents)
    formulas = FormulaReader(found)
    trees = _trees(found, formulas, tuple(map(str, documents.roots)))
    path, root = next(iter(documents.roots.items()))
    if not trees.gates and all(initiator.term is None for initiator in trees.initiators):
        message = "defines no gate, and no initiating event with an event tree. Give the files with those too."
        raise refuse(Code.NO_BLOCKS, message, documents.source(root))
    left_out = [item for each in documents.roots.values() for item in passed_over(each, documents.source)]
    return Model(
        root.get("name") or path.stem,
        str(path),
        "Open-PSA MEF",
        (),
        trees=trees,
        diagnostics=tuple(_warnings(documents, formulas.repeating)),
        left_out=(*left_out, *never_walked(found)),
        other_files=tuple(str(other) for other in documents.files.values() if other != Path(path)),
    )


def _trees(found: Definitions, formulas: FormulaReader, files: tuple[str, ...]) -> TreeFile:
    def named(definition: Definition, term: int | None) -> Named:
        element = definition.element
        return Named(
            definition.name, definition.path, found.source(element), term, definition.label, element.get("unit")
        )

    expressions, of_kind = ExpressionReader(found), found.of_kind
    gates = tuple(named(definition, formulas.of(definition)) for definition in of_kind["gate"])
    houses = tuple(named(definition, formulas.of(definition)) for definition in of_kind["house-event"])
    parameters = tuple(named(definition, expressions.of(definition)) for definition in of_kind["parameter"])
    events = tuple(named(each, expressions.of(each) if each.body else None) for each in of_kind["basic-event"])
    groups = tuple(group_of(definition, found, expressions) for definition in of_kind["CCF-group"])
    # A gate that only an event tree uses is still the top of its fault tree.
    tops = tuple(gate for gate, definition in zip(gates, of_kind["gate"], strict=True) if not definition.is_used)
    instructions = InstructionReader(found, formulas, expressions)
    initiators = tuple(named(each, instructions.start_of(each)) for each in of_kind["initiating-event"])
    for kind in ("event-tree", "sequence", "branch", "rule"):
        for definition in of_kind[kind]:
            instructions.of(definition)
    terms = tuple(formulas.terms), tuple(expressions.terms)
    return TreeFile(
        *terms, gates, events, houses, parameters, groups, tops, tuple(instructions.terms), initiators, files
    )


def _warnings(documents: Documents, repeating: list[Element]) -> Iterator[Diagnostic]:
    """Yield one warning for each cause, at its first place."""
    places: dict[tuple[Code, str], list[Element]] = {}
    if repeating:
        fault = "A gate has the same argument twice, and it counts twice. Remove it, or name the event that is meant."
        places[Code.REPEATED_ARGUMENT, fault] = repeating
    for element, fault in faults_of_form(documents.roots.values()):
        places.setdefault((Code.TREE_FORM, fault), []).append(element)
    for (code, fault), elements in places.items():
        names = list(dict.fromkeys(map(owner_of, elements)))
        message = f"{fault} SCRAM rejects it as it is ({len(names)}: {some_of(names)})."
        yield diagnose(code, message, documents.source(elements[0]), names[0] if len(names) == 1 else None)
