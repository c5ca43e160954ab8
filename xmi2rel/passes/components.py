"""Each component's own figures."""

from xmi2rel.engine.arrays import chances
from xmi2rel.passes.results import ComponentResult
from xmi2rel.reduce.system import System


def component_results(system: System) -> tuple[ComponentResult, ...]:
    failed, working = (chance[:, 0].tolist() for chance in chances(system.hazards_at_end))
    return tuple(
        ComponentResult(
            path=event.path,
            reliability=None if event.missing else working[row],
            unreliability=None if event.missing else failed[row],
        )
        for row, event in enumerate(system.events)
    )
