"""Hold availability, MTBF, PFD and PFH against their targets, by the pessimistic end of any interval."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from typing import NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.repair_target import RepairTarget
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.dependability.repair import Repaired, obstacle_to_repair, repaired_top_events, with_repair
from xmi2rel.passes.dependability.targets import ROUNDING, claimants, is_missed
from xmi2rel.passes.dependability.top_events import verdict_of
from xmi2rel.passes.results.analysis import RepairTargetResult, TopEventResult, TopEventTarget
from xmi2rel.passes.results.repair import Repair
from xmi2rel.reduce.breakdown.maintenance import unread_repair_tag
from xmi2rel.reduce.events import TopEvent
from xmi2rel.reduce.reliability_model import ArchitectureModel, ReliabilityModel

_UNREADABLE = 'its value cannot be read. Correct it, or map the name to "ignore" under [tags] in xmi2rel.toml.'
_NO_REPAIR = "nothing is repaired or tested. Give the components an MTTR or a proofTestInterval, or remove the target."
_NOT_FOUND = "this tree does not give that figure, and note XR406 says why. Change the tree, or remove the target."
_NO_FREQUENCY = "it never goes down, and so has no MTBF. Give its components a failure rate, or remove the target."


class Judged(NamedTuple):
    """A target with its verdict. `obstacle` says, with a remedy, why a loss that is complete cannot be judged."""

    loss: TopEvent
    target: RepairTarget
    repair: Repair | None
    value: float | None = None
    met: bool | None = None
    obstacle: str | None = None

    @property
    def limit(self) -> float:
        """The limit, of a target that can be read."""
        limit = self.target.limit
        assert limit is not None
        return limit.value if isinstance(limit, Probability) else limit

    @property
    def is_simulated(self) -> bool:
        return bool(self.repair and self.repair.interval and "mean_unavailability" in self.repair.interval)

    def result(self) -> TopEventTarget:
        """Return it as results list it."""
        file, line = self.target.source
        kind = self.target.kind
        # A steady state can be exact where the course over time is simulated.
        steady = self.repair if self.repair and self.repair.steady_unavailability is not None else None
        is_exact = (
            steady
            and kind in ("min_availability", "min_mtbf")
            and "steady_unavailability" not in (steady.interval or ())
        )
        return TopEventTarget(
            kind=kind,
            limit=self.limit,
            value=self.value,
            met=self.met,
            file=file,
            line=line,
            _is_simulated=self.is_simulated and not is_exact,
        )


def judge_all(model: ReliabilityModel, log: DiagnosticLog, seed: int) -> list[Judged]:
    """Return the verdicts that `analyze` gives with this seed. Without such targets, nothing is solved."""
    every = model.by_modes.top_events
    wanted = [event for event in every if event.criteria.with_repair]
    repaired = repaired_top_events(model, wanted, log, seed) if wanted else []
    judged = _of_top_events(model, wanted, repaired)
    if len(wanted) < len(every) and any(found.is_simulated for found in judged):
        # The random numbers that a top event gets depend on which others are solved with it.
        judged = _of_top_events(model, every, repaired_top_events(model, every, DiagnosticLog(), seed))
    _warn_of_inputs(model, judged, log, seed)
    _warn_of_short_mission(model.by_modes, judged, log)
    return judged + (_of_elements(model, log, seed) if isinstance(model, ArchitectureModel) else [])


def with_repair_targets(
    model: ReliabilityModel,
    results: Sequence[TopEventResult],
    repaired: Sequence[Repaired],
    log: DiagnosticLog,
    seed: int,
) -> tuple[TopEventResult, ...]:
    """Return the results of all top events with their figures with repair, and the verdicts on those."""
    found = []
    for event, result, own in zip(model.by_modes.top_events, results, repaired, strict=True):
        judged = _of_top_events(model, [event], [own])
        _warn_of_inputs(model, judged, log, seed)
        _warn_of_short_mission(model.by_modes, judged, log)
        met = verdict_of([*(target.met for target in result.targets), *(each.met for each in judged)])
        targets = (*result.targets, *(each.result() for each in judged if each.target.limit is not None))
        found.append(replace(result, repair=own.repair, targets=targets, met=met))
    return tuple(found)


def element_results(model: ArchitectureModel, log: DiagnosticLog, seed: int) -> tuple[RepairTargetResult, ...]:
    """Return the verdicts on the targets of components and requirements. The system's are those of its top event."""
    judged = (found for found in _of_elements(model, log, seed) if found.target.limit is not None)
    return tuple(RepairTargetResult(element=found.loss.name, **asdict(found.result())) for found in judged)


def _of_top_events(model: ReliabilityModel, events: Sequence[TopEvent], repaired: Sequence[Repaired]) -> list[Judged]:
    pairs = zip(events, repaired, strict=True)
    return [found for event, own in pairs for found in _judge(model.by_modes, event, own.repair)]


def _of_elements(model: ArchitectureModel, log: DiagnosticLog, seed: int) -> list[Judged]:
    losses = [
        _with_targets(model.loss_of(component), component.claims.with_repair)
        for component in claimants(model)
        if component.parent and component.installed and component.claims.with_repair
    ]
    for requirement in model.requirements:
        if targets := model.architecture.repair_targets_of(requirement):
            loss = model.top_event(requirement.label, "requirement", requirement.source, model.loss_nodes(requirement))
            losses.append(_with_targets(loss, targets))
    pairs = zip(losses, with_repair(model, losses, log, seed) if losses else (), strict=True)
    judged = [found for loss, own in pairs for found in _judge(model, loss, own.repair)]
    _warn_of_short_mission(model, judged, log)
    return judged


