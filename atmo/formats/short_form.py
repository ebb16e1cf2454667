"""Reading an instance that is given in the short form, with errors that name the lines as they were typed."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError

from atmo.errors import InputError, refuse_any
from atmo.formats.documents import Document
from atmo.formats.field_errors import explain, keys_of
from atmo.formats.instance_errors import message, validated
from atmo.timetabling.model.changes.draft import ORIGIN, Fields, as_instance, editable, free_id, without
from atmo.timetabling.model.changes.services import skip_trains, spell_out_section, spell_out_service
from atmo.timetabling.model.clock_times import format_time
from atmo.timetabling.model.instance import Group, Instance, Section
from atmo.timetabling.model.short_form import Service, ShortSection, Skips
from atmo.timetabling.model.validation import Flaw, KeyPath
from atmo.timetabling.model.validation.links import link_flaws
from atmo.timetabling.model.validation.structure import structure_flaws

USUAL_STOCK = "train"

Short = TypeVar("Short", bound=BaseModel)


def spelled_out(document: Document) -> Document:
    """The document with every section and group in full. One that has no short form is returned as it is."""
    sections, groups = (_entries(document, key) for key in ("sections", "groups"))
    short = any("id" not in one or one.keys() & keys_of(ShortSection) for one in sections.values())
    if not short and not any(_is_service(one) or "skip" in one for one in groups.values()):
        return document
    flaws: list[Flaw] = []
    lines = {at: _read(ShortSection, Section, ("sections", at), one, flaws) for at, one in sections.items()}
    kinds: dict[int, type[Skips]] = {at: Service if _is_service(one) else Skips for at, one in groups.items()}
    services = {at: _read(kinds[at], Group, ("groups", at), one, flaws) for at, one in groups.items()}
    refuse_any(message(document, flaw) for flaw in flaws)
    outline = validated(document._replace(data=_outline(document.data, sections, groups, services)))
    refuse_any(message(document, flaw) for flaw in structure_flaws(outline))
    data = editable(outline)
    typed = {part: [*data[part]] for part in ("sections", "groups")}
    speeds = _speeds(document, typed["groups"], services)
    for index, section in enumerate(typed["sections"]):
        with _blamed(document, ("sections", index)):
            spell_out_section(data, section, lines[index], speeds)
    for index, group in enumerate(typed["groups"]):
        if isinstance(service := services[index], Service):
            with _blamed(document, ("groups", index)):
                spell_out_service(data, group, service)
    origins = {"sections": _positions(typed["sections"], data["sections"])}
    owners = dict(
        zip((one["id"] for one in data["groups"]), _positions(typed["groups"], data["groups"]), strict=True)
    )
    _skip(document, data, owners, services)
    origins["groups"] = [owners[group[ORIGIN][0]] for group in data["groups"]]
    origins["links"] = [(link[ORIGIN] or 0) - 1 for link in data["links"]]

    def where(path: KeyPath) -> str:
        if len(path) > 1 and path[0] in origins:
            index = origins[str(path[0])][int(path[1])]
            path = (path[0], index, *path[2:]) if index >= 0 else ()
        return document.where(path)

    full = _readable(as_instance(data))
    for section, index in zip(full["sections"], origins["sections"], strict=True):
        section |= {"headway": section.get("headway", 0)} if "headway" in sections[index] else {}
    return located(document.source, full, where)


def located(source: str, data: Fields, place_of: Callable[[KeyPath], str]) -> Document:
    """A document whose messages begin with the place that its data came from."""

    class Located(Document):
        def where(self, path: KeyPath) -> str:
            return place_of(path)

    return Located(source, data)


def _readable(instance: Instance) -> Fields:
    """The instance as a person would write it: with clock times, and without defaults."""
    data = instance.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    for call in (call for group in data["groups"] for call in group["calls"]):
        for key in call.keys() & {"arrival", "departure"}:
            low, high = map(format_time, call[key])
            call[key] = low if low == high else [low, high]
        call |= {"planned": format_time(call["planned"])} if "planned" in call else {}
    for closure in data.get("closures", ()):
        closure |= {key: format_time(closure[key]) for key in ("start", "end")}
    for section in data["sections"]:
        for run in section.get("runs", ()):
            run["time"] = run["time"]["pp"] if len({*run["time"].values()}) == 1 else run["time"]
    return data


def _entries(document: Document, key: str) -> dict[int, Fields]:
    """Malformed ones are left for validation to name."""
    given = document.data.get(key)
    return {
        at: one
        for at, one in enumerate(given if isinstance(given, list | tuple) else ())
        if isinstance(one, dict)
    }


def _is_service(group: Fields) -> bool:
    return "calls" not in group and bool(group.keys() & {"from", "to", "departure", "every"})


def _read(
    model: type[Short], full: type[BaseModel], path: KeyPath, entry: Fields, flaws: list[Flaw]
) -> Short:
    """The entry's keys of the short form. What is wrong with them is added to `flaws`."""
    try:
        return model.model_validate(without(entry, *keys_of(full)))
    except ValidationError as error:
        known = [*keys_of(model), *keys_of(full)]
        flaws += [Flaw((*path, details["loc"][0]), explain(details, known)) for details in error.errors()]
        return model.model_construct()


