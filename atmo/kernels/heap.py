"""A binary heap of numbered items. Its first record holds the size."""

import numpy as np

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Records

ENTRY = np.dtype([("priority", "f8"), ("number", "i8")])


@inline_kernel
def size(heap: Records) -> int:
    return int(heap[0].number)


@inline_kernel
def clear(heap: Records) -> None:
    heap[0].number = 0


@inline_kernel
def _set(heap: Records, place: int, priority: float, item: int) -> None:
    heap[place].priority = priority
    heap[place].number = item


@inline_kernel
def push(heap: Records, priority: float, item: int) -> None:
    heap[0].number += 1
    place = size(heap)
    while place > 1 and heap[place >> 1].priority > priority:
        _set(heap, place, heap[place >> 1].priority, heap[place >> 1].number)
        place >>= 1
    _set(heap, place, priority, item)


@inline_kernel
def pop(heap: Records) -> int:
    """The item of the lowest priority."""
    first, count = int(heap[1].number), size(heap) - 1
    heap[0].number = count
    priority, item = heap[count + 1].priority, heap[count + 1].number
    place, child = 1, 2
    while child <= count:
        if child < count and heap[child + 1].priority < heap[child].priority:
            child += 1
        if heap[child].priority >= priority:
            break
        _set(heap, place, heap[child].priority, heap[child].number)
        place, child = child, 2 * child
    _set(heap, place, priority, item)
    return first
