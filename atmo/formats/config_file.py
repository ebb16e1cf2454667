"""Configurations: named sets of solver parameters, each building on another."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from types import NoneType
from typing import Any, NamedTuple, get_args

from pydantic import BaseModel, ValidationError

from atmo.contract import Catalogue, Config, Defaults
from atmo.errors import InputError, nearest, refuse_any, shown, suggestion
from atmo.formats.documents import Document, load_document
from atmo.formats.field_errors import explain
from atmo.formats.files import FilePath

FORMAT = "atmo-config/1"
_KEYS = ("format", "base", "solver", "set")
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


def build_config(path: Path, changes: Sequence[Sequence[Setting]], catalogue: Catalogue) -> Config:
    """The configuration in a file, with each layer of changes applied in turn."""
    documents = _with_bases(path, catalogue)
    named = [document.data["solver"] for document in documents if document.data.get("solver")]
    solver = named[-1] if named else next(iter(catalogue.solvers))
    model = catalogue.solvers[solver]
    files = {file.resolve() for file in shipped_configs(catalogue).values()}
    shipped = [one for one in documents if Path(one.source).resolve() in files]
    base = Path(shipped[-1].source).stem if shipped else ""
    inherited = _merged([settings_at(one, ("set",)) for one in shipped], model)
    earlier = (catalogue.defaults or {}).get(solver, {})
    if base in earlier:
        values = {**earlier[""], **earlier[base]}
        inherited |= {
            name: Setting(name, values[name], base) for name in values if name in model.model_fields
        }
    given = _merged([*(settings_at(one, ("set",)) for one in documents[len(shipped) :]), *changes], model)
    return Config(path.stem, _parameters(inherited | given, model, path.stem), solver, base, frozenset(given))


def changed_config(config: Config, changes: Sequence[Setting]) -> Config:
    """A loaded configuration with further settings. It reads no file."""
    model = type(config.parameters)
    current = {
        name: Setting(name, value, f"configuration {config.name}") for name, value in config.parameters
    }
    given = _by_parameter(changes, model)
    return config._replace(
        parameters=_parameters(current | given, model, config.name),
        given=frozenset({*(config.given or ()), *given}),
    )


def current_defaults(catalogue: Catalogue) -> Defaults:
    defaults = {name: {"": model().model_dump(mode="json")} for name, model in catalogue.solvers.items()}
    for name, path in shipped_configs(catalogue).items():
        config = build_config(path, [], catalogue)
        defaults[config.solver][name] = config.parameters.model_dump(mode="json", exclude_defaults=True)
    return defaults


def parameter_name(key: str, config: Config) -> str | None:
    """The solver's own spelling of a parameter, if it has one of this name."""
    return next((name for name, _ in config.parameters if _folded(name) == _folded(key)), None)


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
) -> Path:
    name, shipped = os.fspath(name_or_path), shipped_configs(catalogue)
    for known, path in shipped.items():
        if _folded(name) == _folded(known):
            return path
    if name and os.path.exists(folder / name):
        return folder / name
    cause = f"{name!r} is neither a file nor one of the configurations {', '.join(shipped)}"
    raise InputError(origin + cause + (suggestion(name, shipped) if nearest(name, shipped) else ""))


def _with_bases(path: Path, catalogue: Catalogue) -> list[Document]:
    """The documents of a configuration, its first base first."""
    chain: dict[Path, Document] = {}
    while True:
        chain[path.resolve()] = document = load_document(path)
        refuse_any(_shape_errors(document, catalogue))
        if document.data.get("base") is None:
            return list(reversed(chain.values()))
        origin = f"{document.where(('base',))}: base: "
        path = find_config(document.data["base"], catalogue, path.parent, origin)
        if path.resolve() in chain:
            names = " → ".join(file.name for file in (*chain, path))
            raise InputError(f"{origin}the bases go round in a circle: {names}")


def _shape_errors(document: Document, catalogue: Catalogue) -> Iterator[str]:
    data = document.data
    if not isinstance(data, dict) or data.get("format") != FORMAT:
        found = shown(data.get("format") if isinstance(data, dict) else None)
        yield f"{document.where(('format',))}: a configuration has `format: {FORMAT}`, got {found}"
        return
    parameters = {_folded(name) for model in catalogue.solvers.values() for name in model.model_fields}
    for key in data:
        if key not in _KEYS:
            fix = "; parameters go under set" if _folded(key) in parameters else suggestion(key, _KEYS)
            yield f"{document.where((key,))}: unknown key {shown(key)}{fix}"
    for key, kind, wanted in (
        ("base", str, "a name or a file"),
        ("set", dict, "a mapping such as {n_ants: 20}"),
    ):
        if not isinstance(data.get(key), kind | None):
            yield f"{document.where((key,))}: {key} must be {wanted}, got {shown(data[key])}"
    if (solver := data.get("solver")) is not None and str(solver) not in catalogue.solvers:
        fix = suggestion(str(solver), catalogue.solvers)
        yield f"{document.where(('solver',))}: no solver {shown(solver)} takes this kind of problem{fix}"


def _merged(layers: Sequence[Sequence[Setting]], model: type[BaseModel]) -> dict[str, Setting]:
    return {name: setting for layer in layers for name, setting in _by_parameter(layer, model).items()}


def _by_parameter(layer: Sequence[Setting], model: type[BaseModel]) -> dict[str, Setting]:
    names = {_folded(name): name for name in model.model_fields}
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


def _parameters(settings: dict[str, Setting], model: type[BaseModel], source: str) -> BaseModel:
    try:
        return model.model_validate(
            {name: _value(model.model_fields[name].annotation, one.value) for name, one in settings.items()}
        )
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
