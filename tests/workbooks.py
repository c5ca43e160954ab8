"""The bytes of small workbooks."""

import io
import zipfile

from openpyxl import Workbook


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def workbook(rows, **number_formats):
    """One worksheet. The keywords are cells, as in `B2="0%"`."""
    book = Workbook()
    for row in rows:
        book.active.append(row)
    for cell, shown_as in number_formats.items():
        book.active[cell].number_format = shown_as
    return saved(book)


def rewritten(data, old, new):
    """The workbook with a change to its worksheet's XML."""
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            content = source.read(name)
            if name.endswith("sheet1.xml"):
                assert old in content
                content = content.replace(old, new, 1)
            target.writestr(name, content)
    return stream.getvalue()
