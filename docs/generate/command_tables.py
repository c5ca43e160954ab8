"""The tables of docs/commands.md, from the command line itself."""

from collections import Counter
from collections.abc import Iterator
from enum import EnumType
from inspect import unwrap
from typing import Any, get_type_hints

from typer.main import get_command

from xmi2rel.cli.main import app

_HEAD = ["| Argument or option | Default | Meaning |", "|---|---|---|"]
# An option that this many commands have is described once.
_SHARED_BY = 3


def command_tables() -> list[str]:
    commands = dict(_commands(get_command(app)))
    uses = Counter(_row(one, command) for command in commands.values() for one in command.params if _is_option(one))
    shared = [row for row, count in uses.items() if count >= _SHARED_BY]
    lines = ["", "## Shared options", "", *_HEAD, *shared]
    for name, command in commands.items():
        rows = {_row(one, command): one.opts[0] for one in command.params}
        own = [row for row in rows if row not in shared]
        others = ", ".join(f"`{flag}`" for row, flag in rows.items() if row in shared)
        lines += ["", f"## {name}", "", " ".join(command.help.split()), "", *_HEAD, *own]
        lines += ["", f"[Shared options](#shared-options): {others}."]
    return [*lines, ""]


def _commands(group: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _commands(command, f"{name} ")
        else:
            yield prefix + name, command


def _is_option(parameter: Any) -> bool:
    return parameter.opts[0].startswith("-")


def _row(parameter: Any, command: Any) -> str:
    flags = ", ".join(parameter.opts) if _is_option(parameter) else ""
    name = f"`{' '.join(filter(None, (flags, parameter.metavar)))}`"
    if isinstance(choices := get_type_hints(unwrap(command.callback))[parameter.name], EnumType):
        name += " " + ", ".join(f"`{choice}`" for choice in choices)
    unset = parameter.default is None or parameter.default is False
    default = "required" if parameter.required else "" if unset else f"`{parameter.default}`"
    return f"| {name} | {default} | {parameter.help} |"
