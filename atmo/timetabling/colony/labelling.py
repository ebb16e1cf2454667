"""SMART's forward sweep (section 3.6.5): each node's fewest conflicts, and its least cost with that many.

A label holds both in one number, conflicts in the high bits. An edge costs from 0, with the best weights
among its call's edges, to `EDGE_COST`, with the worst.
"""

from atmo.jit import inline_kernel, kernel
from atmo.timetabling.buffers import added_headway, run_energy, run_limits
from atmo.timetabling.colony.edges import own_conflicts, run_held, trains_within
from atmo.timetabling.colony.grid import Grid, slot_offsets, slot_time
from atmo.timetabling.colony.guidance import Guidance
from atmo.timetabling.colony.state import AntRoom
from atmo.timetabling.obstacles import gather_on_section, gather_on_tracks
from atmo.timetabling.problem import Array, Problem, Record, Records

CONFLICT_BITS = 36
CONFLICT = 1 << CONFLICT_BITS
EDGE_COST = 1 << 22
UNREACHED = 1 << 61


@inline_kernel
def _rate(weight: float, low: float, high: float) -> float:
    return weight * EDGE_COST / (high - low) if high > low else 0.0


@inline_kernel
def run_cost(guidance: Guidance, layer: Record, run: int, energy: float) -> int:
    time = _rate(guidance.ttt, layer.run_low, layer.run_high) * (run - layer.run_low)
    return int(time + _rate(guidance.ec, layer.energy_low, layer.energy_high) * (energy - layer.energy_low))


@inline_kernel
def dwell_rate(guidance: Guidance, layer: Record, group: Record, position: int) -> int:
    """The cost of a second of dwell. At the two ends of a journey it is no travel time."""
    counts = 0 < position < group.length - 1
    return int(_rate(guidance.ttt, layer.dwell_low, layer.dwell_high)) if counts else 0


@inline_kernel
def buffer_rate(guidance: Guidance, cap: int) -> int:
    """The cost of each second that a buffer lacks of the cap."""
    return int(_rate(guidance.st, 0, cap))


@inline_kernel
def _nodes(row: Record, origin: int) -> slice:
    return slice(row.first_node - origin, row.first_node - origin + row.slots)


@kernel
def label_nodes(
    problem: Problem, grid: Grid, schedule: Records, room: AntRoom, guidance: Guidance, index: int
) -> None:
    group = problem.groups[index]
    first_visit, origin = (
        problem.trains[group.first_train].first_visit,
        grid.layers[group.first_call].first_node,
    )
    room.labels[: grid.end_nodes[index] - origin] = UNREACHED
    first = problem.calls[group.first_call]
    for option in range(first.first_option, first.end_option):
        room.labels[_nodes(grid.arrivals[option], origin)] = 0
    for position in range(group.length):
        _label_departures(problem, grid, schedule, room, guidance, group, first_visit + position)
        if position + 1 < group.length:
            _label_arrivals(problem, grid, schedule, room, guidance, group, first_visit + position)


@inline_kernel
def _label_arrivals(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    room: AntRoom,
    guidance: Guidance,
    group: Record,
    visit: int,
) -> None:
    index, cap, origin = (
        problem.visits[visit].call,
        problem.stability_cap,
        grid.layers[group.first_call].first_node,
    )
    call, following = problem.calls[index], problem.calls[index + 1]
    start, end = (
        problem.visits[visit].earliest_departure - cap,
        problem.visits[visit + 1].latest_arrival + cap,
    )
    obstacles, rate = -1, buffer_rate(guidance, cap)
    for source in range(call.first_option, call.end_option):
        for target in range(following.first_option, following.end_option):
            leaving, reaching = problem.options[source], problem.options[target]
            tails, heads, event = (
                grid.departures[source],
                grid.arrivals[target],
                2 * leaving.stop + reaching.stop,
            )
            if obstacles < 0 or call.end_rule > call.first_rule:
                obstacles = gather_on_section(
                    problem, schedule, visit, group.trains, event, start, end, room.obstacles
                )
            low, high = run_limits(call, leaving, reaching)
            least, greatest = slot_offsets(tails, heads, low, high)
            for offset in range(least, greatest + 1):
                run = slot_time(heads, offset) - tails.start
                added = added_headway(call, event, run)
                cost = run_cost(guidance, grid.layers[index], run, run_energy(call, event, run))
                cost += CONFLICT * own_conflicts(group, run_held(problem, call, event, added))
                first, last = max(0, -offset), min(tails.slots, heads.slots - offset)
                sources = room.labels[_nodes(tails, origin)][first:last]
                if obstacles:
                    _charge_runs(
                        room, sources, obstacles, slot_time(tails, first), tails.step, run, added, cap, rate
                    )
                    sources = room.rows[0][: last - first]
                _relax(room.labels[_nodes(heads, origin)][first + offset :], sources, cost)


@inline_kernel
def _relax(heads: Array, tails: Array, cost: int) -> None:
    for slot in range(len(tails)):
        heads[slot] = min(heads[slot], tails[slot] + cost)


@inline_kernel
def _charge_runs(
    room: AntRoom,
    labels: Array,
    obstacles: int,
    start: int,
    step: int,
    run: int,
    added: int,
    cap: int,
    rate: int,
) -> None:
    """Put in `rows[0]` the labels plus the conflicts and the missing buffer of a run from each of their slots."""
    slots = len(labels)
    charged, smallest = room.rows[0], room.rows[1]
    for slot in range(slots):
        charged[slot], smallest[slot] = labels[slot], cap
    for index in range(obstacles):
        obstacle = room.obstacles[index]
        behind = max(obstacle.after_entry, obstacle.after_exit - run) - start
        ahead = min(obstacle.before_entry - added, obstacle.before_exit - run) - start
        for slot in range(slots):
            buffer = max(slot * step - behind, ahead - slot * step)
            charged[slot] += CONFLICT if buffer < 0 else 0
            smallest[slot] = min(smallest[slot], max(buffer, 0))
    for slot in range(slots if rate else 0):
        charged[slot] += rate * (cap - smallest[slot])


