"""Who wrote the file that an output would replace.

A report, an Open-PSA file and a DOT file carry a seal. The other formats have no room for one that every consumer is
known to pass over, so their digests are recorded in the user's cache folder. Without a record, a file is the user's.
"""

import hashlib
import os
import re
from contextlib import suppress
from enum import Enum, auto
from pathlib import Path

from xmi2rel.readers.io.recognise import is_model
from xmi2rel.reports.formats.seal import has_seal, is_intact

_HEAD = 1 << 20
# Our exports that look like models. A model that merely imports our profile does not start so.
_OUR_EXPORT = re.compile(
    rb"<\?xml[^>]*>\s*(<opsa-mef>\s*<label>[^<]*Written by xmi2rel\.</label>"
    rb'|<xmi:XMI [^>]*>\s*<uml:Profile [^>]*xmi:id="xmi2rel")'
    rb"|library package Xmi2rel \{\s*doc /\* The tags of xmi2rel, generated"
)


class Existing(Enum):
    # It is ours and unedited, or empty, or the same as what replaces it.
    DISPOSABLE = auto()
    USERS_FILE = auto()
    USERS_MODEL = auto()


def judge(file: Path, replacement: bytes) -> Existing:
    """Return what a regular file is. `file` has its links resolved."""
    with file.open("rb") as stream:
        head = stream.read(_HEAD)
        if has_seal(head):
            return Existing.DISPOSABLE if is_intact(head + stream.read()) else Existing.USERS_FILE
        stream.seek(0)
        digest = hashlib.file_digest(stream, "sha256").digest()
    if not head or digest in (hashlib.sha256(replacement).digest(), _recorded(file)):
        return Existing.DISPOSABLE
    return Existing.USERS_MODEL if is_model(file, head) and not _OUR_EXPORT.match(head) else Existing.USERS_FILE


def record(file: Path, data: bytes) -> None:
    """Note that we wrote `data` to a file. If that fails, the cost is one needless backup."""
    if not has_seal(data):
        with suppress(OSError, RuntimeError):
            place = _record_of(file)
            place.parent.mkdir(parents=True, exist_ok=True)
            place.write_bytes(hashlib.sha256(data).digest())


def _recorded(file: Path) -> bytes | None:
    try:
        return _record_of(file).read_bytes()
    except (OSError, RuntimeError):
        return None


def _record_of(file: Path) -> Path:
    """Raises `RuntimeError` for a user without a home folder."""
    cache = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(cache, "xmi2rel", "written", hashlib.sha256(os.fsencode(os.path.normcase(file))).hexdigest())
