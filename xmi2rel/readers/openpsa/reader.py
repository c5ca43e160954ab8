"""Read an Open-PSA file as a model that holds only fault trees."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.model.fault_tree import Named, TreeFile
from xmi2rel.readers.io.xml import line_of
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.groups import group_of
from xmi2rel.readers.openpsa.terms import Expressions, Formulas
from xmi2rel.readers.registry import ModelFile, ReadOptions


def read(file: ModelFile, options: ReadOptions) -> Model:
    root, path = file.root(), file.path
    found = Definitions(root, str(path))
    formulas, expressions = Formulas(found), Expressions(found)
    gates = tuple(_named(one, formulas.of(one)) for one in found.of_kind["gate"])
    if not gates:
        message = "defines no gate. Give the file with the fault tree, and its data in the same file."
        raise refuse(Code.NO_BLOCKS, message, Source(str(path), line_of(root)))
    houses = tuple(_named(one, formulas.of(one)) for one in found.of_kind["house-event"])
    parameters = tuple(_named(one, expressions.of(one)) for one in found.of_kind["parameter"])
    events = tuple(_named(one, expressions.of(one) if one.body else None) for one in found.of_kind["basic-event"])
    groups = tuple(group_of(one, found, expressions) for one in found.of_kind["CCF-group"])
    tops = tuple(gate for gate, one in zip(gates, found.of_kind["gate"], strict=True) if not one.is_used)
    trees = TreeFile(tuple(formulas.terms), tuple(expressions.terms), gates, events, houses, parameters, groups, tops)
    return Model(root.get("name") or path.stem, str(path), "Open-PSA MEF", (), trees=trees)


def _named(one: Definition, term: int | None) -> Named:
    return Named(one.name, one.path, line_of(one.element), term, one.label, one.element.get("unit"))
