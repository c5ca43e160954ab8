"""The rows of the FMEA. The fields are the JSON keys."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True, kw_only=True)
class FmeaRow:
    """What follows from one failure mode, or from the failure of a component without modes, or from a common cause."""

    path: str
    component: str
    mode: str | None
    mode_share: float | None
    # Where the rate is not constant, its mean over the mission. None for missing data and failure on demand.
    rate_per_h: float | None
    probability: float | None
    local_effect: str
    next_effect: str | None
    inputs_lost: tuple[str, ...]
    # More lose their input than are listed.
    more_inputs_lost: bool
    end_effect: str
    causes: tuple[str, ...]
    contributes_to: tuple[str, ...]
    severity: str | None
    severity_alone: str | None
    detection_method: str | None
    compensation: str
    requirements_lost: tuple[str, ...]
    effect_probability: float | None
    criticality: float | None
    fussell_vesely: float | None
