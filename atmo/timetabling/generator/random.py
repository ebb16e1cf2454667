"""Random draws that stay the same on every Python and platform."""

import random
from collections.abc import Iterable
from typing import TypeVar

Item = TypeVar("Item")


class PortableRandom:
    """Uses only `random()`: Python promises to keep that sequence, but not `shuffle`'s or `sample`'s."""

    def __init__(self, *seed: object) -> None:
        self.share = random.Random("/".join(map(str, seed))).random

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * self.share()

    def shuffled(self, items: Iterable[Item]) -> list[Item]:
        return sorted(items, key=lambda _: self.share())
