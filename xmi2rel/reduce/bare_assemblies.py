"""Assemblies without failure data of their own. They fail only through their parts, which may not be all of them."""

import re

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import DiagnosticLog, some_of
from xmi2rel.reduce.architecture import Architecture
from xmi2rel.reduce.breakdown.components import Component
from xmi2rel.reduce.breakdown.system_selection import assemblies_above

_SOFTWARE = re.compile(r"(?i:software|firmware)|(?<![A-Z])[SF]W(?![A-Z][A-Z]|[a-z])")


def bare_assemblies(architecture: Architecture) -> list[Component]:
    """Return the installed assemblies below the system that count as having no failures of their own."""
    data, covered = architecture.failure_data, set[Component]()
    for component in architecture.components:
        if component.parent in covered or (component.failure and component not in data.detailed):
            covered.add(component)
    return [
        component
        for component in architecture.components[1:]
        if component.installed
        and any(
            child.installed and not child.usage.deployed and not child.usage.is_interface
            for child in component.children
        )
        and not (component in data.counted or component in data.rollups or component in covered)
    ]


def warn_of_bare_assemblies(architecture: Architecture, log: DiagnosticLog) -> None:
    """Warn where the parts are unlikely to be all that can fail: there is only one, or only software."""
    root, definitions = architecture.components[0], architecture.outline.definitions
    candidates = bare_assemblies(architecture)
    data = architecture.failure_data
    # A system that is a part of something larger is an assembly like any other.
    is_bare = root not in data.counted and root not in data.rollups and len(root.children) == 1
    if is_bare and root.usage.block and assemblies_above(definitions, root.usage.block)[1:]:
        candidates.append(root)
    for assembly in candidates:
        parts = [child for child in assembly.children if not child.usage.deployed and not child.usage.is_interface]
        if assembly not in data.detailed or _is_software(architecture, assembly):
            continue
        if len(parts) == 1 and not parts[0].spares_on_offer:
            why = f"its only part is {parts[0].name}"
        elif all(_is_software(architecture, part) for part in parts):
            why = "it holds only software"
        else:
            continue
        usage = assembly.usage
        message = (
            f"{usage.path} has no failure data, and {why}, so the rest of it counts as perfect. Give it a failureRate "
            "for its own failures, or a failureRate of 0 if it has none."
        )
        source = usage.block.source if usage.block else usage.source
        log.add(Code.BARE_ASSEMBLY, message, source, usage.path, cause="bare")
    _warn_of_perfect_assemblies(architecture, log)


def _warn_of_perfect_assemblies(architecture: Architecture, log: DiagnosticLog) -> None:
    """A rate of 0 says that an assembly has no failures of its own. It is seldom meant to cover its parts too."""
    data = architecture.failure_data
    for assembly, failure in data.counted.items():
        if not failure or not assembly.installed or assembly in data.detailed:
            continue
        model = failure.failure_model
        parts = [child.usage for child in assembly.children if child.installed]
        names = dict.fromkeys(part.step for part in parts if not part.deployed and not part.is_interface)
        if names and not (model.rate or model.demand or model.wear):
            path = assembly.usage.path
            message = (
                f"{path} has no failures of its own, and its parts have no failure data, so all of it counts as "
                f"perfect: {some_of(names, 3)}. Give each part a failureRate, which may be 0."
            )
            log.add(Code.BARE_ASSEMBLY, message, failure.tagged_values[0].source, path, cause="perfect")


def _is_software(architecture: Architecture, component: Component) -> bool:
    usage = component.usage
    lineage = architecture.outline.definitions.lineage(usage.block.id if usage.block else None)
    return usage.deployed or any(block.behaviour or _SOFTWARE.search(block.name) for block in lineage)
