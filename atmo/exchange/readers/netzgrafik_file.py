"""The parts of a Netzgrafik-Editor export that matter here. Its times are minutes."""

from typing import Annotated, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError
from pydantic.alias_generators import to_camel

from atmo.errors import InputError
from atmo.formats.documents import Document
from atmo.timetabling.model.instance import LATEST_TIME, MOST_TRACKS

Minutes = Annotated[float, Field(ge=0, le=LATEST_TIME // 60)]


class _Part(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, allow_inf_nan=False, coerce_numbers_to_str=True)


class Time(_Part):
    time: Minutes
    consecutive_time: float | None = None


class Transition(_Part):
    port1_id: int
    port2_id: int
    is_non_stop_transit: bool = False


class Connection(_Part):
    port1_id: int
    port2_id: int


class Dwell(_Part):
    haltezeit: Minutes | None = None


class Node(_Part):
    id: int
    betriebspunkt_name: str | None = None
    full_name: str | None = None
    perronkanten: Annotated[int, Field(ge=0, le=MOST_TRACKS)] | None = None
    ports: list[object] | None = None
    transitions: list[Transition] | None = None
    connections: list[Connection] | None = None
    connection_time: Minutes | None = None
    trainrun_category_haltezeiten: dict[str, Dwell] | None = None


class Section(_Part):
    id: int
    trainrun_id: int
    source_node_id: int
    target_node_id: int
    source_port_id: int | None = None
    target_port_id: int | None = None
    source_departure: Time
    target_arrival: Time
    target_departure: Time
    source_arrival: Time
    travel_time: Time
    backward_travel_time: Time | None = None
    number_of_stops: int | None = None


class Trainrun(_Part):
    id: int
    name: str | None = None
    category_id: int
    frequency_id: int
    trainrun_time_category_id: int | None = None
    direction: Literal["round_trip", "one_way"] | None = None


class Category(_Part):
    id: int
    short_name: Annotated[str, BeforeValidator(lambda name: name or "")] = ""
    fach_category: str = ""
    section_headway: Minutes | None = None
    node_headway_stop: Minutes | None = None
    node_headway_non_stop: Minutes | None = None
    minimal_turnaround_time: Minutes | None = None


class Frequency(_Part):
    id: int
    frequency: Annotated[Minutes, Field(ge=1)]
    offset: Minutes = 0


class Interval(_Part):
    from_: Minutes = Field(alias="from")
    to: Minutes


class TimeCategory(_Part):
    id: int
    day_time_interval: list[Interval] = []
    weekday: list[int] = []


class Metadata(_Part):
    trainrun_categories: list[Category]
    trainrun_frequencies: list[Frequency]
    trainrun_time_categories: list[TimeCategory] = []


class Netzgrafik(_Part):
    nodes: list[Node] = Field(fail_fast=True)
    trainrun_sections: list[Section] = Field(fail_fast=True)
    trainruns: list[Trainrun] = Field(fail_fast=True)
    metadata: Metadata


def parse_netzgrafik(document: Document) -> Netzgrafik:
    """The export, with every id in it known."""
    if not isinstance(document.data, dict) or "trainrunSections" not in document.data:
        raise InputError(f"{document.source}: this is no Netzgrafik export, as it has no trainrunSections.")
    try:
        graph = Netzgrafik.model_validate(document.data)
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        raise InputError(f"{document.where(first['loc'])}: {place}: {first['msg']}") from None
    _require_unique_ids(document, "nodes", graph.nodes)
    _require_unique_ids(document, "trainruns", graph.trainruns)
    for key, owners, field, known in (
        ("trainrunSections", graph.trainrun_sections, "source_node_id", graph.nodes),
        ("trainrunSections", graph.trainrun_sections, "target_node_id", graph.nodes),
        ("trainrunSections", graph.trainrun_sections, "trainrun_id", graph.trainruns),
        ("trainruns", graph.trainruns, "category_id", graph.metadata.trainrun_categories),
        ("trainruns", graph.trainruns, "frequency_id", graph.metadata.trainrun_frequencies),
    ):
        ids, name = {part.id for part in known}, to_camel(field)
        for index, owner in enumerate(owners):
            if (value := getattr(owner, field)) not in ids:
                raise InputError(f"{document.where((key, index, name))}: {name}: nothing has the id {value}")
    return graph


def _require_unique_ids(document: Document, key: str, parts: list[Node] | list[Trainrun]) -> None:
    seen: dict[int, int] = {}
    for index, number in enumerate([part.id for part in parts]):
        if seen.setdefault(number, index) != index:
            raise InputError(f"{document.where((key, index))}: {key}: the id {number} is used twice")
