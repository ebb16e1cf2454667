"""An instance as its file gives it: the network, and the trains wished for. Times are in seconds.

Each part checks its own fields here. What concerns several parts is checked in `validation`.
"""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from atmo.timetabling.model.field_types import (
    EVENTS,
    LATEST_TIME,
    Amount,
    Event,
    Id,
    NotBoolean,
    Number,
    NumberByEvent,
    PositiveSeconds,
    Seconds,
    SecondsByEvent,
    SecondsByStock,
    Span,
    Text,
)

__all__ = [
    "EVENTS",
    "LATEST_TIME",
    "Call",
    "Closure",
    "Crossing",
    "Curve",
    "Delay",
    "Demand",
    "Event",
    "Group",
    "HeadwayRule",
    "Instance",
    "Link",
    "Location",
    "Run",
    "Section",
    "Track",
]

MOST_LOCATIONS = 20_000
MOST_SECTIONS = 50_000
MOST_GROUPS = 5_000
MOST_TRAINS = 50_000
MOST_VISITS = 1_000_000  # calls of all trains together
MOST_CALLS = 2_000  # of a group
MOST_TRACKS = 200  # of a location
MOST_RUNS = 1_000  # of a section
MOST_HEADWAY_RULES = 2_000  # of a section
MOST_CURVES = 8_000  # of a section
MOST_DEMANDS = 50_000  # of a group
MOST_LINKS = 100_000
MOST_LINKED_PAIRS = 500_000  # of all links together
MOST_CLOSURES = 20_000
MOST_DELAYS = 200

_TrainCount = Annotated[int, Field(ge=1, le=MOST_TRAINS), NotBoolean]
_CallNumber = Annotated[int, Field(ge=1, le=MOST_CALLS), NotBoolean]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class Track(_Part):
    """A place for one train at a location."""

    id: Id = Field(description="Unique at its location.")
    extra_run_time: SecondsByStock = Field(
        default=0, description="Added to the run before and the run after: one time, or one for each stock."
    )

    def extra_for(self, stock: str) -> int:
        extra = self.extra_run_time
        return extra.get(stock, 0) if isinstance(extra, dict) else extra


def _track_fields(value: Any) -> Any:
    return value if isinstance(value, dict | Track) else {"id": value}


_TrackOrId = Annotated[Track, BeforeValidator(_track_fields, json_schema_input_type=Id | Track)]


class Location(_Part):
    """A station, halt, loop or junction."""

    id: Id = Field(description="Unique among the locations.")
    name: Text | None = Field(default=None, description="Shown in reports.")
    km: Number | None = Field(
        default=None, description="Position along the line, for drawing and line profiles."
    )
    lat: Annotated[float, Field(ge=-90, le=90), NotBoolean] | None = Field(
        default=None, description="Latitude in degrees (WGS 84), for exports."
    )
    lon: Annotated[float, Field(ge=-180, le=180), NotBoolean] | None = Field(
        default=None, description="Longitude in degrees (WGS 84), for exports."
    )
    separation: PositiveSeconds = Field(
        default=1, description="Least time from one train leaving a track to the next arriving on it."
    )
    tracks: tuple[_TrackOrId, ...] = Field(
        min_length=1, max_length=MOST_TRACKS, description="The first is the main track."
    )


class HeadwayRule(_Part):
    """Another entry headway for the pairs of trains that meet every condition given."""

    headway: Seconds = Field(description="Replaces the section's entry headway.")
    direction: Literal["forward", "backward"] | None = Field(
        default=None, description="Direction of the two trains. Leave it out for both."
    )
    first_stock: Id | None = Field(default=None, description="Stock of the train in front.")
    second_stock: Id | None = Field(default=None, description="Stock of the train behind.")
    first_event: Event | None = Field(default=None, description="Event of the train in front.")
    second_event: Event | None = Field(default=None, description="Event of the train behind.")


