"""The members of a Cameo or MagicDraw .mdzip that matter."""

import zipfile
import zlib
from pathlib import Path

from lxml.etree import tostring

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.readers.io.foreign import refuse_by_name
from xmi2rel.readers.io.mentions import file_names_in
from xmi2rel.readers.io.xml import Element, check_size, parse_stream, unreadable

_MODEL = ("com.nomagic.magicdraw.uml_model.model", "com.nomagic.magicdraw.uml_model.shared_model")


def is_snapshot(name: str) -> bool:
    """Return whether a member copies a borrowed project, which defines stereotypes but is not the user's model."""
    return name.startswith("proxy.") and "uml_umodel" in name


def open_archive(path: Path) -> tuple[list[Element], list[Element]]:
    """Return the roots of the user's model, and those of the snapshots."""
    file = str(path)
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            # zipfile never gives more of a member than its header states.
            check_size(sum(member.file_size for member in members), file)
            own = [member for name in _MODEL for member in members if member.filename == name]
            # Before version 17 the archive held the project as one XML file.
            if len(members) == 1 and members[0].filename.endswith((".mdxml", ".xml")):
                own = members
            if not own:
                refuse_by_name(file, tuple(archive.namelist()))
                message = "is a zip archive, but no Cameo or MagicDraw project. Unpack it, and give the model's file."
                raise refuse(Code.FOREIGN, message, Source(file))
            snapshots = [member for member in members if is_snapshot(member.filename) and member.file_size]
            return [_parse(archive, member, file) for member in own], [
                _parse(archive, member, file) for member in snapshots
            ]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError) as error:
        message = f"is a truncated, damaged or encrypted archive: {error}. Save the project again."
        raise refuse(Code.MALFORMED, message, Source(file)) from error
    except OSError as error:
        raise unreadable(path, error) from error


def references(path: Path) -> set[str]:
    """Return the file names that the model in an archive refers to."""
    return file_names_in(b"".join(tostring(root, encoding="utf-8") for root in open_archive(path)[0]))


def _parse(archive: zipfile.ZipFile, member: zipfile.ZipInfo, file: str) -> Element:
    with archive.open(member) as stream:
        return parse_stream(stream, file)
