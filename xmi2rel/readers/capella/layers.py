"""Choose the layer, find its root component, and sort its elements by class."""

from dataclasses import dataclass, field

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.readers.capella.files import XSI_TYPE, Files, class_of
from xmi2rel.readers.io.xml import Element

LAYERS = {"physical": "PhysicalArchitecture", "logical": "LogicalArchitecture", "system": "SystemAnalysis"}
_SHORT = {"pa": "physical", "la": "logical", "sa": "system"}
# Up to release 1.3, actors are classes of their own and the system layer's root is a System.
_ACTORS = frozenset({"PhysicalActor", "LogicalActor", "Actor"})
COMPONENTS = _ACTORS | {"PhysicalComponent", "LogicalComponent", "SystemComponent", "System"}
FUNCTIONS = frozenset({"PhysicalFunction", "LogicalFunction", "SystemFunction"})
# The children by which a component exchange or a link carries functional exchanges.
CARRIES_FUNCTIONAL = "ownedComponentExchangeFunctionalExchangeAllocations"


@dataclass
class Contents:
    """The elements that matter to us, each list in the order of the file."""

    components: list[Element] = field(default_factory=list)
    parts: list[Element] = field(default_factory=list)
    generalisations: list[Element] = field(default_factory=list)
    deployments: list[Element] = field(default_factory=list)
    connectors: list[Element] = field(default_factory=list)
    functional_exchanges: list[Element] = field(default_factory=list)
    functions: list[Element] = field(default_factory=list)
    chains: list[Element] = field(default_factory=list)
    paths: list[Element] = field(default_factory=list)
    values: list[Element] = field(default_factory=list)

    def gather(self, top: Element) -> None:
        """Add an element and its descendants to the lists for their classes."""
        lists: dict[str | None, list[Element] | None] = {}
        for element in top.iter("*"):
            written = element.get(XSI_TYPE)
            if written not in lists:
                lists[written] = self._list_for(class_of(element))
            if (found := lists[written]) is not None:
                found.append(element)

    def _list_for(self, kind: str) -> list[Element] | None:
        if kind in COMPONENTS:
            return self.components
        if kind in FUNCTIONS:
            return self.functions
        if kind.endswith("PropertyValue"):
            return self.values
        if kind.endswith("DeploymentLink"):
            return self.deployments
        return {
            "Part": self.parts,
            "Generalization": self.generalisations,
            "ComponentExchange": self.connectors,
            "PhysicalLink": self.connectors,
            "FunctionalExchange": self.functional_exchanges,
            "FunctionalChain": self.chains,
            "PhysicalPath": self.paths,
        }.get(kind)


def is_actor(component: Element) -> bool:
    """Return whether a component is an actor, and so outside the system."""
    return component.get("actor") == "true" or class_of(component) in _ACTORS


def layers_of(project: Element) -> list[Element]:
    """Return a project's system, logical and physical layers."""
    found = project.findall("ownedModelRoots/ownedArchitectures")
    found += project.findall("ownedModelRoots/ownedArchitecturePkgs/*")
    return [layer for layer in found if class_of(layer) in LAYERS.values()]


def root_of(layer: Element) -> Element | None:
    """Return the first component that is not an actor, in the layer (up to 1.3) or in its top package."""
    holders = [layer, *(child for child in layer if class_of(child).endswith("ComponentPkg"))]
    tops = [top for holder in holders for top in holder if _is_block(top)]
    return next((top for top in tops if _has_inside(top)), tops[0] if tops else None)


def choose_layer(files: Files, wanted: str | None) -> tuple[Element, Element]:
    """Return the layer to read and its root component."""
    names = ["physical", "logical"] if wanted is None else [_layer_name(wanted)]
    found = [
        (name, layer, root)
        for name in names
        for layer in layers_of(files.root)
        if class_of(layer) == LAYERS[name] and (root := root_of(layer)) is not None
    ]
    if not found:
        message = f"has no {' or '.join(names)} layer with a root component. Choose another with --layer."
        raise refuse(Code.NO_BLOCKS, message, files.source(files.root))
    name, layer, root = next((each for each in found if _is_filled(each[1], each[2])), found[-1])
    for other_name, other, _ in found:
        if other is not layer and other_name == name:
            reason = f"Further {name} architectures are not read. Merge them into one, or delete them."
            files.leave_out("layer", other, reason, Code.SKIPPED)
    if wanted is None and name != "physical":
        reason = "The physical layer is empty, so the logical one is read; --layer chooses another"
        files.note(Code.READ_ASSUMPTION, reason, layer)
    return layer, root


def _layer_name(wanted: str) -> str:
    name = wanted.strip().lower()
    name = _SHORT.get(name, name)
    if name not in LAYERS:
        raise refuse(Code.USAGE, f"There is no layer '{wanted}'. Use physical, logical or system.")
    return name


def _is_block(element: Element) -> bool:
    return class_of(element) in COMPONENTS and not is_actor(element)


def _has_inside(component: Element) -> bool:
    # Its parts may all be typed by a library, or by components that packages own.
    return any(_is_block(each) or class_of(each) == "Part" for each in component.iterdescendants("*"))


def _is_filled(layer: Element, root: Element) -> bool:
    return _has_inside(root) or any(_is_block(element) and element is not root for element in layer.iter("*"))
