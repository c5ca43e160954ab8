import io
import zipfile

import pytest

from xmi2rel.model.diagnostics import InputError
from xmi2rel.readers.io.xml import parse_stream


def test_a_member_of_an_archive_is_parsed():
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("model", "<a>" + "<b/>" * 5000 + "</a>")
    with zipfile.ZipFile(packed) as archive, archive.open("model") as member:
        root = parse_stream(member, "pump.mdzip")
    assert (root.tag, len(root)) == ("a", 5000)


@pytest.mark.parametrize(("content", "reason"), [(b"", "empty"), (b"text", "not XML"), (b"<a><b>", "truncated")])
def test_a_refusal_names_the_stream_and_the_reason(content, reason):
    with pytest.raises(InputError, match=reason) as caught:
        parse_stream(io.BytesIO(content), "pump.mdzip")
    assert "pump.mdzip" in str(caught.value)
