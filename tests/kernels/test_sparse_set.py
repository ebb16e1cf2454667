import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from atmo.kernels import sparse_set
from atmo.kernels.jit import entry_kernel


@entry_kernel
def change(numbers, number, adds):
    if adds:
        sparse_set.add(numbers, number)
    else:
        sparse_set.discard(numbers, number)


@given(st.sets(st.integers(0, 5)), st.lists(st.tuples(st.integers(0, 5), st.booleans())))
def test_it_holds_what_a_python_set_holds(start, changes):
    numbers, expected = sparse_set.make_set(6), set(start)
    sparse_set.fill(numbers, np.arange(6))  # what an earlier filling leaves behind must not count
    sparse_set.fill(numbers, np.array(list(start), int))
    for number, adds in changes:
        change(numbers, number, adds)
        (expected.add if adds else expected.discard)(number)
        assert sorted(sparse_set.members(numbers)) == sorted(expected)
