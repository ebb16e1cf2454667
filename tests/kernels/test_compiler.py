from typing import NamedTuple

import numpy as np
import pytest

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, blank_records, record_type


class Weights(NamedTuple):
    scale: float
    shift: int


class Inner(NamedTuple):
    table: Array
    steps: Array


class Outer(NamedTuple):
    flag: bool
    inner: Inner
    records: Array
    weights: Weights


@inline_kernel
def weigh(weights, value):
    return weights.scale * value + weights.shift


@entry_kernel
def total(inner, column):
    result = 0.0
    for row in inner.steps[1:]:
        inner.table[row, column] += 1
        result += inner.table[row, column]
    return result


@kernel
def fill(outer, row):
    if row >= len(outer.records):
        raise IndexError("no such row")
    outer.records[row].cost = weigh(outer.weights, total(outer.inner, 1)) if outer.flag else -1.0


@entry_kernel
def fill_rows(outer, rows):
    for row in range(rows):
        fill(outer, row)
    print("filled", rows)


def outer(dtype="f8"):
    inner = Inner(np.arange(6, dtype=dtype).reshape(3, 2), np.array([0, 9, 1, 9, 2])[::2])
    return Outer(True, inner, blank_records(2, record_type("count", "cost")), Weights(0.5, 10))


def test_kernels_read_and_write_through_nested_tuples(capsys):
    given = outer()
    fill_rows(given, 2)
    assert given.records.cost.tolist() == [15.0, 16.0]
    assert given.inner.table.tolist() == [[0, 1], [2, 5], [4, 7]]
    assert capsys.readouterr().out == "filled 2\n"


def test_an_error_in_a_callee_reaches_python():
    with pytest.raises(IndexError, match="no such row"):
        fill_rows(outer(), 3)


def test_tuples_of_one_class_with_other_arrays_get_code_of_their_own():
    assert [total(outer(dtype).inner, 0) for dtype in ("f8", "i4", "f8")] == [8.0, 8.0, 8.0]
