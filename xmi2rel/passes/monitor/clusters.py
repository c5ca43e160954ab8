"""Evidence is followed on independent events, so the members of a cluster count as running at their highest pace."""

from dataclasses import replace

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.reliability_model import ArchitectureModel


def without_clusters(model: ArchitectureModel, log: DiagnosticLog) -> ArchitectureModel:
    """Return the model that the monitor follows, and warn of each cluster."""
    if not model.clusters:
        return model
    paces = model.event_model.paces.copy()
    for cluster in model.clusters:
        for row, pace in cluster.paces.items():
            paces[row] *= pace
        effect = "That understates its reliability."
        if any(group.switch_failure for group in cluster.groups):
            effect = (
                "Failed switch-overs are not counted, so its reliability may be overstated. Model the switch as a part."
            )
        load = ", at the load of the fewest that suffice" * any(group.exponent for group in cluster.groups)
        message = (
            f"the standby or load sharing of {cluster.name} cannot be followed. Its members count as running all "
            f"the time{load}. {effect}"
        )
        log.add(Code.STANDBY_AS_HOT, message, model.events[cluster.rows[0]].source, cluster.name)
    return replace(model, event_model=replace(model.event_model, paces=paces), clusters=())
