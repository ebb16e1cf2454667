"""The best times for some trains, with every track, mode and order kept.

Their part of the precedence graph becomes a network for min-cost flow. The trains' own rules are hard. The
arcs between trains may be broken at a high price, so retiming also ends the conflicts that it can.
"""

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.min_cost_flow import (
    DEAREST,
    HARD,
    UNBOUNDED,
    URGENT,
    Network,
    add_arc,
    add_node,
    charge,
    minimise,
)
from atmo.kernels.records import Array, Record, Records
from atmo.kernels.rounding import round_to_steps
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN, STAY
from atmo.timetabling.compiled.graph import (
    CLOSED,
    ON_SECTION,
    Arc,
    kept_arcs,
    least_length,
    time_of,
)
from atmo.timetabling.compiled.piecewise_costs import MOST_PIECES, add_piecewise_cost
from atmo.timetabling.compiled.precedence import TIME_ZERO
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import (
    has_curve,
    last_multiple,
    next_multiple,
    own_limits,
    planned_event,
    run_event,
)
from atmo.timetabling.lns.solution import list_pairs
from atmo.timetabling.lns.workspace import Workspace

REACH = 600  # seconds by which one retiming may move a time
COST_UNIT = 1024  # what a second of the least important train costs, as flows are whole numbers
OWN_ARCS = 12 + MOST_PIECES  # the most that a visit needs beside those of its pairs


@kernel
def retime(problem: Problem, work: Workspace, trains: Array) -> None:
    """Write these trains to `work.retimed`, with the times that first end conflicts and then cost least."""
    if build_network(problem, work, trains):
        minimise(work.network)
        round_to_steps(work.network, REACH)
    read_times(problem, work, trains, work.retimed)


@kernel
def build_network(problem: Problem, work: Workspace, trains: Array) -> float:
    """Returns the flow for one second of travel time, or 0 if the network has no room for the trains."""
    network, schedule, sizes = work.network, work.schedule, work.network.sizes[0]
    sizes.nodes = sizes.arcs = 0
    add_node(network, 0, 1)
    for index in trains:
        for visit in _visits(problem.trains[index]):
            work.first_node[visit] = add_node(network, schedule[visit].arrival, 1)
            add_node(network, schedule[visit].departure, problem.calls[problem.visits[visit].call].resolution)
    fits, unit = True, _cost_unit(problem, work, trains)
    for index in trains:
        for visit in _visits(problem.trains[index]):
            fits = fits and _add_visit(problem, work, visit, unit)
    return unit if fits else 0.0


@kernel
def read_times(problem: Problem, work: Workspace, trains: Array, retimed: Records) -> None:
    """Write the trains to a schedule, with their times in the network."""
    network, schedule = work.network, work.schedule
    for index in trains:
        for visit in _visits(problem.trains[index]):
            node, work.first_node[visit] = work.first_node[visit], 0
            retimed[visit] = schedule[visit]
            retimed[visit].arrival = network.nodes[node].time
            retimed[visit].departure = network.nodes[node + 1].time


@inline_kernel
def _visits(train: Record) -> range:
    return range(train.first_visit, train.first_visit + train.length)


@kernel
def _cost_unit(problem: Problem, work: Workspace, trains: Array) -> float:
    """The flow for one second of travel time. No train may round to nothing, nor outweigh a conflict."""
    least = dearest = 1.0
    for index in trains:
        train = problem.trains[index]
        least = min(least, train.priority)
        for at in range(train.first_call, train.first_call + train.length):
            saving = abs(problem.calls[at].energy_slope)
            for event in range(4 if problem.calls[at].curved else 0):
                saving = max(saving, problem.calls[at].curve_slope[event])
            sums = work.rates[at, STAY] + work.rates[at, RUN] + work.rates[at, DEVIATION]
            dearest = max(dearest, train.priority * (1 + work.goal[0].energy_price * saving) + sums)
    return min(COST_UNIT / least, DEAREST / dearest)


@kernel
def _add_visit(problem: Problem, work: Workspace, visit: int, unit: float) -> bool:
    """False if the network has no room for its arcs."""
    sizes, pairs = work.network.sizes[0], work.pairs[: list_pairs(problem, work, visit, 1, 2 * REACH)]
    if sizes.arcs + OWN_ARCS + 3 * len(pairs) + sizes.nodes > len(work.network.arcs):
        return False
    _add_own_rules(problem, work, visit, unit)
    _add_periodicity(problem, work, visit)
    for pair in pairs:
        if pair.kind == CLOSED or _is_first_to_add(work, visit, pair.other):
            margin = work.goal[0].margin if pair.kind <= ON_SECTION else 0
            first, second = kept_arcs(problem, work.schedule, pair)
            if second.tail != first.tail:
                _keep_apart(work, second, margin)
            _keep_apart(work, first, margin)
    return True


@inline_kernel
def _is_first_to_add(work: Workspace, visit: int, other: int) -> bool:
    """Of two visits that both move, the earlier in the arrays adds their arcs."""
    return bool(other > visit or work.first_node[other] == 0)


