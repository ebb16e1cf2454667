"""The best times for some trains, with every track, mode and order kept."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.min_cost_flow import (
    HARD,
    UNBOUNDED,
    Network,
    add_arc,
    add_node,
    charge,
    make_network,
    minimise,
)
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.compiled.piecewise_costs import MOST_PIECES, add_piecewise_cost
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import (
    can_conflict,
    chosen_option,
    entry_headway,
    has_curve,
    run_event,
    run_limits,
    section_lead,
)
from atmo.timetabling.lns.router import Scalarisation

COST_UNIT = 1024  # flows are whole numbers
OVERLAP_PRICE = 1 << 26  # of each second by which a buffer misses the margin: more than time can ever repay
ARCS_A_VISIT = 24  # room for the usual case; a denser set of trains is left as it is


class Retimer(NamedTuple):
    network: Network
    first_node: Array  # by visit: its arrival, with its departure next; 0 while the visit stays where it is


def make_retimer(problem: Problem) -> Retimer:
    visits = len(problem.visits)
    arcs = ARCS_A_VISIT * visits + MOST_PIECES * np.count_nonzero(problem.calls.curved[problem.visits.call])
    return Retimer(make_network(2 * visits + 1, int(arcs) + 10_000), np.zeros(visits, np.int64))


@kernel
def retime(
    problem: Problem,
    schedule: Records,
    retimer: Retimer,
    trains: Array,
    scalarisation: Scalarisation,
    reach: int,
    result: Records,
) -> None:
    """Write these trains to `result`, moved by at most `reach`: to end conflicts, then to cost less."""
    network, sizes = retimer.network, retimer.network.sizes[0]
    sizes.nodes = sizes.arcs = 0
    add_node(network, 0)
    for index in trains:
        for visit in _visits(problem.trains[index]):
            retimer.first_node[visit] = add_node(network, schedule[visit].arrival)
            add_node(network, schedule[visit].departure)
    fits = True
    for index in trains:
        for visit in _visits(problem.trains[index]):
            fits = fits and _add_visit(problem, schedule, retimer, visit, scalarisation, reach)
    if fits:
        minimise(network)
    for index in trains:
        for visit in _visits(problem.trains[index]):
            node, retimer.first_node[visit] = retimer.first_node[visit], 0
            result[visit] = schedule[visit]
            result[visit].arrival = network.nodes[node].time
            result[visit].departure = network.nodes[node + 1].time


@inline_kernel
def _visits(train: Record) -> range:
    return range(train.first_visit, train.first_visit + train.length)


@kernel
def _add_visit(
    problem: Problem,
    schedule: Records,
    retimer: Retimer,
    index: int,
    scalarisation: Scalarisation,
    reach: int,
) -> bool:
    visit, network = problem.visits[index], retimer.network
    on_track = visit.end_at_location - visit.first_at_location
    on_section = visit.end_on_section - visit.first_on_section
    most_arcs = 10 + on_track + 3 * on_section + MOST_PIECES * (problem.calls[visit.call].curved > 0)
    if network.sizes[0].arcs + most_arcs > len(network.arcs):
        return False
    _add_own_rules(problem, schedule, retimer, index, scalarisation, reach)
    _add_periodicity(problem, schedule, retimer, index)
    _add_track_orders(problem, schedule, retimer, index, scalarisation.margin, reach)
    _add_section_orders(problem, schedule, retimer, index, scalarisation.margin, reach)
    return True


@inline_kernel
def _add_own_rules(
    problem: Problem,
    schedule: Records,
    retimer: Retimer,
    index: int,
    scalarisation: Scalarisation,
    reach: int,
) -> None:
    visit = problem.visits[index]
    placed = schedule[index]
    network = retimer.network
    node = retimer.first_node[index]
    call, train = problem.calls[visit.call], problem.trains[visit.train]
    option = problem.options[chosen_option(problem, call, placed)]
    start = max(visit.earliest_arrival, placed.arrival - reach)
    end = min(visit.latest_arrival, placed.arrival + reach)
    add_arc(network, 0, node, start, end, HARD)
    start = max(visit.earliest_departure, placed.departure - reach)
    add_arc(network, 0, node + 1, start, min(visit.latest_departure, placed.departure + reach), HARD)
    add_arc(network, node, node + 1, option.dwell_low, option.dwell_high, HARD)
    per_second = int(train.priority * COST_UNIT)
    if index == train.first_visit:
        network.nodes[node + 1].excess += per_second
    if call.section == NONE:
        network.nodes[node].excess -= per_second
        return
    reaching = problem.options[chosen_option(problem, problem.calls[visit.call + 1], schedule[index + 1])]
    low, high = run_limits(call, option, reaching)
    if call.headway_slope > 1:  # the headway's constraints below hold only while such a run grows no longer
        high = schedule[index + 1].arrival - placed.departure
    add_arc(network, node + 1, node + 2, low, high, HARD)
    event = run_event(schedule, index)
    if has_curve(call, event) and scalarisation.energy_price > 0:
        add_piecewise_cost(network, node + 1, call, event, low, high, per_second * scalarisation.energy_price)
    else:
        charge(network, node + 1, -int(per_second * scalarisation.energy_price * call.energy_slope))
    if scalarisation.passenger_price > 0:
        charge(network, node, int(COST_UNIT * scalarisation.passenger_price * call.staying))
        charge(network, node + 1, int(COST_UNIT * scalarisation.passenger_price * call.aboard))


@kernel
def _link(
    network: Network,
    first_node: Array,
    schedule: Records,
    first: int,
    second: int,
    low: int,
    high: int,
    price: int,
) -> None:
    """Bound the time between two events, each twice its visit, plus 1 for a departure. One may stay put."""
    tail, head = first_node[first >> 1], first_node[second >> 1]
    shift = 0
    if tail == 0:
        shift += int(schedule[first >> 1].departure if first & 1 else schedule[first >> 1].arrival)
    if head == 0:
        shift -= int(schedule[second >> 1].departure if second & 1 else schedule[second >> 1].arrival)
    add_arc(
        network, tail and tail + (first & 1), head and head + (second & 1), low + shift, high + shift, price
    )


@inline_kernel
def _keep_apart(retimer: Retimer, schedule: Records, first: int, second: int, seconds: int) -> None:
    _link(retimer.network, retimer.first_node, schedule, first, second, seconds, 2 * UNBOUNDED, OVERLAP_PRICE)


@inline_kernel
def _adds_pair(retimer: Retimer, index: int, other: int) -> bool:
    """Of two visits that both move, the earlier in the arrays adds their constraints."""
    return bool(other > index or retimer.first_node[other] == 0)


@inline_kernel
def _add_periodicity(problem: Problem, schedule: Records, retimer: Retimer, index: int) -> None:
    train = problem.trains[problem.visits[index].train]
    group, tolerance = problem.groups[train.group], problem.calls[problem.visits[index].call].tolerance
    for side in range(-1, 2, 2):
        other = index + side * train.length
        if 0 <= train.rank + side < group.trains and _adds_pair(retimer, index, other):
            low, high = side * group.period - tolerance, side * group.period + tolerance
            for event in range(2):
                _link(
                    retimer.network,
                    retimer.first_node,
                    schedule,
                    2 * index + event,
                    2 * other + event,
                    low,
                    high,
                    HARD,
                )


@inline_kernel
def _add_track_orders(
    problem: Problem, schedule: Records, retimer: Retimer, index: int, margin: int, reach: int
) -> None:
    visit, placed = problem.visits[index], schedule[index]
    needed = problem.calls[visit.call].separation + margin
    for other in problem.at_location[visit.first_at_location : visit.end_at_location]:
        if (
            schedule[other].track == placed.track
            and can_conflict(visit, problem.visits[other])
            and _adds_pair(retimer, index, other)
        ):
            ahead = schedule[other].arrival - placed.departure
            behind = placed.arrival - schedule[other].departure
            if max(ahead, behind) < needed + 2 * reach:
                first, second = (index, as_int64(other)) if ahead >= behind else (as_int64(other), index)
                _keep_apart(retimer, schedule, 2 * first + 1, 2 * second, needed)


@inline_kernel
def _add_section_orders(
    problem: Problem, schedule: Records, retimer: Retimer, index: int, margin: int, reach: int
) -> None:
    visit = problem.visits[index]
    for position in range(visit.first_on_section, visit.end_on_section):
        other = as_int64(problem.on_section[position])
        if (
            schedule[other].track != NONE
            and can_conflict(visit, problem.visits[other])
            and _adds_pair(retimer, index, other)
        ):
            ahead = section_lead(problem, schedule, index, other)
            behind = section_lead(problem, schedule, other, index)
            if max(ahead, behind) < margin + 2 * reach:
                first, second = (index, other) if ahead >= behind else (other, index)
                _keep_section_order(problem, schedule, retimer, first, second, margin)


@inline_kernel
def _keep_section_order(
    problem: Problem, schedule: Records, retimer: Retimer, first: int, second: int, margin: int
) -> None:
    call = problem.calls[problem.visits[first].call]
    enters, leaves, follows = 2 * first + 1, 2 * first + 2, 2 * second + 1
    if problem.visits[first].forward != problem.visits[second].forward:
        _keep_apart(retimer, schedule, leaves, follows, call.crossing + margin)
        return
    _keep_apart(retimer, schedule, leaves, follows + 1, call.exit_headway + margin)
    # A sloped headway ties three times together. Two differences bound it safely, and exactly at today's run.
    headway = entry_headway(problem, schedule, first, second) + margin
    run = schedule[first + 1].arrival - schedule[first].departure
    if call.headway_slope != 1 or run < call.time[run_event(schedule, first)]:
        _keep_apart(retimer, schedule, enters, follows, headway)
    if 0 < call.headway_slope <= 1:
        _keep_apart(retimer, schedule, leaves, follows, headway - run)
