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
    from xmi2rel.passes.needs import needs_of
    from xmi2rel.readers.project import read_project, starter_path
    from xmi2rel.readers.settings import FILE_NAME
    from xmi2rel.reduce.structure import outline_of, structure_of
    from xmi2rel.reports.starter import starter_settings, starter_sheet, toml_text

    project = read_project(model, data or (), layer, config if config and config.exists() else None, starting=True)
    outline = outline_of(project, system, mission_time)
    needs = needs_of(structure_of(outline))
    file = Path(project.model.file)
    sheet = starter_path(file)
    settings = config or Path(project.settings.file or file.with_name(FILE_NAME))
    model_name, *sheets = (_seen_from(settings.parent, one) for one in (file, *(data or ()), sheet))
    given = {"system": system, "layer": layer, "mission_time": mission_time}
    examples = {"system": outline.root.path, "mission_time": f"{outline.mission.time_h:g} h"}
    contents = {sheet: starter_sheet(needs), settings: starter_settings(model_name, sheets, given, examples)}
    kept = [path for path in contents if os.path.lexists(path)]
    written = [path for path in contents if path not in kept]
    for path in written:
        write_file(path, contents[path])
    found = (*project.model.diagnostics, *outline.findings.all())
    diagnostics = [one for one in found if one.severity != "note" and one.code != Code.MISSING_DATA.text]
    print_diagnostics(diagnostics)
    if output_format is Format.JSON:
        from xmi2rel.reports.json_text import document

        listed = {"written": list(map(str, written)), "kept": list(map(str, kept))}
        print(document({**listed, "rows": len(needs), "diagnostics": diagnostics}), end="")
        return
    for path in contents:
        say(f"{'Kept' if path in kept else 'Wrote'} {path}")
    if settings in kept and sheet.resolve() not in {Path(one).resolve() for one in project.settings.data}:
        say(f"{settings} does not list the sheet for this model. Add {toml_text(sheets[-1])} to `data`, or use --data.")
    todo = f"Fill in the MTBF or the failureRate of {len(needs)} rows" if needs else "Nothing lacks a lifetime"
    say(f'{todo}. Then run: xmi2rel analyze "{file}"' + (f' --config "{config}"' if config else ""))


def _seen_from(folder: Path, file: Path) -> str:
    try:
        return Path(os.path.relpath(file, folder)).as_posix()
    except ValueError:
        # On Windows, no relative path leads to another drive.
        return file.resolve().as_posix()
