"""One random design, written as SysML in each of the ways that mean the same. All numbers are made up."""

import math
from itertools import count, product
from typing import NamedTuple


class Design(NamedTuple):
    """Receivers need one of their suppliers. With `redundant`, the system needs one supplier and `k` receivers."""

    suppliers: list
    receivers: list
    feeds: list
    redundant: bool
    k: int


def random_design(random):
    suppliers, receivers = ([round(random.uniform(0.5, 0.99), 3) for _ in range(random.randint(2, 3))] for _ in "sr")
    feeds = [(s, r) for r in range(len(receivers)) for s in random.sample(range(len(suppliers)), random.randint(1, 2))]
    return Design(suppliers, receivers, feeds, random.random() < 0.8, random.randint(1, len(receivers) - 1))


def by_enumeration(design):
    total, own = 0.0, design.suppliers + design.receivers
    for state in product((False, True), repeat=len(own)):
        supplying, sound = state[: len(design.suppliers)], state[len(design.suppliers) :]
        working = sum(up and any(supplying[s] for s, to in design.feeds if to == r) for r, up in enumerate(sound))
        if (working >= design.k) if design.redundant else all(state):
            total += math.prod(p if up else 1 - p for p, up in zip(own, state, strict=True))
    return total


class Xmi:
    def __init__(self):
        self.classes, self.packaged, self.applied, self.ids = {}, [], [], (f"id{n}" for n in count())

    def apply(self, stereotype, base, key, **tags):
        values = "".join(f' {name}="{value}"' for name, value in tags.items())
        self.applied.append(f'<{stereotype} xmi:id="{next(self.ids)}" base_{base}="{key}"{values}/>')

    def block(self, key, supertype=None, stereotype="Block", **tags):
        self.classes[key] = [f'<generalization xmi:id="{next(self.ids)}" general="{supertype}"/>'] if supertype else []
        self.apply(f"sysml:{stereotype}", "Class", key)
        if tags:
            self.apply("rel:Data", "Class", key, **tags)

    def part(self, owner, key, block, more="", copies=1, **tags):
        bounds = "".join(
            f'<{bound}Value xmi:type="uml:LiteralInteger" value="{copies}"/>' for bound in ("lower", "upper")
        )
        head = f'xmi:type="uml:Property" xmi:id="{key}" name="{key}" type="{block}" aggregation="composite" {more}'
        self.classes[owner].append(f"<ownedAttribute {head}>{bounds}</ownedAttribute>")
        if tags:
            self.apply("rel:Data", "Property", key, **tags)

    def port(self, owner, key, direction=None, more=""):
        self.classes[owner].append(f'<ownedAttribute xmi:type="uml:Port" xmi:id="{key}" name="{key}" {more}/>')
        if direction:
            self.apply("sysml:FlowPort", "Port", key, direction=direction)

    def connect(self, owner, *paths, binding=False, more=""):
        key, ends = next(self.ids), []
        for path in paths:
            end = next(self.ids)
            ends.append(f'<end xmi:type="uml:ConnectorEnd" xmi:id="{end}" role="{path[-1]}"/>')
            if path[:-1]:
                self.apply("sysml:NestedConnectorEnd", "ConnectorEnd", end, propertyPath=" ".join(path[:-1]))
        head = f'xmi:type="uml:Connector" xmi:id="{key}" {more}'
        self.classes[owner].append(f"<ownedConnector {head}>{''.join(ends)}</ownedConnector>")
        if binding:
            self.apply("sysml:BindingConnector", "Connector", key)
        return key

    def relate(self, metaclass, client, supplier):
        key = next(self.ids)
        self.packaged.append(
            f'<packagedElement xmi:type="uml:{metaclass}" xmi:id="{key}" client="{client}" supplier="{supplier}"/>'
        )
        return key

    def text(self):
        classes = (
            f'<packagedElement xmi:type="uml:Class" xmi:id="{key}" name="{key}">{"".join(inner)}</packagedElement>'
            for key, inner in self.classes.items()
        )
        head = (
            '<xmi:XMI xmlns:xmi="http://www.omg.org/spec/XMI/20131001" xmlns:uml="http://www.omg.org/spec/UML/20131001"'
            ' xmlns:sysml="http://www.omg.org/spec/SysML/20181001/SysML" xmlns:rel="http://example.org/Rel.xmi">'
            '<uml:Model xmi:id="m" name="M">'
        )
        return "\n".join([head, *classes, *self.packaged, "</uml:Model>", *self.applied, "</xmi:XMI>"])


