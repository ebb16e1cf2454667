"""Configurations: named sets of solver parameters, each building on another."""

import json
import os
import re
import shlex
from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError

from atmo.contract import Catalogue, Config, Defaults
from atmo.errors import InputError, nearest, refuse_any, shown, suggestion
from atmo.formats import own_solver
from atmo.formats.documents import Document, load_document
from atmo.formats.field_errors import explain
from atmo.formats.files import FilePath
from atmo.formats.own_solver import FreeParameters, declared_parameters, keys_of_code, read_code
from atmo.runtime.user_code import UserCode

FORMAT = "atmo-config/1"
_SOLVER_KEYS = ("solver", "function", "runner")
_KEYS = ("format", "base", "solver", *own_solver.KEYS, "set")
_PROGRAM_OPTIONS = ("seed", "time", "iterations", "out")
_NUMBER_OR_BOOLEAN = re.compile(r"(?i)true|false|-?(0|[1-9][0-9]{0,17})(\.[0-9]+)?([eE][-+]?[0-9]{1,2})?")
_PACKAGE = Path(__file__).resolve().parents[1]


class Setting(NamedTuple):
    key: str  # as it was written
    value: Any
    origin: str  # how a message about it begins


def load_config(
    name_or_path: FilePath, changes: Mapping[str, object] = {}, *, catalogue: Catalogue
) -> Config:
    """A shipped configuration or a file, with its bases and then `changes` applied.

    Names of configurations and of parameters count in any letter case, and `-`, `_` and `+` in them are
    ignored. Values may be text, as from `--set name=value`.
    """
    settings = [Setting(str(key), value, "--set") for key, value in changes.items()]
    return build_config(find_config(name_or_path, catalogue), [settings], catalogue)


def build_config(
    found: Document,
    changes: Sequence[Sequence[Setting]],
    catalogue: Catalogue,
    shared: Sequence[Setting] = (),
) -> Config:
    """The configuration in a document, with each layer of changes applied in turn.

    `shared` settings come first. They are for all configurations of a campaign, so a user's own solver
    is spared those that only atmo's solvers have.
    """
    documents, name = _with_bases(found, catalogue), Path(found.source).stem
    solver, code = _solver(documents, catalogue)
    model = declared_parameters(code) if code else catalogue.solvers[solver]
    if code:
        spared = _all_parameters(catalogue) - set(map(_folded, model.model_fields))
        shared = [setting for setting in shared if _folded(setting.key) not in spared]
    files = {file.resolve() for file in shipped_configs(catalogue).values()}
    shipped = [one for one in documents if Path(one.source).resolve() in files]
    base = Path(shipped[-1].source).stem if shipped else ""
    inherited = _merged([settings_at(one, ("set",)) for one in shipped], model)
    earlier = (catalogue.defaults or {}).get(solver, {})
    if base in earlier:
        values = {**earlier[""], **earlier[base]}
        inherited |= {key: Setting(key, values[key], base) for key in values if key in model.model_fields}
    own = (settings_at(one, ("set",)) for one in documents[len(shipped) :])
    given = _merged([*own, shared, *changes], model)
    parameters = _parameters(inherited | given, model, name, code)
    return Config(
        name, parameters, solver, base, frozenset(given), code, (catalogue.versions or {}).get(solver, "")
    )


def changed_config(config: Config, changes: Sequence[Setting]) -> Config:
    """A loaded configuration with further settings. It reads no configuration file."""
    model = _model(config)
    current = {
        name: Setting(name, value, f"configuration {config.name}") for name, value in config.parameters
    }
    given = _by_parameter(changes, model)
    return config._replace(
        parameters=_parameters(current | given, model, config.name, config.code),
        given=frozenset({*(config.given or ()), *given}),
    )


def inline_config(document: Document, place: tuple[str | int, ...], catalogue: Catalogue) -> Document:
    """The configuration that an entry of another file names or spells out, apart from its `set`."""
    (reached, entry), folder = document.follow(place), Path(document.source).parent
    entry = {} if reached != place else entry if isinstance(entry, dict) else {"base": entry}
    data = {key: value for key, value in entry.items() if key not in ("name", "set") and value is not None}
    if set(data) <= {"base"}:
        return find_config(str(data.get("base", "default")), catalogue, folder, f"{document.where(place)}: ")
    return part_of(document, place)._replace(data={"format": FORMAT} | data)


