"""The two public functions."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from xmi2rel.model.project import Project
from xmi2rel.passes.analyze import analyze as analyse
from xmi2rel.passes.options import Options
from xmi2rel.passes.results.analysis import Analysis
from xmi2rel.readers.project import read_project

File = str | PathLike[str]


def load(
    path: File, *, data: File | Iterable[File] = (), layer: str | None = None, config: File | None = None
) -> Project:
    """Read a model, its settings and its data sheets. The result is only for passing to `analyze`.

    Raises `InputError` for bad input.
    """
    sheets = [data] if isinstance(data, str | PathLike) else data
    return read_project(Path(path), map(Path, sheets), layer, None if config is None else Path(config))


def analyze(
    model: File | Project,
    *,
    system: str | None = None,
    mission_time: str | float | None = None,
    budget: float | None = None,
    target: float | None = None,
    max_twins: int | None = None,
    max_spares: int | None = None,
    max_mass: float | None = None,
    method: str = "exact",
    compare: str | Iterable[str] = (),
    cut_sets: int = 100,
    only: str | None = None,
    seed: int = 0,
) -> Analysis:
    """Analyse a file, or what `load` gave. The keywords are the options of `xmi2rel analyze`.

    Raises `InputError` for bad input.
    """
    options = Options(
        system=system,
        mission_time=mission_time,
        budget=budget,
        target=target,
        max_twins=max_twins,
        max_spares=max_spares,
        max_mass=max_mass,
        method=method,
        compare=(compare,) if isinstance(compare, str) else tuple(compare),
        cut_sets=cut_sets,
        only=only,
        seed=seed,
    )
    return analyse(model if isinstance(model, Project) else load(model), options).analysis
