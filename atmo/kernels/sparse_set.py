"""A set of small whole numbers, with every step in constant time (Briggs and Torczon, 1993).

It is one array: the size, the members, and each number's position among the members.
"""

import numpy as np

from atmo.kernels.jit import inline_kernel
from atmo.kernels.random import below
from atmo.kernels.records import Array


def make_set(limit: int) -> Array:
    """An empty set for the numbers below `limit`."""
    return np.zeros(2 * limit + 1, np.int64)


def fill(numbers: Array, given: Array) -> None:
    """Make these distinct numbers the members."""
    numbers[0], numbers[1 : 1 + len(given)] = len(given), given
    numbers[-1 - given] = np.arange(1, 1 + len(given))


def members(numbers: Array) -> Array:
    """A copy, for Python. A kernel cannot return an array, and so uses `size` and `member`."""
    return numbers[1 : 1 + numbers[0]].copy()


@inline_kernel
def size(numbers: Array) -> int:
    return int(numbers[0])


@inline_kernel
def member(numbers: Array, position: int) -> int:
    return int(numbers[1 + position])


@inline_kernel
def any_member(numbers: Array) -> int:
    """One drawn at random. The set must not be empty."""
    return member(numbers, below(size(numbers)))


@inline_kernel
def has(numbers: Array, number: int) -> bool:
    at = numbers[len(numbers) - 1 - number]
    return bool(0 < at <= numbers[0] and numbers[at] == number)


@inline_kernel
def add(numbers: Array, number: int) -> None:
    if not has(numbers, number):
        numbers[0] += 1
        numbers[numbers[0]], numbers[len(numbers) - 1 - number] = number, numbers[0]


@inline_kernel
def discard(numbers: Array, number: int) -> None:
    if has(numbers, number):
        at, last = numbers[len(numbers) - 1 - number], numbers[numbers[0]]
        numbers[at], numbers[len(numbers) - 1 - last] = last, at
        numbers[0] -= 1


@inline_kernel
def clear(numbers: Array) -> None:
    numbers[0] = 0