class Run(_Part):
    """How one stock runs over a section. An event says if it passes (p) or stops (s) at each end."""

    stock: Id = Field(description="A kind of rolling stock.")
    direction: Literal["both", "forward", "backward"] = Field(
        default="both", description="Forward is from the section's `from` to its `to`."
    )
    time: SecondsByEvent = Field(description="Shortest run time: one, or one for each event.")
    energy: NumberByEvent = Field(
        default_factory=lambda: dict.fromkeys(EVENTS, 0.0),
        description="kWh at the shortest run time: one number, or one for each event.",
    )
    energy_slope: Number = Field(default=0, description="kWh saved by each second of supplement.")
    headway_slope: Annotated[float, Field(ge=0, le=100), NotBoolean] = Field(
        default=0, description="Seconds that each second of supplement adds to the next train's headway."
    )


class Curve(_Part):
    """A run's kWh by its time: energy − slope × x + curvature × x², x seconds into the valid range.

    It is level from its lowest point or the range's end, and follows its tangent before the range.
    """

    stock: Id = Field(description="A kind of rolling stock.")
    direction: Literal["both", "forward", "backward"] = Field(
        default="both", description="Forward is from the section's `from` to its `to`."
    )
    event: Event | None = Field(default=None, description="The event it holds for. Leave it out for all.")
    valid: Span = Field(description="The run times that it was made for: [low, high].")
    energy: Number = Field(description="kWh at the shortest valid run time.")
    slope: Amount = Field(default=0, description="kWh saved by a second there.")
    curvature: Amount = Field(default=0, description="kWh by the square of the seconds from there.")
    estimated: bool = Field(default=False, description="Whether it comes from a model, not measurements.")


class Crossing(_Part):
    """A section's crossing time, by the end at which one train leaves it and the other enters."""

    at_from: Seconds = Field(description="For trains that cross at the section's `from`.")
    at_to: Seconds = Field(description="For trains that cross at the section's `to`.")


_SecondsByEnd = Annotated[
    Annotated[Seconds, Tag("<one>")] | Annotated[Crossing, Tag("<each>")],
    Discriminator(lambda value: "<each>" if isinstance(value, dict | Crossing) else "<one>"),
]


class Section(_Part):
    """One line between two locations. Double track is two one-way sections."""

    id: Id = Field(description="Unique among the sections.")
    from_: Id = Field(alias="from", description="The location at its start.")
    to: Id = Field(description="The location at its end.")
    one_way: bool = Field(default=False, description="Whether trains may only run forward.")
    headway: Seconds = Field(default=0, description="Least time between two entries in one direction.")
    exit_headway: Seconds | None = Field(
        default=None, description="Least time between two exits in one direction. By default `headway`."
    )
    crossing: _SecondsByEnd = Field(
        default=0, description="Least time from a train's exit to the entry of one in the other direction."
    )
    headway_rules: tuple[HeadwayRule, ...] = Field(
        default=(), max_length=MOST_HEADWAY_RULES, description="The last rule that matches applies."
    )
    runs: tuple[Run, ...] = Field(
        default=(), max_length=MOST_RUNS, description="One for each stock and direction that uses it."
    )
    curves: tuple[Curve, ...] = Field(
        default=(),
        max_length=MOST_CURVES,
        description="The last that matches a run replaces its `energy` and `energy_slope`.",
    )

    @property
    def headway_at_exit(self) -> int:
        return self.headway if self.exit_headway is None else self.exit_headway

    def crossing_after(self, direction: str) -> int:
        """The crossing time once a train has run `forward` or `backward` over the section."""
        if isinstance(self.crossing, int):
            return self.crossing
        return self.crossing.at_to if direction == "forward" else self.crossing.at_from

    @property
    def longest_crossing(self) -> int:
        return max(self.crossing_after("forward"), self.crossing_after("backward"))


