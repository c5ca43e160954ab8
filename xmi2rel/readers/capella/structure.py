"""Components as blocks, with their parts, generalisations and deployments."""

from collections import defaultdict

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import refuse
from xmi2rel.model.elements import Block, Deployment, End, Need, Part
from xmi2rel.readers.capella.cardinality import bounds
from xmi2rel.readers.capella.files import Files, class_of, label_of, name_of
from xmi2rel.readers.capella.layers import COMPONENTS, LAYERS, Contents, is_actor
from xmi2rel.readers.capella.templates import template_parts
from xmi2rel.readers.capella.values import PropertyValues, holds_values
from xmi2rel.readers.io.xml import Element


class CapellaStructure:
    """`blocks` and `parts` are keyed by their XML elements, which is what references resolve to."""

    def __init__(self, files: Files, values: PropertyValues, chosen: tuple[Element, Element]) -> None:
        self._files, self._values = files, values
        layer, self.root = chosen
        self.layer = layer
        self.contents = Contents()
        self.contents.gather(layer)
        self.blocks: dict[Element, Block] = {}
        self.parts: dict[Element, Part] = {}
        self.deployments: list[Deployment] = []
        # Each Part's component, and the parts in `parts` that use each component.
        self.types: dict[Element, Element | None] = {}
        self.uses: dict[Element, list[Element]] = defaultdict(list)
        self.assemblies: dict[Element, Element] = {}
        self.hosts: dict[Element, list[Element]] = defaultdict(list)
        # The connectors of a library's layer, of which only those among the components used count.
        self.borrowed_connectors: list[Element] = []
        self.borrowed_paths: list[Element] = []
        self._components = set(self.contents.components)
        self.supertypes: dict[Element, list[Element]] = defaultdict(list)
        self._borrowed_layers = {layer}
        self._ids: set[str] = set()
        # The generalisations and deployments that have been read.
        self.used: set[Element] = set()
        self._resolve_types()
        self._templates = template_parts(files, self.contents, self.types) - {self.root}
        self._set_templates_aside()
        self._read_blocks()
        loose = self._read_parts()
        self._use_partless()
        self._read_deployments(loose)
        self._note_outsiders(loose)

    def ids_of(self, element: Element) -> tuple[str, ...]:
        """Return the id of the block or part that an element is, or nothing."""
        found = self.blocks.get(element) or self.parts.get(element)
        return (found.id,) if found else ()

    def _set_templates_aside(self) -> None:
        """Add the components that hold nothing but templates, which are mere folders, and list the templates."""
        records = [part for part in self.types if part in self._templates]
        for part in (waiting := list(records)):
            folder = self._owner(part)
            if folder is None or folder is self.root or folder in self._templates or holds_values(folder):
                continue
            inside = [each for each in folder if each.tag == "ownedFeatures" or each in self._components]
            uses = [use for use, component in self.types.items() if component is folder]
            if self._templates.issuperset(inside) and not any(map(len, uses)) and folder.get("nature") != "NODE":
                self._templates.update((folder, *uses))
                waiting += uses
        for part in records:
            reason = "These parts define a REC, so they are templates and are not counted."
            if self._owner(part) in (None, *self._templates):
                self._files.leave_out("part", part, reason, Code.TEMPLATE, "none")
            else:
                reason += " Move a template to a package. Where the part is real, replace it with a replica (RPL)."
                self._files.leave_out("part", part, reason, Code.TEMPLATE)

    def _resolve_types(self) -> None:
        """Both lists grow as components are borrowed from libraries."""
        parts, generalisations = self.contents.parts, self.contents.generalisations
        next_part = next_supertype = 0
        while next_part < len(parts) or next_supertype < len(generalisations):
            new_parts, next_part = parts[next_part:], len(parts)
            for part in new_parts:
                self.types[part] = self._component(self._files.target(part, "abstractType"))
            new_links, next_supertype = generalisations[next_supertype:], len(generalisations)
            for link in new_links:
                specific = link.getparent()
                if specific is not None and specific in self._components:
                    supertype = self._component(self._files.target(link, "super"))
                    self.used.add(link)
                    if supertype is not None and supertype not in self.supertypes[specific]:
                        self.supertypes[specific].append(supertype)

    def _component(self, element: Element | None) -> Element | None:
        if element is None or element in self._components:
            return element
        if class_of(element) not in COMPONENTS:
            return None
        known = len(self.contents.components)
        self.contents.gather(element)
        self._components.update(self.contents.components[known:])
        for layer in element.iterancestors():
            if class_of(layer) in LAYERS.values() and layer not in self._borrowed_layers:
                self._borrowed_layers.add(layer)
                around = Contents()
                around.gather(layer)
                self.borrowed_connectors += around.connectors
                self.borrowed_paths += around.paths
        return element

    def _read_blocks(self) -> None:
        files = self._files
        for component in dict.fromkeys(self.contents.components):
            if is_actor(component):
                files.note(Code.SKIPPED, "Actors are outside the system", component)
                continue
            supertypes = self.supertypes.get(component)
            self.blocks[component] = Block(
                self._own_id(component),
                name_of(component),
                files.source(component),
                self._values.tags(component),
                tuple(each.get("id", "") for each in supertypes if not is_actor(each)) if supertypes else (),
                component.get("nature") == "BEHAVIOR",
            )

    def _own_id(self, element: Element) -> str:
        """Return an element's id. Refuse a duplicate, which a bad merge can leave and which would hide an element."""
        identity = element.get("id", "")
        if not identity or identity in self._ids:
            message = f"{label_of(element)} has no id of its own. Repair the model in Capella."
            raise refuse(Code.MALFORMED, message, self._files.source(element))
        self._ids.add(identity)
        return identity

    def _read_parts(self) -> set[Element]:
        """Add the parts, and return those that no assembly owns or that an actor owns."""
        loose = set()
        for part, component in self.types.items():
            if part in self._templates or (component is not None and component not in self.blocks):
                continue
            assembly = self._owner(part)
            if assembly is not None and assembly in self.blocks:
                self._add_part(part, assembly)
            elif component is self.root:
                # The system is no part of anything, so what is said of its Part is said of it.
                block = self.blocks[self.root]
                self.blocks[self.root] = block._replace(tags=block.tags + self._values.tags(part))
            else:
                loose.add(part)
        return loose

    def _owner(self, element: Element) -> Element | None:
        owner = element.getparent()
        while owner is not None and owner not in self._components:
            owner = owner.getparent()
        return owner

    def _add_part(self, part: Element, assembly: Element) -> None:
        component = self.types[part]
        if component is None:
            reason = "Parts that name no component count as lowest-level items. Give each its component."
            is_lost = bool(part.get("abstractType"))
            self._files.leave_out("part", part, reason, Code.UNRESOLVED, ends=((part.get("id", ""),),), lost=is_lost)
        else:
            self.uses[component].append(part)
        lower, upper = bounds(self._files, part) if len(part) else (1, 1)
        self.assemblies[part] = assembly
        self.parts[part] = Part(
            self._own_id(part),
            name_of(part),
            self.blocks[assembly].id,
            None if component is None else self.blocks[component].id,
            self._files.source(part),
            lower,
            upper,
            self._values.tags(part),
        )

    def _use_partless(self) -> None:
        """Unless components are reusable, Capella's tree shows a nested one as a part of its parent."""
        settings = self._files.root.iterchildren("keyValuePairs")
        if any(setting.get("value") == "ReusableComponents" for setting in settings):
            return
        used = set(self.types.values()).union(self._templates, *self.supertypes.values())
        for component, block in self.blocks.items():
            assembly = component.getparent()
            if component in used or assembly is None or assembly not in self.blocks:
                continue
            if component.get("abstract") != "true":
                reason = "Components that have no Part count once, in the component that they are nested in"
                self._files.note(Code.READ_ASSUMPTION, reason, component)
                self.types[component], self.assemblies[component] = component, assembly
                self.uses[component].append(component)
                identity = f"{block.id}.part"
                self.parts[component] = Part(identity, "", self.blocks[assembly].id, block.id, block.source)

    def _read_deployments(self, loose: set[Element]) -> None:
        parts_of = defaultdict(list)
        for part, component in self.types.items() if self.contents.deployments else ():
            parts_of[component].append(part)
        guests: dict[Element, list[tuple[Element, Element]]] = defaultdict(list)
        links = dict.fromkeys(self.contents.deployments, False)
        for link in links:
            host = self._files.target(link, "location") if link.get("location") else link.getparent()
            guest = self._files.target(link, "deployedElement")
            if host is not None and guest is not None:
                # Either end may be a component, which then stands for its Parts.
                for each in parts_of.get(host, [host]):
                    guests[each] += [(link, deployed) for deployed in parts_of.get(guest, [guest])]
        hosts = [host for host in guests if host in self.parts]
        pairs: dict[tuple[str, str], Element] = {}
        for host in hosts:
            for link, guest in guests[host]:
                if guest in loose and guest not in self.parts:
                    # Owned by a package or an actor, it still belongs to its host.
                    self._add_part(guest, self.root)
                    hosts.append(guest)
                if guest in self.parts:
                    links[link] = True
                    self.hosts[guest].append(host)
                    pairs.setdefault((self.parts[host].id, self.parts[guest].id), link)
        self.deployments = [Deployment(*pair, self._files.source(link)) for pair, link in pairs.items()]
        self.on_actors = [
            Need(
                link.get("id", ""),
                "",
                "allocation",
                End((self.parts[guest].id,)),
                End(block=actor.get("id")),
                self._files.source(link),
            )
            for host, hosted in guests.items()
            if (actor := self.types.get(host, host)) is not None and is_actor(actor)
            for link, guest in hosted
            if guest in self.parts
        ]
        needs = {need.id for need in self.on_actors}
        links.update((link, True) for link in links if link.get("id", "") in needs)
        self.used.update(link for link, kept in links.items() if kept)
        for link in (link for link, kept in links.items() if not kept):
            reason = "Deployments with an end that is no part of the system are not used."
            self._files.leave_out("deployment", link, reason, Code.SKIPPED, "none")

    def _note_outsiders(self, loose: set[Element]) -> None:
        for part, component in self.types.items():
            # Where the component has no other use, its own warning below says so.
            if part in loose and part not in self.parts and (component is None or component in self.uses):
                reason = "Parts that lie in a package or an actor are outside the system. Move them into it."
                self._files.leave_out("part", part, reason, Code.SKIPPED, "none" if component is None else "too high")
        supertypes = self._templates.union(*self.supertypes.values())
        for component in self._templates.intersection(self.blocks).difference(self.uses, *self.supertypes.values()):
            # A template's data are for its replicas, and are not missed in the system.
            self.blocks[component] = self.blocks[component]._replace(tags=())
        for component in self.blocks:
            if component not in self.uses and component is not self.root and component not in supertypes:
                reason = "Components that are no part of another are outside the system. Give each a Part in it."
                self._files.leave_out("component", component, reason, Code.SKIPPED)
