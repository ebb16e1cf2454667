"""What is left of a problem once a timetable has settled its trains, tracks and stops: only times.

An *event* is an arrival or a departure. Those of a train are consecutive, arrivals at even positions.
A chromosome is an array with the second of each event.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records, record_type
from atmo.timetabling.compiled.problem import NONE

# `time_cost` is what a second from this event to the train's next adds to the objective of travel time.
# The time lies from `low` to `high`, on a multiple of `step`.
EVENT = record_type("start low high step first_tie end_tie", "time_cost")
# low <= the other event's time - this event's time <= high. Each tie is listed from both its ends.
TIE = record_type("event other low high")
RUN = record_type("departure call event low high", "priority")
ENTRY, EXIT = 0, 1


class Timing(NamedTuple):
    """Kernels never write to these arrays."""

    events: Records
    ties: Records  # dwells, runs, periods and links: the rules that know no order
    runs: Records
    calls: Records  # the problem's
    # By pair of trains on a resource, order, and ENTRY or EXIT. Only following runs have two different arcs.
    # Order 0 is the start's.
    arcs: Records
    free_trains: Array  # the first and the end event of each train that can move


def event_times(schedule: Records) -> Array:
    running = schedule[schedule.track != NONE]
    return np.column_stack([running.arrival, running.departure]).astype(np.int64).ravel()


def with_times(schedule: Records, times: Array) -> Records:
    retimed, running = schedule.copy(), schedule.track != NONE
    retimed.arrival[running], retimed.departure[running] = times[::2], times[1::2]
    return retimed


def make_queue(timing: Timing) -> Array:
    """Room for `rules.move`: a ring of events, and a mark for each event that is in it."""
    return np.zeros((2, len(timing.events)), np.int64)
