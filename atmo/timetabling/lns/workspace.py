"""All the memory that the search's kernels work in. A process makes it once, and its chains take turns."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.min_cost_flow import Network, make_network
from atmo.kernels.records import Array, Records, blank_records, record_type
from atmo.kernels.sparse_set import make_set
from atmo.timetabling.compiled.graph import PAIR
from atmo.timetabling.compiled.obstacles import obstacle_room
from atmo.timetabling.compiled.piecewise_costs import MOST_PIECES
from atmo.timetabling.compiled.problem import PLACED, Problem, empty_schedule
from atmo.timetabling.lns.labels import GATE, LABEL, MOST_LABELS

NOW, KEPT, BEST = 0, 1, 2  # the present state, that before the current move, and the best so far
WEIGHT_SLOTS = 1 << 14  # the conflicts' weights lie in a hash table, which need not grow with the trains
LEAST_PAIRS = 4096
ARCS_A_VISIT = 24  # room for the usual case; a denser set of trains is not retimed

# The scalarisation. `has_sums` says whether any sum over calls has a price, and `has_plan` whether a
# deviation has.
GOAL = record_type("margin has_sums has_plan", "energy_price optional_trains")
# The least that a call's stay, its run and its sums can cost. A train's *excess* is its cost beyond these.
FLOOR = record_type("", "dwell run sums")
# `weighted` is the sum of the conflicts' weights. `optional` is `ntr`, and `optional_floor` the least cost of
# those trains, which matters when one is swapped for another.
TOTALS = record_type("conflicts", "excess weighted optional optional_floor")
# One routing: `members` consecutive trains from `train`, strictly periodic, for at most `bound`. It may pin
# one departure to a window, and may hold departures back to `earliness` seconds before their planned times.
# The other whole numbers choose among equally cheap paths. `pace` runs from 0, the quickest, to 1, the
# cheapest.
REQUEST = record_type(
    "train members pinned pin_position pin_start pin_end earliness corridor"
    " target waits_before_run waits_before_stay track_turn",
    "bound conflict_price pace",
)
LABEL_LISTS = record_type("first_arrival end_arrival first_departure end_departure")
# An event of the path found: its time, the least that it may be, and the limits on the edge that leads to it.
PATH_EVENT = record_type("time earliest low high step")


class Workspace(NamedTuple):
    goal: Records  # one record
    rates: Array  # by call: the `Rates` of all sums together, at their prices
    floors: Records  # by call
    conflict_weights: Array  # by pair of trains and resource: a factor on the price of their conflict
    chosen: Array  # the trains of the current move
    active: Array  # the trains that moves start from, as a set

    # The working solution.
    schedule: Records
    kept: Records
    best: Records
    totals: Records  # by NOW, KEPT and BEST
    conflicts: Array  # by NOW or KEPT, and train
    excess: Array  # likewise
    conflicting: Array  # the set of trains that have a conflict
    changed: Array  # the set of those that the current move has lifted or placed
    recounted: Array  # the set of those whose conflicts or excess it has changed
    unlike_best: Array  # the set of those that have changed since the best
    pairs: Records  # the latest that were looked up

    # Routing.
    request: Records  # one record
    obstacles: Records
    gates: Records
    labels: Records
    lists: Records  # by option
    path_events: Records
    path: Records

    # Retiming.
    network: Network
    first_node: Array  # by visit: its arrival, with its departure next; 0 while the visit stays where it is
    retimed: Records  # a schedule


def make_workspace(problem: Problem) -> Workspace:
    calls, trains, visits = problem.calls, len(problem.trains), len(problem.visits)
    obstacles, longest = obstacle_room(problem), int(problem.groups.length.max())
    options = int(np.add.reduceat(calls.end_option - calls.first_option, problem.groups.first_call).max())
    arcs = ARCS_A_VISIT * visits + MOST_PIECES * int(np.count_nonzero(calls.curved[problem.visits.call]))
    return Workspace(
        goal=blank_records(1, GOAL),
        rates=np.zeros(problem.rates.shape[1:]),
        floors=blank_records(len(calls), FLOOR),
        conflict_weights=np.ones(WEIGHT_SLOTS, np.float32),
        chosen=np.zeros(trains, np.int64),
        schedule=empty_schedule(problem),
        kept=empty_schedule(problem),
        best=empty_schedule(problem),
        totals=blank_records(3, TOTALS),
        conflicts=np.zeros((2, trains), np.int64),
        excess=np.zeros((2, trains)),
        active=make_set(trains),
        conflicting=make_set(trains),
        changed=make_set(trains),
        recounted=make_set(trains),
        unlike_best=make_set(trains),
        pairs=blank_records(max(LEAST_PAIRS, 4 * visits), PAIR),
        request=blank_records(1, REQUEST),
        obstacles=obstacles,
        gates=blank_records(len(obstacles), GATE),
        labels=blank_records(2 * options * MOST_LABELS + 2, LABEL),
        lists=blank_records(len(problem.options), LABEL_LISTS),
        path_events=blank_records(2 * longest, PATH_EVENT),
        path=blank_records(longest, PLACED),
        network=make_network(2 * visits + 1, arcs + len(problem.links) + 10_000),
        first_node=np.zeros(visits, np.int64),
        retimed=empty_schedule(problem),
    )
