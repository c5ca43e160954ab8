"""Hand-built models with hosts, links, routes, functions and chains. An element's id is its name."""

from itertools import count

import xmi2rel
from fixtures.build.description import as_text
from xmi2rel.model import elements as el
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.project import Project
from xmi2rel.model.settings import Settings
from xmi2rel.readers.config.settings import read_settings


class Network:
    def __init__(self, **tags):
        self._lines = (Source("model.xmi", line) for line in count(1))
        self.blocks = [el.Block("System", "System", next(self._lines), self._tags({"missionTime": 1, **tags}))]
        self.parts, self.flows, self.deployments, self.actors, self.routes = [], [], [], [], []
        self.functions, self.chains = [], []

    def _tags(self, tags):
        return tuple(
            el.Tag(name, as_text(value), next(self._lines)) for name, value in tags.items() if value is not None
        )

    def part(self, name, within="System", copies=1, on=None, **tags):
        self.blocks.append(el.Block(name, name, next(self._lines), self._tags(tags)))
        self.parts.append(el.Part(f"{name}.part", name, within, name, next(self._lines), copies, copies))
        if on:
            self.deployments.append(el.Deployment(f"{on}.part", f"{name}.part", next(self._lines)))
        return name

    def actor(self, name, within=None, **tags):
        self.actors.append(el.Actor(name, name, next(self._lines), self._tags(tags), within))
        return name

    def flow(self, name, source, target, directed=True, **tags):
        ends = el.End(block=source), el.End(block=target)
        self.flows.append(el.Flow(name, name, *ends, next(self._lines), directed, tags=self._tags(tags)))
        return name

    def link(self, name, first, second, **tags):
        return self.flow(name, first, second, directed=False, **tags)

    def route(self, name, carries, links, nodes, **tags):
        ends = tuple(el.End(block=node) for node in nodes)
        self.routes.append(el.Route(name, name, next(self._lines), (carries,), tuple(links), ends, self._tags(tags)))

    def function(self, name, *performers, children=(), **tags):
        ends = tuple(el.End(block=performer) for performer in performers)
        self.functions.append(el.Function(name, name, next(self._lines), ends, tuple(children), self._tags(tags)))
        return name

    def chain(self, name, functions, exchanges=(), chains=(), **tags):
        """Each exchange is its sender, its receiver and the flows that carry it."""
        lines = tuple(
            el.FunctionalExchange(
                f"{name}.{n}", f"{sender} to {receiver}", sender, receiver, next(self._lines), tuple(carriers)
            )
            for n, (sender, receiver, *carriers) in enumerate(exchanges)
        )
        self.chains.append(
            el.Chain(name, name, next(self._lines), tuple(functions), lines, tuple(chains), self._tags(tags))
        )
        return name

    def project(self, settings=None, *sheets):
        actors = {actor.id for actor in self.actors}
        outside = [flow for flow in self.flows if {flow.source.block, flow.target.block} & actors]
        model = el.Model(
            "System",
            "model.xmi",
            "test",
            tuple(self.blocks),
            tuple(self.parts),
            tuple(flow for flow in self.flows if flow not in outside),
            deployments=tuple(self.deployments),
            root="System",
            actors=tuple(self.actors),
            actor_flows=tuple(outside),
            routes=tuple(self.routes),
            functions=tuple(self.functions),
            chains=tuple(self.chains),
        )
        return Project(model, sheets, read_settings(settings) if settings else Settings())

    def analyze(self, settings=None, *sheets, **options):
        return xmi2rel.analyze(self.project(settings, *sheets), **options)


def top_events(result):
    return {event.name: event for event in result.top_events}


def warnings(result):
    return {found.code for found in result.diagnostics if found.severity != "note"}
