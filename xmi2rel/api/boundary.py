"""What every function of the API does on the way in and out: check the arguments, and word errors for the caller.

Throughout the package, a message names an option by its flag, as in `--mission-time`. An error that leaves for a Python
caller is reworded here. The diagnostics in a result are not, since they are those of the command's JSON.
"""

import re
import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import wraps
from inspect import signature
from pathlib import Path
from typing import ParamSpec, TypeVar

from xmi2rel.api.arguments import RULES, Rule, checked
from xmi2rel.model.diagnostics import Diagnostic, InputError

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")

# The command line sets these three. PROGRESS is called with the name of each step of the work.
ON_COMMAND_LINE = ContextVar("on_command_line", default=False)
PROGRESS: ContextVar[Callable[[str], object]] = ContextVar("progress", default=str)
# Is told of a backup. That depends on the folder and not on the input, so it has no place in a result.
NOTIFY: ContextVar[Callable[[Diagnostic], object]] = ContextVar(
    "notify", default=lambda found: warnings.warn(str(found), stacklevel=2)
)

_QUOTED = r"""(?<!\w)(?:'.*?'|".*?"|`.*?`)(?!\w)"""
_FLAG = r"(?<![^\s(])--(?P<flag>[a-z]+(?:-[a-z]+)*)(?=[.,:;)]?(?:\s|$))"


def command(**own_rules: Rule) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Return a decorator that holds each argument to its rule, and makes errors name keywords in place of flags."""

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        form, rules = signature(function), RULES | own_rules

        @wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            bound = form.bind(*arguments, **keywords)
            try:
                for name, value in bound.arguments.items():
                    parameter = form.parameters[name]
                    if value is None and parameter.default is not parameter.empty and name not in own_rules:
                        bound.arguments[name] = parameter.default
                    elif name != "self":
                        flag = f"--{name.replace('_', '-')}" if parameter.kind is parameter.KEYWORD_ONLY else name
                        bound.arguments[name] = checked(flag, value, rules[name])
                return function(*bound.args, **bound.kwargs)
            except InputError as error:
                if not ON_COMMAND_LINE.get():
                    given = [str(value) for value in bound.arguments.values() if isinstance(value, str | Path)]
                    error.args = error.diagnostics = tuple(_with_keywords(found, given) for found in error.diagnostics)
                raise

        return call

    return decorate


def _with_keywords(found: Diagnostic, given: Iterable[str]) -> Diagnostic:
    """The user's own text stays: what is quoted, the names of the file and the element, and the arguments."""

    def keyword(match: re.Match[str]) -> str:
        name = (match["flag"] or "").replace("-", "_")
        if name not in (*RULES, "method", "compare"):
            return match[0]
        return f"`{name}`" if match.start() else name

    own = (text for text in (found.file, found.element, *given) if text and "--" in text)
    # An argument that is nothing but a flag cannot be told from ours, and is quoted where it is shown.
    kept = [re.escape(text) for text in own if not re.fullmatch(_FLAG, text)]
    return replace(found, message=re.sub("|".join([_QUOTED, *kept, _FLAG]), keyword, found.message))
