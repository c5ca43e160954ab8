"""xmi2rel.analyze"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from xmi2rel.api.arguments import RULES, File, Files, Time, choice, model_of_files, several
from xmi2rel.api.boundary import NOTIFY, PROGRESS, command
from xmi2rel.api.extras import require
from xmi2rel.api.files import write_files
from xmi2rel.api.load import Model, project_of
from xmi2rel.api.result import Lazy, Report, ResultWithReport, fields_of
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.passes import analyze as passes
from xmi2rel.passes.options import METHODS, OBJECTIVES, RIVALS, Options
from xmi2rel.passes.results import analysis
from xmi2rel.passes.results.views import Views


class Workings(NamedTuple):
    """The report's drawings, the seconds that each compared method took, and what kind of file the model is."""

    views: Lazy[Views]
    method_seconds: Mapping[str, float]
    is_fault_tree: bool


@dataclass(frozen=True, kw_only=True)
class Analysis(ResultWithReport[Workings], analysis.Analysis):
    """What `analyze` returns. Where `complete` is false, the reliability is an upper bound. With no data it is None."""

    def _page(self, details: Workings, templates: Path | None, files: list[str]) -> str:
        from xmi2rel.reports import html

        return html.render(self, details.views(), templates, files)


@command(
    model=model_of_files,
    objective=choice(*OBJECTIVES),
    method=choice(*METHODS),
    compare=lambda names: several(choice(*RIVALS))(() if names is None else names),
    cut_sets=lambda count: 0 if count is None else RULES["cut_sets"](count),
)
def analyze(
    model: Model | Files,
    *,
    budget: float | None = None,
    target: float | None = None,
    max_twins: int | None = None,
    max_spares: int | None = None,
    max_mass: float | None = None,
    objective: str = "reliability",
    method: str = "exact",
    compare: str | Iterable[str] = (),
    cut_sets: int = 100,
    only: str | None = None,
    choose: float | None = None,
    output: File | None = None,
    report: File | None = None,
    templates: File | None = None,
    data: Files = (),
    system: str | None = None,
    top: str | None = None,
    layer: str | None = None,
    mission_time: Time | None = None,
    config: File | None = None,
    seed: int = 0,
) -> Analysis:
    """Run every analysis that the model has data for, and return an `Analysis`. Times are in hours.

    The keywords are the options of `xmi2rel analyze`. Only `report` and `output` are written. That is a data sheet of
    the front's point with the cost `choose`, or else of the recommended design. Raises `InputError` for bad input.
    """
    if choose is not None and not output:
        raise refuse(Code.USAGE, "--choose needs --output, the data sheet to write the design to.")
    if output and only:
        raise refuse(Code.USAGE, "--output needs the trade study, which --only skips. Leave out one of them.")
    for name in (method, *compare):
        if name in ("nsga2", "ganbi"):
            require("pymoo", f"the method {name}")
    options = Options(
        system=system,
        top=top,
        mission_time=mission_time,
        budget=budget,
        target=target,
        max_twins=max_twins,
        max_spares=max_spares,
        max_mass=max_mass,
        objective=objective,
        method=method,
        compare=tuple(compare),
        cut_sets=cut_sets,
        only=only,
        seed=seed,
        writes_design=bool(output),
        choose=choose,
        progress=PROGRESS.get(),
    )
    project = project_of(model, data, layer, config)
    run = passes.analyze(project, options)
    details = Report(project.files, templates), Workings(Lazy(run.views), run.method_seconds, bool(project.model.trees))
    result = Analysis(**fields_of(run.analysis), _repair_data=run.analysis._repair_data, _details=details)
    outputs: list[tuple[Path, str | bytes, list[str]]] = []
    doubt = None
    if output:
        from xmi2rel.api.design_sheet import checked_sheet

        sheet, doubt = checked_sheet(Path(output), project, options, result)
        outputs.append((Path(output), sheet, project.files))
    if report:
        options.progress("Drawing the report")
        outputs.append((Path(report), result.to_html(), project.files))
    write_files(outputs)
    if doubt:
        NOTIFY.get()(doubt)
    return result
