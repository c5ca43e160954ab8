"""Read an Open-PSA file as a model that holds only fault trees."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, refuse, some_of
from xmi2rel.model.elements import Model
from xmi2rel.model.fault_tree import Named, TreeFile
from xmi2rel.readers.io.xml import Element, line_of
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.groups import group_of
from xmi2rel.readers.openpsa.terms import ExpressionReader, FormulaReader
from xmi2rel.readers.openpsa.validity import faults_of_form, owner_of, passed_over
from xmi2rel.readers.registry import ModelInput, ReadOptions


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return a model whose `trees` hold the file's gates, events, parameters and CCF groups."""
    root, path = file.root(), file.path
    found = Definitions(root, str(path))
    formulas, expressions = FormulaReader(found), ExpressionReader(found)
    gates = tuple(_named(definition, formulas.of(definition)) for definition in found.of_kind["gate"])
    if not gates:
        message = "defines no gate. Give the file with the fault tree, and its data in the same file."
        raise refuse(Code.NO_BLOCKS, message, Source(str(path), line_of(root)))
    houses = tuple(_named(definition, formulas.of(definition)) for definition in found.of_kind["house-event"])
    parameters = tuple(_named(definition, expressions.of(definition)) for definition in found.of_kind["parameter"])
    events = tuple(
        _named(definition, expressions.of(definition) if definition.body else None)
        for definition in found.of_kind["basic-event"]
    )
    groups = tuple(group_of(definition, found, expressions) for definition in found.of_kind["CCF-group"])
    tops = tuple(gate for gate, definition in zip(gates, found.of_kind["gate"], strict=True) if not definition.is_used)
    trees = TreeFile(tuple(formulas.terms), tuple(expressions.terms), gates, events, houses, parameters, groups, tops)
    warnings, left_out = _warnings(root, formulas.repeating, str(path)), tuple(passed_over(root, str(path)))
    name = root.get("name") or path.stem
    return Model(name, str(path), "Open-PSA MEF", (), trees=trees, diagnostics=warnings, left_out=left_out)


def _warnings(root: Element, repeating: list[Element], file: str) -> tuple[Diagnostic, ...]:
    """Return one warning for each cause, at its first place."""
    places: dict[tuple[Code, str], list[Element]] = {}
    if repeating:
        fault = "A gate has the same argument twice, and it counts twice. Remove it, or name the event that is meant."
        places[Code.REPEATED_ARGUMENT, fault] = repeating
    for element, fault in faults_of_form(root):
        places.setdefault((Code.TREE_FORM, fault), []).append(element)
    warnings = []
    for (code, fault), elements in places.items():
        names = list(dict.fromkeys(map(owner_of, elements)))
        message = f"{fault} SCRAM rejects it as it is ({len(names)}: {some_of(names)})."
        warnings.append(
            diagnose(code, message, Source(file, line_of(elements[0])), names[0] if len(names) == 1 else None)
        )
    return tuple(warnings)


def _named(definition: Definition, term: int | None) -> Named:
    return Named(
        definition.name,
        definition.path,
        line_of(definition.element),
        term,
        definition.label,
        definition.element.get("unit"),
    )
