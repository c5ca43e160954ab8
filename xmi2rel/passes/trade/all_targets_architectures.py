"""Whether a target can be judged with the alternatives that a design fits."""

from dataclasses import replace

import numpy as np

from xmi2rel.engine.probability import Floats
from xmi2rel.engine.trade.constrained_figures import Constraint, Flags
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
        self._known: dict[tuple[int, ...], dict[tuple[str, str], bool]] = {}

    def guard(self, top_event: TopEvent, choices: frozenset[int]) -> Constraint | None:
        """Return the constraint that the top event has no gap, if alternatives are among the choices that reach it."""
        if not (deciding := choices.intersection(self._groups)):
            return None

        def gaps(designs: Designs) -> Floats:
            return np.array([own.get((top_event.name, top_event.kind), False) for own in self._losses(designs)], float)

        return Constraint(0.0, deciding, gaps, _PER_COMPONENT * len(self._space.model.components))

    def where_present(self, loss: TopEvent, constraint: Constraint) -> Constraint:
        """Return the constraint for the designs that have the loss, as one may go with an absent alternative."""
        if not (deciding := constraint.choices.intersection(self._groups)):
            return constraint

        def applies(designs: Designs) -> Flags:
            return np.array([(loss.name, loss.kind) in own for own in self._losses(designs)], bool)

        return replace(constraint, conditions=deciding, applies=applies)

    def _losses(self, designs: Designs) -> list[dict[tuple[str, str], bool]]:
        return [self._has_gap(tuple(mix)) for mix in designs.of(self._groups).tolist()]

    def _has_gap(self, mix: tuple[int, ...]) -> dict[tuple[str, str], bool]:
        """Whether each top event and requirement of an architecture has a gap, by name and kind."""
        if mix not in self._known:
            outline = self._space.model.architecture.outline
            fitted = (
                self._space.offers[n].alternatives[level].usage for n, level in zip(self._groups, mix, strict=True)
            )
            drawn = {outline.alternatives.group_of[usage]: (usage,) for usage in fitted}
            plain = outline.fitting(Alternatives(outline.alternatives.groups, drawn), DiagnosticLog())
            model = model_of_architecture(architecture_of(plain))
            self._known[mix] = {(own.label, "requirement"): False for own in model.requirements} | {
                (own.name, own.kind): bool(own.basis.gaps or not own.has_data) for own in model.by_modes.top_events
            }
        return self._known[mix]
