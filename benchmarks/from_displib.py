"""Make a timetabling instance from one of DISPLIB's Norwegian dispatching problems.

    python -m benchmarks.from_displib PROBLEM.json NAME > INSTANCE.json

Tracks, sections, run times, dwells and planned times are the problem's. The windows, slack and margins
are set here. Trains whose operations do not alternate between a station and a section are left out.
"""

import argparse
import json
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any

from scipy.cluster.hierarchy import DisjointSet

Data = dict[str, Any]
Stage = list[Data]  # operations of which a train takes one: the tracks of a station, or a single section

LINES = {
    "jaeren": "nor1_full_0",
    "gjovik": "nor2_1",
    "kongsvinger": "nor3_1",
    "dovre": "nor4_large_1",
    "oslo": "nor5_large_1",
}

# All in seconds.
WINDOW, STEP, RUN_SLACK, DWELL_SLACK, SEPARATION, CROSSING = 1200, 10, 60, 600, 20, 10
_LONGEST_RUN = 3000  # a longer one is a detour outside the area, booked on one section


def convert(problem: Data, name: str) -> Data:
    """The instance, as data for `atmo.parse_instance`."""
    journeys = {
        number: stages
        for number, operations in enumerate(problem["trains"])
        if _is_plain(operations, stages := list(_stages(operations)))
    }
    network = _Network(list(journeys.values()))
    first_start = min(_planned(stages[0]) for stages in journeys.values())
    shift = 3600 * max(0, math.ceil((WINDOW / 2 - first_start) / 3600))  # so that no window opens before 0
    groups = [
        {"id": f"T{number}", "stock": "train", "step": STEP, "run_slack": RUN_SLACK}
        | {"calls": _calls(stages, network, shift)}
        for number, stages in journeys.items()
    ]
    return {"format": "atmo-instance/1", "name": name, **network.as_data(), "groups": groups}


def _stages(operations: list[Data]) -> Iterator[Stage]:
    """The stages between a train's entry and its exit."""
    onward = operations[0]["successors"]
    while operations[onward[0]]["successors"]:
        yield [operations[index] for index in onward]
        onward = operations[onward[0]]["successors"]


def _is_plain(operations: list[Data], stages: list[Stage]) -> bool:
    """Whether the train runs from station to station, holds one resource at a time, and has no deadline."""
    return (
        len(stages) >= 3
        and len(stages) % 2 == 1
        and not operations[0].get("resources")
        and all(
            len(operation.get("resources", [])) == 1 and operation.get("start_ub") is None
            for stage in stages
            for operation in stage
        )
        and all(len(stage) == 1 and stage[0]["min_duration"] <= _LONGEST_RUN for stage in stages[1::2])
    )


def _resources(stage: Stage) -> list[str]:
    return [operation["resources"][0]["resource"] for operation in stage]


def _planned(stage: Stage) -> int:
    return int(stage[0].get("start_lb", 0))


class _Network:
    """Names locations, tracks and sections in the order in which the trains come to them."""

    def __init__(self, journeys: list[list[Stage]]) -> None:
        self._stations = DisjointSet()  # tracks that are alternatives for any train make one station
        for stages in journeys:
            for tracks in map(_resources, stages[::2]):
                for track in tracks:
                    self._stations.add(track)
                    self._stations.merge(tracks[0], track)
        self._locations: dict[str, str] = {}
        self._tracks: dict[str, dict[str, str]] = defaultdict(dict)
        self._sections: dict[tuple[str, frozenset[str]], Data] = {}
        self._run_times: dict[str, int] = {}

    def station(self, stage: Stage) -> Data:
        resources = _resources(stage)
        location = self._locations.setdefault(self._stations[resources[0]], f"S{len(self._locations) + 1:02}")
        tracks = self._tracks[location]
        return {
            "location": location,
            "tracks": [tracks.setdefault(resource, str(len(tracks) + 1)) for resource in resources],
        }

    def run(self, stage: Stage, start: str, end: str) -> Data:
        [resource], seconds = _resources(stage), max(1, stage[0]["min_duration"])
        if resource in self._stations:
            raise ValueError(f"the resource {resource} is both a section and a track of a station")
        new = {"id": f"L{len(self._sections) + 1:02}", "from": start, "to": end, "one_way": True}
        section = self._sections.setdefault((resource, frozenset((start, end))), new)
        section["one_way"] &= section["from"] == start
        self._run_times[section["id"]] = min(seconds, self._run_times.get(section["id"], seconds))
        return {"section": section["id"], "min_run": seconds}

    def as_data(self) -> Data:
        """A section holds one train at a time, so its headway is the whole run of the train in front."""
        return {
            "locations": [
                {"id": location, "separation": SEPARATION, "tracks": list(tracks.values())}
                for location, tracks in self._tracks.items()
            ],
            "sections": [
                section
                | {
                    "headway": (time := self._run_times[section["id"]]),
                    "exit_headway": 0,
                    "crossing": CROSSING,
                }
                | {"runs": [{"stock": "train", "time": time, "headway_slope": 1}]}
                for section in self._sections.values()
            ],
        }


def _calls(stages: list[Stage], network: _Network, shift: int) -> list[Data]:
    calls: list[Data] = []
    for position in range(0, len(stages), 2):
        is_last = position == len(stages) - 1
        dwell, arrival = stages[position][0]["min_duration"], _planned(stages[position])
        departure = arrival + dwell if is_last else _planned(stages[position + 1])
        on_grid = STEP * math.ceil(dwell / STEP)
        call = network.station(stages[position])
        if position == 0 or is_last:
            call["dwell"] = [on_grid, on_grid]
        else:
            call["dwell"] = [dwell, max(on_grid, departure - arrival) + DWELL_SLACK]
            call |= {} if dwell else {"mode": "either"}
        calls.append(call | {"arrival": _window(arrival + shift), "departure": _window(departure + shift)})
    for (call, following), stage in zip(pairwise(calls), stages[1::2], strict=True):
        call |= network.run(stage, call["location"], following["location"])
    del calls[0]["arrival"], calls[-1]["departure"]
    return calls


def _window(time: int) -> list[str]:
    """The window around the minute of a planned time."""
    opens = time // 60 - WINDOW // 120
    return [f"{minute // 60:02}:{minute % 60:02}" for minute in (opens, opens + WINDOW // 60)]


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("problem", type=Path)
    parser.add_argument("name")
    options = parser.parse_args()
    print(json.dumps(convert(json.loads(options.problem.read_bytes()), options.name)))


if __name__ == "__main__":
    main()
