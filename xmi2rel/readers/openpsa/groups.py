"""A common-cause group, with its factors in the order of their levels."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError
from xmi2rel.model.fault_tree import CcfGroup
from xmi2rel.readers.openpsa.definitions import Definition, Definitions
from xmi2rel.readers.openpsa.terms import ExpressionReader, number_in


def group_of(group: Definition, found: Definitions, expressions: ExpressionReader) -> CcfGroup:
    """Return the CCF group that a definition states."""

    def fault(what: str) -> InputError:
        return found.error(Code.BAD_TREE, f"the common-cause group {group.name} {what}.", group.element)

    model, size = group.element.get("model", "").strip(), len(group.members)
    lowest = {"beta-factor": size, "MGL": 2, "alpha-factor": 1, "phi-factor": 1}.get(model)
    if lowest is None:
        raise fault(f"has the model '{model}'. Write beta-factor, MGL, alpha-factor or phi-factor")
    if size < 2:
        raise fault("needs at least two members")
    totals, factors, level = [], [], lowest - 1
    for element in (inner for child in group.body for inner in (child if child.tag == "factors" else [child])):
        if element.tag == "distribution":
            totals.append(expressions.inside(element, group.scope))
        elif element.tag == "factor":
            level = int(number_in(element, "level", found, integer=True)) if "level" in element.attrib else level + 1
            factors.append((level, expressions.inside(element, group.scope)))
        else:
            raise found.unknown(element, "a part of a common-cause group")
    if len(totals) != 1:
        raise fault("needs exactly one <distribution>")
    levels = sorted(level for level, _ in factors)
    if not levels or levels != list(range(lowest, lowest + len(levels))) or levels[-1] > size:
        raise fault(f"has factors for the levels {levels}. Give one for each level from {lowest} up to at most {size}")
    members = tuple(member.place for member in group.members)
    in_order = tuple(term for _, term in sorted(factors))
    return CcfGroup(group.name, found.source(group.element), model, members, totals[0], in_order)
