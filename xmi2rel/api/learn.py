"""xmi2rel.learn"""

from dataclasses import dataclass, replace
from pathlib import Path

from xmi2rel.api.arguments import File, Files, Time, choice
from xmi2rel.api.boundary import PROGRESS, command
from xmi2rel.api.files import write_files
from xmi2rel.api.learned_sheet import check_replaceable
from xmi2rel.api.load import Model, project_of
from xmi2rel.api.result import Report, ResultWithReport, fields_of
from xmi2rel.passes.learn import learning, results
from xmi2rel.readers.field_data.maintenance_history import read_history
from xmi2rel.reports import html
from xmi2rel.reports.commands.learn import sheet_file, sheet_rows


@dataclass(frozen=True, kw_only=True)
class Learned(ResultWithReport[None], results.Learned):
    """What `learn` returns: each component's rate per hour, and the system's outlook at those rates."""

    def _page(self, details: None, templates: Path | None, files: list[str]) -> str:
        return html.page("learn.html.j2", templates, files, learned=self)


@command(method=choice("poisson", "process-tree"))
def learn(
    model: Model,
    *,
    history: File,
    method: str = "poisson",
    output: File | None = None,
    period: Time | None = None,
    plant: str | None = None,
    report: File | None = None,
    templates: File | None = None,
    data: Files = (),
    system: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Learned:
    """Estimate failure rates from the repair and maintenance records in `history`, and return a `Learned`.

    The keywords are the options of `xmi2rel learn`. Only `report` and `output`, a data sheet of the rates, are written.
    Raises `InputError` for bad input.
    """
    project = project_of(model, data, layer, config)
    records, notes = read_history(Path(history), project.settings)
    options = learning.LearnOptions(
        method=method,
        plant=plant,
        period=period,
        system=system,
        mission_time=mission_time,
        seed=seed,
        progress=PROGRESS.get(),
    )
    learned, elements = learning.learn(project, records, options)
    inputs = [*project.files, str(history)]
    learned = replace(learned, diagnostics=(*notes, *learned.diagnostics))
    result = Learned(**fields_of(learned), _details=(Report(inputs, templates), None))
    outputs: list[tuple[Path, str | bytes, list[str]]] = [(Path(report), result.to_html(), inputs)] if report else []
    if output:
        check_replaceable(Path(output), elements, inputs)
        outputs.append((Path(output), sheet_file(Path(output).suffix, sheet_rows(result, elements)), []))
    write_files(outputs)
    return result