def part_of(document: Document, place: tuple[str | int, ...]) -> Document:
    """What stands at a place, as a document that keeps its lines."""
    line_of = document.line_of
    within = line_of and (lambda path: line_of(document.follow((*place, *path))[0]))
    return Document(document.source, document.follow(place)[1], within)


def solver_keys(config: Config) -> dict[str, Any]:
    """The keys by which a file in any folder names the configuration's solver."""
    registered = config.code and config.code.function not in (None, config.solver)
    return keys_of_code(config.code) if config.code and not registered else {"solver": config.solver}


def current_defaults(catalogue: Catalogue) -> Defaults:
    defaults = {name: {"": model().model_dump(mode="json")} for name, model in catalogue.solvers.items()}
    for name, path in shipped_configs(catalogue).items():
        config = build_config(load_document(path), [], catalogue)
        defaults[config.solver][name] = config.parameters.model_dump(mode="json", exclude_defaults=True)
    return defaults


def parameter_name(key: str, config: Config) -> str | None:
    """The solver's own spelling of a parameter, if it has one of this name."""
    return _spellings(_model(config), [key]).get(_folded(key))


def shipped_folder(name: str) -> Path:
    """A folder of files that come with atmo: inside the package, or beside it in a checkout."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


def shipped_configs(catalogue: Catalogue) -> dict[str, Path]:
    """The files of the configurations that come with atmo, by name."""
    return {path.stem: path for path in sorted((shipped_folder("configs") / catalogue.folder).glob("*.yaml"))}


def settings_at(document: Document, place: tuple[str | int, ...]) -> list[Setting]:
    """The parameters that a mapping in a file sets, if the mapping is there."""
    reached, given = document.follow(place)
    if reached != place or not given:
        return []
    return [Setting(key, value, document.where((*place, key))) for key, value in given.items()]


def _folded(name: str) -> str:
    return re.sub(r"[-_+\s]", "", name).casefold()


def find_config(
    name_or_path: FilePath, catalogue: Catalogue, folder: Path = Path(), origin: str = ""
) -> Document:
    """A shipped configuration, a file, or a solver that another package registers."""
    name, shipped = os.fspath(name_or_path), shipped_configs(catalogue)
    for known, path in shipped.items():
        if _folded(name) == _folded(known):
            return load_document(path)
    if name and os.path.exists(folder / name):
        return load_document(folder / name)
    if name in (registered := _registered(catalogue)):
        return Document(f"{name}.entry-point", {"format": FORMAT, "solver": name})
    names = [*shipped, *registered]
    cause = f"{shown(name)} is neither a file nor one of the configurations {', '.join(names)}"
    raise InputError(origin + cause + (suggestion(name, names) if nearest(name, names) else ""))


def _registered(catalogue: Catalogue) -> dict[str, str]:
    """The functions of other packages' solvers, by name."""
    return {
        one.name: f"{one.module}:{one.attr}" for one in metadata.entry_points(group=catalogue.entry_points)
    }


def _solver(documents: Sequence[Document], catalogue: Catalogue) -> tuple[str, UserCode | None]:
    """The last that the documents name."""
    for document in reversed(documents):
        if (name := document.data.get("solver")) in catalogue.solvers:
            return name, None
        if name and ":" not in name:
            return name, read_code(document, _registered(catalogue)[name], installed=True)
        if any(map(document.data.get, _SOLVER_KEYS)):
            code = read_code(document)
            return code.function or shlex.join(code.command), code
    return next(iter(catalogue.solvers)), None


def _model(config: Config) -> type[BaseModel]:
    return declared_parameters(config.code) if config.code else type(config.parameters)


def _all_parameters(catalogue: Catalogue) -> set[str]:
    return {_folded(name) for model in catalogue.solvers.values() for name in model.model_fields}


def _with_bases(document: Document, catalogue: Catalogue) -> list[Document]:
    """The documents of a configuration, its first base first."""
    chain: dict[Path, Document] = {}
    while True:
        chain[Path(document.source).resolve()] = document
        refuse_any(_shape_errors(document, catalogue))
        if document.data.get("base") is None:
            return list(reversed(chain.values()))
        origin = f"{document.where(('base',))}: base: "
        document = find_config(document.data["base"], catalogue, Path(document.source).parent, origin)
        if (path := Path(document.source).resolve()) in chain:
            names = " → ".join(file.name for file in (*chain, path))
            raise InputError(f"{origin}the bases go round in a circle: {names}")


