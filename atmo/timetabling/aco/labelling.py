"""SMART's forward sweep (section 3.6.5): each node's fewest conflicts, and its least cost with that many.

The graph has no cycle, so one pass over the calls does what Dijkstra's algorithm does in the paper. The edges
of one length between two rows of nodes are relaxed in one loop, which the compiler vectorises.
"""

from atmo.kernels.jit import inline_kernel, kernel, row_kernel
from atmo.kernels.records import Array, Record, Records
from atmo.timetabling.aco.edges import own_conflicts, run_held, trains_within
from atmo.timetabling.aco.grid import Grid, slot_offsets, slot_time
from atmo.timetabling.aco.label_costs import (
    CONFLICT,
    UNREACHED,
    buffer_rate,
    deviation_rate,
    dwell_rate,
    run_cost,
    time_weight,
)
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.aco.workspace import AntWorkspace
from atmo.timetabling.compiled.evaluation import RUN
from atmo.timetabling.compiled.graph import track_rule
from atmo.timetabling.compiled.obstacles import NEVER, gather_on_section, gather_on_tracks
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, run_energy, run_limits


@kernel
def label_nodes(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    settings: AntSettings,
    index: int,
) -> None:
    group = problem.groups[index]
    first_visit = problem.trains[group.first_train].first_visit
    origin = grid.layers[group.first_call].first_node
    _fill(workspace.labels[: grid.end_nodes[index] - origin], UNREACHED)
    first = problem.calls[group.first_call]
    for option in range(first.first_option, first.end_option):
        _fill(workspace.labels[_nodes(grid.arrivals[option], origin)], 0)
    for position in range(group.length):
        call, is_last = group.first_call + position, position + 1 == group.length
        if is_last:
            _charge_nodes(problem, grid, workspace, settings, group, call, grid.arrivals)
        _label_departures(problem, grid, schedule, workspace, settings, group, first_visit + position)
        if not is_last:
            _charge_nodes(problem, grid, workspace, settings, group, call, grid.departures)
            _label_arrivals(problem, grid, schedule, workspace, settings, group, first_visit + position)
    _label_end(problem, grid, workspace, index)


@kernel
def _charge_nodes(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    index: int,
    rows: Records,
) -> None:
    """Add the deviation from the planned time to a call's labels, and bar the times off its resolution."""
    call, origin = problem.calls[index], grid.layers[group.first_call].first_node
    rate = deviation_rate(problem, settings, group, index, grid.layers[index])
    if rate == 0 and call.resolution == 1:
        return
    for row in rows[call.first_option : call.end_option]:
        labels = workspace.labels[_nodes(row, origin)]
        for slot in range(row.slots):
            time = slot_time(row, slot)
            labels[slot] = (
                UNREACHED if time % call.resolution else labels[slot] + rate * abs(time - call.planned)
            )


@inline_kernel
def _label_end(problem: Problem, grid: Grid, workspace: AntWorkspace, index: int) -> None:
    group = problem.groups[index]
    last, origin = (
        problem.calls[group.first_call + group.length - 1],
        grid.layers[group.first_call].first_node,
    )
    best = UNREACHED
    for row in grid.departures[last.first_option : last.end_option]:
        for label in workspace.labels[_nodes(row, origin)]:
            best = min(best, label)
    workspace.labels[grid.end_nodes[index] - origin] = best


@inline_kernel
def _nodes(row: Record, origin: int) -> slice:
    return slice(row.first_node - origin, row.first_node - origin + row.slots)


@inline_kernel
def _fill(row: Array, value: float) -> None:
    for slot in range(len(row)):
        row[slot] = value


@row_kernel
def _relax(heads: Array, tails: Array, charges: Array, cost: float) -> None:
    for slot in range(len(tails)):
        heads[slot] = min(heads[slot], tails[slot] + charges[slot] + cost)


@inline_kernel
def _track_classes(problem: Problem, call: Record) -> int:
    """A call's options are its track classes for a pass, then for a stop. One mode's rows are alike."""
    both_modes = problem.options[call.first_option].stop != problem.options[call.end_option - 1].stop
    return int((call.end_option - call.first_option) >> both_modes)


@inline_kernel
def _label_arrivals(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    visit: int,
) -> None:
    index, cap = problem.visits[visit].call, problem.stability_cap
    call, following, layer = problem.calls[index], problem.calls[index + 1], grid.layers[index]
    start = problem.visits[visit].earliest_departure - cap
    end = problem.visits[visit + 1].latest_arrival + cap
    obstacles, on_time = NONE, time_weight(problem, settings, group, index, RUN)
    for source in range(call.first_option, call.end_option, _track_classes(problem, call)):
        for target in range(following.first_option, following.end_option, _track_classes(problem, following)):
            event = 2 * problem.options[source].stop + problem.options[target].stop
            if obstacles == NONE or call.end_rule > call.first_rule:
                obstacles = gather_on_section(
                    problem, schedule, visit, group.trains, event, start, end, workspace.obstacles
                )
            tails, heads = grid.departures[source], grid.arrivals[target]
            low, high = _event_limits(problem, index, source, target)
            least, greatest = slot_offsets(tails, heads, low, high)
            for offset in range(least, greatest + 1):
                run = slot_time(heads, offset) - tails.start
                added = added_headway(call, event, run)
                cost = CONFLICT * own_conflicts(group, run_held(problem, call, event, added))
                cost += run_cost(settings, layer, on_time, run, run_energy(call, event, run))
                _charge_runs(workspace, obstacles, tails, run, added, cap, buffer_rate(settings, cap))
                _relax_runs(problem, grid, workspace, group, index, source, target, offset, cost)


