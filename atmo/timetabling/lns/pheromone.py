"""Pheromone on crossings and orders, as in population-based ACO (Guntsch and Middendorf, 2002).

A *trail* says that one train leaves a location a certain time after another, close to it on the section
onward. The pheromone is the trails of a few good timetables, so a trail that many of them share is drawn more
often. A trail names calls and not trains, so what works in one hour is tried in the others.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.timetabling.compiled.graph import ON_SECTION
from atmo.timetabling.compiled.pairs import close_pairs
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.lns.scalarisation import Scalarisation

POPULATION = 6  # timetables
CLOSE = 60  # seconds of buffer beyond the margin, within which two trains lay a trail
LEEWAY = 120  # seconds by which a train may miss a trail that it follows

# The train at `call` leaves `offset` seconds after that at `other_call`, whose rank is `ranks` higher.
TRAIL = record_type("group call other_call ranks offset", size="i4")


class Deposit(NamedTuple):
    trails: Records
    scalarisation: Scalarisation
    score: float


def trails_of(problem: Problem, schedule: Records, margin: int) -> Records:
    pairs = close_pairs(problem, schedule, margin + CLOSE)
    pairs = pairs[pairs["kind"] == ON_SECTION]
    own, other = np.r_[pairs["one"], pairs["other"]], np.r_[pairs["other"], pairs["one"]]
    trails, calls, trains = blank_records(len(own), TRAIL), problem.visits.call, problem.visits.train
    trails.group, trails.call, trails.other_call = problem.trains.group[trains[own]], calls[own], calls[other]
    trails.ranks = problem.trains["rank"][trains[other]] - problem.trains["rank"][trains[own]]
    trails.offset = schedule.departure[own] - schedule.departure[other]
    return trails


def laid(population: list[Deposit], new: Deposit) -> list[Deposit]:
    """Add a member. To make room, the worst with the same scalarisation goes, or else the oldest."""
    population = [*population, new]
    if len(population) <= POPULATION:
        return population
    peers = [one for one in population if one.scalarisation == new.scalarisation]
    dropped = max(peers, key=lambda one: one.score) if len(peers) > 1 else population[0]
    return [one for one in population if one is not dropped]


def draw_departure(
    problem: Problem, schedule: Records, trails: Array, train: int, random: np.random.Generator
) -> tuple[int, int, int] | None:
    """A position in a train's route and a window on its departure there, by a trail to a train in place."""
    own = problem.trains[train]
    trails = trails[trails["group"] == own.group]
    groups = problem.groups[np.searchsorted(problem.groups.first_call, trails["other_call"], "right") - 1]
    ranks = own["rank"] + trails["ranks"]
    others = problem.trains.first_visit[groups.first_train + ranks.clip(0, groups.trains - 1)]
    others += trails["other_call"] - groups.first_call
    usable = np.flatnonzero((ranks >= 0) & (ranks < groups.trains) & (schedule.track[others] != NONE))
    if not len(usable):
        return None
    drawn = random.choice(usable)
    time = int(schedule.departure[others[drawn]] + trails["offset"][drawn])
    return int(trails["call"][drawn] - own.first_call), time - LEEWAY, time + LEEWAY
