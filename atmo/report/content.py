"""Timetables as the JSON-like data that the page's scripts draw."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

from atmo.report.corridors import find_corridors, location_name
from atmo.report.journeys import journeys_of
from atmo.report.looks import LINE_COLOURS, category_colours, track_bands
from atmo.report.packing import Packing
from atmo.report.savings import savings_against_start
from atmo.report.variant import Variant, differences
from atmo.timetabling.checker.verdict import Checker, Conflict, Verdict
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.objectives import CHOICES, OBJECTIVES
from atmo.timetabling.result import Result

BUFFER_REACH = 120  # seconds above the smallest buffer, within which a buffer counts as tight
MOST_BUFFERS, MOST_FAULTS, MOST_CONFLICTS = 50, 500, 2000  # listed for a timetable

_RUN_FACTS = (
    "objectives",
    "config",
    "seed",
    "workers",
    "ants",
    "moves",
    "seconds",
    "first_conflict_free_seconds",
    "interrupted",
    "ttt_alone",
    "ttt_bound",
    "notes",
)


def page_content(variants: Sequence[Variant]) -> dict[str, Any]:
    instances = [variant.instance for variant in variants]
    names = dict.fromkeys(instance.name for instance in instances if instance.name)
    return {
        "name": " and ".join(names) or "Timetables",
        "category_colours": list(category_colours(*instances).items()),
        "line_colours": LINE_COLOURS,
        "choices": CHOICES,
        "further_objectives": [
            (name, row.title) for name, row in OBJECTIVES.items() if name not in Values._fields
        ],
        "buffer_reach": BUFFER_REACH,
        "differences": differences(instances[0], instances[-1]),
        "variants": [_variant(variant) for variant in variants],
    }


def _variant(variant: Variant) -> dict[str, Any]:
    instance, result = variant.instance, variant.result
    packing, checker = Packing(instance), Checker(instance, BUFFER_REACH)
    made = {one.id: {"stage": one.stage, "labels": one.labels} for one in result.front} if result else {}
    verdicts = {name: checker.check(timetable) for name, timetable in variant.timetables.items()}
    front = [
        {"id": name, "labels": ()} | made.get(name, {}) | _timetable(instance, one, verdicts[name], packing)
        for name, one in variant.timetables.items()
    ]
    start = savings = None
    if result and result.start:
        verdict = checker.check(result.start.timetable)
        start = {"id": "start", "labels": ()} | _timetable(instance, result.start.timetable, verdict, packing)
        savings = savings_against_start(variant, verdicts, verdict)
    return {
        "name": variant.name,
        "run": result and _run(result),
        "wished": sum(group.count for group in instance.groups),
        "locations": _locations(instance, packing),
        "corridors": [
            asdict(corridor) | {"bands": [band._asdict() for band in track_bands(corridor)]}
            for corridor in find_corridors(instance)
        ],
        "periodic": [group.id for group in instance.groups if group.count > 1],
        "routes": packing.routes,
        "journeys": list(packing.journeys),
        "front": front,
        "start": start,
        "savings": savings,
    }


def _run(result: Result) -> dict[str, Any]:
    facts = {fact: getattr(result, fact) for fact in _RUN_FACTS}
    return facts | {"diagnosis": result.diagnosis and asdict(result.diagnosis)}


def _locations(instance: Instance, packing: Packing) -> list[dict[str, Any]]:
    return [
        {
            "id": place.id,
            "name": location_name(place),
            "tracks": list(packing.tracks[place.id]),
            "has_loop": len(place.tracks) > 1,
            "separation": place.separation,
        }
        for place in instance.locations
    ]


def _timetable(
    instance: Instance, timetable: Timetable, verdict: Verdict, packing: Packing
) -> dict[str, Any]:
    """One timetable's data. Its values are the checker's, as a file may have been edited since its run."""
    journeys = journeys_of(instance, timetable)
    lost = round(sum(map(packing.time_lost, journeys)), 3)
    own_values = {"lost": lost, "trains": len(journeys), "faults": len(verdict.faults)}
    return {
        "values": verdict.values.by_name() | own_values,
        "journeys": [packing.add(journey) for journey in journeys],
        "faults": [fault._asdict() for fault in verdict.faults[:MOST_FAULTS]],
        "conflicts": [pair._asdict() for pair in verdict.conflicts[:MOST_CONFLICTS]],
        "buffers": [pair._asdict() for pair in _tightest(verdict.close_pairs)],
    }


def _tightest(pairs: Iterable[Conflict]) -> list[Conflict]:
    """The smallest buffers, one for each pair of trains, or one close pair would fill the list."""
    by_trains: dict[frozenset[object], Conflict] = {}
    for pair in sorted(pairs, key=lambda pair: (pair.buffer, pair.time)):
        by_trains.setdefault(frozenset((pair.first, pair.second)), pair)
    return list(by_trains.values())[:MOST_BUFFERS]
