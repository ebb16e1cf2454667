"""The cheapest path for a train among the placed ones, to the second, with conflicts at a price."""

import numpy as np

from atmo.kernels.jit import as_int64, inline_kernel, kernel
from atmo.kernels.random import uniform
from atmo.kernels.records import Record, Records
from atmo.timetabling.compiled.obstacles import NEVER, gather_on_section, gather_on_tracks
from atmo.timetabling.compiled.problem import NONE, Problem
from atmo.timetabling.compiled.rules import added_headway, run_energy, run_limits, run_worth
from atmo.timetabling.lns.labels import TIE, Edge, extend
from atmo.timetabling.lns.pricing import weight_slot
from atmo.timetabling.lns.router import Router


@kernel
def find_path(problem: Problem, schedule: Records, router: Router) -> float:
    """Answer `router.request` in `router.path`. Returns the cost for one train of priority 1, or infinity."""
    request = router.request[0]
    train = problem.trains[request.train]
    end = 0
    for position in range(train.length):
        visit, first = train.first_visit + position, end
        if position:
            end = _label_arrivals(problem, schedule, router, visit - 1, end)
        else:
            end = _label_origin(problem, schedule, router, visit)
        if end == first:
            return np.inf
        end = _label_departures(problem, schedule, router, visit, end)
    return _trace_back(problem, router, train)


@inline_kernel
def _window(
    problem: Problem, schedule: Records, request: Record, visit: int, departure: bool
) -> tuple[int, int]:
    """An event's window, narrowed by the tolerance towards the group's nearest placed trains."""
    own, train = problem.visits[visit], problem.trains[request.train]
    start = own.earliest_departure if departure else own.earliest_arrival
    end = own.latest_departure if departure else own.latest_arrival
    if request.pinned and departure and visit - train.first_visit == request.pin_position:
        start, end = max(start, request.pin_start), min(end, request.pin_end)
    group = problem.groups[train.group]
    for side in range(-1, 2 if group.trains > 1 else -1, 2):
        nearest = request.members - 1 if side > 0 else 0
        for rank in range(train.rank + nearest + side, group.trains if side > 0 else -1, side):
            placed = schedule[visit + (rank - train.rank) * train.length]
            if placed.track != NONE:
                time = (placed.departure if departure else placed.arrival) - (
                    rank - train.rank
                ) * group.period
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
def _label_origin(problem: Problem, schedule: Records, router: Router, visit: int) -> int:
    call, count = problem.calls[problem.visits[visit].call], 0
    start, end = _window(problem, schedule, router.request[0], visit, False)
    for option in range(call.first_option, call.end_option):
        router.lists[option].first_arrival = count
        if start <= end and not _needless(problem, call, option):
            label = router.labels[count]
            label.start, label.end, label.knee, label.cost, label.parent = start, end, end, 0.0, NONE
            count += 1
        router.lists[option].end_arrival = count
    return count


@inline_kernel
def _needless(problem: Problem, call: Record, option: int) -> bool:
    return bool(call.stop_covers_pass and not problem.options[option].stop)


@inline_kernel
def _label_arrivals(problem: Problem, schedule: Records, router: Router, visit: int, end: int) -> int:
    """Extend the departures of a visit along its run."""
    request, index = router.request[0], problem.visits[visit].call
    call, following = problem.calls[index], problem.calls[index + 1]
    opens, closes = _window(problem, schedule, request, visit + 1, False)
    earliest, _ = _time_range(router.labels, router.lists[call.first_option].first_departure, end)
    obstacles = -1
    for target in range(following.first_option, following.end_option):
        first = router.lists[target].first_arrival = end
        for source in range(
            call.first_option, call.first_option if _needless(problem, following, target) else call.end_option
        ):
            tails, leaving, reaching = router.lists[source], problem.options[source], problem.options[target]
            low, high = run_limits(call, leaving, reaching)
            if tails.first_departure == tails.end_departure or low > high:
                continue
            event, margin = 2 * leaving.stop + reaching.stop, request.margin
            if obstacles < 0 or call.end_rule > call.first_rule:
                obstacles = gather_on_section(
                    problem,
                    schedule,
                    visit,
                    request.members,
                    event,
                    earliest - margin,
                    closes + margin,
                    router.obstacles,
                )
                _price_obstacles(problem, router, obstacles, call.section)
            if request.energy_price > 0:
                price = request.energy_price / (1 + request.passenger_price * call.aboard)
                slowest = min(run_worth(call, event, low, high, price), max(low, closes - earliest))
                low += int(request.pace * (slowest - low))
            _gate_section(router, obstacles, call, event, low, high)
            cost = low + request.energy_price * run_energy(call, event, low) - router.floors[index].run
            edge = Edge(low, high, opens, closes, cost, request.bound, target, as_int64(NONE))
            parents = range(tails.first_departure, tails.end_departure)
            end = extend(router.labels, parents, edge, router.gates[:obstacles], first, end)
        router.lists[target].end_arrival = end
    return end


