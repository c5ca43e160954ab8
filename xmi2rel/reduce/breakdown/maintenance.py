"""How each component is tested and repaired. An assembly's tags hold for the parts in it that lack them."""

from collections import defaultdict
from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

from xmi2rel.engine.repair.process import ProofTest
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Tag
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.outer_maintenance import OuterTags
from xmi2rel.reduce.tags.coverages import COVERAGE_TAGS, INHERITED_TAGS, mean_coverages
from xmi2rel.reduce.tags.mode_rows import mode_sources
from xmi2rel.reduce.tags.properties import FailureMode
from xmi2rel.reduce.tags.values import TaggedValue, TaggedValues


def unread_repair_tag(component: Component) -> Tag | None:
    """Return a tag that bears on the component's figures with repair, and whose value does not fit."""
    names = (*INHERITED_TAGS, "commonCauseBetaDetected", "dormancyFactor", "dormantFailureRate", "loadSharingExponent")
    found = (step.values.unfit(name) for step in component.upwards() for name in names)
    of_modes = (rows.unfit.get(name) for rows in mode_sources(component.values) for name in COVERAGE_TAGS)
    return next(filter(None, (*found, *of_modes)), None)


class RepairPolicy(NamedTuple):
    """How a component's failures are found and put right. Without `repair_h`, they never are."""

    repair_h: float | None = None
    tests: tuple[ProofTest, ...] = ()
    # The diagnostic coverage, where it is stated.
    coverage: float | None = None
    test_coverage: float = 1.0

    @property
    def revealed(self) -> float:
        """The share of its failures that are revealed at once."""
        return float(not self.tests) if self.coverage is None else self.coverage


class CrewOf(NamedTuple):
    """So many repairs at once for all that is in these components."""

    size: int
    served: tuple[Component, ...]


