"""What SMART's labels hold: `CONFLICT` for each conflict, plus a cost that stays below it.

An edge costs from 0, with the best weights among its call's edges, to `EDGE_COST`, with the worst. Labels are
whole numbers, held exactly in floats because processors compare many of those at once.
"""

from atmo.kernels.jit import inline_kernel
from atmo.kernels.records import Record
from atmo.timetabling.aco.settings import AntSettings

CONFLICT = float(1 << 32)
EDGE_COST = 1 << 18
UNREACHED = 1e30


@inline_kernel
def _rate(weight: float, spread: float) -> float:
    return weight * EDGE_COST / spread if spread > 0 else 0.0


@inline_kernel
def run_cost(settings: AntSettings, layer: Record, run: int, energy: float) -> int:
    time = _rate(settings.ttt, layer.run_high - layer.run_low) * (run - layer.run_low)
    return int(time + _rate(settings.ec, layer.energy_high - layer.energy_low) * (energy - layer.energy_low))


@inline_kernel
def dwell_rate(settings: AntSettings, layer: Record, group: Record, position: int) -> int:
    """The cost of a second of dwell. At the two ends of a journey it is no travel time."""
    counts = 0 < position < group.length - 1
    return int(_rate(settings.ttt, layer.dwell_high - layer.dwell_low)) if counts else 0


@inline_kernel
def buffer_rate(settings: AntSettings, cap: int) -> int:
    """The cost of each second that a buffer lacks of the cap."""
    return int(_rate(settings.st, cap))
