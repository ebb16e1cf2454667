"""Campaign files: instances × configurations × seeds."""

import inspect
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from atmo.campaign.cases import read_cases
from atmo.campaign.runs import Case, RunSpec
from atmo.contract import Catalogue, Config
from atmo.errors import InputError, refuse_any, shown
from atmo.formats.config_file import build_config, inline_config, settings_at
from atmo.formats.documents import Document, load_document
from atmo.formats.field_errors import explain, keys_of, root_causes
from atmo.formats.files import FilePath
from atmo.runtime.budget import Budget
from atmo.timetabling.model.instance import Instance

FORMAT = "atmo-campaign/1"
MOST_RUNS = 1_000_000
_DEEPEST = 32
Model = TypeVar("Model", bound=BaseModel)


def _as_list(value: object) -> object:
    return value if isinstance(value, list) else [value]


def _names(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _seeds(value: object) -> object:
    if isinstance(value, list):
        return value
    span = re.fullmatch(r"\s*(\d{1,10})\s*(?:\.\.|-|–)\s*(\d{1,10})\s*", str(value))
    if not span or not 0 <= int(span[2]) - int(span[1]) < MOST_RUNS:
        raise ValueError(f"must be a list such as [1, 2, 3] or a range such as 1..30, got {shown(value)}")
    return list(range(int(span[1]), int(span[2]) + 1))


def config_entry(value: object) -> object:
    return value if isinstance(value, dict) else {"base": value}


class Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, coerce_numbers_to_str=True)


class BudgetFields(Strict):
    time: float | None = Field(None, gt=0, le=1e7)
    iterations: int | None = Field(None, ge=1, le=10**12)

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.time is None and self.iterations is None:
            raise ValueError("needs time or iterations, such as {time: 10}")
        return self

    def budget(self) -> Budget:
        return Budget(self.time, self.iterations)


class RunFields(Strict):
    """The keys that campaigns and tuning scenarios share."""

    format: str
    name: str | None = Field(None, min_length=1, max_length=200)
    instances: Any
    budget: BudgetFields
    objectives: Annotated[list[str] | None, BeforeValidator(_names)] = Field(None, min_length=1)
    set: dict[str, Any] | None = None
    workers: int = Field(1, ge=1, le=10_000)
    timeout: float | None = Field(None, gt=0, le=1e8)

    @model_validator(mode="after")
    def _time_to_finish(self) -> Self:
        if self.timeout and self.budget.time and self.timeout <= self.budget.time:
            raise ValueError(f"timeout must be above the budget of {self.budget.time:g} s")
        return self


class ConfigEntry(Strict):
    name: str | None = Field(None, min_length=1, max_length=200)
    base: str | None = None
    solver: str | None = None
    function: Any = None
    runner: Any = None
    files: Any = None
    directory: str | None = None
    set: dict[str, Any] | None = None


class _Fields(RunFields):
    configs: Annotated[
        list[Annotated[ConfigEntry, BeforeValidator(config_entry)]], BeforeValidator(_as_list)
    ] = Field(min_length=1, max_length=1000)
    seeds: Annotated[list[Annotated[int, Field(ge=0, lt=2**32)]], BeforeValidator(_seeds)] = Field(
        min_length=1
    )


@dataclass(frozen=True)
class Campaign:
    name: str
    cases: list[Case]
    configs: dict[str, list[Config]]  # by kind of problem, with the same names in each
    seeds: list[int]
    budget: Budget
    workers: int  # of each run
    timeout: float | None

    @property
    def config_names(self) -> list[str]:
        return [config.name for config in next(iter(self.configs.values()))]

    def __len__(self) -> int:
        return len(self.cases) * len(self.config_names) * len(self.seeds)

    def runs_of(self, case: Case) -> Iterator[RunSpec]:
        """Configurations take turns, so that a slow hour of the machine falls on all alike."""
        for seed in self.seeds:
            for config in self.configs[case.kind.name]:
                yield RunSpec(case, config, seed, self.budget, self.workers)

    def runs(self) -> Iterator[RunSpec]:
        return (spec for case in self.cases for spec in self.runs_of(case))


def document_of(source: FilePath | Mapping[str, Any], name: str, format: str) -> Document:
    """A file's content, or a dictionary in its place. Paths in that count from the working folder."""
    if isinstance(source, Mapping):
        return Document(name, {"format": format} | _as_in_a_file(source))
    return load_document(source)


