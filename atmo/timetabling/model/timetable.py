"""A timetable and its objective values."""

from dataclasses import dataclass
from typing import NamedTuple, Self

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


class _UsualValues(NamedTuple):
    ttt: float
    ec: float
    st: int
    ntr: float
    cfl: int


class Values(_UsualValues):
    """Travel time (s), energy (kWh), stability (s), optional trains and conflicts.

    Passengers' travel time (s) is the attribute `ptt`, outside the tuple. It is None without demand.
    """

    ptt: float | None = None

    def __new__(cls, ttt: float, ec: float, st: int, ntr: float, cfl: int, ptt: float | None = None) -> Self:
        values = super().__new__(cls, ttt, ec, st, ntr, cfl)
        if ptt is not None:
            values.ptt = ptt
        return values

    def __repr__(self) -> str:
        return f"Values({', '.join(f'{name}={value!r}' for name, value in self.by_name().items())})"

    def by_name(self) -> dict[str, float]:
        """The five values, and `ptt` where it applies."""
        return self._asdict() | ({} if self.ptt is None else {"ptt": self.ptt})


OBJECTIVES = Values._fields  # of every instance
ALL_OBJECTIVES = ("ttt", "ec", "st", "ntr", "ptt", "cfl")
MAXIMISED = ("st", "ntr")
