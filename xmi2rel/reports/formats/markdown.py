"""Markdown's pieces, in which users' text stays text."""

import re

from xmi2rel.model.printable import spelled_out
from xmi2rel.reports.formats.table import Table

# Besides markup: what GitHub and GitLab would turn into a mention, a reference, a formula or a link.
_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~#@$!]|:(?=\S)|(?<=www)\.")


def escape(text: str) -> str:
    """Return text as literal Markdown. Other scripts become character references, which survive any encoding."""
    escaped = _SPECIAL.sub(r"\\\g<0>", spelled_out(text))
    return escaped.encode("ascii", "xmlcharrefreplace").decode("ascii")


def facts(pairs: list[tuple[str, str]]) -> str:
    """Return (label, text) pairs as a Markdown list."""
    return "\n".join(f"- **{label}:** {escape(value)}" for label, value in pairs)


def table(content: Table, most: int | None = None) -> str:
    """Return a heading and its table, or nothing where there are no rows."""
    if not content.rows:
        return ""
    rule = ["---:" if place in content.numeric else "---" for place in range(len(content.headers))]
    rows = [list(content.headers), rule, *([escape(cell) for cell in row] for row in content.rows[:most])]
    lines = [f"## {content.title}", "", *(f"| {' | '.join(row)} |" for row in rows)]
    if most is not None and len(content.rows) > most:
        lines += ["", f"The first {most} of {len(content.rows):,}; `--format json` lists all."]
    return "\n".join(lines)


def join(*pieces: str) -> str:
    """Return the non-empty pieces as one Markdown document."""
    return "\n\n".join(piece for piece in pieces if piece) + "\n"