@inline_kernel
def _label_departures(problem: Problem, schedule: Records, router: Router, visit: int, end: int) -> int:
    """Extend the arrivals of a visit over a stay on each track."""
    request, index = router.request[0], problem.visits[visit].call
    call, at_origin = problem.calls[index], visit == problem.trains[request.train].first_visit
    opens, closes = _window(problem, schedule, request, visit, True)
    earliest, _ = _time_range(router.labels, router.lists[call.first_option].first_arrival, end)
    margin = request.margin
    obstacles = gather_on_tracks(
        problem, schedule, visit, request.members, earliest - margin, closes + margin, router.obstacles
    )
    _price_obstacles(problem, router, obstacles, -1 - call.location)
    for at in range(call.first_option, call.end_option):
        option, tails = problem.options[at], router.lists[at]
        first = tails.first_departure = end
        tracks = option.end_track - option.first_track if tails.end_arrival > tails.first_arrival else 0
        cost = 0.0 if at_origin or call.section == NONE else option.dwell_low - router.floors[index].dwell
        for tried in range(tracks):
            turn = tried + request.track_turn + _heading(problem, index)
            track = problem.option_tracks[option.first_track + (turn % tracks if tracks > 1 else 0)]
            gates = _gate_track(router, obstacles, track)
            edge = Edge(option.dwell_low, option.dwell_high, opens, closes, cost, request.bound, at, track)
            parents = range(tails.first_arrival, tails.end_arrival)
            end = extend(router.labels, parents, edge, router.gates[:gates], first, end)
            if gates == 0:
                break
        for label in router.labels[first : end if at_origin else first]:
            label.knee = label.end  # waiting before the first departure is no travel time
        tails.end_departure = end
    return end


@inline_kernel
def _heading(problem: Problem, index: int) -> int:
    """0 or 1, so that the two directions prefer different tracks and keep out of each other's way."""
    call = problem.calls[index]
    if call.section == NONE:
        return int(problem.calls[index - 1].location > call.location)
    return int(call.location > problem.calls[index + 1].location)


@inline_kernel
def _price_obstacles(problem: Problem, router: Router, obstacles: int, resource: int) -> None:
    request = router.request[0]
    price = request.clash_price / (problem.trains[request.train].priority * request.members)
    for obstacle in router.obstacles[:obstacles]:
        weighted = router.conflict_weights[weight_slot(obstacle.own_train, obstacle.train, resource)]
        obstacle.price = price * weighted


@inline_kernel
def _gate_section(router: Router, obstacles: int, call: Record, event: int, low: int, high: int) -> None:
    """Staying ahead is judged at the exit alone, which errs on the safe side for a slow run."""
    margin = router.request[0].margin
    if obstacles:
        lead = low - added_headway(call, event, low)
        lead = min(lead, high - added_headway(call, event, high)) if call.headway_slope > 1 else lead
        for at in range(obstacles):
            obstacle, gate = router.obstacles[at], router.gates[at]
            gate.behind = max(obstacle.after_entry, obstacle.after_exit - high) + margin
            gate.exit_behind = obstacle.after_exit + margin
            gate.ahead = min(obstacle.before_exit, obstacle.before_entry + lead) - margin
            gate.price = obstacle.price


@inline_kernel
def _gate_track(router: Router, obstacles: int, track: int) -> int:
    margin, count = router.request[0].margin, 0
    for obstacle in router.obstacles[:obstacles]:
        if obstacle.track == track:
            gate = router.gates[count]
            gate.behind, gate.exit_behind = obstacle.after_entry + margin, -NEVER
            gate.ahead, gate.price = obstacle.before_exit - margin, obstacle.price
            count += 1
    return count


@kernel
def _trace_back(problem: Problem, router: Router, train: Record) -> float:
    request, last = router.request[0], problem.calls[train.first_call + train.length - 1]
    best, least = NONE, np.inf
    for at in range(
        router.lists[last.first_option].first_departure, router.lists[last.end_option - 1].end_departure
    ):
        cost = router.labels[at].cost + TIE * uniform()
        if cost < least:
            best, least = at, cost
    if best == NONE:
        return np.inf
    label = router.labels[best]
    time = min(max(request.target, label.start), label.knee)
    for position in range(train.length - 1, -1, -1):
        step, call = router.path[position], problem.calls[train.first_call + position]
        step.departure, step.track, step.stop = time, label.track, problem.options[label.option].stop
        at_end = position == 0 or position == train.length - 1
        step.arrival = time = _entry_time(router.labels, label, time, at_end or request.waits_before_stay > 0)
        if call.stop_covers_pass and step.arrival == step.departure:
            step.stop = 0
        if position:
            label = router.labels[label.parent]
            time = _entry_time(router.labels, label, time, request.waits_before_run > 0)
            label = router.labels[label.parent]
    return least


@inline_kernel
def _entry_time(labels: Records, label: Record, time: int, waits_early: bool) -> int:
    """When the edge into a label begins. From the parent's knee on, any time costs the same."""
    latest = min(label.entry_end, time - label.low)
    if waits_early:
        return int(latest)
    return int(min(latest, max(label.entry_start, time - label.high, labels[label.parent].knee)))
