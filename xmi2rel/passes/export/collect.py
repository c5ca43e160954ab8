"""What `export` can take from a project."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.passes.dependability.fmea import failure_modes
from xmi2rel.passes.dependability.importance import own_figures, with_importance
from xmi2rel.passes.export.bayes_net import BayesNet, bayes_net
from xmi2rel.passes.export.flat_tree import flat_tree
from xmi2rel.passes.results.views import FailureMode, TreeView
from xmi2rel.reduce.pipeline import reduce_project


class Exporter:
    """Reduces a project once, and gives its primary top event in the form that each kind of export needs."""

    def __init__(
        self, project: Project, system: str | None, mission_time: str | float | None, top: str | None = None
    ) -> None:
        self._project, self._log = project, DiagnosticLog()
        self._model = reduce_project(project, system, mission_time, self._log, top)
        if (chosen := self._model.chosen) and not chosen.has_data:
            message = (
                f"{chosen.name} rests on no failure data, so the probability 0 in its export means nothing. "
                "Allocate its functions, and give their components failure data."
            )
            self._log.add(Code.EXPORT_WITHOUT_DATA, message, chosen.source, chosen.name)

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """Return the diagnostics of reading the project and of the exports so far."""
        return review(self._project, self._log).diagnostics

    def fault_tree(self, *, repeats: bool = True) -> TreeView:
        """Return one static tree of independent events. Without `repeats`, no input stands twice in a voting gate."""
        model = self._model.by_modes
        return flat_tree(model, model.primary, repeats=repeats)

    def bayes_net(self) -> BayesNet:
        """Return the Bayesian network at the time of the analysis."""
        return bayes_net(self._model, self._model.primary)

    def fmea(self) -> tuple[FailureMode, ...]:
        """Return the rows of the FMEA, the most critical first."""
        model, top_event = self._model, self._model.primary
        results, failed = own_figures(model), model.figures(top_event, self._log)[0]
        if failed is not None and not model.cold_groups_told_apart(top_event.nodes):
            results = with_importance(model, top_event, results, failed)
        return failure_modes(model, top_event, results)
