"""The costs in SMART's labels. A label is `CONFLICT` for each conflict, plus costs that stay below that.

An edge costs from 0, with the best weights among its call's edges, to `EDGE_COST`, with the worst. Labels are
whole numbers, held exactly in floats because processors compare many of those at once.
"""

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Record
from atmo.timetabling.aco.settings import AntSettings
from atmo.timetabling.compiled.evaluation import DEVIATION, RUN, STAY
from atmo.timetabling.compiled.problem import Problem

CONFLICT = float(1 << 32)
EDGE_COST = 1 << 18
UNREACHED = 1e30


@inline_kernel
def time_weight(problem: Problem, settings: AntSettings, group: Record, call: int, part: int) -> float:
    """The weight on the seconds of a call's STAY, RUN or DEVIATION.

    That is the sum of the weights of the objectives that charge for them. Their rates do not matter, as an
    edge's costs are normalised within its call. A stay at either end of a journey is no travel time.
    """
    travels = part == RUN or (part == STAY and 0 < call - group.first_call < group.length - 1)
    weight = settings.ttt * travels
    for index in range(len(settings.sums)):
        if settings.sums[index] > 0 and problem.rates[index, call, part] > 0:
            weight += settings.sums[index]
    return weight


@inline_kernel
def _rate(weight: float, spread: float) -> float:
    return weight * EDGE_COST / spread if spread > 0 else 0.0


@inline_kernel
def run_cost(settings: AntSettings, layer: Record, on_time: float, run: int, energy: float) -> int:
    """The cost of a run's seconds, which have the weight `on_time`, and of its kWh."""
    time = _rate(on_time, layer.run_high - layer.run_low) * (run - layer.run_low)
    return int(time + _rate(settings.ec, layer.energy_high - layer.energy_low) * (energy - layer.energy_low))


@inline_kernel
def dwell_rate(problem: Problem, settings: AntSettings, group: Record, call: int, layer: Record) -> int:
    """The cost of a second of dwell."""
    return int(_rate(time_weight(problem, settings, group, call, STAY), layer.dwell_high - layer.dwell_low))


@inline_kernel
def deviation_rate(problem: Problem, settings: AntSettings, group: Record, call: int, layer: Record) -> int:
    """The cost of each second before or after the planned time."""
    return int(_rate(time_weight(problem, settings, group, call, DEVIATION), layer.most_deviation))


@inline_kernel
def buffer_rate(settings: AntSettings, cap: int) -> int:
    """The cost of each second that a buffer lacks of the cap."""
    return int(_rate(settings.st, cap))
