"""An instance as flat arrays for the kernels.

A *call* belongs to a group, and a *visit* is one train at one call. A train's visits are consecutive, so the
run that leaves visit `v` ends at visit `v + 1`. A *schedule* holds one record for each visit. An *event* is
an arrival or a departure: those of visit `v` are numbered `2 * v` and `2 * v + 1`.

A run's *stop pattern* is 2 × (stops at its start) + (stops at its end). The format calls it an event too, as
do the variables that index by it. Fields named `first_x` and `end_x` are a slice of another array.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records, blank_records, record_type

MOVABLE, FIXED, OPTIONAL = 0, 1, 2
ANY = -1  # a headway rule's field that matches everything
NONE = -1  # no section after the last call; no longest run of its own; no track while a train does not run

# A group is `uneven` if repeating one path at its period would take departures off the resolution.
GROUP = record_type("kind first_call length first_train trains period step uneven", "priority")
TRAIN = record_type("group rank first_call first_visit length kind", "priority")
CALL = record_type(
    "location separation tolerance first_option end_option stop_covers_pass"
    " section forward stock min_run max_run run_slack headway exit_headway crossing first_rule end_rule fixed"
    " curved"  # a bit for each stop pattern that has an energy curve
    " resolution"  # the departure is a multiple of it
    " planned"  # the first train's departure, or its arrival at the last call; or NONE
    " clearance"  # no rule of the section holds a train back for longer after another has left it
    " location_tracks first_closure end_closure",
    "energy_slope headway_slope",
    ("time", "i8", (4,)),  # by stop pattern
    ("energy", "f8", (4,)),
    *((f"curve_{name}", "f8", (4,)) for name in ("start", "length", "energy", "slope", "curvature")),
)
OPTION = record_type("stop extra_before extra_after dwell_low dwell_high first_track end_track")
RULE = record_type("headway first_stock second_stock first_event second_event")
VISIT = record_type(
    "train call fixed forward earliest_arrival latest_arrival earliest_departure latest_departure"
    " first_at_location own_at_location end_at_location first_on_section own_on_section end_on_section"
    " first_link end_link first_of_vehicle end_of_vehicle",
    size="i4",
)
# The event `head` comes `low` to `high` seconds after `tail`. Each linked pair is listed for both its visits:
# `other` is the visit at the far end, and `at_tail` says which end is near. A link between fixed trains
# `binds` nobody, but still `holds` a track. `source` is its position among the instance's links.
LINK = record_type("tail head low high other at_tail holds binds source")
CLOSURE = record_type("track start end")  # the track is NONE for the section onward
PLACED = record_type("arrival departure track stop", size="i4")


class Problem(NamedTuple):
    """Kernels never write to these arrays."""

    groups: Records
    trains: Records
    calls: Records
    options: Records  # the ways to make each call: a mode, and tracks that cost the same extra run time
    option_tracks: Array  # positions in the location's list of tracks
    rules: Records
    visits: Records
    # Visits by resource and earliest time. A visit names the slices that can come within the stability cap.
    at_location: Array
    on_section: Array
    links: Records
    vehicles: Array  # the visits that turnarounds join on one track, vehicle by vehicle
    closures: Records
    rates: Array  # by objective of `SUMS`, call and field of `Rates`
    has_sum: Array  # by objective of `SUMS`: whether the instance has data for it
    lone_schedule: Records  # every train on a quick path of its own, whatever the conflicts
    stability_cap: int


def planned_optional_trains(problem: Problem) -> float:
    """The `ntr` of the optional trains that have planned times, and that so would be missed."""
    planned = np.add.reduceat(problem.calls.planned != NONE, problem.groups.first_call) > 0
    groups = problem.groups[planned & (problem.groups.kind == OPTIONAL)]
    return float((groups.trains * groups.priority).sum())


def empty_schedule(problem: Problem) -> Records:
    schedule = blank_records(len(problem.visits), PLACED)
    schedule.track = NONE
    return schedule
