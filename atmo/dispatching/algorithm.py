"""How an algorithm is described without loading it."""

from collections.abc import Callable
from typing import Any, NamedTuple

from pydantic import BaseModel, ConfigDict


class AlgorithmParameters(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Algorithm(NamedTuple):
    parameters: type[BaseModel]
    function: str  # "module:name" of a function that takes a `DispatchRun` and returns nothing
    vet: Callable[[Any], None] | None = None  # of the parameters; quick, and raises `InputError`
