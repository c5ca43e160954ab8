"""Make parts of the ports that can fail."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Block, Model, Part, Tag
from xmi2rel.model.left_out import LeftOut
from xmi2rel.model.project import Project
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS
from xmi2rel.reduce.tags.values import TagParser

_NO_DATA = (
    "These full ports have no failure data, and count as perfect. Give the port or its type a failureRate, "
    "or a failureRate of 0 if it cannot fail."
)
_STRAY = "These tags are on a port without failure data, which is no component. Put them on the connector or the part."


def with_port_parts(project: Project, log: DiagnosticLog) -> Project:
    """Return the project with each port that has failure data among the parts of its block."""
    model = project.model
    if not model.ports:
        return project
    parser = TagParser(project, log)

    def names(tags: Iterable[Tag]) -> set[str]:
        return {known[0] for tag in tags if tag.text.strip() and (known := parser.name_of(tag))}

    def has_data(tags: Iterable[Tag]) -> bool:
        return not names(tags).isdisjoint(FAILURE_MODEL_TAGS)

    rows = {_last_step(row.element) for sheet in project.sheets for row in sheet.rows if has_data(row.tags)}
    failing = {item.id for item in model.blocks if has_data(item.tags) or not rows.isdisjoint(_keys(item))}
    failing |= {item.id for item in model.parts if has_data(item.tags) or not rows.isdisjoint(_keys(item))}
    # A row that names something else must not come to mean a port of the same name too.
    rows -= {item.name.strip().casefold() for items in (model.blocks, model.parts) for item in items}
    failing |= {port.id for port in model.ports if has_data(port.tags) or not rows.isdisjoint(_keys(port))}
    _spread(model, failing)
    left_out = []
    for port in (port for port in model.ports if port.id not in failing):
        reason = _NO_DATA if port.port == "full" else _STRAY if names(port.tags) else None
        if reason:
            ends = ((port.assembly,),)
            left_out.append(LeftOut("port", port.name, port.source, reason, code=Code.PORT_FAILURES, ends=ends))
    parts = (*model.parts, *(port for port in model.ports if port.id in failing))
    return replace(project, model=replace(model, parts=parts, ports=(), left_out=(*model.left_out, *left_out)))


def _keys(element: Block | Part) -> tuple[str, str]:
    return element.name.strip().casefold(), element.id.casefold()


def _last_step(element: str) -> str:
    step = re.sub(r"^\w+:", "", element.rpartition("/")[2])
    return re.sub(r"\[\d+\]$", "", step).strip().casefold()


def _spread(model: Model, failing: set[str]) -> None:
    """Add all that has failure data through its type, a supertype, a part or another version of itself."""
    passes_to: dict[str | None, list[str]] = defaultdict(list)
    for block in model.blocks:
        for supertype in block.supertypes:
            passes_to[supertype].append(block.id)
    for part in (*model.parts, *model.ports):
        passes_to[part.block].append(part.id)
        passes_to[part.id].append(part.assembly)
        for older in part.redefines:
            passes_to[older].append(part.id)
            passes_to[part.id].append(older)
    waiting = list(failing)
    while waiting:
        found = set(passes_to[waiting.pop()]) - failing
        failing |= found
        waiting += found
