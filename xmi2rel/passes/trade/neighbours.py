"""Whether the recommended design still beats its neighbours on the front when the rates are uncertain."""

from collections.abc import Sequence

import numpy as np

from xmi2rel.engine.life.standby import UnsolvableError
from xmi2rel.engine.probability import Floats, cum_hazard_of
from xmi2rel.engine.trade.methods import gains
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.results.trade import Neighbour, TradePoint
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.passes.uncertainty.analysis import FEW_SAMPLES
from xmi2rel.passes.uncertainty.sampler import Sampler, affordable
from xmi2rel.reduce.options.design_options import levels_of_alternatives


def neighbours(
    design_space: DesignSpace, sampler: Sampler, front: Sequence[TradePoint], best: TradePoint, log: DiagnosticLog
) -> tuple[Neighbour, ...]:
    """Compare the recommended design with the two on each side of it, and return a result for each."""
    model, top_event = design_space.model, design_space.top_event
    try:
        few = sampler.fewer(min(affordable(model, top_event, sampler.draws), 2 * FEW_SAMPLES))
        return _neighbours(design_space, few, front, best)
    except UnsolvableError as error:
        message = f"the options are not compared under uncertain rates: with a twin or a spare, {error}."
        log.add(Code.NOT_COMPUTED, message, top_event.source, top_event.name)
        return ()


def _neighbours(
    design_space: DesignSpace, sampler: Sampler, front: Sequence[TradePoint], best: TradePoint
) -> tuple[Neighbour, ...]:
    model, evaluate = design_space.model, sampler.of(design_space.model)

    def cum_hazard(point: TradePoint) -> Floats:
        bought = {("twin", path): 1 for path in point.twins} | {("spare", path): n for path, n in point.spares.items()}
        levels = {
            number: bought.get((option.kind, option.usage.path), 0) for number, option in enumerate(design_space.offers)
        }
        fitted = levels_of_alternatives(design_space.offers).items()
        levels.update(level for usage, level in fitted if usage.path in point.alternatives.values())
        return cum_hazard_of(
            *evaluate(
                [design_space.top_event.nodes],
                model.time_h,
                design_space.cum_hazards_with(levels),
                (),
                design_space.design(levels),
            )[0]
        )

    cheaper, dearer = (
        [point for point in front if point.cost < best.cost],
        [point for point in front if point.cost > best.cost],
    )
    nothing, ours = cum_hazard(front[0]), cum_hazard(best)
    found = []
    for other in (*cheaper[-2:], *dearer[:2]):
        theirs = cum_hazard(other)
        # Among alternatives even the first point has a cost.
        their_cost, our_cost = other.cost - front[0].cost, best.cost - front[0].cost
        better_value = gains(ours, nothing) * their_cost > gains(theirs, nothing) * our_cost
        found.append(
            Neighbour(
                cost=other.cost,
                reliability=other.reliability,
                best_is_more_reliable=float(np.mean(ours < theirs)),
                best_is_better_value=float(better_value.mean()) if their_cost and our_cost else None,
            )
        )
    return tuple(found)
