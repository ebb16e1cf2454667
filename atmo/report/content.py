"""Timetables as the JSON-like data that the page's scripts draw."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from operator import attrgetter
from typing import Any

from atmo.report.corridors import find_corridors, location_name
from atmo.report.journeys import journeys_of
from atmo.report.looks import LINE_COLOURS, category_colours, closed_places, importance, track_bands
from atmo.report.packing import Packing
from atmo.report.savings import savings_against_start
from atmo.report.variant import Simulated, Variant, differences
from atmo.timetabling.analysis.alternatives import alternatives_of
from atmo.timetabling.analysis.changes import advice_in_words, changes_of
from atmo.timetabling.checker.verdict import BUFFER_REACH, Conflict, Verdict, kept_verdict
from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.timetable import Timetable, Values
from atmo.timetabling.objectives import CHOICES, OBJECTIVES
from atmo.timetabling.result import Result, Solution

MOST_BUFFERS, MOST_FAULTS, MOST_CONFLICTS, MOST_CHANGES = 50, 500, 2000, 100  # listed for a timetable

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
    packing = Packing(instance)
    made = {one.id: one for one in result.front} if result else {}
    verdicts = {name: kept_verdict(instance, timetable) for name, timetable in variant.timetables.items()}
    front = [
        _timetable(variant, name, one, verdicts[name], packing) | _origin(made.get(name), verdicts[name])
        for name, one in variant.timetables.items()
    ]
    start = savings = None
    if result and result.start:
        verdict = kept_verdict(instance, result.start.timetable)
        start = _timetable(variant, "start", result.start.timetable, verdict, packing)
        savings = savings_against_start(variant, verdicts, verdict)
    return {
        "name": variant.name,
        "run": result and _run(result, any(one.get("edited") for one in front)),
        "wished": sum(group.count for group in instance.groups),
        "locations": _locations(instance, packing),
        "corridors": [
            asdict(corridor) | {"bands": [band._asdict() for band in track_bands(corridor)]}
            for corridor in find_corridors(instance)
        ],
        "groups": [(group.id, {"count": group.count, "names": group.names}) for group in instance.groups],
        "closures": closed_places(instance),
        "routes": packing.routes,
        "journeys": list(packing.journeys),
        "front": front,
        "start": start,
        "savings": savings,
    }


def _origin(made: Solution | None, verdict: Verdict) -> dict[str, Any]:
    """A timetable that no longer has its run's values has been edited, and loses its labels."""
    if made is None:
        return {}
    recorded = made.values.by_name()
    edited = bool(verdict.faults) or any(
        not math.isclose(value, recorded.get(name, value), abs_tol=1e-3)
        for name, value in verdict.values.by_name().items()
    )
    return {"stage": made.stage, "labels": () if edited else made.labels, "edited": edited}


def _run(result: Result, edited: bool) -> dict[str, Any]:
    facts = {fact: getattr(result, fact) for fact in _RUN_FACTS}
    alternatives = [] if edited else alternatives_of(result)
    advice = result.diagnosis.advice if result.diagnosis else ()
    return facts | {
        "diagnosis": result.diagnosis and asdict(result.diagnosis),
        "advice": [advice_in_words(result.instance, change) for change in advice],
        "alternatives": [(one.solution.id, one.differences) for one in alternatives],
    }


def _locations(instance: Instance, packing: Packing) -> list[dict[str, Any]]:
    scores = importance(instance)
    return [
        {
            "id": place.id,
            "importance": scores[place.id],
            "name": location_name(place),
            "tracks": list(packing.tracks[place.id]),
            "has_loop": len(place.tracks) > 1,
            "separation": place.separation,
        }
        for place in instance.locations
    ]


def _timetable(
    variant: Variant, name: str, timetable: Timetable, verdict: Verdict, packing: Packing
) -> dict[str, Any]:
    """One timetable's data. Its values are the checker's, as a file may have been edited since its run."""
    journeys, simulated = journeys_of(variant.instance, timetable), variant.simulated.get(name)
    packed = [packing.add(journey) for journey in journeys]
    lost = round(sum(seconds for _, seconds in packed), 3)
    values = verdict.values.by_name() | {"lost": lost}
    # The checker leaves such a group out, which would make every sum look better than it is.
    groups = {group.id for group in variant.instance.groups}
    incomplete = any(fault.location is None and fault.group in groups for fault in verdict.faults)
    counts = {"cfl": verdict.values.cfl, "trains": len(journeys), "faults": len(verdict.faults)}
    return {
        "id": name,
        "labels": (),
        "incomplete": incomplete,
        "values": ({} if incomplete else values)
        | counts
        | (_simulated_values(simulated) if simulated else {}),
        "changes": None if incomplete else _changes(variant.instance, timetable),
        "simulation": simulated and simulated.figures.as_data(),
        "bands": simulated
        and [simulated.bands[one.rows[0][:2]].round().astype(int).ravel().tolist() for one in journeys],
        "journeys": [index for index, _ in packed],
        "faults": [fault._asdict() for fault in verdict.faults[:MOST_FAULTS]],
        "conflicts": [pair._asdict() for pair in verdict.conflicts[:MOST_CONFLICTS]],
        "buffers": [pair._asdict() for pair in _tightest(verdict.close_pairs)],
    }


def _changes(instance: Instance, timetable: Timetable) -> dict[str, Any] | None:
    """None if no train has planned times."""
    changes = changes_of(instance, timetable)
    moved = [(one.name, one.largest, str(one)) for one in changes.moved[:MOST_CHANGES]]
    counts = {"moved_trains": len(changes.moved), "untouched": len(changes.untouched)}
    return changes._asdict() | counts | {"moved": moved} if any(changes[:3]) else None


def _simulated_values(simulated: Simulated) -> dict[str, float]:
    figures = simulated.figures
    peak = max((stretch.peak for stretch in figures.occupation), default=0)
    return {"dly": figures.dly, "punctual": 100 * figures.within_3_min, "peak": 100 * peak}


def _tightest(pairs: Iterable[Conflict]) -> list[Conflict]:
    """The smallest buffers, one for each pair of trains, or one close pair would fill the list."""
    by_trains: dict[frozenset[object], Conflict] = {}
    for pair in sorted(pairs, key=attrgetter("buffer", "time")):
        by_trains.setdefault(frozenset((pair.first, pair.second)), pair)
        if len(by_trains) == MOST_BUFFERS:
            break
    return list(by_trains.values())
