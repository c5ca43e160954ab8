"""The reports: one offline file each. A report's template lists its sections, which are one template each."""

import re
import traceback
from collections.abc import Iterable, Sequence
from pathlib import Path

from jinja2 import ChoiceLoader, Environment, FileSystemLoader, PrefixLoader, StrictUndefined, TemplateSyntaxError
from markupsafe import escape

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Source, refuse
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.passes.results.views import Views
from xmi2rel.reports.analyze import (
    all_targets,
    basis,
    comparison,
    digest,
    headline,
    repair,
    short_names,
    tables,
    top_events,
    trade,
    unused,
)
from xmi2rel.reports.commands import learn, monitor
from xmi2rel.reports.drawing import block_diagram, cause_matrix, charts, time_series, tree_outline
from xmi2rel.reports.formats import figures
from xmi2rel.resources import resource_folder

# What the templates may call, under names that do not follow the files': teams copy our templates.
_HELPERS = {
    "all_targets": all_targets,
    "basis": basis,
    "cause_matrix": cause_matrix,
    "charts": charts,
    "comparison": comparison,
    "decision": trade,
    "diagrams": block_diagram,
    "digest": digest,
    "figures": figures,
    "findings": tables,
    "headline": headline,
    "learning": learn,
    "operation": monitor,
    "options": trade,
    "outline": tree_outline,
    "repairs": repair,
    "tops": top_events,
    "traces": time_series,
    "unused": unused,
}


def render(analysis: Analysis, views: Views, templates: Path | None = None, files: Iterable[str] = ()) -> str:
    short = short_names.of(analysis, boxes=views.boxes)
    return page("report.html.j2", templates, files, analysis=analysis, views=views, short=short)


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
    jinja.globals.update(_HELPERS)
    return jinja


def _place_of(error: Exception, templates: Path) -> Source:
    if isinstance(error, TemplateSyntaxError) and error.filename:
        return Source(error.filename, error.lineno)
    frames = reversed(traceback.extract_tb(error.__traceback__))
    own = (frame for frame in frames if Path(frame.filename).resolve().is_relative_to(templates.resolve()))
    return next((Source(frame.filename, frame.lineno) for frame in own), Source(str(templates)))


def without_folders(page: str, files: Sequence[str]) -> str:
    """Done on the finished page, since messages name files too."""
    names: dict[str, str] = {escape(file): escape(name) for file, name in _short_names(files).items()}
    if all(file == name for file, name in names.items()):
        return page
    longest_first = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    return re.sub(longest_first, lambda found: names[found[0]], page)


def _short_names(files: Sequence[str]) -> dict[str, str]:
    """Each file's name, with as many folders as tell it from the others."""
    parts = {file: Path(file).resolve().parts for file in files}
    names = {}
    for file, own in parts.items():
        depth = 1
        while any(other != own and other[-depth:] == own[-depth:] for other in parts.values()):
            depth += 1
        names[file] = "/".join(own[-depth:])
    return names
