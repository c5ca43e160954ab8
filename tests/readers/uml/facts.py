"""What the tests of the XMI readers ask of a model."""

import json
import re


def manifest(corpus, folder, name):
    entries = json.loads((corpus / folder / "manifest.json").read_text(encoding="utf-8"))
    return next(entry["facts"] for entry in entries if entry["file"] == name)


def counted(model, start, code=None):
    """How many elements the diagnostics that start with these words count."""
    found = [d for d in model.diagnostics if d.message.startswith(start) and code in (None, d.code)]
    listed = [item for item in model.left_out if item.reason.startswith(start) and code in (None, item.code.text)]
    return sum(int(re.search(r"\((\d+): ", d.message)[1]) for d in found) + len(listed)


def names_of(model):
    return {element.id: element.name for element in model.blocks + model.parts}


def parts_of(model):
    names = names_of(model)
    return [(names[part.assembly], part.name, names.get(part.block)) for part in model.parts]


def end_name(model, end):
    return end.port_name or names_of(model)[end.parts[-1] if end.parts else end.block]


def content(model):
    """All that a model says, without the order and the places in its file."""

    def plain(element):
        fields = element._asdict() | {"tags": sorted(tag._replace(source=()) for tag in element.tags)}
        fields.pop("origin" if "origin" in fields else "source")
        return fields

    groups = (model.blocks, model.parts, model.flows, model.requirements)
    return [{element.id: plain(element) for element in group} for group in groups]


def assert_closed(model):
    """Ids are unique, and every id referred to is present."""
    blocks, parts = {block.id for block in model.blocks}, {part.id for part in model.parts}
    assert len(blocks | parts) == len(model.blocks) + len(model.parts)
    ends = [end for flow in model.flows for end in (flow.source, flow.target)]
    wanted = [key for part in model.parts for key in (part.assembly, part.block)] + [end.block for end in ends]
    assert {*wanted, *(key for block in model.blocks for key in block.supertypes)} - {None} <= blocks
    assert {key for part in model.parts for key in part.redefines + part.subsets} <= parts
    assert {key for end in ends for key in end.parts} <= parts
    assert {key for requirement in model.requirements for key in requirement.satisfied_by} <= blocks | parts