@inline_kernel
def _label_departures(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    room: AntRoom,
    guidance: Guidance,
    group: Record,
    visit: int,
) -> None:
    index, cap, origin = (
        problem.visits[visit].call,
        problem.stability_cap,
        grid.layers[group.first_call].first_node,
    )
    call = problem.calls[index]
    start, end = problem.visits[visit].earliest_arrival - cap, problem.visits[visit].latest_departure + cap
    obstacles = gather_on_tracks(problem, schedule, visit, group.trains, start, end, room.obstacles)
    per_second = dwell_rate(guidance, grid.layers[index], group, index - group.first_call)
    for at in range(call.first_option, call.end_option):
        option, tails, heads = problem.options[at], grid.arrivals[at], grid.departures[at]
        free = _free_track(problem, room, option, obstacles)
        # A track that no other train comes near is at least as good as any other of its class.
        for position in range(free, free + 1) if free >= 0 else range(option.first_track, option.end_track):
            on_arrival, on_departure = room.rows[0][: tails.slots], room.rows[1][: heads.slots]
            _charge_stays(
                room,
                obstacles,
                problem.option_tracks[position],
                tails,
                heads,
                cap,
                buffer_rate(guidance, cap),
            )
            sources = room.labels[_nodes(tails, origin)]
            for slot in range(tails.slots):
                on_arrival[slot] += sources[slot] - per_second * (
                    slot_time(tails, slot) + grid.layers[index].dwell_low
                )
            for slot in range(heads.slots):
                on_departure[slot] += per_second * slot_time(heads, slot)
            _relax_stays(room, group, call, option, tails, heads, room.labels[_nodes(heads, origin)])


@inline_kernel
def _free_track(problem: Problem, room: AntRoom, option: Record, obstacles: int) -> int:
    for position in range(option.first_track, option.end_track):
        used = False
        for index in range(obstacles):
            used |= room.obstacles[index].track == problem.option_tracks[position]
        if not used:
            return position
    return -1


@kernel
def _charge_stays(
    room: AntRoom, obstacles: int, track: int, tails: Record, heads: Record, cap: int, rate: int
) -> None:
    """Split what a stay on a track costs into a part for its arrival, `rows[0]`, and one for its departure.

    It conflicts with the trains that come before it leaves, less those gone when it arrives. The buffers
    at its two ends count half each.
    """
    on_arrival, on_departure, before, after = room.rows[0], room.rows[1], room.rows[2], room.rows[3]
    on_arrival[: tails.slots], on_departure[: heads.slots] = 0, 0
    before[: tails.slots], after[: heads.slots] = cap, cap
    used = False
    for index in range(obstacles):
        obstacle = room.obstacles[index]
        if obstacle.track == track:
            used = True
            gone, comes, step = (
                obstacle.after_entry - tails.start,
                obstacle.before_exit - heads.start,
                tails.step,
            )
            for slot in range(tails.slots):
                buffer = slot * step - gone
                on_arrival[slot] -= CONFLICT if buffer >= 0 else 0
                before[slot] = min(before[slot], buffer if buffer >= 0 else cap)
            for slot in range(heads.slots):
                buffer = comes - slot * step
                on_departure[slot] += CONFLICT if buffer < 0 else 0
                after[slot] = min(after[slot], buffer if buffer >= 0 else cap)
    if used and rate:
        for slot in range(tails.slots):
            on_arrival[slot] += rate // 2 * (cap - before[slot])
        for slot in range(heads.slots):
            on_departure[slot] += rate // 2 * (cap - after[slot])


@kernel
def _relax_stays(
    room: AntRoom, group: Record, call: Record, option: Record, tails: Record, heads: Record, labels: Array
) -> None:
    """Relax the dwells in bands of length within which the group's own trains conflict equally often."""
    low = option.dwell_low
    while low <= option.dwell_high:
        near, high = trains_within(group, low + call.separation), option.dwell_high
        if near < trains_within(group, high + call.separation):
            high = (near + 1) * max(1, group.period) - call.separation
        least, greatest = slot_offsets(tails, heads, low, high)
        cost = CONFLICT * own_conflicts(group, low + call.separation)
        if least == greatest:
            for head in range(max(0, least), min(heads.slots, tails.slots + least)):
                labels[head] = min(labels[head], room.rows[0][head - least] + room.rows[1][head] + cost)
        elif least < greatest:
            _relax_sliding(room, tails.slots, least, greatest, cost, labels)
        low = high + 1


@inline_kernel
def _relax_sliding(room: AntRoom, tails: int, least: int, greatest: int, cost: int, labels: Array) -> None:
    """A sliding-window minimum: `queue` holds the tails within reach, their values rising."""
    on_arrival, on_departure, queue = room.rows[0], room.rows[1], room.rows[2]
    front = back = tail = 0
    for head in range(len(labels)):
        while tail < tails and tail <= head - least:
            while back > front and on_arrival[queue[back - 1]] >= on_arrival[tail]:
                back -= 1
            queue[back] = tail
            back, tail = back + 1, tail + 1
        while front < back and queue[front] < head - greatest:
            front += 1
        if front < back:
            labels[head] = min(labels[head], on_arrival[queue[front]] + on_departure[head] + cost)
