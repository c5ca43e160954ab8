"""The zip archive of XML parts that an .xlsx or .ods workbook is."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from functools import partial

from lxml import etree

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.readers.io.decoding import marked_encoding
from xmi2rel.readers.io.xml import check_size
from xmi2rel.readers.tables.table import MOST_BYTES
from xmi2rel.readers.tables.worksheet import too_large

CHUNK = 1 << 16
Element = etree._Element


class Package:
    """Refuses an archive that unpacks too large, and a part that declares entities."""

    def __init__(self, data: bytes, file: str) -> None:
        self.file = file
        self._archive = zipfile.ZipFile(io.BytesIO(data))
        members = self._archive.infolist()
        self._members = {member.filename.replace("\\", "/").lower(): member for member in members}
        # zipfile never gives more of a member than its header states.
        check_size(sum(member.file_size for member in members), file)
        if any(member.file_size > MOST_BYTES for name, member in self._members.items() if name.endswith(".xml")):
            raise too_large(f"unpacks to more than {MOST_BYTES >> 20} MiB", file)
        self._parser = etree.XMLParser(resolve_entities=False)

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._members

    def chunks(self, name: str) -> Iterator[bytes]:
        """Yield a part's bytes, unpacking no more than is asked for."""
        member, before = self._members[name.lower()], b""
        if member.file_size > MOST_BYTES:
            raise too_large(f"unpacks to more than {MOST_BYTES >> 20} MiB", self.file)
        with self._archive.open(member) as stream:
            for chunk in iter(partial(stream.read, CHUNK), b""):
                if b"<!ENTITY" in (before + chunk).replace(b"\0", b""):
                    message = "declares XML entities, which are never expanded. Save it again as .xlsx or CSV."
                    raise refuse(Code.MALFORMED, message, Source(self.file))
                before = chunk[-32:]
                yield chunk

    def read(self, name: str) -> bytes:
        """Return a part's bytes, in UTF-8 if they were wider."""
        whole = io.BytesIO()
        whole.writelines(self.chunks(name))
        data = whole.getvalue()
        if (encoding := marked_encoding(data)) not in (None, "utf-8"):
            return re.sub(r"\A<\?xml[^>]*>", "", data.decode(encoding or "")).encode()
        return data

    def parse(self, data: bytes) -> Element:
        """Return the root of some XML."""
        return etree.fromstring(data, self._parser)


def elements(chunks: Iterable[bytes], *tags: str) -> Iterator[Element]:
    """Yield each element with one of the tags when it is whole, and free it afterwards."""
    parser = etree.XMLPullParser(("end",), tag=tags, resolve_entities=False)
    for chunk in chunks:
        parser.feed(chunk)
        for _, element in parser.read_events():
            yield element
            element.clear()
    parser.close()
