"""An assembly with `reliabilityLogic = paths`: the flows among its parts, read as a block diagram."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from xmi2rel.engine.faulttree.fixed_point import Equations
from xmi2rel.engine.faulttree.graph import ALWAYS, NEVER
from xmi2rel.engine.graphs import strong_components
from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.redundancy import RedundancyGroup


@dataclass(frozen=True, slots=True)
class BlockDiagram:
    """Links, sources and sinks are places in `nodes`. Each node is the copies of one part."""

    nodes: tuple[RedundancyGroup, ...]
    links: tuple[tuple[int, int], ...]
    sources: tuple[int, ...]
    sinks: tuple[int, ...]
    # The links that are no path, but an input that their receiver needs.
    dependencies: frozenset[tuple[int, int]] = frozenset()

    def cut_off(
        self, blocked: list[int], broken_links: Mapping[tuple[int, int], int], outer: Equations
    ) -> tuple[int, list[int]]:
        """Return the gate for no working path, and those for no path to each node.

        `blocked` has a gate for each node, and `broken_links` one for each link that can fail.
        """
        paths = Equations()
        unreached = [NEVER if node in self.sources else paths.unknown() for node in range(len(self.nodes))]
        dead = [paths.unknown() for _ in self.nodes]
        causes = [[paths.given(own), before] for own, before in zip(blocked, unreached, strict=True)]
        feeders: dict[int, list[int]] = defaultdict(list)
        for start, end in self.links:
            link = broken_links.get((start, end))
            lost = dead[start] if link is None else paths.at_least(1, [dead[start], paths.given(link)])
            (causes if (start, end) in self.dependencies else feeders)[end].append(lost)
        for unknown, own in zip(dead, causes, strict=True):
            paths.define(unknown, 1, own)
        for node, unknown in enumerate(unreached):
            if unknown != NEVER:
                paths.define(unknown, len(feeders[node]), feeders[node])
        broken = paths.at_least(len(self.sinks), [dead[sink] for sink in self.sinks]) if self.sinks else NEVER
        # A loop does not feed itself here: start with everything cut off.
        solved = paths.solve([broken, *unreached], outer.at_least, ALWAYS)
        return solved[broken], [solved[unknown] for unknown in unreached]


def block_diagrams_in(architecture: Architecture, log: DiagnosticLog) -> dict[Component, BlockDiagram]:
    """Return the reliability block diagram of each assembly that has one."""
    linked: dict[Component, list[tuple[RedundancyGroup, RedundancyGroup]]] = defaultdict(list)
    for dependency in architecture.dependencies:
        if dependency.is_link:
            giver, taker = dependency.sides
            linked[dependency.assembly].append((architecture.group_of[giver], architecture.group_of[taker]))
    return {
        assembly: _diagram_of(assembly, pairs, architecture.groups[assembly], log) for assembly, pairs in linked.items()
    }


def _diagram_of(
    assembly: Component,
    linked: Iterable[tuple[RedundancyGroup, RedundancyGroup]],
    groups: list[RedundancyGroup],
    log: DiagnosticLog,
) -> BlockDiagram:
    pairs = list(dict.fromkeys(linked))
    touched = {group for pair in pairs for group in pair}
    nodes = [group for group in groups if group in touched]
    place = {group: number for number, group in enumerate(nodes)}
    links = tuple((place[start], place[end]) for start, end in pairs if start is not end)
    for group in nodes:
        if group.declared:
            member = group.members[0].usage
            message = (
                f"{member.path} is connected in the block diagram of {assembly.usage.path} and is also in a "
                "redundancyGroup. The diagram already says what stands in for what: remove the tag."
            )
            log.add(Code.BAD_PATHS, message, member.source, member.path)
    dependencies = _side_feeds(nodes, links)
    after, before = _neighbours(nodes, tuple(link for link in links if link not in dependencies))
    sources = tuple(node for node in before if not before[node])
    sinks = tuple(node for node in after if not after[node])
    if after and not _reaches(sources, sinks, after) and not any(group.declared for group in nodes):
        message = (
            f"the flows in {assembly.usage.path} make no path from a source (a part with no inflow) to a sink "
            "(one with no outflow). Mark a flow that only feeds back as nonEssential."
        )
        log.add(Code.BAD_PATHS, message, assembly.usage.source, assembly.usage.path)
    for word, ends, neighbours in (("sources", sources, after), ("sinks", sinks, before)):
        if len({frozenset(neighbours[end]) for end in ends}) > 1:
            message = (
                f"{assembly.usage.path} has several {word}, and any one of them is taken to be enough: "
                f"{some_of((nodes[end].name for end in ends), 12)}. If all are needed, connect them in series."
            )
            log.add(Code.SEVERAL_ENDS, message, assembly.usage.source, assembly.usage.path, cause=word)
    _warn_off_path(assembly, nodes, sources, sinks, after, before, log)
    for node in (node for node in sources + sinks if not nodes[node].fitted and len(after) > 1):
        if all(not nodes[other].fitted for other in (sources if node in sources else sinks)):
            path = nodes[node].members[0].usage.path
            message = f"every path through {assembly.usage.path} needs a part that is not installed, such as {path}."
            log.add(Code.SHORT, message, nodes[node].members[0].usage.source, path)
    starts = {*sources, *(set(range(len(nodes))) - {end for _, end in links})}
    return BlockDiagram(tuple(nodes), links, tuple(sorted(starts)), sinks, dependencies)


def _side_feeds(nodes: list[RedundancyGroup], links: tuple[tuple[int, int], ...]) -> frozenset[tuple[int, int]]:
    """A nonEssential power supply that feeds the middle of a chain is no way round the chain's start."""
    after: Neighbours = {node: set() for node in range(len(nodes))}
    for start, end in links:
        after[start].add(end)
    main = _reached((node for node in after if nodes[node].essential), after)
    fed = {end for start, end in links if start in main}
    return frozenset((start, end) for start, end in links if start not in main and end in fed)


Neighbours = dict[int, set[int]]


def _neighbours(nodes: list[RedundancyGroup], links: tuple[tuple[int, int], ...]) -> tuple[Neighbours, Neighbours]:
    """Without nonEssential parts at the far ends: a logger that taps the chain is not where it leads."""
    after: Neighbours = {node: set() for node in range(len(nodes))}
    before: Neighbours = {node: set() for node in range(len(nodes))}
    for start, end in links:
        after[start].add(end)
        before[end].add(start)
    while spare := [node for node in after if not nodes[node].essential and not after[node]]:
        for node in spare:
            del after[node]
            for other in before.pop(node):
                after[other].discard(node)
    return after, before


def _reached(starts: Iterable[int], after: Mapping[int, set[int]]) -> set[int]:
    return {node for loop in strong_components(starts, after.__getitem__) for node in loop}


def _reaches(sources: tuple[int, ...], sinks: tuple[int, ...], after: Neighbours) -> bool:
    return not _reached(sources, after).isdisjoint(sinks)


def _warn_off_path(
    assembly: Component,
    nodes: list[RedundancyGroup],
    sources: tuple[int, ...],
    sinks: tuple[int, ...],
    after: Neighbours,
    before: Neighbours,
    log: DiagnosticLog,
) -> None:
    on_path = _reached(sources, after) & _reached(sinks, before)
    astray = [nodes[node].name for node in after if node not in on_path]
    if astray and on_path:
        message = (
            f"in {assembly.usage.path}, {some_of(astray)} lie on no path from a source to a sink, so the assembly "
            "does not need them. Check the directions of their flows."
        )
        log.add(Code.SEVERAL_ENDS, message, assembly.usage.source, assembly.usage.path, cause="off path")
