"""A twin and its Bayesian network from a description, with no files but the network's."""

import pytest

from tests.builders import to_model
from xmi2rel.model.diagnostics import Source
from xmi2rel.model.operating_log import Entry
from xmi2rel.model.project import Project
from xmi2rel.model.tags.parsing import Probability
from xmi2rel.passes.export.collect import Exporter
from xmi2rel.passes.monitor.follow import monitor_of
from xmi2rel.reports.export import xdsl


def close(value, rel=1e-9):
    return pytest.approx(value, rel=rel, abs=0)


class Followed:
    def __init__(self, system):
        self.twin = monitor_of(Project(to_model(system)), None, None)

    def at(self, time, *rows):
        """A row is (component, event), or has a value too. A number for the event is the chance of working."""
        return self.twin.step(time, [_entry(time, line, *row) for line, row in enumerate(rows, 2)])

    @property
    def codes(self):
        return {found.code for found in self.twin.diagnostics}


def _entry(time, line, component, event, value=1.0):
    event, value = (event, value) if isinstance(event, str) else ("working", event)
    kind, _, name = event.partition(":")
    chance = value if isinstance(value, Probability) else Probability(value, 1 - value)
    return Entry(time, component, kind, name, chance, Source("log.csv", line))


def load(file):
    return pytest.importorskip("pyagrum").loadBN(str(file))


def network(system, folder, time=None):
    file = folder / "net.xdsl"
    file.write_bytes(xdsl.render(Exporter(Project(to_model(system)), None, time).bayes_net()))
    return load(file)


def failed_by_peer(net, names, evidence=None):
    inference = pytest.importorskip("pyagrum").LazyPropagation(net)
    inference.setEvidence(evidence or {})
    return {name: float(inference.posterior(name)[1]) for name in names}
