"""The sheets and their columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from atmo.exchange.tables.cells import (
    CLOCK,
    EVERY,
    FLAG,
    LIST,
    NUMBER,
    RETURN,
    SECONDS,
    TEXT,
    TRACK,
    WORD,
    CrossingField,
    EventField,
    Field,
    SpanField,
    Value,
    measured_in,
)
from atmo.formats.tables import Columns

FORMAT = "atmo-tables/1"
_KM, _SPEED, _ENERGY = measured_in("km"), measured_in("km/h"), measured_in("kWh")


@dataclass(frozen=True)
class Layout:
    """A sheet with a row for each item of the list `key`. `owner` is the column that names whose list."""

    name: str
    key: str
    fields: Sequence[Field]
    required: Sequence[str]
    owner: str = ""
    own_columns: Sequence[str] = ()  # that are no field
    parts: Sequence["Layout"] = ()
    usual: Sequence[str] = ()  # written even if empty, for the planner to fill
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def headings(self) -> list[str]:
        first, *others = (column for one in self.fields for column in one.columns)
        return (
            [self.owner, *self.own_columns, first, *others]
            if self.owner
            else [first, *self.own_columns, *others]
        )

    @property
    def columns(self) -> Columns:
        aliases = {"location": "station", "group": "train", **self.aliases}
        if self.key in ("locations", "sections", "groups"):
            aliases["id"] = self.headings[0]
        optional = [name for name in self.headings if name not in self.required]
        units = {column: one.value.units for one in self.fields for column in one.columns if one.value.units}
        return Columns(self.required, optional, aliases, units=units, hash_ids=True)


def _fields(value: Value, *keys: str) -> list[Field]:
    return [Field(key, value) for key in keys]


SETTINGS = Layout(
    "settings",
    "",
    [
        *_fields(TEXT, "format", "name", "timezone"),
        Field("stability_cap", SECONDS),
        Field("recovery", NUMBER),
    ],
    ["format"],
    own_columns=["delays"],
    usual=["name"],
)
TRACKS = Layout(
    "tracks",
    "tracks",
    [Field("id", TRACK, "track"), Field("stock", TEXT), Field("extra_run_time", SECONDS)],
    ["station", "track"],
    owner="station",
    usual=["extra_run_time"],
)
STATIONS = Layout(
    "stations",
    "locations",
    [
        Field("id", TEXT, "station"),
        Field("name", TEXT),
        Field("km", _KM),
        *_fields(NUMBER, "lat", "lon"),
        Field("separation", SECONDS),
    ],
    ["station", "tracks"],
    own_columns=["tracks"],
    parts=[TRACKS],
    usual=["name", "km", "separation"],
)
RUNS = Layout(
    "runs",
    "runs",
    [
        Field("stock", TEXT),
        Field("direction", WORD),
        EventField("time", SECONDS),
        EventField("energy", _ENERGY),
        *_fields(NUMBER, "energy_slope", "headway_slope"),
    ],
    ["section", "stock"],
    owner="section",
    usual=["direction", "time", "energy"],
    aliases={"run_time": "time"},
)
HEADWAY_RULES = Layout(
    "headway_rules",
    "headway_rules",
    [
        Field("headway", SECONDS),
        *_fields(TEXT, "first_stock", "second_stock"),
        *_fields(WORD, "direction", "first_event", "second_event"),
    ],
    ["section", "headway"],
    owner="section",
)
CURVES = Layout(
    "curves",
    "curves",
    [
        Field("stock", TEXT),
        *_fields(WORD, "direction", "event"),
        SpanField("valid", SECONDS, "max"),
        *_fields(NUMBER, "energy", "slope", "curvature"),
        Field("estimated", FLAG),
    ],
    ["section", "stock", "valid", "energy"],
    owner="section",
)
SECTIONS = Layout(
    "sections",
    "sections",
    [
        Field("id", TEXT, "section"),
        *_fields(TEXT, "from", "to"),
        Field("one_way", FLAG),
        *_fields(SECONDS, "headway", "exit_headway"),
        CrossingField(),
        Field("tracks", TRACK),
        Field("time", SECONDS),
        Field("length", _KM),
        Field("speed", _SPEED),
    ],
    ["from", "to"],
    parts=[RUNS, HEADWAY_RULES, CURVES],
    usual=["one_way", "headway", "crossing"],
    aliases={"run_time": "time", "running_time": "time", "distance": "length"},
)
CALLS = Layout(
    "calls",
    "calls",
    [
        Field("location", TEXT, "station"),
        SpanField("arrival", CLOCK, "latest"),
        SpanField("departure", CLOCK, "latest"),
        SpanField("dwell", SECONDS, "max"),
        Field("mode", WORD),
        Field("tracks", LIST),
        *_fields(TEXT, "section", "stock"),
        *_fields(SECONDS, "tolerance", "min_run", "max_run"),
        Field("lock", WORD),
        Field("planned", CLOCK),
        Field("public", FLAG),
    ],
    ["train", "station"],
    owner="train",
    own_columns=["order"],
    usual=[
        "arrival",
        "arrival_latest",
        "departure",
        "departure_latest",
        "dwell",
        "dwell_max",
        "mode",
        "tracks",
    ],
)
DEMAND = Layout(
    "demand",
    "demand",
    [*_fields(TEXT, "origin", "destination"), Field("passengers", NUMBER)],
    ["train", "origin", "destination", "passengers"],
    owner="train",
)
TRAINS = Layout(
    "trains",
    "groups",
    [
        Field("id", TEXT, "train"),
        *_fields(TEXT, "category", "stock"),
        Field("type", WORD),
        Field("count", NUMBER),
        Field("period", SECONDS),
        Field("priority", NUMBER),
        *_fields(SECONDS, "step", "run_slack", "tolerance"),
        Field("locked", FLAG),
        Field("resolution", SECONDS),
        Field("line", TEXT),
        Field("names", LIST),
        Field("public", FLAG),
        *_fields(TEXT, "from", "to"),
        *_fields(LIST, "via", "stops"),
        SpanField("departure", CLOCK, "latest"),
        Field("every", EVERY),
        Field("until", CLOCK),
        Field("return", RETURN),
        SpanField("dwell", SECONDS, "max"),
        Field("speed", _SPEED),
        Field("turnaround", SECONDS),
        *_fields(LIST, "skip", "skip_return", "names_return"),
    ],
    ["train"],
    parts=[CALLS, DEMAND],
    usual=[
        "category",
        "stock",
        "type",
        "count",
        "period",
        "priority",
        "from",
        "to",
        "stops",
        "departure",
        "every",
        "until",
        "return",
        "skip",
    ],
    aliases={"service": "train", "first_departure": "departure", "last_departure": "until"},
)
LINKS = Layout(
    "links",
    "links",
    [
        Field("kind", WORD),
        *_fields(TEXT, "from", "to"),
        Field("location", TEXT, "station"),
        SpanField("time", SECONDS, "max"),
        *_fields(NUMBER, "from_train", "to_train", "from_step", "to_step", "count", "from_call", "to_call"),
        Field("holds_track", FLAG),
    ],
    ["kind", "from", "to", "time"],
    usual=["station", "time_max", "from_train", "to_train"],
)
CLOSURES = Layout(
    "closures",
    "closures",
    [
        Field("section", TEXT),
        Field("location", TEXT, "station"),
        Field("tracks", LIST),
        *_fields(CLOCK, "start", "end"),
    ],
    ["start", "end"],
    usual=["section", "station", "tracks"],
)
DELAYS = Layout(
    "delays",
    "delays",
    [Field("at", WORD), Field("probability", NUMBER), Field("mean", SECONDS), Field("category", TEXT)],
    ["at", "probability", "mean"],
)
MAIN_SHEETS = (STATIONS, SECTIONS, TRAINS)
FURTHER_SHEETS = (LINKS, CLOSURES, DELAYS)  # lists whose items have no ids
SHEETS = (*(sheet for main in MAIN_SHEETS for sheet in (main, *main.parts)), *FURTHER_SHEETS, SETTINGS)
