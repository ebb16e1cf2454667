import sys
import weakref

import numpy as np

from atmo.kernels.records import blank_records
from atmo.runtime.payloads import ValueCache, pack, unpack
from atmo.timetabling.compiled.problem import CALL


def test_read_only_records_arrive_writable_and_of_the_same_type():
    records = blank_records(500, CALL)
    records.flags.writeable = False
    arrived = unpack(pack(records))
    assert arrived.flags.writeable
    assert arrived.flags.aligned
    assert (type(arrived), arrived.dtype, arrived.dtype.isalignedstruct) == (np.recarray, CALL, True)


def test_a_class_travels_by_name_even_if_its_module_is_not_imported(monkeypatch):
    monkeypatch.delitem(sys.modules, "numpy.rec", raising=False)
    assert b"__getattribute__" not in pack(np.recarray)[0]


def test_the_shelf_keeps_a_large_value_and_lets_small_ones_go():
    cache = ValueCache()

    def get(key, size):
        return cache.get(str(key).encode(), lambda: pack(np.zeros(size)))

    large = get("large", 100_000)
    small = [weakref.ref(get(number, 10)) for number in range(1000)]
    assert get("large", 100_000) is large
    assert sum(value() is not None for value in small) == 11


def test_the_shelf_lets_the_large_values_of_earlier_runs_go():
    cache = ValueCache()
    values = [weakref.ref(cache.get(bytes(run), lambda: pack(np.zeros(10_000)))) for run in range(50)]
    assert [value() is not None for value in values] == [False] * 38 + [True] * 12
