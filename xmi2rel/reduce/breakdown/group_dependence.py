"""A group whose members do not fail independently."""

from dataclasses import dataclass

from xmi2rel.model.diagnostics import Source
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup
from xmi2rel.reduce.breakdown.usages import escape


@dataclass(eq=False, frozen=True, slots=True)
class GroupDependence:
    """The cold standby or common cause failure of a group. `running` is None without standby."""

    group: RedundancyGroup
    members: list[Component]
    source: Source
    beta: float
    running: int | None
    switch: float
    switch_failure: float
    # It is a commonCauseGroup, whose members need not be siblings.
    is_named: bool = False

    @property
    def title(self) -> str:
        return f"commonCauseGroup '{self.group.name}'" if self.is_named else self.group.title

    @property
    def cause_path(self) -> str:
        return self.path_of_cause()

    def path_of_cause(self, mode: str = "") -> str:
        """Return the name of the event for its common cause, or for that of one mode."""
        assembly = self.members[0].parent
        above = f"{assembly.path}/" if assembly and assembly.parent and not self.is_named else ""
        return f"{above}{self.group.name}{mode and f'/{escape(mode)}'} (common cause)"

    @property
    def beta_detected(self) -> float:
        """The beta factor of the failures that are revealed at once: the largest that a member gives, or `beta`."""
        given = (member.values.tagged("commonCauseBetaDetected") for member in self.members)
        return max((tagged.probability.value for tagged in given if tagged), default=self.beta)
