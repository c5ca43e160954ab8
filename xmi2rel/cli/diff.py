"""xmi2rel diff"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_result, print_warnings
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse

if TYPE_CHECKING:
    from xmi2rel.model.project import Project


def run(
    old: Annotated[Path, Argument(metavar="OLD", help="The earlier model; with --base, the model as it is now.")],
    new: Annotated[Path | None, Argument(metavar="NEW", help="The later model. Leave it out with --base.")] = None,
    base: Annotated[str | None, Option(metavar="REV", help="Compare with this git revision, such as HEAD.")] = None,
    max_drop: Annotated[
        float | None, Option(metavar="LOSS", help="Exit 1 if reliability falls by more than this, such as 0.001.")
    ] = None,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Show what a change did to reliability, and which components caused it."""
    if (new is None) == (base is None):
        raise refuse(Code.USAGE, "give two models, or one and --base: xmi2rel diff MODEL --base main")
    if max_drop is not None and not 0 <= max_drop <= 1:
        raise refuse(Code.USAGE, f"--max-drop is {max_drop}. Give a loss of reliability from 0 to 1, such as 0.001.")
    from xmi2rel.passes.diff.compare import diff_projects
    from xmi2rel.readers.project import read_project
    from xmi2rel.readers.repository.revision import revision
    from xmi2rel.reports.commands.diff import as_markdown, print_diff

    project = read_project(new or old, data or (), layer, config)
    if base is None:
        earlier = read_project(old, data or (), layer, config or _shared_settings(old, project))
        diff = diff_projects(earlier, project, system, mission_time, max_drop)
    else:
        with revision(base, Path(project.model.file)) as files:
            earlier = files.read(project, data or (), layer, config)
            diff = diff_projects(earlier, project, system, mission_time, max_drop)
    print_warnings(diff.diagnostics)
    print_result(diff, output_format, as_markdown, lambda console: print_diff(diff, console))
    raise Exit(int(any(found.severity == "error" for found in diff.diagnostics)))


def _shared_settings(old: Path, new: "Project") -> Path | None:
    """A copy beside the model is read like the model, though the settings do not name it."""
    from xmi2rel.readers.config.settings import find_settings
    from xmi2rel.readers.io.locate import locate_model

    found, settings = find_settings(locate_model(old).parent), new.settings
    is_named = Path(new.model.file).resolve() in {Path(one).resolve() for one in settings.models}
    return found if is_named and found and settings.file and found.samefile(settings.file) else None