@inline_kernel
def _add_own_rules(problem: Problem, work: Workspace, index: int, unit: float) -> None:
    """A visit's windows, its stay and its run onward, with their costs."""
    visit, placed, network, node = (
        problem.visits[index],
        work.schedule[index],
        work.network,
        work.first_node[index],
    )
    call, train, rates = problem.calls[visit.call], problem.trains[visit.train], work.rates[visit.call]
    dwell_low, dwell_high, low, high = own_limits(problem, work.schedule, index)
    _add_window(network, node, visit.earliest_arrival, visit.latest_arrival)
    _add_window(network, node + 1, visit.earliest_departure, visit.latest_departure)
    add_arc(network, node, node + 1, dwell_low, dwell_high, HARD)
    per_second = max(1, int(train.priority * unit))
    charge(network, node, int(unit * rates[STAY]))
    if (
        rates[DEVIATION] > 0
    ):  # a second later costs, and a second before the planned time pays that back twice
        event, planned = planned_event(problem, index)
        price = int(unit * rates[DEVIATION])
        network.nodes[node + event % 2].excess -= price
        add_arc(network, 0, node + event % 2, planned, 2 * UNBOUNDED, 2 * price)
    if index == train.first_visit:
        network.nodes[node + 1].excess += per_second
    if call.section == NONE:
        network.nodes[node].excess -= per_second
        return
    if call.headway_slope > 1:  # the arcs of such a headway hold only while the run grows no longer
        high = work.schedule[index + 1].arrival - placed.departure
    add_arc(network, node + 1, node + 2, low, high, HARD)
    event, energy_price = run_event(work.schedule, index), work.goal[0].energy_price
    if has_curve(call, event) and energy_price > 0:
        add_piecewise_cost(network, node + 1, call, event, low, high, per_second * energy_price)
    else:
        charge(network, node + 1, -int(per_second * energy_price * call.energy_slope))
    charge(network, node + 1, int(unit * rates[RUN]))
    if call.resolution > 1:
        add_leg_between_stops(problem, work, index)


@inline_kernel
def _add_window(network: Network, node: int, earliest: int, latest: int) -> None:
    now = network.nodes[node].time
    _add_rounded(network, 0, node, max(earliest, now - REACH), min(latest, now + REACH), HARD)


@kernel
def add_leg_between_stops(problem: Problem, work: Workspace, index: int) -> None:
    """Two departures on the resolution lie a multiple of it apart. Knowing that leaves less to round."""
    train, low, high = problem.trains[problem.visits[index].train], 0, 0
    for later in range(index + 1, train.first_visit + train.length):
        dwell_low, dwell_high, _, _ = own_limits(problem, work.schedule, later)
        _, _, run_low, run_high = own_limits(problem, work.schedule, later - 1)
        low, high = low + run_low + dwell_low, high + run_high + dwell_high
        if problem.calls[problem.visits[later].call].resolution > 1:
            _add_rounded(
                work.network, work.first_node[index] + 1, work.first_node[later] + 1, low, high, HARD
            )
            return


@inline_kernel
def _add_periodicity(problem: Problem, work: Workspace, visit: int) -> None:
    train = problem.trains[problem.visits[visit].train]
    group, tolerance = problem.groups[train.group], problem.calls[problem.visits[visit].call].tolerance
    for side in range(-1, 2, 2):
        other = visit + side * train.length
        if 0 <= train.rank + side < group.trains and _is_first_to_add(work, visit, other):
            low, high = side * group.period - tolerance, side * group.period + tolerance
            for event in range(2):
                bound(work, 2 * visit + event, 2 * other + event, low, high, HARD)


@inline_kernel
def _keep_apart(work: Workspace, arc: Arc, margin: int) -> None:
    """A sloped arc ties three times together. Two differences bound it safely, and exactly at today's run."""
    run = time_of(work.schedule, arc.tail + 1) - time_of(work.schedule, arc.tail) if arc.slope else 0
    seconds = least_length(arc, run) + margin
    if arc.slope != 1 or run < arc.shortest:
        bound(work, arc.tail, arc.head, seconds, 2 * UNBOUNDED, URGENT)
    if 0 < arc.slope <= 1:
        bound(work, arc.tail + 1, arc.head, seconds - run, 2 * UNBOUNDED, URGENT)


@kernel
def bound(work: Workspace, first: int, second: int, low: int, high: int, price: int) -> None:
    """Bound the seconds between two events. One that stays where it is becomes an offset from node 0."""
    tail, head = _node_of(work, first), _node_of(work, second)
    shift = (0 if tail else time_of(work.schedule, first)) - (0 if head else time_of(work.schedule, second))
    if tail != head:
        _add_rounded(work.network, tail, head, low + shift, high + shift, price)


@inline_kernel
def _node_of(work: Workspace, event: int) -> int:
    first = 0 if event == TIME_ZERO else work.first_node[event >> 1]
    return int(first and first + (event & 1))


@inline_kernel
def _add_rounded(network: Network, tail: int, head: int, low: int, high: int, price: int) -> None:
    """Add an arc, with its limits moved inwards to the resolution if both its ends keep to one."""
    step = network.nodes[tail or head].step
    step = step if network.nodes[head or tail].step == step else 1
    add_arc(network, tail, head, next_multiple(low, step), last_multiple(high, step), price)
