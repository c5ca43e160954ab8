"""Users' text made fit to show: no control characters, and nothing that an encoding refuses."""

import re

# Control characters, those that reorder a line, and halves of a pair that no encoding takes.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def blanked(text: str) -> str:
    """Return the text as one line, with a space for each character that is not printable."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def spelled_out(text: str) -> str:
    """Return the text as one line, with an escape for each character that cannot be shown."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], re.sub(r"[\t\r\n]+", " ", text))


def encodable(text: str, encoding: str) -> str:
    """Return the text with an escape for each character that the encoding lacks."""
    return text.encode(encoding, "backslashreplace").decode(encoding)
