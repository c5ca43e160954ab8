"""xmi2rel init"""

import os
from pathlib import Path

from xmi2rel.cli.options import Config, Data, Format, Layer, MissionTime, ModelFile, OutputFormat, Seed, SystemName
from xmi2rel.cli.output import print_diagnostics, say, write_file
from xmi2rel.model.codes import Code


def run(
    model: ModelFile,
    data: Data = None,
    system: SystemName = None,
    layer: Layer = None,
    mission_time: MissionTime = None,
    config: Config = None,
    seed: Seed = 0,
    output_format: OutputFormat = Format.TEXT,
) -> None:
    """Write xmi2rel.toml and a data sheet to fill in, beside the model. Overwrites nothing."""
    from xmi2rel.passes.missing_data import starting_point
    from xmi2rel.readers.config.settings import FILE_NAME
    from xmi2rel.readers.project import read_project, starter_path
    from xmi2rel.reports.commands.init import starter_settings, starter_sheet, toml_text

    project = read_project(model, data or (), layer, config if config and config.exists() else None, starting=True)
    is_tree = project.model.trees is not None
    needs, name, time_h, log = starting_point(project, system, mission_time)
    file = Path(project.model.file)
    sheet = starter_path(file)
    # A fault tree holds its own data, so it gets settings only.
    contents = {} if is_tree else {sheet: starter_sheet(needs)}
    settings = config or Path(project.settings.file or file.with_name(FILE_NAME))
    model_name, *sheets = (_seen_from(settings.parent, one) for one in (file, *(data or ()), *contents))
    given = {"system": system, "layer": layer, "mission_time": mission_time}
    contents[settings] = starter_settings(model_name, sheets, given, {"system": name, "mission_time": f"{time_h:g} h"})
    kept = [path for path in contents if os.path.lexists(path)]
    written = [path for path in contents if path not in kept]
    for path in written:
        write_file(path, contents[path])
    found = (*project.model.diagnostics, *log)
    diagnostics = [one for one in found if one.severity != "note" and one.code != Code.MISSING_DATA.text]
    print_diagnostics(diagnostics)
    if output_format is Format.JSON:
        from xmi2rel.reports.formats.json_text import document

        listed = {"written": list(map(str, written)), "kept": list(map(str, kept))}
        print(document({**listed, "rows": len(needs), "diagnostics": diagnostics}), end="")
        return
    for path in contents:
        say(f"{'Kept' if path in kept else 'Wrote'} {path}")
    is_listed = sheet.resolve() in {Path(one).resolve() for one in project.settings.data}
    if settings in kept and not (is_listed or is_tree):
        say(f"{settings} does not list the sheet for this model. Add {toml_text(sheets[-1])} to `data`, or use --data.")
    todo = f"Fill in the MTBF or the failureRate of each row in {sheet}" if needs else "Nothing lacks a lifetime"
    if is_tree:
        todo = "A fault tree takes no data sheet. Check the top gate and the mission time in the settings"
    say(f'{todo}. Next, run: xmi2rel analyze "{file}"' + (f' --config "{config}"' if config else ""))


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()