WIRINGS = ("connector", "redefined connector", "allocate", "use")
WRAPPINGS = ("flat", "nested ends", "delegation", "binding", "nested ports")
DECLARATIONS = ("own", "inherited", "redefined", "subsetted")


def spell(design, wiring, wrapping, declaration):
    """The system is the block Sys."""
    xmi, home = Xmi(), "Base" if declaration in ("inherited", "redefined") or "redefined" in wiring else "Sys"
    if home == "Base":
        xmi.block("Base")
    xmi.block("Sys", "Base" if home == "Base" else None, missionTime="100 h")
    for kind, direction, values in (("S", "out", design.suppliers), ("R", "in", design.receivers)):
        xmi.block(kind)
        xmi.port(kind, direction, direction)
        for number, value in enumerate(values):
            xmi.block(f"{kind}{number}", kind, reliability=value)
    _declare_receivers(xmi, design, home, declaration)
    outputs = _declare_suppliers(xmi, design, home, wrapping)
    for s, r in design.feeds:
        if wiring == "connector":
            xmi.connect(home, outputs[s], (f"r{r}", "in"))
        elif wiring == "redefined connector":
            old = xmi.connect(home, outputs[s - 1], (f"r{r}", "in"))
            xmi.connect("Sys", outputs[s], (f"r{r}", "in"), more=f'redefinedConnector="{old}"')
        elif wiring == "use":
            xmi.relate("Usage", f"r{r}", f"s{s}")
        else:
            xmi.apply("sysml:Allocate", "Abstraction", xmi.relate("Abstraction", f"r{r}", f"s{s}"))
    return xmi


def _declare_receivers(xmi, design, home, declaration):
    group = {"redundancyGroup": "receivers", "requiredCount": design.k} if design.redundant else {}
    if declaration == "subsetted":
        needed = {"requiredCount": design.k} if design.redundant else {}
        xmi.part(home, "all", "R", copies=len(design.receivers), **needed)
    for r in range(len(design.receivers)):
        if declaration == "subsetted":
            xmi.part(home, f"r{r}", f"R{r}", 'subsettedProperty="all"')
        elif declaration == "redefined":
            xmi.part(home, f"r{r}", "R", **group)
            xmi.part("Sys", f"new{r}", f"R{r}", f'redefinedProperty="r{r}"')
        else:
            xmi.part(home, f"r{r}", f"R{r}", **group)


def _declare_suppliers(xmi, design, home, wrapping):
    """Returns the path of each supplier's output, as seen from the system."""
    owner, outputs = home if wrapping == "flat" else "Power", []
    if wrapping != "flat":
        xmi.block("Power")
        xmi.part(home, "power", "Power")
    if wrapping == "nested ports":
        xmi.block("Harness", stereotype="InterfaceBlock")
        xmi.port("Power", "harness", more='type="Harness"')
    for s in range(len(design.suppliers)):
        xmi.part(owner, f"s{s}", f"S{s}", **({"redundancyGroup": "suppliers"} if design.redundant else {}))
        inner = (f"s{s}", "out")
        if wrapping in ("flat", "nested ends"):
            outputs.append(inner if wrapping == "flat" else ("power", *inner))
            continue
        lane = ("harness", f"lane{s}") if wrapping == "nested ports" else (f"lane{s}",)
        xmi.port("Harness" if wrapping == "nested ports" else "Power", lane[-1], "out")
        xmi.connect("Power", inner, lane, binding=wrapping == "binding")
        outputs.append(("power", *lane))
    return outputs
