"""From a project to its components, their groups, their suppliers and their failure data."""

from dataclasses import dataclass, replace

from xmi2rel.model.diagnostics import DiagnosticLog
from xmi2rel.model.elements import Requirement
from xmi2rel.model.project import Project
from xmi2rel.model.repair_target import RepairTarget
from xmi2rel.reduce.breakdown.active_phases import assign_phases
from xmi2rel.reduce.breakdown.alternatives import Alternatives, alternatives_in
from xmi2rel.reduce.breakdown.components import Component, expand, spares_on_offer
from xmi2rel.reduce.breakdown.definitions import BlockDefinitions
from xmi2rel.reduce.breakdown.failure_data import FailureDataSet, failure_data_of
from xmi2rel.reduce.breakdown.failure_models import FAILURE_MODEL_TAGS, TWIN_FAILURE_MODEL_TAGS
from xmi2rel.reduce.breakdown.fitted_twins import FittedTwins, fit_twins
from xmi2rel.reduce.breakdown.instance_trees import list_unused_instances, with_instance
from xmi2rel.reduce.breakdown.maintenance import MaintenancePlan
from xmi2rel.reduce.breakdown.mission import Mission, asked_time, find_mission
from xmi2rel.reduce.breakdown.name_resolution import Names
from xmi2rel.reduce.breakdown.operation import Operation, operation_of
from xmi2rel.reduce.breakdown.outer_maintenance import outer_tags
from xmi2rel.reduce.breakdown.port_parts import with_port_parts
from xmi2rel.reduce.breakdown.precedence import Precedence
from xmi2rel.reduce.breakdown.quantities import assign_quantities
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup, groups_in
from xmi2rel.reduce.breakdown.subset_copies import recounted_parts
from xmi2rel.reduce.breakdown.system_selection import choose_system
from xmi2rel.reduce.breakdown.unused_data import UnusedData
from xmi2rel.reduce.breakdown.usages import PartUsage, UsageTree
from xmi2rel.reduce.flows.dependencies import Dependency, dependencies_of, named_dependencies
from xmi2rel.reduce.flows.endpoints import Uses
from xmi2rel.reduce.flows.links_and_actors import add_links_and_actors, one_copy_each
from xmi2rel.reduce.flows.loops import report_loops
from xmi2rel.reduce.flows.needs import needed_dependencies
from xmi2rel.reduce.flows.port_needs import flows_from_ports, warn_of_merged_lanes
from xmi2rel.reduce.flows.routes import Routes
from xmi2rel.reduce.flows.routing import RoutedFlow, Undirected, route_flows
from xmi2rel.reduce.flows.unfitted import Unfitted
from xmi2rel.reduce.tags.coverages import INHERITED_TAGS
from xmi2rel.reduce.tags.targets import repair_targets_of
from xmi2rel.reduce.tags.values import TaggedValue, TagParser


@dataclass(frozen=True, slots=True)
class Outline:
    """The system's part usages, value sources and mission, before instances are made."""

    project: Project
    definitions: BlockDefinitions
    usages: UsageTree
    sources: Precedence
    mission: Mission
    log: DiagnosticLog
    alternatives: Alternatives
    unfitted: Unfitted

    @property
    def root(self) -> PartUsage:
        return self.usages.usages[0]

    def fitting(self, alternatives: Alternatives, log: DiagnosticLog) -> "Outline":
        """Return the outline in which these alternatives are drawn."""
        unfitted = self.unfitted.under(alternatives)
        project = replace(self.project, model=unfitted.narrowed())
        return replace(self, project=project, log=log, alternatives=alternatives, unfitted=unfitted)


@dataclass(frozen=True, slots=True)
class Architecture:
    """The system's components, with their redundancy groups, dependencies and failure data."""

    outline: Outline
    # Each before its parts, so the system is first.
    components: list[Component]
    uses: Uses
    groups: dict[Component, list[RedundancyGroup]]
    group_of: dict[Component, RedundancyGroup]
    routed_flows: list[RoutedFlow]
    undirected: list[Undirected]
    dependencies: list[Dependency]
    failure_data: FailureDataSet
    routes: Routes
    maintenance: MaintenancePlan
    # The groups in standby or with a shared load.
    operations: dict[RedundancyGroup, Operation]
    # The spares on offer are drawn in.
    with_spares: bool = False
    # The twins that are bought, which the failure data include.
    fitted_twins: FittedTwins | None = None

    @property
    def has_functions(self) -> bool:
        """Whether a function or a chain may be asked about."""
        project = self.outline.project
        return bool(project.model.chains or project.model.functions)

    def satisfiers(self, requirement: Requirement) -> list[Component]:
        """Return the components that satisfy a requirement: those installed, and any spares that are drawn in."""
        uses = (component for element in requirement.satisfied_by for component in self.uses.of(element))
        return list(dict.fromkeys(component for component in uses if self.may_have(component)))

    def target_of(self, requirement: Requirement) -> TaggedValue | None:
        """Return a requirement's reliability target, and report its doubtful tags."""
        values = self.outline.sources.of_element(requirement)
        for source in values.sources:
            source.voice_doubts()
        return values.tagged("reliabilityTarget")

    def repair_targets_of(self, requirement: Requirement) -> tuple[RepairTarget, ...]:
        """Return a requirement's targets on figures with repair."""
        return repair_targets_of(self.outline.sources.of_element(requirement))

    def may_have(self, component: Component) -> bool:
        """Return whether a component is installed or, where spares are included, can be bought."""
        if component.installed or not self.with_spares:
            return component.installed
        return all(not step.is_spare or spares_on_offer(step.values) for step in component.upwards())