class Call(_Part):
    """A location on a group's route, and the run from there to the next call."""

    location: Id = Field(description="Id of the location.")
    arrival: Span | None = Field(
        default=None, description="The first train's window: one time or [low, high]."
    )
    departure: Span | None = Field(
        default=None, description="The first train's window: one time or [low, high]."
    )
    dwell: Span | None = Field(
        default=None, description="Length of a stop: one time or [low, high]. By default 0."
    )
    tracks: tuple[Id, ...] | None = Field(
        default=None, min_length=1, max_length=MOST_TRACKS, description="Tracks allowed. By default all."
    )
    mode: Literal["stop", "pass", "either"] | None = Field(
        default=None, description="By default `stop` at the two ends or where `dwell` is given, else `pass`."
    )
    tolerance: Seconds | None = Field(default=None, description="Replaces the group's at this call.")
    section: Id | None = Field(default=None, description="The section onward, if several lead there.")
    stock: Id | None = Field(default=None, description="Replaces the group's for the run onward.")
    min_run: Seconds = Field(default=0, description="The run onward takes at least this long.")
    max_run: Seconds | None = Field(
        default=None, description="The run onward takes at most this long. It replaces `run_slack`."
    )
    lock: Literal["arrival", "departure", "both"] | None = Field(
        default=None, description="The times here that the energy search keeps as in the starting timetable."
    )
    planned: Seconds | None = Field(
        default=None, description="The first train's wished departure, or its arrival at the last call."
    )
    public: bool | None = Field(
        default=None, description="Whether passengers may use a stop here. By default as the group's."
    )


class Demand(_Part):
    """The passengers who ride each train of a group from one of its stops to a later one."""

    origin: Id = Field(description="The location where they board.")
    destination: Id = Field(description="The location where they leave.")
    passengers: Amount = Field(description="Their number on each train; it may be a mean.")


class Group(_Part):
    """One train, or several that repeat a route at a period."""

    id: Id = Field(description="Unique among the groups.")
    category: Text | None = Field(default=None, description="Kind of service, for reports.")
    type: Literal["movable", "fixed", "optional"] = Field(
        default="movable", description="Fixed groups keep given times. Optional ones run whole or not at all."
    )
    count: _TrainCount = Field(default=1, description="Number of trains.")
    period: Seconds = Field(default=0, description="Time between trains. Needed if `count` is above 1.")
    priority: Annotated[float, Field(gt=0, le=10**6), NotBoolean] = Field(
        default=1, description="Weight of each train in travel time, energy and optional trains."
    )
    stock: Id | None = Field(default=None, description="Its rolling stock, unless a call names another.")
    step: PositiveSeconds = Field(default=30, description="The search's time grid. It is no rule.")
    run_slack: Seconds = Field(default=120, description="How much longer than its shortest a run may take.")
    tolerance: Seconds = Field(
        default=0, description="How far the gap between consecutive trains may differ from `period`."
    )
    calls: tuple[Call, ...] = Field(
        min_length=2, max_length=MOST_CALLS, description="Every location on the route, in order."
    )
    locked: bool = Field(
        default=False, description="Whether the energy search keeps all its times as in the starting one."
    )
    demand: tuple[Demand, ...] = Field(
        default=(), max_length=MOST_DEMANDS, description="Its passengers, who count in `ptt`."
    )
    resolution: PositiveSeconds = Field(
        default=1, description="Departures from stops are multiples of it: 60 gives whole minutes."
    )
    line: Text | None = Field(default=None, description="The line's name, for people and exports.")
    names: tuple[Id, ...] = Field(
        default=(), max_length=MOST_TRAINS, description="One train number for each train."
    )
    public: bool = Field(default=True, description="Whether it carries passengers, and so is published.")

    def train_name(self, train: int) -> str:
        """The train number of a train, counted from 1. Without `names`, it is made from the group's id."""
        if self.names:
            return self.names[train - 1]
        return self.id if self.count == 1 else f"{self.id} {train}"

    def is_public_at(self, position: int) -> bool:
        """Whether passengers may use a stop at a call, counted from 0."""
        public = self.calls[position].public
        return self.public if public is None else public


