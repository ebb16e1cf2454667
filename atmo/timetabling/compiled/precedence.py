"""The rule between two trains, which every solver takes from here. The checker has a version of its own.

When two trains use a track or a section, one goes first, and certain events of the second must then follow
certain events of the first. These functions are plain Python, so that the MILP's actors can call them without
Numba. `graph` compiles the same functions for the kernels, so they may call no others.
"""

from typing import NamedTuple

from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.problem import ANY

ARRIVAL, DEPARTURE, NEXT_ARRIVAL = 0, 1, 2  # events, counted from a visit's arrival
TIME_ZERO = -1  # an event that never moves


class Precedence(NamedTuple):
    """The second train's event `after` comes at least `seconds` after the first train's event `before`."""

    before: int
    after: int
    seconds: int
    slope: float  # further seconds for each second that the first train's run takes beyond its shortest


def on_track(first: Record) -> Precedence:
    """The rule between a call and a later one on the same track."""
    return Precedence(DEPARTURE, ARRIVAL, first.separation, 0.0)


def on_section(
    rules: Records, first: Record, first_event: int, second: Record, second_event: int, opposed: bool
) -> tuple[Precedence, Precedence]:
    """The rules at the entry and at the exit, between the runs from two calls with these stop patterns.

    Trains in opposite directions have only one rule, which is returned twice.
    """
    if opposed:
        crossing = Precedence(NEXT_ARRIVAL, DEPARTURE, first.crossing, 0.0)
        return crossing, crossing
    headway = first.headway
    for index in range(first.end_rule - 1, first.first_rule - 1, -1):
        rule = rules[index]
        if (
            (rule.first_stock == ANY or rule.first_stock == first.stock)
            and (rule.second_stock == ANY or rule.second_stock == second.stock)
            and (rule.first_event == ANY or rule.first_event == first_event)
            and (rule.second_event == ANY or rule.second_event == second_event)
        ):
            headway = rule.headway
            break
    return (
        Precedence(DEPARTURE, DEPARTURE, headway, first.headway_slope),
        Precedence(NEXT_ARRIVAL, NEXT_ARRIVAL, first.exit_headway, 0.0),
    )
