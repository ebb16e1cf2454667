"""The cheapest path for a train among the placed ones, to the second, with conflicts at a price.

Labels are carried forward over each stay and each run of the route. `labels` says what they hold.
"""

import numpy as np

from atmo.kernels.jit import inline_kernel, kernel
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN
from atmo.timetabling.compiled.obstacles import NEVER, gather_on_section, gather_on_tracks
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, cheapest_run, planned_event, run_energy, run_limits
from atmo.timetabling.lns.costs import weight_slot
from atmo.timetabling.lns.labels import Edge, charge_deviation, extend, keep_to_resolution
from atmo.timetabling.lns.trace_back import trace_back
from atmo.timetabling.lns.workspace import Workspace


@kernel
def find_path(problem: Problem, work: Workspace) -> float:
    """Answer `work.request` in `work.path`. Returns the cost for one train of priority 1, or infinity."""
    request = work.request[0]
    train = problem.trains[request.train]
    end = 0
    for position in range(train.length):
        visit, first = train.first_visit + position, end
        if position:
            end = _label_arrivals(problem, work, visit - 1, end)
        else:
            end = _label_origin(problem, work, visit)
        if end == first:
            return np.inf
        end = _label_departures(problem, work, visit, end)
    return trace_back(problem, work, train)


@inline_kernel
def _window(problem: Problem, work: Workspace, visit: int, departure: bool) -> tuple[int, int]:
    """An event's window, narrowed by the tolerance towards the group's nearest placed trains."""
    request = work.request[0]
    own, train = problem.visits[visit], problem.trains[request.train]
    start = own.earliest_departure if departure else own.earliest_arrival
    end = own.latest_departure if departure else own.latest_arrival
    if request.pinned and departure and visit - train.first_visit == request.pin_position:
        start, end = max(start, request.pin_start), min(end, request.pin_end)
    if request.corridor and work.kept[visit].track != NONE:
        was = work.kept[visit].departure if departure else work.kept[visit].arrival
        start, end = max(start, was - request.corridor), min(end, was + request.corridor)
    group = problem.groups[train.group]
    for side in range(-1, 2 if group.trains > 1 else -1, 2):
        nearest = request.members - 1 if side > 0 else 0
        for rank in range(train.rank + nearest + side, group.trains if side > 0 else -1, side):
            placed = work.schedule[visit + (rank - train.rank) * train.length]
            if placed.track != NONE:
                shift = (rank - train.rank) * group.period
                time = (placed.departure if departure else placed.arrival) - shift
                leeway = abs(rank - train.rank - nearest) * problem.calls[own.call].tolerance
                start, end = max(start, time - leeway), min(end, time + leeway)
                break
    return int(start), int(end)


@inline_kernel
def _time_range(labels: Records, first: int, end: int) -> tuple[int, int]:
    earliest, latest = NEVER, -NEVER
    for at in range(first, end):
        earliest, latest = min(earliest, labels[at].start), max(latest, labels[at].end)
    return earliest, latest


@inline_kernel
def _label_origin(problem: Problem, work: Workspace, visit: int) -> int:
    call, count = problem.calls[problem.visits[visit].call], 0
    start, end = _window(problem, work, visit, False)
    for option in range(call.first_option, call.end_option):
        work.lists[option].first_arrival = count
        if start <= end and not _needless(problem, call, option):
            label = work.labels[count]
            label.start, label.end, label.knee, label.cost, label.parent = start, end, end, 0.0, NONE
            count += 1
        work.lists[option].end_arrival = count
    return count


@inline_kernel
def _needless(problem: Problem, call: Record, option: int) -> bool:
    """Whether the option is a pass that a stop of 0 s can stand for."""
    return bool(call.stop_covers_pass and not problem.options[option].stop)


@inline_kernel
def _label_arrivals(problem: Problem, work: Workspace, visit: int, end: int) -> int:
    """Extend the departures of a visit along its run."""
    request, index = work.request[0], problem.visits[visit].call
    call, following = problem.calls[index], problem.calls[index + 1]
    opens, closes = _window(problem, work, visit + 1, False)
    earliest, _ = _time_range(work.labels, work.lists[call.first_option].first_departure, end)
    obstacles, energy_price, first_label = -1, work.goal[0].energy_price, end
    for target in range(following.first_option, following.end_option):
        first = work.lists[target].first_arrival = end
        for source in range(
            call.first_option, call.first_option if _needless(problem, following, target) else call.end_option
        ):
            tails, leaving, reaching = work.lists[source], problem.options[source], problem.options[target]
            low, high = run_limits(call, leaving, reaching)
            if tails.first_departure == tails.end_departure or low > high:
                continue
            event, margin = 2 * leaving.stop + reaching.stop, work.goal[0].margin
            if obstacles < 0 or call.end_rule > call.first_rule:
                obstacles = gather_on_section(
                    problem,
                    work.schedule,
                    visit,
                    request.members,
                    event,
                    earliest - margin,
                    closes + margin,
                    work.obstacles,
                )
                _price_obstacles(problem, work, obstacles)
            if energy_price > 0:
                price = energy_price / (1 + work.rates[index, RUN] / problem.trains[request.train].priority)
                slowest = min(cheapest_run(call, event, low, high, price), max(low, closes - earliest))
                low += int(request.pace * (slowest - low))
            _gate_section(work, obstacles, call, event, low, high)
            cost = low + energy_price * run_energy(call, event, low) - work.floors[index].run
            edge = Edge(low, high, opens, closes, cost, low, request.bound, target, NONE, call.resolution)
            parents = range(tails.first_departure, tails.end_departure)
            end = extend(work.labels, parents, edge, work.gates[:obstacles], first, end)
        work.lists[target].end_arrival = end
    if work.goal[0].has_plan and following.section == NONE:
        _steer_to_plan(problem, work, visit + 1, work.labels[first_label:end])
    return end


