"""Random networks against an enumeration of their states, by rules that are written out here a second time."""

import json
import math
import random
from itertools import product

import pytest

from tests.top_events.network import Network, top_events


class RandomNetwork:
    """Nodes, some in a rack and some in a group, with software, utilities, routed flows, chains and a vote."""

    def __init__(self, seed):
        self.random = rng = random.Random(seed)
        self.network, self.reliability = Network(), {}
        self.parent, self.host, self.group = {"Rack": None}, {}, {}
        self.network.part("Rack", reliability=self.rate("Rack", 0.5))
        self.nodes = [f"N{n}" for n in range(rng.randint(3, 5))]
        pair = rng.sample(self.nodes[1:], 2) if rng.random() < 0.7 else []
        for node in self.nodes:
            self.parent[node] = "Rack" if node == "N0" or (node not in pair and rng.random() < 0.4) else None
            self.group[node] = "pair" if node in pair else None
            tags = {"reliability": self.rate(node), "redundancyGroup": self.group[node]}
            self.network.part(node, self.parent[node] or "System", **tags)
        for name in ("S0", "S1"):
            self.host[name] = rng.choice(self.nodes)
            self.network.part(name, on=self.host[name], reliability=self.rate(name, 0.5))
        self.network.actor("Mains", reliability=self.rate("Mains", 0.5))
        self.flows, self.links = {}, {}
        for number in range(rng.randint(2, 4)):
            self.add_flow(f"F{number}")
        self.add_functions()

    def rate(self, name, share=1):
        if self.random.random() < share and (share == 1 or len(self.reliability) < 10):
            self.reliability[name] = round(self.random.uniform(0.5, 0.99), 2)
        return self.reliability.get(name)

    def add_flow(self, name):
        rng = self.random
        source, target = rng.sample([*self.nodes, *self.host], 2)
        source = "Mains" if rng.random() < 0.2 else source
        ends = [self.host.get(end, end) for end in (source, target)]
        if ends[0] == ends[1] or (self.group.get(ends[0]) and self.group.get(ends[1])):
            return
        is_utility, routes, are_alternatives = source == "Mains" or rng.random() < 0.3, [], rng.random() < 0.5
        self.network.flow(name, source, target, utility=is_utility or None)
        for number in range(rng.choice((0, 1, 1, 2))):
            link = f"{name}L{number}"
            nodes = [
                *ends,
                *rng.sample([node for node in (*self.nodes, "Rack") if node not in ends], rng.randint(0, 1)),
            ]
            self.network.link(link, *ends, reliability=self.rate(link, 0.6))
            self.network.route(
                f"{link} path", name, [link], nodes, redundancyGroup="either" if are_alternatives else None
            )
            routes.append((link, nodes))
        self.flows[name] = source, target, is_utility, routes, any if are_alternatives and routes else all

    def add_functions(self):
        rng, self.performers, self.chains = self.random, {}, {}
        able = [*self.nodes, *self.host, "Rack", "Mains"]
        self.backups = {"f0", "f1"} if rng.random() < 0.5 else set()
        for name in ("f0", "f1", "f2", "f3"):
            self.performers[name] = rng.sample(able, rng.choice((1, 1, 2)))
            self.network.function(name, *self.performers[name], redundancyGroup="g" if name in self.backups else None)
        for name in ("C0", "C1"):
            functions = rng.sample(list(self.performers), rng.randint(2, 4))
            carriers = rng.sample(list(self.flows), min(len(self.flows), rng.randint(0, 2)))
            self.chains[name] = functions, [(*rng.sample(functions, 2), carrier) for carrier in carriers]
            self.network.chain(name, *self.chains[name])
        self.vote = ["C0", "C1", rng.choice(self.nodes)]

    def above(self, name):
        return self.host.get(name) or self.parent.get(name)

    def chain_above(self, name):
        return [name, *self.chain_above(self.above(name))] if name else []


