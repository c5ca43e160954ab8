"""Whether a target can be judged with the alternatives that a design fits."""

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.trade.constrained_figures import Constraint
from xmi2rel.engine.trade.space import Designs
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.passes.trade.design_space import DesignSpace
from xmi2rel.reduce.architecture import architecture_of
from xmi2rel.reduce.breakdown.alternatives import Alternatives
from xmi2rel.reduce.build.from_architecture import model_of_architecture
from xmi2rel.reduce.events import TopEvent

# In units of effort: reducing a model, for each of its components.
_PER_COMPONENT = 1e4


class Architectures:
    """The model with all alternatives hides the gaps of single ones, such as a function that only another performs."""

    def __init__(self, design_space: DesignSpace) -> None:
        self._space = design_space
        self._groups = [number for number, option in enumerate(design_space.offers) if option.alternatives]
        self._known: dict[tuple[int, ...], set[tuple[str, str]]] = {}

    def guard(self, top_event: TopEvent, choices: frozenset[int]) -> Constraint | None:
        """Return the constraint that the top event has no gap, if alternatives are among the choices that reach it."""
        if not (deciding := choices.intersection(self._groups)):
            return None

        def gaps(designs: Designs) -> Floats:
            mixes = map(tuple, designs.of(self._groups).tolist())
            return np.array([(top_event.name, top_event.kind) in self._with_gaps(mix) for mix in mixes], float)

        return Constraint(0.0, deciding, gaps, _PER_COMPONENT * len(self._space.model.components))

    def _with_gaps(self, mix: tuple[int, ...]) -> set[tuple[str, str]]:
        if mix not in self._known:
            outline = self._space.model.architecture.outline
            fitted = (
                self._space.offers[n].alternatives[level].usage for n, level in zip(self._groups, mix, strict=True)
            )
            drawn = {outline.alternatives.group_of[usage]: (usage,) for usage in fitted}
            plain = outline.fitting(Alternatives(outline.alternatives.groups, drawn), DiagnosticLog())
            events = model_of_architecture(architecture_of(plain)).by_modes.top_events
            self._known[mix] = {(own.name, own.kind) for own in events if own.basis.gaps or not own.has_data}
        return self._known[mix]
