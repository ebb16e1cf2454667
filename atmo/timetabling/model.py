"""An instance as its file gives it: the network, and the trains wished for. Times are in seconds."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from atmo.timetabling.clock_times import parse_time

EVENTS = ("pp", "ps", "sp", "ss")
LATEST_TIME = 31 * 86400


def _seconds(value: Any) -> Any:
    return parse_time(value) if isinstance(value, str) else value


def _both_ends(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else (value, value)


def _every_event(value: Any) -> Any:
    return value if isinstance(value, dict) else dict.fromkeys(EVENTS, value)


def _track_fields(value: Any) -> Any:
    return value if isinstance(value, dict | BaseModel) else {"id": value}


Event = Literal["pp", "ps", "sp", "ss"]
Seconds = Annotated[int, BeforeValidator(_seconds), Field(ge=0, le=LATEST_TIME)]
Span = Annotated[tuple[Seconds, Seconds], BeforeValidator(_both_ends)]


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)


class Track(_Part):
    id: str
    extra_run_time: Seconds | dict[str, Seconds] = 0

    def extra_for(self, stock: str) -> int:
        extra = self.extra_run_time
        return extra.get(stock, 0) if isinstance(extra, dict) else extra


class Location(_Part):
    id: str
    name: str | None = None
    km: float | None = None
    separation: Seconds = 1
    tracks: tuple[Annotated[Track, BeforeValidator(_track_fields)], ...]


class HeadwayRule(_Part):
    headway: Seconds
    direction: Literal["forward", "backward"] | None = None
    first_stock: str | None = None
    second_stock: str | None = None
    first_event: Event | None = None
    second_event: Event | None = None


class Run(_Part):
    stock: str
    direction: Literal["both", "forward", "backward"] = "both"
    time: Annotated[dict[Event, Seconds], BeforeValidator(_every_event)]
    energy: Annotated[dict[Event, float], BeforeValidator(_every_event)] = Field(0, validate_default=True)
    energy_slope: float = 0
    headway_slope: float = 0


class Section(_Part):
    id: str
    from_: str = Field(alias="from")
    to: str
    one_way: bool = False
    headway: Seconds = 0
    exit_headway: Seconds | None = None
    crossing: Seconds = 0
    headway_rules: tuple[HeadwayRule, ...] = ()
    runs: tuple[Run, ...]

    @property
    def headway_at_exit(self) -> int:
        return self.headway if self.exit_headway is None else self.exit_headway


class Call(_Part):
    location: str
    arrival: Span | None = None
    departure: Span | None = None
    dwell: Span | None = None
    tracks: tuple[str, ...] | None = None
    mode: Literal["stop", "pass", "either"] | None = None
    tolerance: Seconds | None = None
    section: str | None = None
    stock: str | None = None
    min_run: Seconds = 0
    max_run: Seconds | None = None


class Group(_Part):
    id: str
    category: str | None = None
    type: Literal["movable", "fixed", "optional"] = "movable"
    count: int = 1
    period: Seconds = 0
    priority: float = 1
    stock: str | None = None
    step: Seconds = 30
    run_slack: Seconds = 120
    tolerance: Seconds = 0
    calls: tuple[Call, ...]


class Instance(_Part):
    format: Literal["atmo-instance/1"]
    name: str | None = None
    stability_cap: Seconds = 600
    locations: tuple[Location, ...]
    sections: tuple[Section, ...]
    groups: tuple[Group, ...]
