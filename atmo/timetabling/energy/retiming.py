"""The best whole seconds for a weighted sum of energy and travel time, with the order of trains kept."""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.min_cost_flow import (
    DEAREST,
    HARD,
    UNBOUNDED,
    URGENT,
    Network,
    add_arc,
    add_node,
    charge,
    make_network,
    minimise,
)
from atmo.kernels.records import Array, Record
from atmo.kernels.rounding import round_to_steps
from atmo.timetabling.compiled.graph import least_length
from atmo.timetabling.compiled.obstacles import NEVER
from atmo.timetabling.compiled.piecewise_costs import MOST_PIECES, add_piecewise_cost
from atmo.timetabling.compiled.rules import has_curve
from atmo.timetabling.energy.repair import lead, score, spare
from atmo.timetabling.energy.timing import ENTRY, EXIT, Timing

MOST_ROUNDS = 25


class Prices(NamedTuple):
    energy: float  # of a kWh
    time: float  # of a second of the objective


def make_retiming_network(timing: Timing) -> Network:
    arcs = 2 * len(timing.events) + len(timing.ties) + MOST_PIECES * len(timing.runs) + 3 * len(timing.arcs)
    return make_network(len(timing.events) + 1, arcs)


def retime(timing: Timing, network: Network, times: Array, prices: Prices, precision: float) -> Array:
    """Go on while a round gains more than this share of the cost: curves are exact only near the times."""
    calls, runs = timing.calls[timing.runs.call], timing.runs
    steepest = np.maximum(np.abs(calls.energy_slope), calls.curve_slope.max(axis=1)) * runs.priority
    dearest = max(prices.energy * steepest.max(), prices.time * timing.events.time_cost.max())
    scaled = Prices(*(float(price * DEAREST / (dearest or 1)) for price in prices))
    times, cost = times.copy(), np.inf
    for _ in range(MOST_ROUNDS):
        _retime_once(timing, network, times, scaled)
        before, cost = cost, np.dot(prices, score(timing, times))
        if before - cost <= precision * abs(cost):
            break
    return times


@entry_kernel
def _retime_once(timing: Timing, network: Network, times: Array, prices: Prices) -> None:
    """An event's node is one past its position, as node 0 is time zero."""
    network.sizes[0].nodes = network.sizes[0].arcs = 0
    add_node(network, 0, 1)
    for event in range(len(times)):
        node = add_node(network, times[event], timing.events[event].step)
        _bound(network, -1, event, timing.events[event].low, timing.events[event].high, HARD)
        if event:
            charge(network, node - 1, int(prices.time * timing.events[event - 1].time_cost))
    for tie in timing.ties:
        if tie.event < tie.other:
            _bound(network, tie.event, tie.other, tie.low, tie.high, HARD)
    for run in timing.runs:
        call, price = timing.calls[run.call], prices.energy * run.priority
        if has_curve(call, run.event):
            add_piecewise_cost(network, run.departure + 1, call, run.event, run.low, run.high, price)
        else:
            charge(network, run.departure + 1, -int(price * call.energy_slope))
    for pair in range(len(timing.arcs)):
        order = int(lead(timing, times, pair, 0) < lead(timing, times, pair, 1))
        at_entry, at_exit = timing.arcs[pair, order, ENTRY], timing.arcs[pair, order, EXIT]
        _keep_arc(network, times, at_entry)
        if at_exit.tail != at_entry.tail:
            _keep_arc(network, times, at_exit)
    minimise(network)
    round_to_steps(network, NEVER)
    for event in range(len(times)):
        times[event] = network.nodes[event + 1].time


@inline_kernel
def _bound(network: Network, first: int, second: int, low: int, high: int, price: int) -> None:
    add_arc(network, first + 1, second + 1, low, high, price)


@kernel
def _keep_arc(network: Network, times: Array, arc: Record) -> None:
    """A sloped arc ties three times together. Two differences bound it safely, and exactly at one run."""
    run = times[arc.tail + 1] - times[arc.tail]
    if arc.slope > 1:
        run += int(max(0, spare(arc, times)) / (2 * arc.slope))
        _bound(network, arc.tail, arc.tail + 1, 0, run, HARD)
    elif arc.slope > 0:
        _bound(network, arc.tail + 1, arc.head, least_length(arc, run) - run, 2 * UNBOUNDED, URGENT)
    _bound(network, arc.tail, arc.head, least_length(arc, run), 2 * UNBOUNDED, URGENT)
