"""Read an Open-PSA file as a model that holds only fault trees."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.model.fault_tree import Named, TreeFile
from xmi2rel.readers.io.xml import line_of
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.groups import group_of
from xmi2rel.readers.openpsa.terms import ExpressionReader, FormulaReader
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
    return Model(root.get("name") or path.stem, str(path), "Open-PSA MEF", (), trees=trees)


def _named(definition: Definition, term: int | None) -> Named:
    return Named(
        definition.name,
        definition.path,
        line_of(definition.element),
        term,
        definition.label,
        definition.element.get("unit"),
    )
