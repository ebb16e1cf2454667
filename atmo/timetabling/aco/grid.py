"""The time-expanded graphs of layer 2 (section 3.6.1), kept as rows of nodes instead of edges.

Each option of a call has a row of arrival nodes and a row of departure nodes, one `step` apart. The
rows are laid through the group's lone path, so a group that can run alone always has a path.
"""

from typing import NamedTuple

import numpy as np

from atmo.kernels.jit import entry_kernel, inline_kernel, kernel
from atmo.kernels.records import Array, Record, Records, blank_records, record_type
from atmo.timetabling.compiled.problem import Problem
from atmo.timetabling.compiled.rules import added_headway, chosen_option, run_energy, run_limits

MOST_SLOTS = 1024  # in a row; a group with wider windows gets a multiple of its step

ROW = record_type("start slots first_node step")
# The ranges of a call's edges, for normalising their weights and for the overlap index.
LAYER = record_type(
    "first_node tracks dwell_low dwell_high run_low run_high most_added most_deviation",
    "energy_low energy_high",
)


class Grid(NamedTuple):
    arrivals: Records  # a row for each option
    departures: Records
    layers: Records  # one for each call
    end_nodes: Array  # of each group; its other nodes come just before
    reachable: Array  # a bit for each node, so that it fits the processor's cache. See `is_reachable`.


def build_grid(problem: Problem) -> Grid:
    rows = (blank_records(len(problem.options), ROW) for _ in range(2))
    layers, end_nodes = blank_records(len(problem.calls), LAYER), np.zeros(len(problem.groups), np.int64)
    grid = Grid(next(rows), next(rows), layers, end_nodes, np.zeros(0, np.uint8))
    _lay_out(problem, grid)
    reachable = np.zeros(end_nodes[-1] + 1, np.bool_)
    _prune(problem, grid, reachable)
    return grid._replace(reachable=np.packbits(reachable, bitorder="little"))


@inline_kernel
def is_reachable(grid: Grid, node: int) -> bool:
    """Whether a path leads here from the beginning. Ants walk backwards, so this is the pruning of 3.6.3."""
    return bool(int(grid.reachable[node >> 3]) >> (node & 7) & 1)


@inline_kernel
def slot_time(row: Record, slot: int) -> int:
    return int(row.start + slot * row.step)


