"""xmi2rel export"""

from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_warnings, say, write_file
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, refuse

if TYPE_CHECKING:
    from xmi2rel.passes.export.collect import Exporter


def _open_psa(system: "Exporter", output: Path) -> bytes:
    from xmi2rel.reports.export import openpsa

    # SCRAM refuses an input that stands twice in a vote, and miscounts one that gets there through another gate.
    return openpsa.render(system.fault_tree(repeats=False))


def _dot(system: "Exporter", output: Path) -> str:
    from xmi2rel.reports.export import dot

    return dot.render(system.fault_tree())


def _xdsl(system: "Exporter", output: Path) -> bytes:
    from xmi2rel.reports.export import xdsl

    return xdsl.render(system.bayes_net())


def _fmea(system: "Exporter", output: Path) -> str | bytes:
    from xmi2rel.reports.export import fmea
    from xmi2rel.reports.formats import delimited

    return delimited.as_table_file(output.suffix, "FMEA", fmea.rows(system.fmea()))


def _profile() -> str | bytes:
    from xmi2rel.reports.export.profile import profile_xmi

    return profile_xmi()


# Each gives the content of the file. It gets the file's path, whose suffix may choose the form.
_OF_A_SYSTEM: dict[str, Callable[["Exporter", Path], str | bytes]] = {
    "open-psa": _open_psa,
    "fmea": _fmea,
    "xdsl": _xdsl,
    "dot": _dot,
}
_WITHOUT_A_MODEL = {"profile": _profile}

if TYPE_CHECKING:
    Target = StrEnum
else:
    Target = StrEnum("Target", {name: name for name in (*_OF_A_SYSTEM, *_WITHOUT_A_MODEL)})


def run(
    to: Annotated[Target, Option("--to", case_sensitive=False, help="What to write.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Where to write it.")],
    model: Annotated[Path | None, Argument(metavar="MODEL", help="The model. The profile needs none.")] = None,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Write a file for another tool.

    open-psa and dot give the fault tree, for SCRAM and Graphviz. fmea gives a table of failure modes and effects, as
    CSV or xlsx. xdsl gives the Bayesian network, for GeNIe and pyAgrum. profile gives the tags as a UML profile.
    """
    diagnostics: tuple[Diagnostic, ...] = ()
    if to in _WITHOUT_A_MODEL:
        write_file(output, _WITHOUT_A_MODEL[to](), [str(one) for one in (model, config, *(data or ())) if one])
    elif model is None:
        raise refuse(Code.USAGE, f"--to {to} needs a model. Run: xmi2rel export MODEL --to {to} -o FILE")
    else:
        from xmi2rel.passes.export.collect import Exporter
        from xmi2rel.readers.project import read_project

        project = read_project(model, data or (), layer, config)
        reduced = Exporter(project, system, mission_time)
        write_file(output, _OF_A_SYSTEM[to](reduced, output), project.files)
        diagnostics = reduced.diagnostics
    print_warnings(diagnostics)
    if output_format is Format.JSON:
        from xmi2rel.reports.formats.json_text import document

        print(document({"to": str(to), "written": [str(output)], "diagnostics": diagnostics}), end="")
    elif output.is_file() and output.parent != Path("/dev"):
        # Otherwise the export itself may be going to standard output.
        say(f"Wrote {output}")
