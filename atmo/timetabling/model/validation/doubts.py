"""What the format allows, but is probably a slip or a trap."""

import re
from collections.abc import Iterator

from atmo.errors import suggestion
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.validation.flaw import Flaw, KeyPath
from atmo.timetabling.model.validation.links import link_doubts
from atmo.timetabling.model.validation.references import known_stocks

_FORMULA = re.compile(r"\s*[=+@-](?![0-9.]*$)")  # a signed number does no harm


def find_doubts(instance: Instance) -> Iterator[Flaw]:
    stocks = known_stocks(instance)
    for path, stock in _stock_conditions(instance):
        if stock not in stocks:
            yield Flaw(path, f"stock {stock!r} has no run, so this never applies{suggestion(stock, stocks)}")
    for path, name in _timetable_ids(instance):
        if _FORMULA.match(name):
            text = f"a spreadsheet takes {name!r} for a formula; import timetables as text, or change the id"
            yield Flaw(path, text)
    yield from link_doubts(instance)
    categories = dict.fromkeys(group.category for group in instance.groups if group.category)
    for index, delay in enumerate(instance.delays or ()):
        if delay.category is not None and delay.category not in categories:
            text = f"no group has the category {delay.category!r}, so this never applies"
            yield Flaw(("delays", index, "category"), text + suggestion(delay.category, categories))


def _stock_conditions(instance: Instance) -> Iterator[tuple[KeyPath, str]]:
    for index, location in enumerate(instance.locations):
        for number, track in enumerate(location.tracks):
            for stock in track.extra_run_time if isinstance(track.extra_run_time, dict) else ():
                yield ("locations", index, "tracks", number, "extra_run_time"), stock
    for index, section in enumerate(instance.sections):
        for number, rule in enumerate(section.headway_rules):
            for key, name in {"first_stock": rule.first_stock, "second_stock": rule.second_stock}.items():
                if name is not None:
                    yield ("sections", index, "headway_rules", number, key), name


def _timetable_ids(instance: Instance) -> Iterator[tuple[KeyPath, str]]:
    for index, location in enumerate(instance.locations):
        yield ("locations", index, "id"), location.id
        for number, track in enumerate(location.tracks):
            yield ("locations", index, "tracks", number), track.id
    for index, group in enumerate(instance.groups):
        yield ("groups", index, "id"), group.id
