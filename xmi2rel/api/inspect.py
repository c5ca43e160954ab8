"""xmi2rel.inspect"""

from dataclasses import dataclass, replace
from typing import cast

from xmi2rel.api.arguments import File, Files, Time, model_of_files
from xmi2rel.api.boundary import command
from xmi2rel.api.load import Model, project_of
from xmi2rel.api.result import Result
from xmi2rel.model import elements
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog
from xmi2rel.model.review import review
from xmi2rel.reports.commands.inspect import as_blocks, content
from xmi2rel.reports.commands.inspect_functions import Record


@dataclass(frozen=True, kw_only=True)
class Inspection(Result[elements.Model]):
    """What `inspect` returns. Each element is a dict with the keys that it has in the JSON."""

    name: str
    file: str
    dialect: str
    other_files: tuple[str, ...]
    root: str | None
    blocks: tuple[Record, ...]
    parts: tuple[Record, ...]
    flows: tuple[Record, ...]
    connections: tuple[Record, ...]
    requirements: tuple[Record, ...]
    deployments: tuple[Record, ...]
    diagnostics: tuple[Diagnostic, ...]
    chains: tuple[Record, ...] = ()
    functions: tuple[Record, ...] = ()
    routes: tuple[Record, ...] = ()
    actors: tuple[Record, ...] = ()


@command(model=model_of_files)
def inspect(
    model: Model | Files,
    *,
    data: Files = (),
    system: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Inspection:
    """Return an `Inspection`: the blocks, parts, flows, tags, requirements and functions as the model's file has them.

    The keywords are the options of `xmi2rel inspect`. Raises `InputError` for bad input.
    """
    project, log = replace(project_of(model, data, layer, config), sheets=()), DiagnosticLog()
    for item in project.left_out:
        log.leave_out(item)
    read = replace(as_blocks(project.model), diagnostics=review(project, log).diagnostics)
    listed = {key: tuple(value) if isinstance(value, list) else value for key, value in content(read).items()}
    return Inspection(**cast(Record, listed), _details=read)