class State:
    """Which components work, as the greatest fixed point of the rules."""

    def __init__(self, net, failed):
        self.net, self.failed = net, failed
        self.names = [*net.nodes, *net.host, "Rack", "Mains"]
        self.powered, self.fed = dict.fromkeys(self.names, True), dict.fromkeys(self.names, True)
        for known, only_utilities in ((self.powered, True), (self.fed, False)):
            while lost := [name for name in self.names if known[name] and not self.supplied(name, only_utilities)]:
                known.update(dict.fromkeys(lost, False))

    def shell(self, name, inputs, beside=None):
        """It and what it lies in have not failed and have their inputs, up to what it shares with `beside`."""
        shared = self.net.chain_above(beside)
        return all(
            step not in self.failed and inputs[step] for step in self.net.chain_above(name) if step not in shared
        )

    def inner(self, name, inputs, guests):
        parts = [part for part in self.names if self.net.above(part) == name and (guests or part not in self.net.host)]
        return name not in self.failed and inputs[name] and all(self.inner(part, inputs, guests) for part in parts)

    def serves(self, name, inputs, guests=False, beside=None):
        is_round = name in self.net.chain_above(beside)
        return is_round or (self.shell(name, inputs, beside) and self.inner(name, inputs, guests))

    def enough(self, names, works):
        """All are needed, except that the two members of the group stand in for each other."""
        members = {}
        for name in names:
            member = next((step for step in self.net.chain_above(name) if self.net.group.get(step)), None)
            members.setdefault(member, []).append(works(name))
        return all(members.pop(None, [])) and (not members or any(map(all, members.values())))

    def route(self, flow, ends, beside=None):
        _, _, _, routes, needed = self.net.flows[flow]

        def is_intact(link, nodes):
            enters = any(self.net.parent.get(self.net.host.get(inner, inner)) for inner in (*nodes, *ends))
            works = (
                self.shell(node, self.powered, beside)
                if node == "Rack" and enters
                else self.serves(node, self.powered, beside=beside)
                for node in nodes
            )
            in_rack = all(self.net.parent.get(node) for node in nodes[:2])
            return link not in self.failed and all(works) and (not in_rack or self.shell("Rack", self.powered, beside))

        return needed(is_intact(*route) for route in routes)

    def supplied(self, name, only_utilities):
        flows = {}
        for flow, (source, target, is_utility, routes, _) in self.net.flows.items():
            can_fail = (step in self.net.reliability for step in (source, *(link for link, _ in routes)))
            is_there = source != "Mains" or any(can_fail)
            if target == name and is_there and (is_utility or not only_utilities):
                flows.setdefault(source, []).append(flow)
        inputs = self.powered if only_utilities else self.fed

        def delivers(source):
            routes = (self.route(flow, (source, name), name) for flow in flows[source])
            return self.serves(source, inputs, not only_utilities, name) and all(routes)

        return self.enough(flows, delivers)

    def system(self):
        tops = [name for name in (*self.net.nodes, "Rack") if not self.net.above(name)]
        return self.enough(tops, lambda name: self.inner(name, self.fed, True))

    def chain(self, name, inputs):
        functions, exchanges = self.net.chains[name]
        performers, backups = self.net.performers, self.net.backups.intersection(functions)
        backups = backups if len(backups) > 1 else set()

        def carried(sender, receiver, flow):
            return self.route(flow, (*self.net.flows[flow][:2], *performers[sender], *performers[receiver]))

        def works(function):
            routes = (carried(*line) for line in exchanges if function in backups and function in line)
            return self.enough(performers[function], lambda part: self.serves(part, inputs)) and all(routes)

        plain = [works(function) for function in functions if function not in backups]
        plain += (carried(*line) for line in exchanges if backups.isdisjoint(line))
        return all(plain) and (not backups or any(map(works, backups)))

    def lost(self):
        both = {name: self.powered[name] and self.fed[name] for name in self.names}
        found = {name: not self.chain(name, self.powered) for name in self.net.chains}
        found |= {f"{name} with inputs": not self.chain(name, both) for name in self.net.chains}
        found["Vote"] = found["C0"] + found["C1"] + (not self.serves(self.net.vote[2], self.fed, True)) >= 2
        return found | {"System": not self.system()}


@pytest.mark.parametrize("seed", range(60))
def test_every_top_event_agrees_with_enumeration(tmp_path, seed):
    net = RandomNetwork(seed)
    (tmp_path / "xmi2rel.toml").write_text(f"[top_events.Vote]\nat_least = 2\nof = {json.dumps(net.vote)}")
    events = top_events(net.network.analyze(tmp_path / "xmi2rel.toml"))
    expected, orders, singles = {}, {}, {}
    for state in product((False, True), repeat=len(net.reliability)):
        failed = {name for name, is_failed in zip(net.reliability, state, strict=True) if is_failed}
        weight = math.prod(1 - value if name in failed else value for name, value in net.reliability.items())
        for name, is_lost in State(net, failed).lost().items():
            expected[name] = expected.get(name, 0) + weight * is_lost
            if is_lost:
                orders[name] = min(orders.get(name, 99), len(failed))
                singles.setdefault(name, set()).update(failed if len(failed) == 1 else ())
    for name, event in events.items():
        assert (event.unreliability or 0) == pytest.approx(expected[name], abs=1e-12), name
        assert event.min_order == orders.get(name), name
        assert {path.rpartition("/")[2] for path in event.single_points} == singles.get(name, set()), name
        if event.kind == "chain" and event.unreliability:
            assert event.unreliability_with_inputs == pytest.approx(expected[f"{name} with inputs"], abs=1e-12), name
    assert len(events) == 4
