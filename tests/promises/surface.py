"""Every public name, one a line. `python -m tests.promises.surface` adds new ones to surface.txt, and drops none."""

import inspect
import io
import json
import re
from contextlib import redirect_stdout, suppress
from pathlib import Path
from types import FunctionType

import xmi2rel
from xmi2rel.cli.main import app, main
from xmi2rel.model.codes import Code
from xmi2rel.model.tags.vocabulary import VOCABULARY
from xmi2rel.resources import resource_folder

RECORD = Path(__file__).with_name("surface.txt")


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


def current():
    names = {f"tag {name}" for name in VOCABULARY} | {f"code {code.text}" for code in Code}
    for name in xmi2rel.__all__:
        names.add(f"python {name}")
        if inspect.isfunction(public := getattr(xmi2rel, name)):
            names.update(f"python {name}({argument})" for argument in inspect.signature(public).parameters)
        elif inspect.isclass(public) and public.__module__.startswith("xmi2rel.api.") and name != "Project":
            names.update(
                f"python {name}.{member}"
                for member in (*dir(public), *public.__dataclass_fields__)
                if _is_added(public, member)
            )
    names.update(_options(app, []), _template_names())
    for file in resource_folder("schemas").glob("*.schema.json"):
        schema = json.loads(file.read_text(encoding="utf-8"))
        names.update(_keys(schema, schema.get("$defs", {}), f"json {file.name.removesuffix('.schema.json')} "))
    return names


def _is_added(result, member):
    """The fields that a schema lists are recorded as JSON keys."""
    if member in vars(result).get("__annotations__", ()):
        return True
    return not member.startswith("_") and isinstance(getattr(result, member), property | FunctionType)


def _template_names():
    """The files, and the names that docs/report.md lists."""
    folder = resource_folder("templates")
    yield from (f"template file {file.relative_to(folder).as_posix()}" for file in folder.rglob("*.*"))
    table = (Path(__file__).parents[2] / "docs/report.md").read_text(encoding="utf-8").partition("| Name | Is |")[2]
    for cell in re.findall(r"(?m)^\| (.*?) \|", table.partition("\n\n")[0]):
        yield from (f"template name {name}" for name in re.findall(r"`([\w.]+)[^`]*`", cell))


def _options(commands, path):
    """As --help gives them."""
    for name in (command.name or command.callback.__name__ for command in commands.registered_commands):
        with redirect_stdout(text := io.StringIO()), suppress(SystemExit):
            main([*path, name, "--help"])
        flags = re.findall(r"(?m)(?:^ {2}|, )(--?[a-z][\w-]*)(?=[ ,]|$)", text.getvalue().partition("Options:")[2])
        assert "--help" in flags
        yield from (" ".join(["command", *path, name, flag]) for flag in flags)
    for group in commands.registered_groups:
        yield from _options(group.typer_instance, [*path, group.name])


def _keys(schema, known, path):
    if "$ref" in schema:
        schema = known[schema["$ref"].rpartition("/")[2]]
    for inner in (*schema.get("anyOf", ()), *filter(None, [schema.get("items")])):
        yield from _keys(inner, known, path)
    for name, inner in schema.get("properties", {}).items():
        yield path + name
        yield from _keys(inner, known, f"{path}{name}.")


if __name__ == "__main__":
    RECORD.write_text("".join(f"{name}\n" for name in sorted(recorded() | current())), encoding="utf-8", newline="\n")
