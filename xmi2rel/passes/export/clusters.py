"""The events of clusters as independent ones, which give one top event its probability."""

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

_STANDS_IN = "standby or load sharing: one event has the probability that {} is lost, and the others are fixed"
_AS_HOT = "not exact: the probability ignores the standby or load sharing of {}"


def as_independent(model: ReliabilityModel, top_event: TopEvent) -> tuple[Floats, dict[int, str]]:
    """Return every event's cumulative hazard at the time of the analysis, and a remark for each one in a cluster."""
    cum_hazards = model.cum_hazards_at(model.end)[:, 0].copy()
    remarks = {row: _AS_HOT.format(cluster.name) for cluster in model.clusters for row in cluster.rows}
    if (solved := model.clustered(top_event.nodes)) is None:
        return cum_hazards, remarks
    inputs = solved.inputs(model.cum_hazards_at, model.end)[:, 0]
    for seen in (seen for seen in solved.seen if seen.inputs):
        cluster, pivot = seen.view.cluster, seen.view.pivot()
        if len(seen.inputs) > 1 or pivot is None:
            message = (
                f"{top_event.name} depends on which members of {cluster.name} have failed. They are in standby or "
                "share their load, and this export would not give its probability. Use `analyze` for the figure, or "
                "export a top event that needs the group as a whole."
            )
            raise refuse(Code.NOT_STATIC, message, top_event.source, top_event.name)
        cum_hazards[list(cluster.rows)] = np.where(np.arange(len(cluster.rows)) < pivot, np.inf, 0.0)
        cum_hazards[cluster.rows[pivot]] = inputs[seen.inputs[0]]
        remark = _STANDS_IN.format(cluster.name) + "; it is simulated" * (cluster in solved.simulated)
        remarks.update(dict.fromkeys(cluster.rows, remark))
    return cum_hazards, remarks