class MaintenancePlan:
    """The repair policies and the crews of the components that can fail. It is empty if none is repaired."""

    def __init__(self, components: Sequence[Component], outer: OuterTags, log: DiagnosticLog) -> None:
        self._log = log
        above = {name: _with_values(components[0], values) for name, values in outer.taken.items()}
        self._givers: dict[Component | None, dict[str, Component]] = {None: above}
        self.policies: dict[Component, RepairPolicy] = {}
        self.crews: dict[Component, CrewOf] = {}
        # Where the rows of failure modes state coverages: the policy of each mode, by its name.
        self.of_modes: dict[tuple[Component, str], RepairPolicy] = {}
        given = {*outer.taken, *outer.left}.union(*(each.values.given() for each in components))
        if given.isdisjoint(("MTTR", "proofTestInterval")):
            return
        self._warn_of_outer(components[0], outer)
        for component in components:
            above = {} if component.usage.is_actor else self._givers[component.parent]
            own = {name: component for name in INHERITED_TAGS if name in component.values}
            self._givers[component] = above | own if own else above
            if component.failure:
                self.policies[component] = self._with_modes(component, self._policy(component))
            elif component.needs_data and not any(step.failure for step in component.upwards()):
                # The missing data is the cause, and has a warning of its own.
                for name, giver in self._givers[component].items():
                    giver.values.mark_used((name,))
        self._find_crews(components)
        log.stop_on_errors()
        if all(policy.repair_h is None for policy in self.policies.values()):
            self.policies = {}
        self._warn_of_unrepaired()

    def with_crews(self, crews: dict[Component, CrewOf]) -> "MaintenancePlan":
        """Return the same plan with other crews."""
        plan = copy(self)
        plan.crews = crews
        return plan

    def policy_of(self, component: Component, mode: FailureMode | None = None) -> RepairPolicy:
        """Return the policy for a component's failures, or for those in one mode."""
        own = self.of_modes.get((component, mode.name)) if mode else None
        return own or self.policies.get(component, RepairPolicy())

    def _warn_of_outer(self, root: Component, outer: OuterTags) -> None:
        for name, why in outer.left.items():
            if name not in root.values:
                message = (
                    f"{name} is given above {root.usage.path}, but does not count where that is analysed alone, as "
                    f"{why}. Give {root.usage.path} its own {name}, or analyse the whole system."
                )
                self._log.add(Code.UNUSED_VALUE, message, root.usage.source, root.usage.path, cause=f"outer {name}")

    def _warn_of_unrepaired(self) -> None:
        for component, policy in self.policies.items():
            assert component.failure
            life, usage = component.failure.failure_model, component.usage
            if not (life.can_fail and (life.rate or life.wear) and component.needs_data):
                continue
            if policy.repair_h is None:
                why = "has neither an MTTR nor a proofTestInterval, although other parts have, so it is never repaired"
            elif policy.revealed < 1 and not policy.tests:
                why = (
                    "has a diagnosticCoverage below 1 and no proofTestInterval, so its hidden failures are never found"
                )
            else:
                continue
            message = f"{usage.path} {why}. Give it one, or accept this in the settings."
            self._log.add(Code.NOT_REPAIRED, message, usage.source, usage.path, cause=why)

    def _tagged(self, component: Component, name: str) -> TaggedValue | None:
        """A `failureProbability` holds at every moment, so nothing that is said of its repair is used."""
        if (giver := self._givers[component].get(name)) is None:
            return None
        life = component.failure.failure_model if component.failure else None
        is_on_demand = life is not None and life.demand and not (life.rate or life.wear)
        return giver.values.peek(name) if is_on_demand else giver.values.tagged(name)

    def _with_modes(self, component: Component, policy: RepairPolicy) -> RepairPolicy:
        """Return the policy with the coverages of the component's modes, weighted by their shares."""
        rows = mode_sources(component.values)
        names = [name for name in COVERAGE_TAGS[: 2 if policy.tests else 1] if any(name in row.written for row in rows)]
        modes = component.failure.modes if component.failure else ()
        if not (names and modes) or policy.repair_h is None:
            return policy
        own = [(mode, _of_mode(component, mode, policy, names)) for mode in modes]
        self.of_modes |= {(component, mode.name): found for mode, found in own}
        stopping = [(mode, found) for mode, found in own if mode.stops]
        if len({found for _, found in stopping}) > 1 and any(m.has_own_data and m.failure_model.wear for m in modes):
            message = (
                f"the modes of {component.usage.path} age differently, and their coverages are weighted by their "
                "shares at the end of the mission. For exact figures with repair, model each mode as a part."
            )
            self._log.add(Code.MODE_IN_DOUBT, message, modes[0].source, component.usage.path, cause="coverages")
        means = mean_coverages(
            [mode.share for mode, _ in stopping],
            [found.coverage for _, found in stopping],
            [found.test_coverage for _, found in stopping],
        )
        return policy._replace(
            coverage=means.get("diagnosticCoverage"), test_coverage=means.get("proofTestCoverage", 1.0)
        )

    def _policy(self, component: Component) -> RepairPolicy:
        repair, interval = (_number(self._tagged(component, name)) for name in ("MTTR", "proofTestInterval"))
        stated = self._tagged(component, "diagnosticCoverage")
        coverage = stated.probability.value if stated else None
        if interval is None:
            return RepairPolicy(repair, (), coverage)
        found = self._tagged(component, "proofTestCoverage")
        test = ProofTest(interval, self._offset(component) or interval)
        return RepairPolicy(repair or 0.0, (test,), coverage, found.probability.value if found else 1.0)

    def _offset(self, component: Component) -> float | None:
        """A test at 0 finds nothing, so that offset is the same as none."""
        tagged = self._tagged(component, "proofTestOffset")
        if tagged is None or not isinstance(tagged.value, tuple):
            return None
        offsets = [offset for offset in tagged.value if isinstance(offset, float)]
        if not offsets[1:]:
            return offsets[0]
        giver = self._givers[component]["proofTestOffset"]
        # The list is for the copies of the part that has it, or else of one round it or in it.
        steps = [
            *giver.upwards(),
            *reversed([step for step in component.upwards() if step.usage.depth > giver.usage.depth]),
        ]
        staggered = next((step for step in steps if step.group.regular > 1), giver)
        fitted = [member for member in staggered.group.members if not member.is_extra]
        if len(offsets) == staggered.regular_copies:
            return offsets[(staggered.copy - 1) % len(offsets)]
        if len(offsets) == len(fitted):
            return offsets[fitted.index(staggered) if staggered in fitted else 0]
        message = (
            f"proofTestOffset of {giver.usage.path} lists {len(offsets)} times, but {staggered.group.title} has "
            f"{len(fitted)} members. Give one time, or one for each."
        )
        self._log.add(Code.BAD_REPAIR, message, tagged.source, giver.usage.path)
        return None

    def _find_crews(self, components: Sequence[Component]) -> None:
        """On a member of a group, the tag holds for the group. The nearest crew serves."""
        found: dict[Component | None, CrewOf | None] = defaultdict(lambda: None)
        known: dict[object, CrewOf | None] = {}
        for component in components:
            if (group := component.group) not in known:
                tagged = group.agreed("repairCrews", self._log)
                known[group] = (
                    CrewOf(tagged.value, tuple(group.members)) if tagged and isinstance(tagged.value, int) else None
                )
            found[component] = crew = known[group] or (None if component.usage.is_actor else found[component.parent])
            if crew and component.failure:
                self.crews[component] = crew


def _with_values(root: Component, values: TaggedValues) -> Component:
    """Return a stand-in for what gives the system a tag from above."""
    giver = copy(root)
    giver.values = values
    return giver


def _of_mode(component: Component, mode: FailureMode, policy: RepairPolicy, names: Sequence[str]) -> RepairPolicy:
    """A mode without a coverage has the component's, or else no diagnostics, since other modes have some."""
    values = TaggedValues(mode_sources(component.values, mode.name))
    stated = {name: tagged.probability.value for name in names if (tagged := values.tagged(name))}
    coverage = (policy.coverage or 0.0) if "diagnosticCoverage" in names else policy.coverage
    return policy._replace(
        coverage=stated.get("diagnosticCoverage", coverage),
        test_coverage=stated.get("proofTestCoverage", policy.test_coverage),
    )


def _number(tagged: TaggedValue | None) -> float | None:
    return tagged.value if tagged and isinstance(tagged.value, float) else None
