"""Git LFS leaves a short text, a pointer, in place of a file that it has not fetched."""

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse

# The second is the address that early versions wrote.
_STARTS = (b"version https://git-lfs", b"version https://hawser.github.com/spec/")


def is_pointer(head: bytes) -> bool:
    """Return whether a file's first bytes are those of a Git LFS pointer."""
    return head[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(_STARTS)


def refuse_pointer(head: bytes, file: str) -> None:
    """Raise `InputError` if a file's first bytes are those of a Git LFS pointer."""
    if is_pointer(head):
        raise refuse(Code.UNREADABLE, "is a Git LFS pointer, not the file. Run `git lfs pull`.", Source(file))
