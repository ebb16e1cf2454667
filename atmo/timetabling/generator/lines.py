"""The figures of the two lines.

Lengths and counts of locations, stations, tracks, trains and stops, the periods and the longest stops are
those of the paper's Tables 2 and 3. The tables give nothing else, so the rest is chosen to be plausible.
"""

from dataclasses import dataclass, replace

HOUR = 3600
STEP = 30  # the planted timetable's grid, in seconds; the next four are multiples of it
CROSSING = 30
SEPARATION = 60
SHORTEST_STOP = 30
END_STOP = 120
RUN_SLACK = 120
TOLERANCE = 600


@dataclass(frozen=True)
class Stock:
    name: str
    speed: float  # km/h on the level
    starting: int  # seconds lost by starting, by stopping, and on the way into or out of a loop
    stopping: int
    loop: int
    climbing: float  # share of the run time that each per mille of rise adds
    energy: float  # kWh a km on the level


FREIGHT = Stock("FR", speed=85, starting=75, stopping=45, loop=35, climbing=0.012, energy=16)
LONG_HAUL = Stock("LH", speed=120, starting=40, stopping=25, loop=20, climbing=0.002, energy=9)
REGIONAL = Stock("R", speed=110, starting=25, stopping=20, loop=15, climbing=0, energy=5)
STOCKS = (FREIGHT, LONG_HAUL, REGIONAL)


@dataclass(frozen=True)
class Service:
    """A column of Table 3. Its usable and mandatory stations lie between its two ends."""

    category: str
    stock: Stock
    priority: int
    trains: tuple[int, int]  # away from km 0, and towards it
    period: int | None
    usable: int = 0
    mandatory: int = 0
    longest_stop: int = 0
    ends: tuple[int, int] = (0, 0)  # stations, counted from 0
    hours: tuple[float, float] = (
        0,
        1,
    )  # in which its trains, or the first train of each periodic group, set out
    runs_on: bool = False  # onto the neighbouring line, where there is one
    optional: bool = False  # and so left out of the planted timetable


@dataclass(frozen=True)
class LineSpec:
    """A column of Table 2."""

    kilometres: int
    locations: int
    stations: int
    mean_tracks: float  # of the stations but the hub
    hub: int
    hub_tracks: int
    landmark: tuple[int, int]  # a station and its km; stations lie about evenly on either side of it
    slowness: tuple[float, float]  # the range of the factor on a section's run times, for its curves
    services: tuple[Service, ...]  # in the order of planting


LINES = {
    "bb": LineSpec(
        kilometres=370,
        locations=53,
        stations=32,
        mean_tracks=2.3,
        hub=0,
        hub_tracks=8,
        landmark=(22, 165),
        slowness=(0.9, 1.2),
        services=(
            Service("LH", LONG_HAUL, 3, (5, 5), HOUR, 21, 21, 8 * 60, ends=(0, 31), hours=(8, 9)),
            Service("R", REGIONAL, 2, (15, 15), HOUR, 21, 21, 5 * 60, ends=(0, 22), hours=(6, 7)),
            Service("FR", FREIGHT, 1, (8, 7), None, 26, 0, HOUR, ends=(0, 31), hours=(2, 22), runs_on=True),
        ),
    ),
    "trb": LineSpec(
        kilometres=200,
        locations=52,
        stations=30,
        mean_tracks=2.4,
        hub=7,
        hub_tracks=13,
        landmark=(7, 55),
        slowness=(1.15, 1.45),
        services=(
            Service("R", REGIONAL, 2, (15, 16), HOUR, 16, 16, 5 * 60, ends=(5, 29), hours=(6, 7)),
            Service("LH2", LONG_HAUL, 3, (6, 7), HOUR, 21, 16, 8 * 60, ends=(4, 29), hours=(7, 8)),
            Service("LH1", LONG_HAUL, 3, (8, 7), None, 6, 6, 8 * 60, ends=(0, 7), hours=(5, 23)),
            Service("FR1", FREIGHT, 1, (5, 5), None, 5, 0, HOUR, ends=(0, 7), hours=(2, 22)),
            Service("FR2", FREIGHT, 1, (5, 5), None, 20, 0, HOUR, ends=(7, 29), hours=(2, 22), runs_on=True),
        ),
    ),
}
# The paper's §5.3 fills the Bergen line with up to 37 freight trains.
*_PASSENGERS, _FREIGHT = LINES["bb"].services
LINES["bergen"] = replace(
    LINES["bb"], services=(*_PASSENGERS, replace(_FREIGHT, trains=(19, 18), hours=(0, 22), optional=True))
)
