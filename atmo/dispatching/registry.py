"""The dispatching algorithms by name. Listing them loads neither Numba nor Pyomo."""

import importlib
from functools import cache

from atmo.contract import Catalogue
from atmo.dispatching.algorithm import Algorithm

# Each has a module `algorithms` with a dictionary `ALGORITHMS`.
_FAMILIES = ("lns", "graph", "milp", "genetic", "route_selection")


@cache
def algorithms() -> dict[str, Algorithm]:
    modules = (importlib.import_module(f"atmo.dispatching.{family}.algorithms") for family in _FAMILIES)
    return {name: algorithm for module in modules for name, algorithm in module.ALGORITHMS.items()}


def catalogue() -> Catalogue:
    return Catalogue("dispatching", {name: one.parameters for name, one in algorithms().items()})
