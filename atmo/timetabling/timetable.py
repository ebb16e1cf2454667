"""A timetable and its objective values."""

from dataclasses import dataclass
from typing import NamedTuple

from atmo.timetabling.routes import Mode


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


class Values(NamedTuple):
    """Travel time (s), energy (kWh), stability (s), optional trains and conflicts."""

    ttt: float
    ec: float
    st: int
    ntr: float
    cfl: int


OBJECTIVES = Values._fields
MAXIMISED = ("st", "ntr")