@inline_kernel
def _event_limits(problem: Problem, index: int, source: int, target: int) -> tuple[int, int]:
    """The shortest and longest run between any track classes of two modes."""
    call, shortest, longest = problem.calls[index], NEVER, 0
    for leaving in range(source, source + _track_classes(problem, call)):
        for reaching in range(target, target + _track_classes(problem, problem.calls[index + 1])):
            low, high = run_limits(call, problem.options[leaving], problem.options[reaching])
            shortest, longest = min(shortest, low), max(longest, high)
    return shortest, longest


@row_kernel
def _charge_runs(
    workspace: AntWorkspace, obstacles: int, tails: Record, run: int, added: int, cap: int, rate: int
) -> None:
    """Put in `rows[0]` the conflicts and the missing buffer of a run from each slot."""
    charges, smallest, step = workspace.rows[0][: tails.slots], workspace.rows[1], tails.step
    _fill(charges, 0)
    for index in range(obstacles):
        obstacle = workspace.obstacles[index]
        behind = max(obstacle.after_entry, obstacle.after_exit - run) - tails.start
        ahead = min(obstacle.before_entry - added, obstacle.before_exit - run) - tails.start
        _add(charges[max(0, ahead // step + 1) : max(0, -(-behind // step))], CONFLICT)
        if rate and index == 0:
            _fill(smallest[: len(charges)], cap)
        if rate and obstacle.needs_margin:
            for slot in range(len(charges)):
                time = workspace.slots[slot] * step
                smallest[slot] = min(smallest[slot], max(time - behind, ahead - time))
    for slot in range(len(charges) if rate and obstacles else 0):
        charges[slot] += rate * (cap - max(0.0, smallest[slot]))


@inline_kernel
def _add(row: Array, value: float) -> None:
    for slot in range(len(row)):
        row[slot] += value


@inline_kernel
def _relax_runs(
    problem: Problem,
    grid: Grid,
    workspace: AntWorkspace,
    group: Record,
    index: int,
    source: int,
    target: int,
    offset: int,
    cost: float,
) -> None:
    """Relax one length of run, between all the track classes of two modes that allow it."""
    call, origin = problem.calls[index], grid.layers[group.first_call].first_node
    run = slot_time(grid.arrivals[target], offset) - grid.departures[source].start
    first, last = max(0, -offset), min(grid.departures[source].slots, grid.arrivals[target].slots - offset)
    for leaving in range(source, source + _track_classes(problem, call)):
        for reaching in range(target, target + _track_classes(problem, problem.calls[index + 1])):
            low, high = run_limits(call, problem.options[leaving], problem.options[reaching])
            if low <= run <= high:
                tails = workspace.labels[_nodes(grid.departures[leaving], origin)]
                heads = workspace.labels[_nodes(grid.arrivals[reaching], origin)]
                _relax(heads[first + offset :], tails[first:last], workspace.rows[0][first:], cost)


@inline_kernel
def _label_departures(
    problem: Problem,
    grid: Grid,
    schedule: Records,
    workspace: AntWorkspace,
    settings: AntSettings,
    group: Record,
    visit: int,
) -> None:
    index, cap = problem.visits[visit].call, problem.stability_cap
    call, layer, origin = problem.calls[index], grid.layers[index], grid.layers[group.first_call].first_node
    start = problem.visits[visit].earliest_arrival - cap
    end = problem.visits[visit].latest_departure + cap
    obstacles = gather_on_tracks(problem, schedule, visit, group.trains, start, end, workspace.obstacles)
    per_second = dwell_rate(problem, settings, group, index, layer)
    for at in range(call.first_option, call.end_option):
        option, tails, heads = problem.options[at], grid.arrivals[at], grid.departures[at]
        # A track that no other train comes near is at least as good as any other of its class.
        free = _free_track(problem, workspace, option, obstacles)
        for position in (
            range(option.first_track, option.end_track) if free == NONE else range(free, free + 1)
        ):
            _time_stays(
                workspace, workspace.labels[_nodes(tails, origin)], tails, heads, per_second, layer.dwell_low
            )
            if free == NONE:
                _charge_stays(
                    workspace,
                    obstacles,
                    problem.option_tracks[position],
                    tails,
                    heads,
                    cap,
                    buffer_rate(settings, cap),
                )
            _relax_stays(
                workspace, group, call, option, tails, heads, workspace.labels[_nodes(heads, origin)]
            )


@inline_kernel
def _free_track(problem: Problem, workspace: AntWorkspace, option: Record, obstacles: int) -> int:
    for position in range(option.first_track, option.end_track):
        used = False
        for index in range(obstacles):
            used |= workspace.obstacles[index].track == problem.option_tracks[position]
        if not used:
            return position
    return NONE


@inline_kernel
def _time_stays(
    workspace: AntWorkspace, labels: Array, tails: Record, heads: Record, per_second: int, shortest: int
) -> None:
    """A stay's label is a part for its arrival, in `rows[0]`, plus one for its departure, in `rows[1]`."""
    on_arrival, on_departure = workspace.rows[0], workspace.rows[1]
    per_slot, lead = per_second * tails.step, per_second * (heads.start - tails.start - shortest)
    for slot in range(len(labels)):
        on_arrival[slot] = labels[slot] - per_slot * workspace.slots[slot]
    for slot in range(heads.slots):
        on_departure[slot] = lead + per_slot * workspace.slots[slot]


@inline_kernel
def _charge_stays(
    workspace: AntWorkspace, obstacles: int, track: int, tails: Record, heads: Record, cap: int, rate: int
) -> None:
    """A stay conflicts with the trains that come before it leaves, less those gone when it arrives.

    The buffers at its two ends count half each, so that this cost splits in two as well.
    """
    on_arrival, on_departure = workspace.rows[0][: tails.slots], workspace.rows[1][: heads.slots]
    before, after, step = workspace.rows[2][: tails.slots], workspace.rows[3][: heads.slots], tails.step
    _fill(before, cap)
    _fill(after, cap)
    for obstacle in workspace.obstacles[:obstacles]:
        if obstacle.track == track:
            gone, comes = obstacle.after_entry - tails.start, obstacle.before_exit - heads.start
            first_clear, first_late = max(0, -(-gone // step)), max(0, comes // step + 1)
            _add(on_arrival[first_clear:], -CONFLICT)
            _add(on_departure[first_late:], CONFLICT)
            if rate and obstacle.needs_margin:
                _lower_to_ramp(workspace.slots, before[first_clear:], first_clear * step - gone, step)
                _lower_to_ramp(workspace.slots, after[:first_late], comes, -step)
    for slot in range(len(before)):
        on_arrival[slot] += rate // 2 * (cap - before[slot])
    for slot in range(len(after)):
        on_departure[slot] += rate // 2 * (cap - after[slot])


@row_kernel
def _lower_to_ramp(slots: Array, row: Array, start: int, rise: int) -> None:
    for slot in range(len(row)):
        row[slot] = min(row[slot], start + rise * slots[slot])


@inline_kernel
def _relax_stays(
    workspace: AntWorkspace,
    group: Record,
    call: Record,
    option: Record,
    tails: Record,
    heads: Record,
    labels: Array,
) -> None:
    """Relax the dwells in bands of length within which the group's own trains conflict equally often."""
    on_arrival, on_departure, low = workspace.rows[0][: tails.slots], workspace.rows[1], option.dwell_low
    separation = track_rule(call).seconds
    while low <= option.dwell_high:
        near, high = trains_within(group, low + separation), option.dwell_high
        if near < trains_within(group, high + separation):
            high = (near + 1) * group.period - separation
        least, greatest = slot_offsets(tails, heads, low, high)
        cost, first = CONFLICT * own_conflicts(group, low + separation), max(0, least)
        if least == greatest:
            _relax(
                labels[first:], on_arrival[first - least : heads.slots - least], on_departure[first:], cost
            )
        elif least < greatest:
            _window_minima(on_arrival, greatest - least + 1, workspace.rows[2], workspace.rows[3])
            _relax_windows(workspace, tails.slots, least, greatest, cost, labels)
        low = high + 1


@row_kernel
def _window_minima(values: Array, width: int, from_start: Array, to_end: Array) -> None:
    """Minima within blocks of `width` (van Herk): a window ends one block and starts the next."""
    for block in range(0, len(values), width):
        end, rising, falling = min(len(values), block + width), UNREACHED, UNREACHED
        for step in range(end - block):
            rising = from_start[block + step] = min(rising, values[block + step])
            falling = to_end[end - 1 - step] = min(falling, values[end - 1 - step])


@row_kernel
def _relax_windows(
    workspace: AntWorkspace, tails: int, least: int, greatest: int, cost: float, labels: Array
) -> None:
    on_departure, from_start, to_end = workspace.rows[1], workspace.rows[2], workspace.rows[3]
    last_block = (tails - 1) // (greatest - least + 1) * (greatest - least + 1)
    for head in range(max(0, least), min(len(labels), tails + greatest)):
        first, last = head - greatest, min(tails - 1, head - least)
        if first <= 0:
            best = from_start[last]
        else:
            best = to_end[first] if first >= last_block else min(to_end[first], from_start[last])
        labels[head] = min(labels[head], best + on_departure[head] + cost)