@inline_kernel
def slot_offsets(tails: Record, heads: Record, low: int, high: int) -> tuple[int, int]:
    """The least and greatest head slot minus tail slot of the edges that take `low` to `high` seconds."""
    lead = heads.start - tails.start
    return max(-((lead - low) // heads.step), 1 - tails.slots), min(
        (high - lead) // heads.step, heads.slots - 1
    )


@entry_kernel
def _lay_out(problem: Problem, grid: Grid) -> None:
    node = 0
    for index in range(len(problem.groups)):
        group = problem.groups[index]
        first_visit = problem.trains[group.first_train].first_visit
        step = _coarse_step(problem, group, first_visit)
        for position in range(group.length):
            grid.layers[group.first_call + position].first_node = node
            node = _lay_out_call(problem, grid, first_visit + position, step, node)
            _measure_dwells(problem, grid, group.first_call + position)
            _measure_deviation(problem, grid, first_visit + position)
            if position + 1 < group.length:
                _measure_runs(problem, grid, first_visit + position)
        grid.end_nodes[index] = node
        node += 1


@kernel
def _coarse_step(problem: Problem, group: Record, first_visit: int) -> int:
    """The group's step, widened to limit the rows' length and to meet the resolution as often as can be."""
    widest, resolution = 0, 1
    for index in range(first_visit, first_visit + group.length):
        visit = problem.visits[index]
        widest = max(widest, visit.latest_arrival - visit.earliest_arrival)
        widest = max(widest, visit.latest_departure - visit.earliest_departure)
        resolution = max(resolution, problem.calls[visit.call].resolution)
    step = group.step * (1 + widest // (group.step * MOST_SLOTS))
    while step % resolution and resolution % step:
        step += 1
    return int(step)


@kernel
def _lay_out_call(problem: Problem, grid: Grid, index: int, step: int, node: int) -> int:
    visit, lone = problem.visits[index], problem.lone_schedule[index]
    call = problem.calls[visit.call]
    lone_option = problem.options[chosen_option(problem, call, lone)]
    for at in range(call.first_option, call.end_option):
        option = problem.options[at]
        leaves = lone.departure if option.stop == lone_option.stop else lone.arrival + option.dwell_low
        node = _lay_row(
            grid.arrivals[at], lone.arrival, visit.earliest_arrival, visit.latest_arrival, step, node
        )
        node = _lay_row(
            grid.departures[at], leaves, visit.earliest_departure, visit.latest_departure, step, node
        )
    return node


@kernel
def _lay_row(row: Record, through: int, earliest: int, latest: int, step: int, node: int) -> int:
    row.start = earliest + (through - earliest) % step
    row.slots = max(0, (latest - row.start) // step + 1)
    row.first_node, row.step = node, step
    return int(node + row.slots)


@kernel
def _measure_dwells(problem: Problem, grid: Grid, index: int) -> None:
    call, layer = problem.calls[index], grid.layers[index]
    first = problem.options[call.first_option]
    layer.dwell_low = first.dwell_low
    for at in range(call.first_option, call.end_option):
        option, arrivals, departures = problem.options[at], grid.arrivals[at], grid.departures[at]
        longest = min(option.dwell_high, slot_time(departures, departures.slots - 1) - arrivals.start)
        layer.dwell_low = min(layer.dwell_low, option.dwell_low)
        layer.dwell_high = max(layer.dwell_high, longest, layer.dwell_low)
        layer.tracks += (option.end_track - option.first_track) * (option.stop == first.stop)


@kernel
def _measure_deviation(problem: Problem, grid: Grid, index: int) -> None:
    visit = problem.visits[index]
    planned = problem.calls[visit.call].planned
    farthest = max(abs(planned - visit.earliest_arrival), abs(visit.latest_departure - planned))
    grid.layers[visit.call].most_deviation = farthest


@kernel
def _measure_runs(problem: Problem, grid: Grid, visit: int) -> None:
    index = problem.visits[visit].call
    call, following, layer = problem.calls[index], problem.calls[index + 1], grid.layers[index]
    longest = problem.visits[visit + 1].latest_arrival - problem.visits[visit].earliest_departure
    layer.run_low, layer.energy_low, layer.energy_high = longest, np.inf, -np.inf
    for leaving in problem.options[call.first_option : call.end_option]:
        for reaching in problem.options[following.first_option : following.end_option]:
            low, high = run_limits(call, leaving, reaching)
            event, high = 2 * leaving.stop + reaching.stop, min(high, longest)
            if low <= high:
                layer.run_low, layer.run_high = min(layer.run_low, low), max(layer.run_high, high)
                layer.most_added = max(layer.most_added, added_headway(call, event, high))
                quick, slow = run_energy(call, event, low), run_energy(call, event, high)
                layer.energy_low = min(layer.energy_low, quick, slow)
                layer.energy_high = max(layer.energy_high, quick, slow)


@entry_kernel
def _prune(problem: Problem, grid: Grid, reachable: Array) -> None:
    for group in problem.groups:
        for index in range(group.first_call, group.first_call + group.length):
            call = problem.calls[index]
            for at in range(call.first_option, call.end_option):
                option, arrivals = problem.options[at], grid.arrivals[at]
                if index == group.first_call:
                    reachable[arrivals.first_node : arrivals.first_node + arrivals.slots] = True
                else:
                    before = problem.calls[index - 1]
                    for source in range(before.first_option, before.end_option):
                        low, high = run_limits(before, problem.options[source], option)
                        _spread(reachable, grid.departures[source], arrivals, low, high)
                _spread(reachable, arrivals, grid.departures[at], option.dwell_low, option.dwell_high)
                departures = grid.departures[at]
                for slot in range(departures.slots if call.resolution > 1 else 0):
                    reachable[departures.first_node + slot] &= (
                        slot_time(departures, slot) % call.resolution == 0
                    )


@kernel
def _spread(reachable: Array, tails: Record, heads: Record, low: int, high: int) -> None:
    least, greatest = slot_offsets(tails, heads, low, high)
    marked = 0
    for tail in range(tails.slots):
        if reachable[tails.first_node + tail]:
            for head in range(max(marked, tail + least), min(heads.slots, tail + greatest + 1)):
                reachable[heads.first_node + head] = True
                marked = head + 1