def _with_targets(loss: TopEvent, targets: tuple[RepairTarget, ...]) -> TopEvent:
    return replace(loss, criteria=loss.criteria._replace(with_repair=targets))


def _judge(model: ReliabilityModel, loss: TopEvent, repair: Repair | None) -> Iterator[Judged]:
    """What is missing from the structure can only make a loss worse, so a miss stands without it."""
    for target in loss.criteria.with_repair:
        judged = Judged(loss, target, repair)
        if target.limit is None:
            yield judged._replace(obstacle=_UNREADABLE)
        elif repair is None:
            yield judged._replace(obstacle=_why_null(model, loss) if loss.complete else None)
        elif (held := _held_against(target, repair)) is None:
            yield judged._replace(obstacle=_NOT_FOUND if repair.failure_frequency_per_h is None else _NO_FREQUENCY)
        elif unread := unread_under(model, loss):
            yield judged._replace(value=held[0], obstacle=unread)
        else:
            yield judged._replace(value=held[0], met=False if held[1] else loss.complete or None)


def _held_against(target: RepairTarget, repair: Repair) -> tuple[float, bool] | None:
    """Return the pessimistic figure, and whether it misses the target."""

    def end(name: str, side: int = 1) -> float | None:
        interval = (repair.interval or {}).get(name)
        return interval[side] if interval else getattr(repair, name)

    limit, mean, steady = target.limit, end("mean_unavailability"), end("steady_unavailability")
    if mean is None or limit is None:
        return None
    if isinstance(limit, Probability) and target.kind == "min_availability":
        down = mean if steady is None else steady
        return 1 - down, is_missed(down, 1 - down, limit)
    if isinstance(limit, Probability):
        return mean, not mean <= limit.value * (1 + ROUNDING)
    if target.kind == "max_pfh":
        return None if (pfh := end("pfh")) is None else (pfh, not pfh <= limit * (1 + ROUNDING))
    frequency = end("failure_frequency_per_h")
    mtbf = end("mtbf_h", 0) if steady is not None else (1 - mean) / frequency if frequency else None
    return (mtbf, not limit <= mtbf * (1 + ROUNDING)) if mtbf is not None and math.isfinite(mtbf) else None


def _why_null(model: ReliabilityModel, loss: TopEvent) -> str:
    if why := obstacle_to_repair(model, loss):
        return f"it has no figures with repair, as {why}. Use a reliabilityTarget instead."
    if not isinstance(model, ArchitectureModel):
        return "it has no such figure with repair. Give its basic events GLM or periodic-test, or remove the target."
    return unread_under(model, loss) or _NO_REPAIR


def unread_under(model: ReliabilityModel, loss: TopEvent) -> str | None:
    """A test interval or a coverage that was left out can make a figure far too good."""
    components = (model.events[row].component for row in model.tree.events_below(*loss.nodes))
    tag = next(filter(None, map(unread_repair_tag, filter(None, components))), None)
    return f"it rests on {tag.name} = '{tag.text}' ({tag.source}), which cannot be read. Correct that." if tag else None


def _warn_of_short_mission(model: ReliabilityModel, judged: Sequence[Judged], log: DiagnosticLog) -> None:
    """Hidden failures pile up until the test, so a mean over a part of its interval is too good."""
    if not isinstance(model, ArchitectureModel):
        return
    for found in (found for found in judged if found.met):
        events = (model.events[row] for row in model.tree.events_below(*found.loss.nodes))
        policies = (
            model.architecture.maintenance.policy_of(own.component, own.mode) for own in events if own.component
        )
        longest = max((test.interval for own in policies if own.revealed < 1 for test in own.tests), default=0.0)
        if longest > model.time_h * (1 + ROUNDING):
            message = (
                f"{found.loss.name} meets its targets with repair over {model.time_h:g} h, which is only a part of a "
                f"proofTestInterval of {longest:g} h. Make the mission that long, or accept this in the settings."
            )
            log.add(Code.NOT_REPAIRED, message, found.loss.source, found.loss.name, cause="short mission")


def _warn_of_inputs(model: ReliabilityModel, judged: Sequence[Judged], log: DiagnosticLog, seed: int) -> None:
    for loss in {id(found.loss): found.loss for found in judged if found.met}.values():
        if loss.with_inputs in (None, loss.nodes):
            continue
        solved = model.by_modes if loss.basis.modes else model
        own = solved.counterpart(loss)
        repair = with_repair(solved, [replace(own, nodes=own.with_inputs or ())], DiagnosticLog(), seed)[0].repair
        met = (found.target for found in judged if found.met and found.loss is loss)
        if missed := [target.tag for target in met if repair and (_held_against(target, repair) or (0, False))[1]]:
            message = (
                f"{loss.name} meets its {missed[0]}, but would miss it if its components needed all their inputs. "
                "Mark those that it needs as a utility, and the others as nonEssential."
            )
            log.add(Code.INPUTS_LEFT_OUT, message, loss.source, loss.name, cause="inputs")
