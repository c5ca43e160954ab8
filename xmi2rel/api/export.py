"""xmi2rel.export"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from xmi2rel.api.arguments import File, Files, Time, model_of_files
from xmi2rel.api.boundary import command
from xmi2rel.api.files import write_file
from xmi2rel.api.load import Model, project_of, reading_of
from xmi2rel.api.result import Result
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, refuse
from xmi2rel.model.project import Project
from xmi2rel.passes.export.collect import Exporter
from xmi2rel.reports.export import dot, fmea, openpsa, xdsl
from xmi2rel.reports.export.profile import profile_xmi
from xmi2rel.reports.export.sysml_library import library_text
from xmi2rel.reports.formats.seal import sealed

# Each gives the content of the file. It gets the file's suffix, which may choose the form.
_WRITERS: dict[str, Callable[[Exporter, str], str | bytes]] = {
    # SCRAM refuses an input that stands twice in a vote, and miscounts one that gets there through another gate.
    "open-psa": lambda exporter, _: sealed(openpsa.render(exporter.fault_tree(repeats=False))),
    "fmea": lambda exporter, suffix: fmea.render(exporter.fmea(), suffix),
    "xdsl": lambda exporter, _: xdsl.render(exporter.bayes_net()),
    "dot": lambda exporter, _: sealed(dot.render(exporter.fault_tree(repeats=True))),
}
# These declare the tags, and need no model.
_DECLARATIONS: dict[str, Callable[[], str | bytes]] = {"profile": profile_xmi, "sysml-library": library_text}


@dataclass(frozen=True, kw_only=True)
class Export(Result[None]):
    """What `export` returns. `written` holds the file's path."""

    to: str
    written: tuple[str, ...]
    diagnostics: tuple[Diagnostic, ...]


@command(model=lambda model: None if model is None else model_of_files(model))
def export(
    model: Model | Files | None = None,
    *,
    to: str,
    output: File,
    data: Files = (),
    system: str | None = None,
    top: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Export:
    """Write the file `output` for another tool, and return an `Export`.

    `to` is open-psa, fmea, xdsl, dot, profile or sysml-library; the last two need no model. The keywords are the
    options of `xmi2rel export`. Raises `InputError` for bad input.
    """
    if to in _DECLARATIONS:
        reading = reading_of(model, data, layer, config)
        given = model if isinstance(model, tuple) else (model,)
        inputs = model.files if isinstance(model, Project) else (*given, config, *reading.data)
        write_file(Path(output), _DECLARATIONS[to](), [str(file) for file in inputs if file])
        return Export(to=to, written=(str(output),), diagnostics=())
    if model is None:
        raise refuse(Code.USAGE, f"--to {to} needs a model. Give it as the first argument.")
    project = project_of(model, data, layer, config)
    exporter = Exporter(project, system, mission_time, top)
    write_file(Path(output), _WRITERS[to](exporter, Path(output).suffix), project.files)
    return Export(to=to, written=(str(output),), diagnostics=exporter.diagnostics)
