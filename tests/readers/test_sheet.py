import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.config.data_sheet import read_sheet
from xmi2rel.readers.tables.reader import read_tables

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "cp1252"]


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    path = tmp_path_factory.mktemp("sheets") / "data.csv"

    def write(data):
        path.write_bytes(data)
        return path

    return write


def contents(sheet):
    return [(row.element, row.source.line, {tag.name: tag.text for tag in row.tags}) for row in sheet.rows]


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(ENCODINGS),
    st.sampled_from(",;\t|"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from([[], [["Data; 2024, draft"], []], [["Element"]]]),
    st.text('aü ,;"|').map(lambda name: f"P{name}e"),
)
def test_any_saving_reads_the_same(save, encoding, separator, end, quoting, title, name):
    text = io.StringIO()
    rows = [*title, [" ELEMENT", "MTBF [h]", "note"], [name, "1,5", ""], ["", "", ""], ["'=1+1", "", "'tis"]]
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(rows)
    sheet = read_sheet(save(text.getvalue().encode(encoding)))
    top = len(title)
    assert contents(sheet) == [(name, top + 2, {"MTBF [h]": "1,5"}), ("=1+1", top + 4, {"note": "'tis"})]
    assert sheet.semicolons == (separator == ";")
    assert bool(sheet.diagnostics) == (encoding == "cp1252" and "ü" in name)


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (b"sep=:\nelement:MTBF\nA:5", 3),
        (b",element,MTBF,\n0,A,5,\n", 2),
        (b'element, MTBF\n"A" , "5" ,\n\x1a', 2),
        (b'element,MTBF,"a\nnote"\nA,5\nelement,MTBF,"a\nnote"\n', 3),
    ],
)
def test_odd_layouts(save, data, line):
    assert contents(read_sheet(save(data))) == [("A", line, {"MTBF": "5"})]


@pytest.mark.parametrize(
    ("data", "code", "line"),
    [
        (b"", Code.UNREADABLE, None),
        (b"PK\x03\x04", Code.MALFORMED, None),
        (b"\xd0\xcf\x11\xe0", Code.FOREIGN, None),
        (b"\x89PNG\r\n\x1a\n", Code.FOREIGN, 2),
        (b"element,MTBF [h]\n,years\nA,5", Code.CONFLICT, 2),
        (b"\xff\xfee\x00l", Code.MALFORMED, None),
        (b"name,MTBF\nA,5", Code.BAD_TABLE, 1),
        (b"element,Element\nA,5", Code.BAD_TABLE, 1),
        (b"element;MTBF\nA;5;6", Code.BAD_TABLE, 2),
        (b"element,MTBF,\nA,1,500", Code.BAD_TABLE, 2),
        (b"element,MTBF,note\nA,1,500,", Code.BAD_TABLE, 2),
        (b'element,note\nA,"open\nB,"open\nC,x', Code.BAD_TABLE, 2),
        (b'element,MTBF\nA,1\nB,"50', Code.BAD_TABLE, 3),
        (b"element,MTBF\n,5", Code.BAD_TABLE, 2),
    ],
)
def test_refusals(save, data, code, line):
    with pytest.raises(InputError) as error:
        read_sheet(save(data))
    assert [(found.code, found.line) for found in error.value.diagnostics] == [(code.text, line)]


def test_a_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot be opened"):
        read_sheet(tmp_path / "none.csv")


def test_the_header_needs_every_required_column(save):
    (table,) = read_tables(save(b"time,today\nEvent,Time\nfailed,3\n"), required=("time", "event"))
    assert (table.column("time"), table.column("value"), table.rows) == (1, None, ((3, ("failed", "3")),))


@settings(derandomize=True, deadline=None)
@given(st.binary() | st.text('a1,;" \r\n').map(str.encode))
def test_any_bytes_give_a_table_or_a_refusal(save, data):
    try:
        (table,) = read_tables(save(b"element,MTBF\n" + data), required=("element",))
    except InputError as error:
        assert error.diagnostics[0].file
    else:
        assert all(len(row.cells) == 2 for row in table.rows)