def _shape_errors(document: Document, catalogue: Catalogue) -> Iterator[str]:
    data = document.data
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        found = shown(data.get("format") if isinstance(data, dict) else None)
        yield f"{document.where(('format',))}: a configuration has `format: {FORMAT}`, got {found}"
        return
    parameters = _all_parameters(catalogue)
    for key in data:
        if key not in _KEYS:
            fix = "; parameters go under set" if _folded(key) in parameters else suggestion(key, _KEYS)
            yield f"{document.where((key,))}: unknown key {shown(key)}{fix}"
    for key, kind, wanted in (
        ("base", str, "a name or a file"),
        ("solver", str, "a name"),
        ("set", dict, "a mapping such as {n_ants: 20}"),
    ):
        if not isinstance(data.get(key), kind | None):
            yield f"{document.where((key,))}: {key} must be {wanted}, got {shown(data[key])}"
    if len(named := [key for key in _SOLVER_KEYS if data.get(key) is not None]) > 1:
        yield f"{document.where((named[1],))}: {' and '.join(named)} each name a solver; keep one"
    yield from (f"{document.where((key,))}: {key} is empty" for key in named if not data[key])
    solver = data.get("solver")
    if isinstance(solver, str) and ":" not in solver:
        if solver not in catalogue.solvers and solver not in (registered := _registered(catalogue)):
            fix = suggestion(solver, [*catalogue.solvers, *registered])
            yield f"{document.where(('solver',))}: no solver {shown(solver)} takes this kind of problem{fix}"
    elif named:
        if data.get("base") is not None:
            yield f"{document.where(('base',))}: a configuration that names its {named[0]} has no base"
        return
    for key in {"files", "directory"} & set(data):
        yield f"{document.where((key,))}: {key} goes with a function or a runner beside it"


def _spellings(model: type[BaseModel], keys: Iterable[str]) -> dict[str, str]:
    """The parameters by their folded names. A solver that declares none takes any."""
    return {_folded(name): name for name in (keys if model is FreeParameters else model.model_fields)}


def _merged(layers: Sequence[Sequence[Setting]], model: type[BaseModel]) -> dict[str, Setting]:
    return {name: setting for layer in layers for name, setting in _by_parameter(layer, model).items()}


def _by_parameter(layer: Sequence[Setting], model: type[BaseModel]) -> dict[str, Setting]:
    names = _spellings(model, (setting.key for setting in layer))
    refuse_any(
        f"{origin}: unknown parameter {shown(key)}{suggestion(key, names.values())}"
        for key, _, origin in layer
        if _folded(key) not in names
    )
    settings: dict[str, Setting] = {}
    for setting in layer:
        if (first := settings.setdefault(names[_folded(setting.key)], setting)) is not setting:
            raise InputError(
                f"{setting.origin}: {setting.key!r} and {first.key!r} are one parameter; keep one"
            )
    return settings


def _parameters(
    settings: dict[str, Setting], model: type[BaseModel], source: str, code: UserCode | None
) -> BaseModel:
    if model is FreeParameters:
        if code and code.command and (taken := next(filter(None, map(settings.get, _PROGRAM_OPTIONS)), None)):
            raise InputError(f"{taken.origin}: atmo itself gives the program --{taken.key}; use another name")
        return FreeParameters.model_validate({name: _free_value(one.value) for name, one in settings.items()})
    try:
        parameters = model.model_validate(
            {name: _value(model.model_fields[name].annotation, one.value) for name, one in settings.items()}
        )
        return FreeParameters.model_validate(parameters.model_dump(mode="json")) if code else parameters
    except ValidationError as error:
        lines = []
        for details in error.errors():
            name = str(details["loc"][0]) if details["loc"] else ""
            start = f"{settings[name].origin}: {name}" if name in settings else f"configuration {source}:"
            lines.append(f"{start} {explain(details)}")
        raise InputError("\n".join(lines)) from None


def _value(annotation: Any, value: Any) -> Any:
    kinds = (annotation, *get_args(annotation))
    if isinstance(value, bool) and bool not in kinds:
        return str(value).lower()  # pydantic would take a boolean for a number, but not this text
    if not isinstance(value, str):
        return value
    return None if NoneType in kinds and value.strip().lower() in ("none", "null") else value.strip()


def _free_value(value: Any) -> Any:
    """Text from `--set` or from a study becomes the number or the boolean that it spells."""
    return (
        json.loads(value.lower()) if isinstance(value, str) and _NUMBER_OR_BOOLEAN.fullmatch(value) else value
    )
