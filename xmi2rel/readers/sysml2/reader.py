"""Read SysML v2 text: a .sysml file with what it imports from its folder, a folder, or a .kpar archive."""

import re
from collections.abc import Iterator

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, Source, diagnose, refuse
from xmi2rel.model.elements import Model, Part
from xmi2rel.model.left_out import LeftOut
from xmi2rel.readers.registry import ModelInput, ReadOptions
from xmi2rel.readers.sysml2.attributes import Attributes
from xmi2rel.readers.sysml2.features import Features
from xmi2rel.readers.sysml2.files import Files, files_in
from xmi2rel.readers.sysml2.functions import Functions
from xmi2rel.readers.sysml2.implied import add_implied
from xmi2rel.readers.sysml2.lines import Lines
from xmi2rel.readers.sysml2.requirements import Requirements
from xmi2rel.readers.sysml2.scopes import Scopes
from xmi2rel.readers.sysml2.structure import Structure
from xmi2rel.readers.sysml2.syntax import Element
from xmi2rel.readers.sysml2.unread import ambiguous_names, events, has_life, syntax_errors, unread_in

_NOT_IMPORTED = (
    "These files of the folder say more about the model, but it does not import them, so they were not read. "
    "Give the folder in place of the file."
)


def is_model_folder(file: ModelInput) -> bool:
    """Return whether a folder holds SysML v2 text."""
    return next(files_in(file.path), None) is not None


def read(file: ModelInput, options: ReadOptions) -> Model:
    """Return the part definitions and usages of the given files, and all that they reach."""
    try:
        return _model(file, options)
    except RecursionError:
        message = "has definitions, imports or values that build on each other too deeply. Shorten the longest chain."
        raise refuse(Code.LIMIT, message, Source(str(file.path))) from None


def _model(file: ModelInput, options: ReadOptions) -> Model:
    files = Files(file.path, *(other.path for other in options.others))
    features = Features(Scopes(files))
    if add_implied(features, _elements_in(files.own)):
        features = Features(Scopes(files))
    structure = _structure(features, files)
    # What an imported file says of the blocks counts too, and only now is it known which those are.
    imported = _elements_in(list(files.parsed.values())[len(files.own) :])
    if add_implied(features, imported) or any(each.kind == "metadata" and each.ends for each in imported):
        structure = _structure(Features(Scopes(files)), files)
    elements = _elements_in(list(files.parsed.values()))
    lines = Lines(structure)
    for package in (element for element in elements if element.kind == "package"):
        lines.add(package)
    requirements = Requirements(structure, elements)
    for block in structure.elements:
        if block not in structure.blocks:
            structure.build()
        lines.add(block)
    functions = Functions(structure, lines.allocated, elements)
    found = requirements.all(), functions.all()
    structure.build()
    left_out = [*structure.left_out, *lines.left_out, *requirements.left_out, *functions.left_out()]
    left_out += (item for block in structure.elements for item in unread_in(structure, block))
    left_out += (*events(structure, elements), *ambiguous_names(structure))
    left_out += structure.variants.left_out()
    left_out += syntax_errors(structure, _elements_in(list(files.parsed.values())))
    return Model(
        name=file.path.resolve().name if file.path.is_dir() else file.path.stem,
        file=str(file.path),
        dialect="sysml-v2",
        blocks=tuple(structure.blocks.values()),
        parts=tuple(structure.variants.parts()),
        flows=lines.flows(),
        requirements=found[0],
        other_files=tuple(path for path in files.paths if path != str(file.path)),
        diagnostics=(*files.diagnostics, *_bare_rates(structure)),
        needs=tuple(lines.needs.values()),
        ports=tuple(_ports(structure)),
        left_out=tuple(dict.fromkeys((*left_out, *_not_imported(files)))),
        functions=found[1],
        qualified_names=structure.ids.names,
    )


def _structure(features: Features, files: Files) -> Structure:
    structure = Structure(features, Attributes(features))
    _attach_metadata(structure, _elements_in(list(files.parsed.values())))
    for element in _elements_in(files.own):
        is_top = element.is_definition or (element.owner and element.owner.kind == "package")
        if is_top and (element.kind == "part" or (element.annotations and structure.scopes.kind(element) == "part")):
            structure.reach(features.subject(element))
    structure.build()
    return structure


def _elements_in(roots: list[Element]) -> list[Element]:
    """Return the elements in the order of the text."""
    found, waiting = [], roots[::-1]
    while waiting:
        found.append(element := waiting.pop())
        waiting += reversed(element.members)
    return found


def _attach_metadata(structure: Structure, elements: list[Element]) -> None:
    for metadata in (element for element in elements if element.kind == "metadata"):
        for reference in metadata.ends:
            if target := structure.scopes.resolve(reference, metadata.owner):
                structure.attributes.about[target].append(metadata)
            elif structure.attributes.of(metadata):
                reason = "These metadata are about something that cannot be found. Correct the name, or add its file."
                structure.left_out.append(
                    LeftOut("metadata", reference[-1][-1], metadata.source, reason, "either", Code.UNRESOLVED)
                )


def _ports(structure: Structure) -> Iterator[Part]:
    """Yield the ports with failure data. Lines name a port by the first of its versions."""
    for block in structure.elements:
        for port in (
            member for member in block.members if structure.scopes.kind(member) == "port" and not member.is_definition
        ):
            versions = structure.scopes.versions(port)
            if has_life(structure, port) or versions[1:] == []:
                tags = tuple(structure.attributes.of(port).values()) if has_life(structure, port) else ()
                older = tuple(map(structure.ids.of_part, versions[1:]))
                yield Part(
                    structure.ids.of_part(port),
                    port.label,
                    structure.ids.of_block(block),
                    None,
                    port.source,
                    *(structure.bounds(port, structure.ids.of_block(block)) if tags else (1, 1)),
                    tags=tags,
                    redefines=older,
                    port="plain",
                )


def _bare_rates(structure: Structure) -> Iterator[Diagnostic]:
    tags = (tag for block in structure.blocks.values() for tag in block.tags)
    if bare := next(
        (tag for tag in tags if tag.name == "failureRate" and tag.numeric and not tag.unit and float(tag.text)), None
    ):
        message = (
            "a failureRate without a unit is per hour, unless the settings say otherwise. If it is a probability, "
            'write failureRate = "failureProbability" under [tags] in xmi2rel.toml.'
        )
        yield diagnose(Code.READ_ASSUMPTION, message, bare.source)


def _not_imported(files: Files) -> Iterator[LeftOut]:
    names = [
        re.escape(member.name)
        for root in files.own
        for member in root.members
        if member.kind == "package" and member.name
    ]
    mention = re.compile(rf"(?<![\w])(?:{'|'.join(names)})'?\s*::")
    for name, text in files.unread() if names else ():
        if mention.search(text) and re.search(
            r"(?m)^\s*(?:allocat(?:e|ion)|satisfy|(?:@|metadata)[^;{]*\babout)\b", text
        ):
            yield LeftOut("file", name, Source(name), _NOT_IMPORTED, "either")