def _as_in_a_file(value: Any, depth: int = 0) -> Any:
    if depth > _DEEPEST:
        raise InputError(f"the dictionary is nested more than {_DEEPEST} deep, or holds itself.")
    if isinstance(value, Instance):
        return value.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    if isinstance(value, Mapping):
        return {str(key): _as_in_a_file(item, depth + 1) for key, item in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_as_in_a_file(item, depth + 1) for item in islice(value, MOST_RUNS + 1)]
    if inspect.isfunction(value):
        return _function_name(value)
    if isinstance(value, np.generic):
        return value.item()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _function_name(function: Any) -> str:
    """Workers import it from its file, so it must have one."""
    module, file = function.__module__, function.__code__.co_filename
    if "<" in function.__qualname__ or not (os.path.isfile(file) and "__file__" in function.__globals__):
        raise InputError(f"{function.__name__} must stand at the top level of a .py file to be a solver.")
    return f"{Path(file).stem if module == '__main__' else module}:{function.__qualname__}"


def load_campaign(source: FilePath | Mapping[str, Any], seconds: float | None = None) -> Campaign:
    """Read a campaign, and check every instance, every configuration and each pair of them.

    `seconds` replaces the time of a run.
    """
    document = document_of(source, "campaign", FORMAT)
    fields = read_fields(document, _Fields, FORMAT, nested={"configs": ConfigEntry})
    cases = read_cases(document, "instances", fields.objectives)
    catalogues = {case.kind.name: case.kind.catalogue for case in cases}
    configs = {name: _configs(document, fields.configs, catalogue) for name, catalogue in catalogues.items()}
    seeds, budget = list(dict.fromkeys(fields.seeds)), fields.budget.budget()
    if seconds is not None:
        budget = Budget(seconds, budget.iterations)
        if fields.timeout and fields.timeout <= seconds:
            raise InputError(
                f"{document.where(('timeout',))}: timeout must be above the time of {seconds:g} s"
            )
    campaign = Campaign(
        fields.name or Path(document.source).stem,
        cases,
        configs,
        seeds,
        budget,
        fields.workers,
        fields.timeout,
    )
    if len(campaign) > MOST_RUNS:
        raise InputError(
            f"{document.source}: that makes {len(campaign):,} runs, and the limit is {MOST_RUNS:,}."
        )
    refuse_any(_misfits(campaign, document))
    return campaign


def read_fields(
    document: Document, model: type[Model], format: str, nested: dict[str, type[BaseModel]] | None = None
) -> Model:
    """Validate a file's keys. `nested` has the models of the mappings under them, for suggestions."""
    data = document.data
    if not isinstance(data, dict) or data.get("format") != format:
        found = shown(data.get("format") if isinstance(data, dict) else None)
        raise InputError(f"{document.where(('format',))}: this file needs `format: {format}`, got {found}")
    models: dict[Any, type[BaseModel]] = {"budget": BudgetFields, **(nested or {})}

    def keys_at(place: Sequence[str | int]) -> list[str]:
        return keys_of(models.get(place[0], model) if len(place) > 1 else model)

    try:
        return model.model_validate(data)
    except ValidationError as error:
        refuse_any(
            f"{document.where(each['loc'])}: "
            + "".join(f"{key}: " for key in each["loc"] if isinstance(key, str))
            + explain(each, keys_at(each["loc"]))
            for each in root_causes(error.errors(), keys_at)
        )
        raise


def read_config(
    document: Document, place: tuple[str | int, ...], entry: ConfigEntry, catalogue: Catalogue
) -> Config:
    """The configuration at a place in a campaign or a scenario, with the file's `set` and its own."""
    found, own = inline_config(document, place, catalogue), settings_at(document, (*place, "set"))
    config = build_config(found, [own], catalogue, settings_at(document, ("set",)))
    return config._replace(
        name=entry.name or (config.solver if found.source == document.source else config.name)
    )


def _configs(document: Document, entries: list[ConfigEntry], catalogue: Catalogue) -> list[Config]:
    listed, configs = isinstance(document.data["configs"], list), []
    for number, entry in enumerate(entries):
        place = ("configs", number) if listed else ("configs",)
        config = read_config(document, place, entry, catalogue)
        told_apart = "".join(f",{key}={value}".lower() for key, value in (entry.set or {}).items())
        configs.append(config._replace(name=config.name + told_apart * (not entry.name)))
    name, count = Counter(config.name for config in configs).most_common(1)[0]
    if count > 1:
        raise InputError(f"{document.where(('configs',))}: {count} are called {name!r}; give each a `name`.")
    return configs


def _misfits(campaign: Campaign, document: Document) -> Iterator[str]:
    for case in campaign.cases:
        for config in campaign.configs[case.kind.name]:
            try:
                case.kind.vet(RunSpec(case, config, campaign.seeds[0], campaign.budget).job())
            except InputError as error:
                yield f"{document.where(('configs',))}: {config.name} cannot run on {case.name}: {error}"
