"""The clusters of the general solver, solved again for each design."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from xmi2rel.engine.life.event_model import ComponentEventModel
from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Floats
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ReliabilityModel

if TYPE_CHECKING:
    from xmi2rel.engine.clusters.solver import Seen

# Each solution costs its size. This limits their sum for one cluster.
_MOST_WORK = 60_000


def check_clusters(model: ReliabilityModel, top_event: TopEvent, log: DiagnosticLog) -> None:
    """Raise `UnsolvableError` for a cluster that the search cannot rank, and say which ones are simulated."""
    solved = model.clustered(top_event.nodes)
    for seen in solved.seen if solved else ():
        if not seen.is_ordered:
            raise UnsolvableError(f"it matters which members of {seen.view.cluster.name} have failed")
    for cluster in solved.simulated if solved else ():
        message = f"the trade study simulates {cluster.name}, so designs that differ little may be ranked wrongly."
        log.add(Code.SIMULATED, message, top_event.source, top_event.name, cause="trade")


def cluster_table(
    model: ReliabilityModel,
    seen: "Seen",
    rows: list[int],
    designs: Sequence[ComponentEventModel],
    absent: Sequence[frozenset[int]],
) -> Floats:
    """Return the cumulative hazards (inputs, designs) of a cluster. Each design is a model of the events `rows`."""
    from xmi2rel.engine.clusters.cluster import lives_of

    cluster = seen.view.cluster
    if seen.solution.size * len(designs) > _MOST_WORK:
        raise UnsolvableError(f"{cluster.name} is too slow to solve for each of its {len(designs):,} designs")
    places = list(map(rows.index, cluster.rows))
    solutions = (
        model.cluster_solver.solve(seen.view, lives_of(design, model.time_h).of(places), gone)
        for design, gone in zip(designs, absent, strict=True)
    )
    return np.hstack([seen.cum_hazards(solution, solution.at(model.end)) for solution in solutions])
