"""A timetable and its objective values."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, Self

from atmo.timetabling.model.routes import Mode


class Row(NamedTuple):
    """One train at one call. `train` counts from 1 and times are in seconds."""

    group: str
    train: int
    location: str
    arrival: int
    departure: int
    track: str
    mode: Mode


@dataclass(frozen=True)
class Timetable:
    """Each train's rows follow its calls."""

    rows: tuple[Row, ...]


def journeys_of(timetable: Timetable) -> dict[tuple[str, int], list[Row]]:
    """Each train's rows, by its group and its number in the group."""
    journeys: dict[tuple[str, int], list[Row]] = defaultdict(list)
    for train, rows in groupby(timetable.rows, itemgetter(0, 1)):
        journeys[train] += rows
    return dict(journeys)


class _UsualValues(NamedTuple):
    ttt: float
    ec: float
    st: int
    ntr: float
    cfl: int


class Values(_UsualValues):
    """A timetable's objective values.

    It unpacks to the five that every instance has: travel time (s), energy (kWh), stability (s), optional
    trains and conflicts. The others are attributes, which are None where the instance has no data for them.
    """

    ptt: float | None = None  # passengers' travel time, s
    dev: float | None = None  # deviation from the planned times, s
    dly: float | None = None  # mean delay in simulation, s; only from a run that has it as an objective

    def __new__(
        cls, ttt: float, ec: float, st: int, ntr: float, cfl: int, ptt: float | None = None, **others: Any
    ) -> Self:
        values = super().__new__(cls, ttt, ec, st, ntr, cfl)
        for name, value in {"ptt": ptt, **others}.items():
            if name not in Values.__annotations__:
                raise TypeError(f"there is no objective {name!r}")
            if value is not None:
                setattr(values, name, value)
        return values

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Values) and vars(self) != vars(other):
            return False
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = tuple.__hash__

    def __repr__(self) -> str:
        return f"Values({', '.join(f'{name}={value!r}' for name, value in self.by_name().items())})"

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self.by_name() | changes)

    def by_name(self) -> dict[str, Any]:
        """The five usual values, and the others that apply."""
        return self._asdict() | vars(self)
