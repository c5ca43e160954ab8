"""The model formats, each declared once. A format's own module is imported only when a file needs it."""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any, NamedTuple

from lxml.etree import _Element

from xmi2rel.model.elements import Model


class ModelInput(NamedTuple):
    """A file or folder that is offered to the readers."""

    path: Path
    # The first bytes. A folder has none.
    head: bytes
    # Parses the file on the first call and keeps the tree. It raises `InputError` if the file is not XML.
    root: Callable[[], _Element]


class ReadOptions(NamedTuple):
    """The user's choices for reading. A reader ignores those that its format does not have."""

    layer: str | None = None
    # Further files of the same model, for a format that has `joins_files`.
    others: tuple[ModelInput, ...] = ()


def lazy(module: str, function: str = "read") -> Callable[..., Any]:
    """Return a function of a module in `readers`, which is imported on the first call."""
    return lambda *arguments: getattr(import_module(f"xmi2rel.readers.{module}"), function)(*arguments)


class Reader(NamedTuple):
    """A model format: how its files are found, recognised and read."""

    suffixes: tuple[str, ...]
    sniff: Callable[[ModelInput], bool]
    read: Callable[[ModelInput, ReadOptions], Model]
    # Gives the names of the files that a file refers to, in lower case and without their folders.
    references: Callable[[Path], set[str]] = lazy("io.mentions", "references")
    # Files of one family may refer to each other.
    family: str = ""
    # `check` takes an .xml file for a model, without parsing it, if its root tag or its start matches these patterns.
    root_sign: bytes = b""
    body_sign: bytes = b""
    # The suffixes of a project's main file. In a folder, it is preferred to exports.
    main: tuple[str, ...] = ()
    # These stand for the main file. Companions lie beside it; fragments and their companions may lie below it.
    companions: tuple[str, ...] = ()
    fragments: tuple[str, ...] = ()
    fragment_companions: tuple[str, ...] = ()
    # Whether the main file is also looked for in the sub-folders of a given folder.
    nested: bool = False
    # Whether a folder can itself be the model. `sniff` and `read` are then given folders too.
    reads_folders: bool = False
    # Whether several files can be given as one model.
    joins_files: bool = False


def _is_ea_xmi2(file: ModelInput) -> bool:
    root = file.root()
    if str(root.tag).rpartition("}")[2] not in ("XMI", "Model") or root.get("xmi.version"):
        return False
    if any("sparxsystems.com" in address for address in root.nsmap.values()):
        return True
    for top in (root, *root.iterchildren("{*}Documentation", "{*}Extension", "{*}Model")):
        writer = top.get("exporter") or top.get("extender") or top.findtext("{*}exporter") or ""
        if "enterprise architect" in writer.lower() or top.get("name") == "EA_Model":
            return True
    first = root.find("{*}Model/packagedElement")
    ids = [] if first is None else [value for name, value in first.items() if name.endswith("}id")]
    return bool(ids) and ids[-1].startswith(("EAPK_", "EAID_"))


def _is_ea_native(file: ModelInput) -> bool:
    return any(table.get("name") in ("t_object", "t_package") for table in file.root().iterchildren("Table"))


def _is_uml(file: ModelInput) -> bool:
    tags = (str(top.tag) for top in (file.root(), *file.root().iterchildren("{*}Model", "{*}Package")))
    return any("uml" in tag.lower() and tag.endswith(("}Model", "}Package")) for tag in tags)


def _is_sysml_v2(file: ModelInput) -> bool:
    if file.path.is_dir():
        return bool(lazy("sysml2.reader", "is_model_folder")(file))
    # Some tools save XML under the same suffix.
    return file.path.suffix.lower() in (".sysml", ".kpar") and not file.head.lstrip(b"\xef\xbb\xbf \r\n").startswith(
        b"<?xml"
    )


SYSML_V2 = Reader(
    suffixes=(".sysml", ".kpar"),
    sniff=_is_sysml_v2,
    read=lazy("sysml2.reader"),
    # Its files refer to names and not to files. `repository/text_files.py` follows those.
    references=lambda _: set(),
    family="sysml-v2",
    reads_folders=True,
    joins_files=True,
)

CAPELLA = Reader(
    suffixes=(".capella", ".melodymodeller"),
    # This accepts a fragment too, so that the reader can say which file to give in its place.
    sniff=lambda file: str(file.root().tag).startswith("{http://www.polarsys.org/capella/"),
    read=lazy("capella.reader"),
    family="capella",
    root_sign=rb"/capella/core/",
    main=(".capella", ".melodymodeller"),
    companions=(".aird", ".afm"),
    fragments=(".capellafragment", ".melodyfragment"),
    fragment_companions=(".airdfragment",),
    nested=True,
)

# The first reader whose `sniff` accepts a file reads it. Formats that are not XML come first: `root` refuses them.
READERS = (
    SYSML_V2,
    Reader(
        suffixes=(".mdzip",),
        sniff=lambda file: file.head.startswith(b"PK\x03\x04"),
        read=lazy("xmi.xmi", "read_archive"),
        references=lazy("xmi.archive", "references"),
        family="uml",
    ),
    Reader((".qea", ".qeax"), lambda file: file.head.startswith(b"SQLite format 3\0"), lazy("ea.qea"), lambda _: set()),
    CAPELLA,
    Reader(
        suffixes=(".xml",),
        sniff=lambda file: str(file.root().tag).rpartition("}")[2] == "opsa-mef",
        read=lazy("openpsa.reader"),
        root_sign=rb"opsa-mef",
        joins_files=True,
    ),
    Reader((".xmi", ".xml"), _is_ea_xmi2, lazy("ea.xmi2"), root_sign=rb"\bxmi\b"),
    Reader(
        suffixes=(".xmi", ".xml"),
        sniff=lambda file: file.root().tag == "XMI" and file.root().find("XMI.content") is not None,
        read=lazy("ea.xmi1"),
        root_sign=rb"\bxmi\b",
    ),
    Reader((".xml",), _is_ea_native, lazy("ea.native"), body_sign=rb'<Table name="t_'),
    Reader(
        suffixes=(".uml", ".xmi", ".xml", ".mdxml"),
        sniff=_is_uml,
        read=lazy("xmi.xmi"),
        family="uml",
        root_sign=rb"\bxmi\b|omg\.org/(spec/)?(uml|sysml)|/uml2/",
        main=(".uml",),
        companions=(".di", ".notation"),
    ),
)
