"""What `export` can take from a project."""

from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, DiagnosticLog
from xmi2rel.model.project import Project
from xmi2rel.model.review import review
from xmi2rel.model.top_events import SEVERITIES
from xmi2rel.passes.dependability.fmea import fmea
from xmi2rel.passes.dependability.reliability import warn_of_carried
from xmi2rel.passes.export.bayes_net import BayesNet, bayes_net
from xmi2rel.passes.export.flat_tree import flat_tree
from xmi2rel.passes.results.fmea import FmeaRow
from xmi2rel.passes.results.views import TreeView
from xmi2rel.reduce.pipeline import reduce_project


class Fmea(NamedTuple):
    """The rows of an FMEA, the most important first, and what they are of."""

    subject: str
    time_h: float
    complete: bool
    rows: tuple[FmeaRow, ...]

    @property
    def by_severity(self) -> list[FmeaRow]:
        """The rows with the worst severity first, and within one the highest criticality number."""
        ranks = {severity: rank for rank, severity in enumerate((*SEVERITIES, None))}
        return sorted(self.rows, key=lambda row: (ranks[row.severity], -(row.criticality or 0)))


class Exporter:
    """Reduces a project once, and gives its primary top event in the form that each kind of export needs."""

    def __init__(
        self, project: Project, system: str | None, mission_time: str | float | None, top: str | None = None
    ) -> None:
        self._project, self._log = project, DiagnosticLog()
        self._model = reduce_project(project, system, mission_time, self._log, top).by_modes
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
        model.require_circuit(model.primary.nodes, "a static fault tree")
        return flat_tree(model, model.primary, repeats=repeats)

    def bayes_net(self) -> BayesNet:
        """Return the Bayesian network at the time of the analysis."""
        self._model.require_circuit(None, "a Bayesian network")
        return bayes_net(self._model, self._model.primary)

    def fmea(self) -> Fmea:
        """Return the FMEA."""
        model = self._model
        warn_of_carried(model, self._log)
        complete = all(top_event.complete for top_event in model.top_events)
        return Fmea(model.primary.name, model.time_h, complete, fmea(model, self._log))
