"""The file of `analyze -o`, which is read back and analysed before it is written."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog, InputError, Source, refuse
from xmi2rel.model.project import Project
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.trade import design_of
from xmi2rel.passes.trade.round_trip import check_round_trip, check_targets
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.reduce.pipeline import reduce_project
from xmi2rel.reports.formats.delimited import as_table_file
from xmi2rel.reports.formats.seal import encoded


def checked_sheet(
    path: Path, project: Project, options: Options, analysis: Analysis
) -> tuple[str | bytes, Diagnostic | None]:
    """Return the content of the design sheet, and a warning if it could not be checked exactly."""
    trade, source = analysis.trade, Source(str(path))
    if trade is None or trade._sheet is None:
        why = next((found.message for found in analysis.diagnostics if found.code == Code.NO_TRADE.text), None)
        needs = "It needs failure data, and twins, spares or alternatives on offer."
        message = f"is not written, as there is no trade study{f': {why}' if why else f'. {needs}'}"
        raise refuse(Code.NO_DESIGN, message, source)
    options.progress("Checking the design sheet")
    content = as_table_file(path.suffix, "Design", trade._sheet.rows)
    try:
        with TemporaryDirectory() as folder:
            (draft := Path(folder, "design")).write_bytes(encoded(content))
            applied = replace(project, sheets=(*project.sheets, read_sheet(draft, project.settings)))
        model = reduce_project(applied, options.system, options.mission_time, DiagnosticLog(), options.top)
        point, for_all = trade._sheet.point, trade.meets_all_targets
        doubt = check_round_trip(model.seeded(options.seed), options.seed, trade, point, source)
        if for_all and design_of(for_all) == design_of(point):
            doubt = check_targets(applied, options, source) or doubt
        return content, doubt
    except OSError as error:
        message = f"is not written, as no temporary file can be made to check it: {error.strerror}."
        raise refuse(Code.UNWRITABLE, message, source) from error
    except InputError as error:
        first = error.diagnostics[0]
        why = "" if first.code == Code.NO_DESIGN.text else "the model cannot be analysed with it: "
        raise refuse(Code.NO_DESIGN, f"is not written, as {why}{first.message}", source) from error
