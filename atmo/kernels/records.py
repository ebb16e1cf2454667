"""Arrays of records, which give the kernels named fields."""

from typing import Any, TypeAlias

import numpy as np

# NumPy's types cannot name a record's fields.
Record: TypeAlias = Any
Records: TypeAlias = Any
Array: TypeAlias = Any


def record_type(whole: str, real: str = "", *others: tuple[Any, ...], size: str = "i8") -> np.dtype[Any]:
    """A record of whole numbers and reals, each given as names between spaces."""
    fields = [(name, size) for name in whole.split()] + [(name, "f8") for name in real.split()]
    return np.dtype([*fields, *others], align=True)


def blank_records(count: int | tuple[int, ...], record: np.dtype[Any]) -> Records:
    return np.zeros(count, record).view(np.recarray)
