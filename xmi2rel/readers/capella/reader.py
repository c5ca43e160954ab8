"""Read one layer of a Capella model, from release 1.1 to 7, with its fragments and libraries."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.model.elements import Model
from xmi2rel.readers.capella.actors import read_actors
from xmi2rel.readers.capella.cardinality import note_product_breakdown
from xmi2rel.readers.capella.exchanges import Exchanges
from xmi2rel.readers.capella.files import Files, class_of, name_of
from xmi2rel.readers.capella.functions import Functions
from xmi2rel.readers.capella.layers import choose_layer
from xmi2rel.readers.capella.notes import Notes
from xmi2rel.readers.capella.relations import Relations
from xmi2rel.readers.capella.requirements import read_requirements
from xmi2rel.readers.capella.routes import Routes
from xmi2rel.readers.capella.structure import CapellaStructure
from xmi2rel.readers.capella.unread_values import list_targets_elsewhere, list_unread_values
from xmi2rel.readers.capella.values import PropertyValues
from xmi2rel.readers.registry import ModelInput, ReadOptions


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the model of one layer. Fragments are spliced into the file's tree."""
    root, path = file.root(), file.path
    if class_of(root) not in ("Project", "Library"):
        message = "is one fragment of a Capella model. Give the project's .capella or .melodymodeller file."
        raise refuse(Code.FOREIGN, message, Source(str(path)))
    notes = Notes()
    files = Files(root, path, notes)
    values = PropertyValues(files)
    structure = CapellaStructure(files, values, choose_layer(files, options.layer))
    actors = read_actors(files, values, structure)
    exchanges = Exchanges(files, values, structure, actors)
    exchanges.read()
    lines, ports = exchanges.flows | exchanges.actor_flows, exchanges.ports()
    routing = Routes(files, values, structure, actors, lines)
    routes = routing.read()
    functions, chains = Functions(files, values, structure).read(actors, lines)
    requirements = read_requirements(files, values, structure)
    values.note_unread(structure.contents.values)
    note_product_breakdown(files)
    used = structure.used.union(structure.contents.functional_exchanges, routing.used)
    Relations(files, structure, lines.values(), used).list_unread()
    list_unread_values(files, values, structure)
    list_targets_elsewhere(files, values, structure)
    files.list_missing_libraries()
    return Model(
        name=name_of(root) or path.stem,
        file=str(path),
        dialect="capella",
        blocks=tuple(structure.blocks.values()),
        parts=tuple(structure.parts.values()),
        flows=tuple(exchanges.flows.values()),
        ports=ports,
        requirements=requirements,
        deployments=tuple(structure.deployments),
        needs=tuple(structure.on_actors),
        root=structure.blocks[structure.root].id,
        other_files=tuple(files.others),
        diagnostics=notes.diagnostics(),
        left_out=(*notes.left_out, *exchanges.left_out),
        actors=tuple(actors.values()),
        actor_flows=tuple(exchanges.actor_flows.values()),
        routes=routes,
        functions=functions,
        chains=chains,
    )
