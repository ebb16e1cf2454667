"""Random numbers for kernels. A seed fixes the stream, whichever process draws from it."""

import numpy as np

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Array


@inline_kernel
def restart_stream(seed: int) -> None:
    np.random.seed(seed)


@inline_kernel
def uniform() -> float:
    return np.random.random()


@inline_kernel
def below(limit: int) -> int:
    return int(np.random.random() * limit)


@inline_kernel
def roulette(weights: Array, count: int) -> int:
    """One of the first `count` positions, in proportion to its weight."""
    total = 0.0
    for index in range(count):
        total += weights[index]
    left = uniform() * total
    for index in range(count):
        left -= weights[index]
        if left < 0:
            return index
    return count - 1


@inline_kernel
def power(base: float, exponent: float) -> float:
    """Whole exponents, which are the usual ones, go several times faster by squaring."""
    whole = int(exponent)
    if whole != exponent or whole > 15:
        return float(base**exponent)
    result = 1.0
    for bit in range(4):
        result *= base if whole >> bit & 1 else 1.0
        base *= base
    return result