class Link(_Part):
    """Binds the times of pairs of trains, while both run: a connection, an interval or a turnaround."""

    kind: Literal["connection", "interval", "turnaround"] = Field(
        description="An interval runs from departure to departure, the others from arrival to departure."
    )
    from_: Id = Field(alias="from", description="The group whose time comes first.")
    to: Id = Field(description="The group whose departure follows.")
    from_train: _TrainCount = Field(default=1, description="The first pair's train of `from`, from 1.")
    to_train: _TrainCount = Field(default=1, description="The first pair's train of `to`, from 1.")
    from_step: _TrainCount = Field(default=1, description="Trains of `from` from one pair to the next.")
    to_step: _TrainCount = Field(default=1, description="Trains of `to` from one pair to the next.")
    count: _TrainCount | None = Field(
        default=None, description="Number of pairs. By default as many as both groups have left."
    )
    time: Span = Field(description="The time between the two trains: one time or [low, high].")
    location: Id | None = Field(default=None, description="Where a connection or an interval holds.")
    from_call: _CallNumber | None = Field(
        default=None, description="Which call of `from`, counted from 1, if it is at `location` twice."
    )
    to_call: _CallNumber | None = Field(
        default=None, description="Which call of `to`, counted from 1, if it is at `location` twice."
    )
    holds_track: bool = Field(
        default=True, description="Whether a turning vehicle waits on its track, and not in a siding."
    )

    @property
    def keeps_track(self) -> bool:
        """Whether it is a turnaround that holds its track."""
        return self.kind == "turnaround" and self.holds_track


class Closure(_Part):
    """A time in which no train may use a section, or tracks of a location."""

    section: Id | None = Field(default=None, description="The closed section. Give this or `location`.")
    location: Id | None = Field(default=None, description="The location whose tracks are closed.")
    tracks: tuple[Id, ...] | None = Field(
        default=None, min_length=1, max_length=MOST_TRACKS, description="Its closed tracks. By default all."
    )
    start: Seconds = Field(description="When the last train must have left.")
    end: Seconds = Field(description="When the next train may enter.")


class Delay(_Part):
    """A primary delay for the simulation: it strikes with a probability, and its length is exponential."""

    at: Literal["start", "run", "stop"] = Field(
        description="The first departure, each run, or each stop between the ends."
    )
    probability: Annotated[float, Field(ge=0, le=1), NotBoolean] = Field(description="From 0 to 1.")
    mean: Seconds = Field(description="Its mean length when it strikes.")
    category: Text | None = Field(default=None, description="The trains that it strikes. By default all.")


class Instance(_Part):
    """A railway network and the trains wished for. Times are whole seconds, HH:MM or HH:MM:SS."""

    format: Literal["atmo-instance/1"] = Field(description="The format and its version.")
    name: Text | None = Field(default=None, description="Shown in reports.")
    timezone: Id | None = Field(
        default=None, description="The zone of its clock times, such as Europe/Oslo, for a GTFS export."
    )
    stability_cap: Seconds = Field(default=600, description="A larger buffer adds nothing to stability.")
    # These stop at their first bad part, or a large bad file would raise millions of errors at once.
    locations: tuple[Location, ...] = Field(
        min_length=1, max_length=MOST_LOCATIONS, fail_fast=True, description="Where trains call."
    )
    sections: tuple[Section, ...] = Field(
        min_length=1, max_length=MOST_SECTIONS, fail_fast=True, description="The lines between locations."
    )
    groups: tuple[Group, ...] = Field(
        min_length=1, max_length=MOST_GROUPS, fail_fast=True, description="The trains."
    )
    links: tuple[Link, ...] = Field(
        default=(), max_length=MOST_LINKS, fail_fast=True, description="What binds trains to each other."
    )
    closures: tuple[Closure, ...] = Field(
        default=(), max_length=MOST_CLOSURES, fail_fast=True, description="When tracks cannot be used."
    )
    delays: Annotated[tuple[Delay, ...], Field(max_length=MOST_DELAYS, fail_fast=True)] | None = Field(
        default=None, description="Primary delays for the simulation. Without it, usual ones are assumed."
    )
    recovery: Annotated[float, Field(ge=0, lt=1), NotBoolean] = Field(
        default=0, description="The share of its shortest run time that a late train can make up."
    )
