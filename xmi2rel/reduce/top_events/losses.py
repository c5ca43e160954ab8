"""A loss, as it is known before the basic events under it are counted."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from xmi2rel.engine.mission.solver import PhasedEvent


class Basis(NamedTuple):
    """What a loss rests on, and where the model leaves it open."""

    # The paths of the components that its functions are allocated to, or that it names.
    components: tuple[str, ...] = ()
    # The names of the functions that are not allocated, the empty chains, and what is outside the system or unread.
    gaps: tuple[str, ...] = ()
    # The names of its exchanges between different hosts that have no route.
    unrouted: tuple[str, ...] = ()
    # The paths of the failure modes that it names.
    modes: tuple[str, ...] = ()
    # The ids of the empty chains that it is, or that it names.
    empty: tuple[str, ...] = ()


class Loss(NamedTuple):
    """The gate of a loss in each phase. `with_inputs` also counts the ordinary inputs that `nodes` leaves out."""

    nodes: PhasedEvent
    with_inputs: PhasedEvent | None = None
    basis: Basis = Basis()


def joined(bases: Iterable[Basis]) -> Basis:
    """Return the basis of a loss that is made of others."""
    columns = zip(Basis(), *bases, strict=True)
    return Basis(*(tuple(dict.fromkeys(name for names in column for name in names)) for column in columns))


def combined(losses: Sequence[Loss], gate: Callable[[int, list[int]], int]) -> Loss:
    """Return the loss that a gate makes of others. `gate` gets the index of the phase and their nodes in it."""

    def over(events: Iterable[PhasedEvent]) -> PhasedEvent:
        return tuple(gate(phase, list(nodes)) for phase, nodes in enumerate(zip(*events, strict=True)))

    has_inputs = any(loss.with_inputs for loss in losses)
    with_inputs = over(loss.with_inputs or loss.nodes for loss in losses) if has_inputs else None
    return Loss(over(loss.nodes for loss in losses), with_inputs, joined(loss.basis for loss in losses))
