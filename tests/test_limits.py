"""Input past a limit is refused by name, and XML never pulls in anything from outside itself."""

import io
import struct
import sys
import zipfile

import pytest
from pytest import approx

from tests.builders import System
from tests.terminal import folder as folder
from tests.terminal import rig
from tests.workbooks import rewritten, workbook

TWO_GIB = 2 << 30
CAMEO_MEMBER = "com.nomagic.magicdraw.uml_model.model"
ROWS = [["element", "MTBF"], ["Pump", 1000]]


def archive_claiming(size, name):
    """An archive whose directory gives its one member this unpacked size."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, "<a>" + "<b/>" * 50_000 + "</a>")
    data = bytearray(stream.getvalue())
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, size)
    return bytes(data)


@pytest.mark.skipif(sys.platform == "win32", reason="the file would take its full size on disk")
def test_a_file_past_two_gib(folder):
    with (folder.path / "rig.xmi").open("r+b") as stream:
        stream.truncate(TWO_GIB + 1)
    assert "XR104 holds more than 2 GiB" in folder.analyze().refusal


@pytest.mark.parametrize(("size", "reason"), [(TWO_GIB + 1, "XR104 holds more than 2 GiB"), (1000, "XR102")])
def test_archives_that_unpack_to_too_much_or_understate_it(folder, size, reason):
    folder.write("rig.mdzip", archive_claiming(size, CAMEO_MEMBER))
    assert reason in folder.analyze(model="rig.mdzip").refusal
    assert reason in folder.with_sheet(archive_claiming(size, "xl/worksheets/sheet1.xml"), name="a.xlsx").refusal


def test_a_workbook_past_the_limit_for_tables(folder):
    data = archive_claiming((64 << 20) + 1, "xl/worksheets/sheet1.xml")
    assert "XR104 unpacks to more than 64 MiB" in folder.with_sheet(data, name="a.xlsx").refusal


@pytest.mark.parametrize("cells", ["C1:XFD1048576", "C:D"])
def test_a_vast_merged_range(folder, cells):
    merged = f'</sheetData><mergeCells><mergeCell ref="{cells}"/></mergeCells>'.encode()
    data = rewritten(workbook(ROWS), b"</sheetData>", merged)
    assert "XR104 has more than 200,000 merged" in folder.with_sheet(data, name="a.xlsx").refusal


@pytest.mark.parametrize(("depth", "refused"), [(1000, False), (1001, True), (100_000, True)])
def test_nesting_of_xml(folder, depth, refused):
    model = folder.write("rig.xmi", rig(MTBF=1000)).read_bytes()
    nest = b"<a>" * (depth - 1) + b"</a>" * (depth - 1)
    folder.write("rig.xmi", model.replace(b"</xmi:XMI>", nest + b"</xmi:XMI>"))
    ended = folder.analyze()
    assert "nested more than 1,000 deep" in ended.refusal if refused else ended.rate == approx(1e-3)


def tower(depth, count=1, parts="p"):
    system = System("Rig", missionTime=1)
    whole = system.root
    for level in range(depth):
        block = system.block(f"B{level}", **{"MTBF": 1000} if level == depth - 1 else {})
        for name in parts:
            whole.part(name, block, count=count)
        whole = block
    return system


def test_nesting_of_parts(folder):
    folder.write("rig.xmi", tower(1000))
    assert folder.analyze("--only", "reliability").rate == approx(1e-3)
    folder.write("rig.xmi", tower(1001))
    assert "XR104 parts are nested more than 1,000 deep" in folder.analyze().refusal


@pytest.mark.parametrize("count", [250_001, 10**12])
def test_too_many_copies(folder, count):
    folder.write("rig.xmi", tower(1, count))
    assert "more than 250,000 components" in folder.analyze().refusal


@pytest.mark.parametrize("shape", [{"count": 2}, {"parts": "pq"}])
def test_a_small_model_that_doubles_at_each_level(folder, shape):
    folder.write("xmi2rel.toml", "limits.max_components = 2000")
    folder.write("rig.xmi", tower(60, **shape))
    assert "more than 2,000 components" in folder.analyze().refusal


LAUGHS = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(10))


@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
@pytest.mark.parametrize("padding", [0, 100_000])
@pytest.mark.parametrize(
    "doctype",
    [
        'SYSTEM "outside.dtd"',
        '[<!ENTITY e10 SYSTEM "outside.txt">]',
        '[<!ENTITY % more SYSTEM "outside.dtd"> %more;]',
        '[<!ENTITY e10 "expanded">]',
        f'[<!ENTITY e0 "expanded">{LAUGHS}]',
    ],
    ids=["external DTD", "external entity", "parameter entity", "internal entity", "billions of entities"],
)
def test_a_doctype_is_passed_over(folder, doctype, padding, encoding):
    folder.write("outside.dtd", '<!ENTITY e10 "expanded">')
    folder.write("outside.txt", "expanded")
    body = folder.write("rig.xmi", rig(MTBF=1000)).read_text(encoding="cp1252").partition("?>")[2]
    body = body.replace('"Valve"', '"Valve &e10;"')
    folder.write("rig.xmi", f"<!--{' ' * padding}--><!DOCTYPE XMI {doctype}>{body}".encode(encoding))
    ended = folder.analyze()
    assert ended.rate == approx(1e-3)
    assert "Valve &e10;" in ended.out and "expanded" not in ended.out


def test_no_entity_is_expanded_in_a_workbook(folder):
    data = rewritten(workbook(ROWS), b"<worksheet", b'<!DOCTYPE worksheet [<!ENTITY e "5">]><worksheet')
    assert "entities" in folder.with_sheet(rewritten(data, b">1000<", b">&e;<"), name="a.xlsx").refusal


def test_a_doctype_of_comments_that_never_end(folder):
    folder.write("rig.xmi", "<!DOCTYPE a [" + "<!--" * 200_000)
    assert "XR102" in folder.analyze().refusal
