"""An instance as flat arrays for the kernels.

A *call* belongs to a group; a *visit* is one train at one call. A train's visits are consecutive, so
the run that leaves visit `v` ends at visit `v + 1`. A *schedule* holds one record for each visit.
"""

from typing import NamedTuple

from atmo.kernels.records import Array, Records, blank_records, record_type

MOVABLE, FIXED, OPTIONAL = 0, 1, 2
ANY = -1  # a headway rule's field that matches everything
NONE = -1  # no section after the last call; no longest run of its own; no track while a train does not run

GROUP = record_type("kind first_call length first_train trains period step", "priority")
TRAIN = record_type("group rank first_call first_visit length kind carries", "priority")
CALL = record_type(
    "location separation tolerance first_option end_option stop_covers_pass"
    " section forward stock min_run max_run run_slack headway exit_headway crossing"
    " first_rule end_rule fixed curved",  # `curved` has a bit for each event with a curve
    "energy_slope headway_slope aboard staying",  # passengers on the run onward, and during the stay
    ("time", "i8", (4,)),  # by event: 2 × (stops here) + (stops at the next call)
    ("energy", "f8", (4,)),
    *((f"curve_{name}", "f8", (4,)) for name in ("start", "length", "energy", "slope", "curvature")),
)
OPTION = record_type("stop extra_before extra_after dwell_low dwell_high first_track end_track")
RULE = record_type("headway first_stock second_stock first_event second_event")
VISIT = record_type(
    "train call fixed forward earliest_arrival latest_arrival earliest_departure latest_departure"
    " first_at_location own_at_location end_at_location first_on_section own_on_section end_on_section",
    size="i4",
)
PLACED = record_type("arrival departure track stop", size="i4")


class Problem(NamedTuple):
    """Kernels never write to these arrays."""

    groups: Records
    trains: Records
    calls: Records
    options: Records
    option_tracks: Array  # positions in the location's list of tracks
    rules: Records
    visits: Records
    # Visits by resource and earliest time. A visit names the slices that can come within the stability cap.
    at_location: Array
    on_section: Array
    lone_schedule: Records  # every train on a quick path of its own, whatever the conflicts
    stability_cap: int


def empty_schedule(problem: Problem) -> Records:
    schedule = blank_records(len(problem.visits), PLACED)
    schedule.track = NONE
    return schedule