def _outline(
    data: Fields, sections: dict[int, Fields], groups: dict[int, Fields], services: dict[int, Skips]
) -> Fields:
    """The data without the short form's keys. Each service has two calls for now, and each section an id."""
    outline = data | {
        key: [*data[key]] for key in ("sections", "groups") if isinstance(data.get(key), list | tuple)
    }
    taken = {str(section.get("id")) for section in sections.values()}
    for index, section in sections.items():
        if "id" not in section:
            section = {"id": free_id(f"{section.get('from')}-{section.get('to')}", taken)} | section
            taken.add(section["id"])
        outline["sections"][index] = without(section, *keys_of(ShortSection))
    stock = _only_stock(sections.values()) or USUAL_STOCK
    for index, group in groups.items():
        service = services[index]
        usual: Fields = {"stock": stock}
        if isinstance(service, Service):
            usual["stock"] = f"{USUAL_STOCK} {service.speed:g}" if service.speed else stock
            usual |= {"calls": [{"location": service.from_}, {"location": service.to}]} | _resolution(service)
        outline["groups"][index] = usual | without(group, *keys_of(type(service)))
    return outline


def _only_stock(sections: Iterable[Fields]) -> str | None:
    runs = (run for section in sections if isinstance(section.get("runs"), list) for run in section["runs"])
    stocks = {str(run["stock"]) for run in runs if isinstance(run, dict) and "stock" in run}
    return stocks.pop() if len(stocks) == 1 else None


def _resolution(service: Service) -> dict[str, Any]:
    """Whole minutes, if the service is given in them."""
    times = (*service.departure, service.every, service.return_)
    return {} if any(isinstance(time, int) and time % 60 for time in times) else {"resolution": 60}


def _speeds(document: Document, groups: list[Fields], services: dict[int, Skips]) -> dict[str, float | None]:
    speeds: dict[str, float | None] = {}
    for index, group in enumerate(groups):
        for stock in filter(None, (one.get("stock") for one in (group, *group["calls"]))):
            speeds.setdefault(stock, None)
        if speed := getattr(services[index], "speed", None):
            if speeds[group["stock"]] not in (None, speed):
                text = f"stock {group['stock']!r} has another speed above; give this one its own stock"
                raise InputError(message(document, Flaw(("groups", index, "speed"), text)))
            speeds[group["stock"]] = speed
    return speeds


def _skip(document: Document, data: Fields, owners: dict[str, int], services: dict[int, Skips]) -> None:
    if any(one.skip or getattr(one, "skip_return", None) for one in services.values()):
        # Links are renumbered as groups are split, which only sound ones can be.
        refuse_any(message(document, flaw) for flaw in link_flaws(as_instance(data)))
    seen = set()
    for group in [*data["groups"]]:
        index = owners[group["id"]]
        key = "skip_return" if index in seen else "skip"
        seen.add(index)
        if trains := getattr(services[index], key):
            with _blamed(document, ("groups", index)):
                skip_trains(data, group, key, trains)


def _positions(typed: list[Fields], spelled: list[Fields]) -> list[int]:
    """For each entry, the position of the typed one that it is or that it was added after."""
    own, positions = {id(entry): index for index, entry in enumerate(typed)}, [0]
    for entry in spelled:
        positions.append(own.get(id(entry), positions[-1]))
    return positions[1:]


@contextmanager
def _blamed(document: Document, path: KeyPath) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        key = getattr(error, "key", None)
        raise InputError(message(document, Flaw((*path, key) if key else path, str(error)))) from None
