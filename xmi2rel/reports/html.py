"""The report: one offline file. templates/report.html.j2 lists its sections, one template each."""

from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from xmi2rel.passes.results import Analysis
from xmi2rel.reports import charts, decision, diagrams, digest, figures, findings, options, outline
from xmi2rel.resources import resource_folder


def render(analysis: Analysis, templates: Path | None = None) -> str:
    """A file in `templates` replaces ours of the same name."""
    page = environment(templates).get_template("report.html.j2")
    text = page.render(analysis=analysis, views=analysis._views)
    # A file name that is not valid Unicode must not stop the report from being saved.
    return text.encode("utf-8", "backslashreplace").decode("utf-8")


def environment(templates: Path | None = None) -> Environment:
    folders = [folder for folder in (templates, resource_folder("templates")) if folder is not None]
    jinja = Environment(
        loader=FileSystemLoader(folders, encoding="utf-8-sig"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    jinja.globals.update(
        charts=charts,
        decision=decision,
        diagrams=diagrams,
        digest=digest,
        figures=figures,
        findings=findings,
        options=options,
        outline=outline,
    )
    return jinja
