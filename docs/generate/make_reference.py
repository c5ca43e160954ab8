"""Write the tables in docs/, the UML profile and the JSON Schemas: `python -m docs.generate.make_reference`."""

import json
from pathlib import Path

from docs.generate.command_tables import command_tables
from docs.generate.json_tables import document_tables
from docs.generate.make_schemas import DOCUMENTS, schema_text
from xmi2rel.model.codes import Code
from xmi2rel.model.tags.units import EXAMPLES
from xmi2rel.model.tags.vocabulary import VOCABULARY, TagSpec
from xmi2rel.reports.export.profile import profile_xmi

PAGE = Path(__file__).parents[1] / "tags.md"
PROFILE = Path(__file__).parents[2] / "schemas" / "xmi2rel.profile.xmi"
# The schemas of inspect, init and export have no result type, and are edited directly.
OUTPUTS = dict.fromkeys(("analyze", "inspect", "init", "check", "diff", "export", *DOCUMENTS))


def _tag_row(spec: TagSpec) -> str:
    values = " or ".join(f"`{word}`" for word in spec.choices) or spec.kind.value
    if spec.range:
        values += f", {spec.range}"
    return f"| `{spec.name}` | {values} | {', '.join(spec.places)} | {spec.default or ''} | {spec.meaning} |"


def _fill(page: str, name: str, lines: list[str]) -> str:
    start, end = f"<!-- generated: {name} -->", f"<!-- end: {name} -->"
    return "\n".join([page[: page.index(start)] + start, *lines, page[page.index(end) :]])


def updated(page: str) -> str:
    """The page with its generated tables made afresh."""
    tags = ["| Tag | Value | On | Default | Meaning |", "|---|---|---|---|---|"]
    units = ["| Kind | Units |", "|---|---|"]
    page = _fill(page, "tags", tags + [_tag_row(spec) for spec in VOCABULARY.values()])
    return _fill(page, "units", units + [f"| {kind.value} | {names} |" for kind, names in EXAMPLES.items()])


def diagnostics_page() -> str:
    rows = "".join(f"| {code.text} | {code.severity} | {code.summary} |\n" for code in Code)
    return (
        "# Diagnostics\n\nEach has the form `file:line: CODE message`, and its message gives the remedy. A code never "
        "changes its meaning.\nAn error stops the command, except for XR501 to XR505, which are verdicts. "
        "`check` lets the [settings](ci.md#settings) change a severity.\n\n"
        f"| Code | Severity | Meaning |\n|---|---|---|\n{rows}"
    )


def output_schemas() -> dict[str, dict]:
    return {name: json.loads(PROFILE.with_name(f"{name}.schema.json").read_bytes()) for name in OUTPUTS}


def pages() -> dict[Path, str]:
    """Each page that is generated, wholly or in part, as it should be."""
    commands, keys = PAGE.with_name("commands.md"), PAGE.with_name("json.md")
    return {
        PAGE: updated(PAGE.read_text(encoding="utf-8")),
        PAGE.with_name("diagnostics.md"): diagnostics_page(),
        commands: _fill(commands.read_text(encoding="utf-8"), "commands", command_tables()),
        keys: _fill(keys.read_text(encoding="utf-8"), "documents", document_tables(output_schemas())),
    }


if __name__ == "__main__":
    PROFILE.write_bytes(profile_xmi())
    for command in DOCUMENTS:
        PROFILE.with_name(f"{command}.schema.json").write_text(schema_text(command), encoding="utf-8", newline="\n")
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8", newline="\n")
