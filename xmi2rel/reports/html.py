"""The reports: one offline file each. A report's template lists its sections, which are one template each."""

import traceback
from collections.abc import Iterable
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined, TemplateSyntaxError

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.passes.results import Analysis
from xmi2rel.reports import (
    charts,
    decision,
    diagrams,
    digest,
    figures,
    findings,
    learning,
    operation,
    options,
    outline,
    short_names,
    traces,
)
from xmi2rel.reports.file_names import without_folders
from xmi2rel.resources import resource_folder

# What the templates may call, each under its own name.
_HELPERS = (charts, decision, diagrams, digest, figures, findings, learning, operation, options, outline, traces)


def render(analysis: Analysis, templates: Path | None = None, files: Iterable[str] = ()) -> str:
    short = short_names.of(analysis)
    return page("report.html.j2", templates, files, analysis=analysis, views=analysis._views, short=short)


def page(name: str, templates: Path | None, files: Iterable[str] = (), **context: object) -> str:
    """A file in `templates` replaces ours of the same name. `files` are those that were read, the model first."""
    files = list(dict.fromkeys(files))
    if templates is not None and not templates.is_dir():
        raise refuse(Code.USAGE, "is no folder. Give --templates the folder of your templates.", Source(str(templates)))
    try:
        text = _environment(templates).get_template(name).render(context, files=files)
    except Exception as error:
        if templates is None:
            raise
        message = f"the template fails: {error}. Correct it, or remove it to use ours."
        raise refuse(Code.BAD_TEMPLATE, message, _place_of(error, templates)) from error
    # A file name that is not valid Unicode must not stop the report from being saved.
    return without_folders(text, files).encode("utf-8", "backslashreplace").decode("utf-8")


def _environment(templates: Path | None) -> Environment:
    ours = FileSystemLoader(resource_folder("templates"), encoding="utf-8-sig")
    own = [FileSystemLoader(templates, encoding="utf-8-sig")] if templates else []
    jinja = Environment(
        # Under "builtin/", a team's template can still include the one that it replaces.
        loader=ChoiceLoader([*own, ours, PrefixLoader({"builtin": ours})]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.globals.update({helper.__name__.rpartition(".")[2]: helper for helper in _HELPERS})
    return jinja


def _place_of(error: Exception, templates: Path) -> Source:
    if isinstance(error, TemplateSyntaxError) and error.filename:
        return Source(error.filename, error.lineno)
    frames = reversed(traceback.extract_tb(error.__traceback__))
    own = (frame for frame in frames if Path(frame.filename).resolve().is_relative_to(templates.resolve()))
    return next((Source(frame.filename, frame.lineno) for frame in own), Source(str(templates)))
