"""Lines past 65,534, against those that libxml2 itself gives the same elements at the top of a file."""

import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.xml import graft, line_of, parse_file, parse_stream

GAPS = st.lists(
    st.sampled_from(["\n  ", "\r\n", "t", "t\nu", "t&#10;", "<!--<x>\n\n-->", "<?p <x>\n?>", "<![CDATA[<x>\n]]>"]),
    max_size=2,
).map("".join)
ATTRIBUTES = st.sampled_from(["", ' a="&#10;>"', "\n a='\">\n'\n"])
ELEMENTS = st.recursive(
    st.builds("<e{}/>{}".format, ATTRIBUTES, GAPS),
    lambda inner: st.builds("<e{}>{}{}</e>{}".format, ATTRIBUTES, GAPS, st.lists(inner, max_size=3).map("".join), GAPS),
    max_leaves=8,
)


def document(body, down):
    return "<r><first>" + "\n" * down + f"</first>{body}</r>"


def expected(body, down):
    return [1, 1] + [each.sourceline + down for each in etree.fromstring(document(body, 0)).iter("e")]


@settings(max_examples=150)
@given(ELEMENTS, st.sampled_from([0, 65530, 65533, 70000]))
def test_every_layout(body, down):
    with io.BytesIO(document(body, down).encode()) as stream:
        root = parse_stream(stream, "m.xml")
    assert [line_of(each) for each in root.iter()] == expected(body, down)


@pytest.mark.parametrize(("start", "encoding"), [("", "utf-8"), ("", "utf-16"), ("<!DOCTYPE r>", "utf-8")])
def test_files_with_no_text_between_tags(tmp_path, start, encoding):
    body = "<e><e/></e>\n<e><e\n/><e/></e>"
    (tmp_path / "m.xml").write_bytes((start + document(body, 70000)).encode(encoding))
    assert [line_of(each) for each in parse_file(tmp_path / "m.xml").iter()] == expected(body, 70000)


def test_text_that_is_split_between_the_parsers_buffers():
    root = parse_stream(io.BytesIO(b"<r>\n" + b"<e/>\n\n     " * 60000 + b"</r>"), "m.xml")
    assert [line_of(each) for each in root] == list(range(2, 120002, 2))


def test_comments_leave_the_text_whole():
    root = parse_stream(io.BytesIO(b"<r>1<!-- c -->2<?p?>3</r>"), "m.xml")
    assert (root.text, len(root)) == ("123", 0)


def test_a_grafted_document_keeps_its_lines():
    main = parse_stream(io.BytesIO(document("<e/><e\n/>", 70000).encode()), "main.xml")
    graft(main[1], parse_stream(io.BytesIO(document("<e/>", 80000).encode()), "fragment.xml"))
    assert [line_of(each) for each in main.iter()] == [1, 1, 1, 1, 80001, 70002]


@pytest.mark.parametrize(
    "template", ["<r a='{}'/>", "<r>{}</r>", "<r><![CDATA[{}]]></r>"], ids=["attribute", "text", "cdata"]
)
def test_an_embedded_image_past_libxml2s_usual_limit_is_read_whole(template):
    root = parse_stream(io.BytesIO(template.format("A" * 11_000_000).encode()), "m.xml")
    assert (len(root.text or root.get("a")), line_of(root)) == (11_000_000, 1)


def test_nesting_is_read_up_to_the_limit():
    assert len(list(parse_stream(io.BytesIO(b"<e>" * 1000 + b"</e>" * 1000), "m.xml").iter())) == 1000
    for depth in (1001, 5000):
        with pytest.raises(InputError, match="XR104"):
            parse_stream(io.BytesIO(b"<e>" * depth + b"</e>" * depth), "m.xml")
