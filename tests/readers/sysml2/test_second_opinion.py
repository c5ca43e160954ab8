"""The package `sysml` finds the same parts and types, and takes the text that we publish."""

import re
import subprocess
import sys

import pytest

from xmi2rel.readers.sysml2.files import Files, files_in
from xmi2rel.readers.sysml2.scopes import Scopes

# The peer refuses the syntax of the other two, toaster and vacuum.
MODELS = "a350 factory lawnmower drone-ports small-vehicle gnc sleigh trade-quad book-drone ethernet"
TARGETS = {"FeatureTyping": "type", "Subclassification": "superclassifier", "Subsetting": "subsettedFeature"}
TARGETS |= {"Redefinition": "redefinedFeature", "ReferenceSubsetting": "referencedFeature"}
TARGETS |= {"FeatureChaining": "chainingFeature", "Membership": "memberElement"}
TARGETS |= {"NamespaceImport": "importedNamespace", "MembershipImport": "importedMembership"}
READ = ("Namespace", "Package", "LibraryPackage", "PartDefinition", "PartUsage")


def our_parts(path):
    """Each part in packages and parts, as the names down to it and those of its types."""
    files = Files(path)
    scopes, found = Scopes(files), []
    for element, names in (waiting := [(root, ()) for root in files.own]):
        if element.kind == "part":
            types = (scopes.resolve(reference, element.owner, element) for reference in element.types)
            found.append((names, element.is_definition, [qualified(each) for each in types if each]))
        waiting += ((member, (*names, member.name)) for member in element.members if member.kind in ("package", "part"))
    return sorted((names[-1:] if is_definition else (), len(names), types) for names, is_definition, types in found)


def qualified(element):
    return [step.label for step in element.path()[1:]]


def their_parts(sysml, files):
    found = []
    for element in sysml.Model.from_toolkit(*files).all():
        if type(element).__name__ in READ[3:] and all(type(step).__name__ in READ for step in steps(element)):
            is_definition = isinstance(element, sysml.PartDefinition)
            types = [[label(step) for step in steps(each)] for each in types_of(sysml, element)]
            found.append(((element.declaredName,) if is_definition else (), len(steps(element)), types))
    return sorted(found)


def steps(element):
    return [*steps(element.owner), element] if element.owner else []


def label(element):
    return element.name or element.shortName


def types_of(sysml, element):
    for relationship in element.ownedRelationship:
        if isinstance(relationship, sysml.FeatureTyping):
            try:
                yield relationship.type
            except sysml.UnresolvedReference:
                continue


@pytest.mark.parametrize("name", MODELS.split())
def test_the_parts_of_public_models(sysml, corpus, name):
    folder = corpus / "sysml-v2" / name
    ours = our_parts(folder)
    assert ours and ours == their_parts(sysml, files_in(folder))


def test_the_parts_of_the_underwater_vehicle(sysml, fixtures):
    ours = our_parts(fixtures / "uuv.sysml")
    assert ours and ours == their_parts(sysml, [fixtures / "uuv.sysml"])


def unresolved(sysml, model):
    for element in model.all():
        if target := TARGETS.get(type(element).__name__):
            try:
                assert getattr(element, target) is not None
            except sysml.UnresolvedReference as error:
                yield str(error)


def test_our_text_parses_and_its_names_resolve(sysml, fixtures, tmp_path):
    library = tmp_path / "Xmi2rel.sysml"
    subprocess.run([sys.executable, "-m", "xmi2rel", "export", "--to", "sysml-library", "-o", library], check=True)
    page = (fixtures.parent / "docs" / "sysml-v2.md").read_text(encoding="utf-8")
    sources = {file.name: file.read_text(encoding="utf-8") for file in (library, fixtures / "uuv.sysml")}
    # The page shows that xmi2rel needs no imports. Other tools need those of the units.
    for n, text in enumerate(re.findall(r"```sysml\n(.*?)```", page, re.DOTALL)):
        sources[f"example{n}.sysml"] = (
            f"package Example{n} {{ private import SI::*; private import Xmi2rel::*; {text} }}"
        )
    sources["control.sysml"] = "package Control { part a : Nowhere; attribute b = 1 [nothing]; }"
    model = sysml.Model.from_toolkit(sources=sources, library_dir=sysml.standard_library())
    missing = list(unresolved(sysml, model))
    assert len(missing) == 2 and "Nowhere" in missing[0] and "nothing" in missing[1], missing
