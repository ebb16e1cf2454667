"""What this process is busy with. The command line shows it when a wait grows long."""

from collections.abc import Collection, Iterator
from typing import Self, TypeVar

Item = TypeVar("Item")

_stack: list["Activity"] = []


class Activity:
    """A named block of work. If it has a `total`, in `unit`s, keep `done` up to date."""

    def __init__(self, name: str, total: int | None = None, unit: str = "") -> None:
        self.name, self.total, self.unit, self.done = name, total, unit, 0

    def __enter__(self) -> Self:
        _stack.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        _stack.remove(self)

    def status(self) -> tuple[float | None, str]:
        """The share that is done, if known, and the same in words."""
        if not self.total:
            return None, ""
        share = self.done / self.total
        return share, f"{self.done:,} of {self.total:,} {self.unit}" if self.unit else f"{share:.0%}"


def tracked(items: Collection[Item], name: str, unit: str) -> Iterator[Item]:
    """The items of a loop, as an activity."""
    with Activity(name, len(items), unit) as activity:
        for item in items:
            yield item
            activity.done += 1


def current_activity() -> Activity | None:
    """The innermost one. Any thread may ask."""
    return next(iter(_stack[-1:]), None)
