"""From a project to its components, their groups, their suppliers and their lifetimes."""

from dataclasses import dataclass

from xmi2rel.model.elements import Requirement
from xmi2rel.model.project import Project
from xmi2rel.reduce.activity import assign_phases
from xmi2rel.reduce.catalogue import Catalogue
from xmi2rel.reduce.components import Component, expand, spares_on_offer
from xmi2rel.reduce.dependencies import named_supplies
from xmi2rel.reduce.ends import Uses
from xmi2rel.reduce.facts import TagParser
from xmi2rel.reduce.findings import Findings
from xmi2rel.reduce.groups import Group, groups_in
from xmi2rel.reduce.lines import Run, runs
from xmi2rel.reduce.lives import LIFETIME_TAGS, TWIN_LIFETIME_TAGS
from xmi2rel.reduce.mission import Mission, find_mission
from xmi2rel.reduce.names import Names
from xmi2rel.reduce.oversights import Oversights
from xmi2rel.reduce.ratings import Ratings, rate
from xmi2rel.reduce.root import choose_system
from xmi2rel.reduce.slots import Slot, SlotTree
from xmi2rel.reduce.sources import Sources
from xmi2rel.reduce.supplies import Supply, supplies_of


@dataclass(frozen=True, slots=True)
class Outline:
    """The system before copies are made."""

    project: Project
    catalogue: Catalogue
    slots: SlotTree
    sources: Sources
    mission: Mission
    findings: Findings

    @property
    def root(self) -> Slot:
        return self.slots.slots[0]


@dataclass(frozen=True, slots=True)
class Structure:
    outline: Outline
    # Each before its parts, so the system is first.
    components: list[Component]
    uses: Uses
    groups: dict[Component, list[Group]]
    group_of: dict[Component, Group]
    runs: list[Run]
    supplies: list[Supply]
    ratings: Ratings
    # The spares on offer are drawn in.
    with_spares: bool = False

    def satisfiers(self, requirement: Requirement) -> list[Component]:
        uses = (one for element in requirement.satisfied_by for one in self.uses.of(element))
        return list(dict.fromkeys(one for one in uses if one.installed))

    def may_have(self, component: Component) -> bool:
        """Whether it is installed or, where spares are drawn in, can be bought."""
        if component.installed or not self.with_spares:
            return component.installed
        return all(not step.is_spare or spares_on_offer(step.values) for step in component.upwards())


def outline_of(project: Project, system: str | None = None, mission_time: str | float | None = None) -> Outline:
    settings, findings = project.settings, Findings()
    catalogue, parser = Catalogue(project.model), TagParser(project, findings)
    # A sheet can mark the system, but its paths have a meaning only once the system is known.
    early = Sources(catalogue, parser)
    nowhere = [Slot("", "", None, None, project.model.blocks[0].source)] if project.model.blocks else []
    if nowhere and project.sheets:
        early.add_sheets(project.sheets, Names(catalogue, nowhere), blocks_only=True)
    root, parts = choose_system(catalogue, early, system or settings.system, findings)
    asked = settings.mission_time if mission_time is None else mission_time
    mission = find_mission(catalogue, early, root, asked, findings)
    parser.mission_h = mission.length_h
    slots = SlotTree(catalogue, root, parts, settings.max_components, findings)
    sources = Sources(catalogue, parser)
    if project.sheets:
        sources.add_sheets(project.sheets, Names(catalogue, slots.slots))
    findings.stop_on_errors()
    outline = Outline(project, catalogue, slots, sources, mission, findings)
    oversights = Oversights(catalogue, slots.slots, findings)
    if system is None and settings.system is None:
        oversights.lifetimes_outside(early)
    oversights.targets_outside(sources)
    oversights.tags_on_uses(sources)
    oversights.tags_on_lines(sources)
    oversights.rival_generals(sources)
    return outline


def structure_of(outline: Outline, *, spares: bool = False) -> Structure:
    findings, sources = outline.findings, outline.sources
    components = expand(outline.root, sources, outline.project.settings.max_components, findings, spares=spares)
    sources.report_unmet_copies()
    _read_all_values(components)
    assign_phases(components, outline.catalogue, sources, outline.mission, findings)
    ratings = rate(components, outline.mission, findings, compare_rollups=outline.project.settings.compare_rollups)
    findings.stop_on_errors()
    groups = {whole: groups_in(whole, outline.mission, findings) for whole in components if whole.children}
    group_of = {member: group for inside in groups.values() for group in inside for member in group.members}
    group_of[components[0]] = Group(outline.root.path, False, components[:1])
    uses = Uses(outline.catalogue, components, outline.slots.moved)
    found = runs(outline.project.model.flows, uses, findings)
    supplies = [supply for run in found for supply in supplies_of(run, sources, group_of, findings)]
    supplies += named_supplies(components, outline.catalogue, outline.slots.slots, findings)
    findings.stop_on_errors()
    return Structure(outline, components, uses, groups, group_of, found, supplies, ratings, spares)


def _read_all_values(components: list[Component]) -> None:
    """A bad value is an error whether or not this run happens to need it."""
    # Lifetimes are taken whole, so those of lower sources are overridden and not read.
    taken_whole = {*LIFETIME_TAGS, *TWIN_LIFETIME_TAGS}
    for values in dict.fromkeys(component.values for component in components):
        for layer in values.layers:
            layer.voice_doubts()
        if declaring := [layer for layer in values.layers if layer.beside.declared]:
            for name in values.given():
                values.highest_with((name,)).layers[0].doubt_units(name, declaring)
        for name in values.given():
            if name not in taken_whole:
                values.fact(name)