def outline_of(project: Project, system: str | None, mission_time: str | float | None, log: DiagnosticLog) -> Outline:
    """Return the outline of the chosen system, and report unused data. A bare `mission_time` is in hours."""
    project = with_port_parts(project, log)
    settings = project.settings
    project, system = with_instance(project, system or settings.system)
    parser = TagParser(project, log)
    definitions = BlockDefinitions(project.model, recounted_parts(project, parser))
    # A sheet can mark the system, but its paths have a meaning only once the system is known.
    early = Precedence(definitions, parser)
    nowhere = [PartUsage("", "", None, None, project.model.blocks[0].source)] if project.model.blocks else []
    if nowhere and project.sheets:
        early.add_sheets(project.sheets, Names(definitions, nowhere), blocks_only=True)
    root, parts = choose_system(definitions, early, system, log)
    asked = asked_time(mission_time, settings, log)
    mission = find_mission(definitions, early, root, asked, log)
    parser.mission_h = mission.length_h
    usages = UsageTree(definitions, root, parts, settings.max_components, log)
    sources = Precedence(definitions, parser)
    if project.sheets:
        sources.add_sheets(project.sheets, Names(definitions, usages.usages))
    log.stop_on_errors()
    alternatives = alternatives_in(usages.usages, sources, log)
    add_links_and_actors(definitions, usages, sources)
    sources.add_late_rows(usages.usages)
    everything = Uses(definitions, one_copy_each(usages.usages, sources), usages.moved) if alternatives.groups else None
    unfitted = Unfitted(project.model, alternatives, everything)
    outline = Outline(project, definitions, usages, sources, mission, log, alternatives, unfitted)
    unused = UnusedData(definitions, usages.usages, log)
    unused.failure_models_outside(early, is_chosen=bool(system))
    unused.targets_outside(sources)
    unused.tags_on_uses(sources)
    unused.rival_supertypes(sources)
    list_unused_instances(definitions, usages.usages, parser)
    return outline.fitting(alternatives, log) if everything else outline


def architecture_of(outline: Outline, *, spares: bool = False) -> Architecture:
    """Return the architecture of an outline, with the spares on offer if `spares` is set."""
    log, sources = outline.log, outline.sources
    limit, is_absent = outline.project.settings.max_components, outline.unfitted.has_usage
    components = expand(outline.root, sources, limit, log, spares=spares, is_absent=is_absent)
    sources.report_unmet_copies(is_absent)
    _read_all_values(components)
    assign_phases(components, outline.definitions, sources, outline.mission, log)
    assign_quantities(components, log)
    failure_data = failure_data_of(
        components, outline.mission, log, compare_rollups=outline.project.settings.compare_rollups
    )
    sources.parser.log.stop_on_errors()
    log.stop_on_errors()
    groups = {
        assembly: groups_in(assembly, outline.mission, outline.alternatives, log)
        for assembly in components
        if assembly.children
    }
    group_of = {member: group for inside in groups.values() for group in inside for member in group.members}
    group_of[components[0]] = RedundancyGroup(outline.root.path, False, components[:1])
    for member, group in group_of.items():
        member.group = group
    # The system itself is in no group, so such tags on it stay unused.
    of_parts = dict.fromkeys(group for member, group in group_of.items() if member is not components[0])
    operations = {group: own for group in of_parts if (own := operation_of(group, log))}
    outer = outer_tags(outline.root.block, INHERITED_TAGS, outline.definitions, sources)
    maintenance = MaintenancePlan(components, outer, log)
    uses = Uses(outline.definitions, components, outline.usages.moved)
    model = outline.project.model
    found, undirected = route_flows(model.flows + model.actor_flows, uses, log, model.connectors)
    warn_of_merged_lanes(outline.project.model.flows, found, uses, log)
    supplies = found + flows_from_ports(found, uses, log)
    dependencies = [dependency for routed in supplies for dependency in dependencies_of(routed, sources, group_of, log)]
    dependencies += named_dependencies(components, outline.definitions, outline.usages.usages, is_absent, log)
    dependencies += needed_dependencies(outline.definitions, uses, outline.unfitted, log)
    log.stop_on_errors()
    routes = Routes(outline.project.model, uses, sources, log)
    dependencies = list(filter(routes.adds_something, dependencies))
    routes.release_carriers(components, found, dependencies)
    if not spares:
        report_loops(dependencies, log)
    return Architecture(
        outline,
        components,
        uses,
        groups,
        group_of,
        found,
        undirected,
        dependencies,
        failure_data,
        routes,
        maintenance,
        operations,
        spares,
        fit_twins(components, failure_data, maintenance, outline.mission, log),
    )


def _read_all_values(components: list[Component]) -> None:
    """A bad value is an error whether or not this run happens to need it."""
    # Failure data come from one source, so those of lower sources are overridden and not read.
    taken_together = {*FAILURE_MODEL_TAGS, *TWIN_FAILURE_MODEL_TAGS}
    for values in dict.fromkeys(component.values for component in components):
        for value_source in values.sources:
            value_source.voice_doubts()
        if declaring := [value_source for value_source in values.sources if value_source.beside.declared]:
            for name in values.given():
                values.highest_with((name,)).sources[0].doubt_units(name, declaring)
        for name in values.given():
            if name not in taken_together:
                values.peek(name)
