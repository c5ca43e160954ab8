"""Which models some changed files belong to."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from xmi2rel.model.codes import Code
from xmi2rel.model.diagnostics import Diagnostic, InputError, Source, diagnose, refuse
from xmi2rel.model.settings import Settings
from xmi2rel.readers.config.settings import FILE_NAME, find_settings, read_settings
from xmi2rel.readers.io.locate import folder_of, is_itself_a_model, locate_model, open_model
from xmi2rel.readers.io.suffixes import AMBIGUOUS, FRAGMENTS, MODELS
from xmi2rel.readers.io.xml import unreadable
from xmi2rel.readers.registry import SYSML_V2
from xmi2rel.readers.repository.git import near, working_repository
from xmi2rel.readers.repository.references import family_of, looks_like_a_model, names_mentioned
from xmi2rel.readers.repository.tree_files import TreeFiles
from xmi2rel.readers.repository.work_tree import Listing

if TYPE_CHECKING:
    from xmi2rel.readers.repository.text_files import TextFiles

SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".txt")


class Owner(NamedTuple):
    """A model to check. `config` is None where its settings are found in the usual way."""

    model: Path
    config: Path | None
    # The further files of an Open-PSA or a SysML v2 model.
    others: tuple[Path, ...] = ()


class Owners:
    """Finds the models that files belong to. `data` and `config` hold for every model. Paths inside are absolute."""

    def __init__(self, data: Sequence[Path], config: Path | None, system: str | None = None) -> None:
        self._system, self._texts, self._text_settings = system, cache(self._texts_below), cache(self._as_given)
        self._given: list[Path] = []
        self._data, self._config = _resolved(data), config and config.resolve()
        self._listing, self._read, self._mentioned = (
            cache(Listing.of),
            cache(self._try_settings),
            cache(names_mentioned),
        )
        self._named_in, self._links_in = cache(_models_named), cache(self._find_links)
        # Links that were met, by the model that each leads to.
        self._links: dict[Path, set[Path]] = {}
        self.errors: list[Diagnostic] = []

    def of_all(self, files: Sequence[Path]) -> list[Owner]:
        """Return the models to check for these files. Errors are added to `errors`."""
        found: dict[Path, None] = {}
        self._given = [file.resolve() for file in files]
        trees = TreeFiles(lambda file: self._files_in(_top(file)), dict.fromkeys(file.resolve() for file in files))
        for file in files:
            try:
                is_xml = file.suffix.lower() == AMBIGUOUS and file.is_file()
                found |= dict.fromkeys((is_xml and trees.includers(file.resolve())) or self._of(file))
            except InputError as error:
                self.errors += error.diagnostics
        models = {frozenset(model): model for file in found if not _is_text(file) for model in trees.models_with(file)}
        largest = [model for members, model in models.items() if not any(members < larger for larger in models)]
        texts = dict.fromkeys(model for file in found if _is_text(file) for model in self._text_models(file))
        return [
            Owner(near(first), config and near(config), tuple(map(near, others)))
            for first, *others in (*largest, *texts)
            for config in self._configs(first)
        ]

    def is_expected(self, model: Path) -> bool:
        """Return whether settings say that a file is a model, whatever it looks like now."""
        model = model.resolve()
        settings = self._settings_of(model)
        if self._naming(model):
            return True
        return settings is not None and bool(self._read(settings).data) and self._governed(settings) == [model]

    def is_only_definitions(self, files: Sequence[Path]) -> bool:
        """Return whether these are SysML v2 files without a system, a mission or a target."""
        model = tuple(file.resolve() for file in files)
        return _is_text(model[0]) and not self._texts_around(model[0]).holds_a_system(model)

    def shares_settings_with_a_user(self, library: Path) -> bool:
        """Return whether a model that uses this library has the same settings file."""
        library = library.resolve()
        users = (user for user in self.users_of(library) if library not in self.users_of(user))
        return any(self._settings_of(user) == self._settings_of(library) for user in users)

    def _of(self, given: Path) -> list[Path]:
        if not os.path.lexists(given):
            raise unreadable(given, FileNotFoundError(2, "No such file or directory"))
        file, suffix = given.resolve(), given.suffix.lower()
        if file.is_dir():
            return self._of_folder(given)
        if file == self._config or given.name == FILE_NAME:
            return self._governed(given.parent.resolve() / given.name if file != self._config else file)
        if file in self._data:
            return self._governed(self._config) if self._config else self._models_in(_top(given))
        if suffix in FRAGMENTS and (users := self.users_of(file)):
            return [model for user in users for model in self._with_users(user)]
        if suffix not in (*MODELS, *FRAGMENTS):
            using = [path for path in self._all_settings(given) if file in _resolved(self._read(path).data)]
            if using or suffix in (*SHEET_SUFFIXES, ".toml"):
                return [model for settings in using for model in self._governed(settings)]
        model = self._follow(locate_model(given))
        if looks_like_a_model(model) or self.is_expected(model):
            return self._with_users(model)
        # It may be a library that was emptied.
        return [path for user in self.users_of(model) for path in self._with_users(user)]

    def _text_models(self, file: Path) -> list[tuple[Path, ...]]:
        """A folder that settings name is one model, with all the text in it."""
        named = (model for settings in self._all_settings(file) for model in sorted(self._named_in(settings)))
        folders = [(model,) for model in named if model in file.parents and is_itself_a_model(model)]
        return [*folders] or self._texts_around(file).models_with(file)

    def _texts_around(self, file: Path) -> "TextFiles":
        """Outside a repository, the search starts at the outermost folder that was given."""
        given = (folder_of(path) for path in self._given if file.is_relative_to(folder_of(path)))
        top = working_repository(file.parent) or min(given, key=lambda folder: len(folder.parts), default=file.parent)
        texts = self._texts(top)
        return texts if file in texts.outlines else self._texts(top, file)

    def _texts_below(self, top: Path, *more: Path) -> "TextFiles":
        from xmi2rel.readers.repository.text_files import TextFiles

        files = [path.resolve() for path in (*self._files_in(top), *more) if _is_text(path)]
        named = {model for settings in self._all_settings(top / FILE_NAME) for model in self._named_in(settings)}
        return TextFiles(files, named.__contains__, lambda file: self._text_settings(self._settings_of(file)))

    def _as_given(self, file: Path | None) -> Settings:
        settings = self._read(file) if file else Settings()
        return replace(settings, system=self._system or settings.system, data=(*settings.data, *map(str, self._data)))

    def _of_folder(self, given: Path) -> list[Path]:
        folder = given.resolve()
        settings = [path for path in self._all_settings(folder) if path.is_relative_to(folder)]
        found = [*self._models_in(folder), *(model for path in settings for model in self._governed(path))]
        unseen = list(self._listing(folder).errors())
        self.errors += unseen
        if not found and not unseen:
            raise refuse(Code.MISSING_FILE, "holds no model. Give another folder, or a file.", Source(str(given)))
        return found

    def _governed(self, settings: Path) -> list[Path]:
        if named := self._read(settings).models:
            return [Path(name).resolve() for name in named if is_itself_a_model(Path(name))]
        below = self._models_in(_top(settings) if settings == self._config else settings.parent)
        return [model for model in below if settings in (self._settings_of(model), *self._by_link(model))]

    def _files_in(self, folder: Path) -> list[Path]:
        return self._listing(folder).files

    def _follow(self, path: Path) -> Path:
        if path.is_symlink():
            self._links.setdefault(path.resolve(), set()).add(path.parent.resolve() / path.name)
        return path.resolve()

    def _find_links(self, top: Path) -> list[Path]:
        return [self._follow(path) for path in self._files_in(top) if path.suffix.lower() in MODELS]

    def _by_link(self, model: Path) -> list[Path]:
        """Return the settings that the model finds when it is read through a link, as other commands read it."""
        self._links_in(_top(model))
        found = (self._settings_of(link) for link in sorted(self._links.get(model, ())))
        return [settings for settings in dict.fromkeys(found) if settings and not self._read(settings).models]

    def _models_in(self, folder: Path) -> list[Path]:
        files = (
            self._follow(path) for path in self._files_in(folder) if path.suffix.lower() in MODELS and path.is_file()
        )
        return list(
            dict.fromkeys(path for file in files if looks_like_a_model(file) for path in self._with_users(file))
        )

    def _with_users(self, model: Path) -> list[Path]:
        """A library may have targets of its own, so it is checked too, unless its settings name other models only."""
        if _is_text(model):
            return [model]
        users = self.users_of(model)
        return [path for path in (model, *users) if not (self._is_left_out(path) and self._has_other_user(path))]

    def _is_left_out(self, model: Path) -> bool:
        settings = self._settings_of(model)
        return settings is not None and bool(self._read(settings).models) and not self._naming(model)

    def _has_other_user(self, model: Path) -> bool:
        """Of files that refer to each other in a circle, one must stay."""
        return any(self._naming(user) or model not in self.users_of(user) for user in self.users_of(model))

    def users_of(self, file: Path) -> list[Path]:
        """Return the models that refer to a file, directly or through other files."""
        if _is_text(file):
            return self._texts_around(file).users_of(file)
        family = family_of(file)
        related = [path for path in self._files_in(_top(file)) if path.suffix.lower() in family] if family else []
        reached = [file]
        for used in reached:
            reached += [path for path in related if path not in reached and used.name.lower() in self._mentioned(path)]
        return [path.resolve() for path in reached[1:] if path.suffix.lower() not in FRAGMENTS]

    def _configs(self, model: Path) -> list[Path | None]:
        """Settings may name a model that lies elsewhere, and would not find them by itself."""
        usual = self._settings_of(model)
        if usual:
            self._read(usual)
        if self._config:
            return [self._config]
        for folder in takewhile(
            lambda folder: not usual or folder != usual.parent, (folder_of(model) / FILE_NAME).parents
        ):
            self.errors += self._listing(_top(model)).errors(only=folder / FILE_NAME)
        found = self._naming(model) or dict.fromkeys(filter(None, (usual, *self._by_link(model))))
        return [None if settings == usual else settings for settings in found] or [None]

    def _naming(self, model: Path) -> list[Path]:
        return [settings for settings in self._all_settings(model) if model in self._named_in(settings)]

    def _settings_of(self, model: Path) -> Path | None:
        return self._config or find_settings(folder_of(model))

    def _all_settings(self, file: Path) -> list[Path]:
        if self._config:
            return [self._config]
        listed = (path for path in self._files_in(_top(file)) if path.name == FILE_NAME and path.is_file())
        beside = (find_settings(folder_of(file.resolve())), find_settings(Path.cwd().resolve()))
        return list(dict.fromkeys((*listed, *filter(None, beside))))

    def _try_settings(self, file: Path) -> Settings:
        try:
            settings = read_settings(near(file))
        except InputError as error:
            self.errors += error.diagnostics
            return Settings()
        # After a rename, the model would be checked without its sheets, and so without the targets in them.
        for name in (name for name in settings.models if not is_itself_a_model(Path(name))):
            message = f"names the model {name}, and there is no such file. Correct `model`."
            self.errors.append(diagnose(Code.MISSING_FILE, message, Source(str(near(file))), name))
        return settings


def _models_named(settings: Path) -> set[Path]:
    """A fault in another model's settings is not this model's."""
    try:
        return _resolved(read_settings(settings).models)
    except InputError:
        return set()


def _is_text(file: Path) -> bool:
    """Return whether a file is SysML v2 text. One that cannot be opened is checked alone, and so reported."""
    try:
        return file.suffix.lower() in SYSML_V2.suffixes and file.is_file() and SYSML_V2.sniff(open_model(file))
    except InputError:
        return False


def _top(file: Path) -> Path:
    folder = file.resolve() if file.is_dir() else file.parent.resolve()
    return working_repository(folder) or folder


def _resolved(names: Iterable[str | Path]) -> set[Path]:
    return {Path(name).resolve() for name in names}