@inline_kernel
def _label_departures(problem: Problem, work: Workspace, visit: int, end: int) -> int:
    """Extend the arrivals of a visit over a stay on each track."""
    request, index = work.request[0], problem.visits[visit].call
    call, at_origin = problem.calls[index], visit == problem.trains[request.train].first_visit
    at_end = at_origin or call.section == NONE  # where a stay is no travel time
    opens, closes = _window(problem, work, visit, True)
    earliest, _ = _time_range(work.labels, work.lists[call.first_option].first_arrival, end)
    margin = work.goal[0].margin
    obstacles = gather_on_tracks(
        problem, work.schedule, visit, request.members, earliest - margin, closes + margin, work.obstacles
    )
    _price_obstacles(problem, work, obstacles)
    for at in range(call.first_option, call.end_option):
        option, tails = problem.options[at], work.lists[at]
        first = tails.first_departure = end
        tracks = option.end_track - option.first_track if tails.end_arrival > tails.first_arrival else 0
        cost = 0.0 if at_end else option.dwell_low - work.floors[index].dwell
        low, high = option.dwell_low, option.dwell_high
        free = high if at_end else low
        turn = (request.track_turn + _heading(problem, index)) % tracks if tracks > 1 else 0
        for tried in range(turn, turn + tracks):
            track = problem.option_tracks[option.first_track + (tried - tracks if tried >= tracks else tried)]
            gates = _gate_track(work, obstacles, track)
            edge = Edge(low, high, opens, closes, cost, free, request.bound, at, track, 1)
            parents = range(tails.first_arrival, tails.end_arrival)
            end = extend(work.labels, parents, edge, work.gates[:gates], first, end)
            if gates == 0:
                break
        tails.end_departure = end
    if call.resolution > 1:
        keep_to_resolution(
            work.labels[work.lists[call.first_option].first_departure : end], call.resolution, at_origin
        )
    if work.goal[0].has_plan and call.section != NONE:
        _steer_to_plan(problem, work, visit, work.labels[work.lists[call.first_option].first_departure : end])
    return end


@inline_kernel
def _steer_to_plan(problem: Problem, work: Workspace, visit: int, labels: Records) -> None:
    request, index = work.request[0], problem.visits[visit].call
    if work.rates[index, DEVIATION] > 0:
        _, planned = planned_event(problem, visit)
        rate = work.rates[index, DEVIATION] / problem.trains[request.train].priority
        charge_deviation(labels, planned, planned - request.earliness, rate, problem.calls[index].resolution)


@inline_kernel
def _heading(problem: Problem, index: int) -> int:
    """0 or 1, so that the two directions prefer different tracks and keep out of each other's way."""
    call = problem.calls[index]
    if call.section == NONE:
        return int(problem.calls[index - 1].location > call.location)
    return int(call.location > problem.calls[index + 1].location)


@inline_kernel
def _price_obstacles(problem: Problem, work: Workspace, obstacles: int) -> None:
    request = work.request[0]
    price = request.conflict_price / (problem.trains[request.train].priority * request.members)
    for obstacle in work.obstacles[:obstacles]:
        weight = work.conflict_weights[weight_slot(obstacle.own_train, obstacle.train, obstacle.resource)]
        obstacle.price = price * weight


@inline_kernel
def _gate_section(work: Workspace, obstacles: int, call: Record, event: int, low: int, high: int) -> None:
    """Staying ahead is judged at the exit alone, which errs on the safe side for a slow run."""
    if obstacles:
        lead = low - added_headway(call, event, low)
        lead = min(lead, high - added_headway(call, event, high)) if call.headway_slope > 1 else lead
        for at in range(obstacles):
            obstacle, gate = work.obstacles[at], work.gates[at]
            margin = work.goal[0].margin * obstacle.needs_margin
            gate.behind = max(obstacle.after_entry, obstacle.after_exit - high) + margin
            gate.exit_behind = obstacle.after_exit + margin
            gate.ahead = min(obstacle.before_exit, obstacle.before_entry + lead) - margin
            gate.price = obstacle.price


@inline_kernel
def _gate_track(work: Workspace, obstacles: int, track: int) -> int:
    count = 0
    for obstacle in work.obstacles[:obstacles]:
        if obstacle.track == track:
            gate, margin = work.gates[count], work.goal[0].margin * obstacle.needs_margin
            gate.behind, gate.exit_behind = obstacle.after_entry + margin, -NEVER
            gate.ahead, gate.price = obstacle.before_exit - margin, obstacle.price
            count += 1
    return count
